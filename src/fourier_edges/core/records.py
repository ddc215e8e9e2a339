"""Dataclasses of arrays as NetCDF files.

A field is a NetCDF variable with named dimensions, after `trial` in a block of trials. Arrays of
unequal length are padded with NaN, and `<dimension>_count` then gives each trial's length. Complex
values have a last dimension `part`. The classic format needs no locks and opens in a millisecond.
"""

from collections.abc import Mapping, Sequence
from dataclasses import field, fields
from typing import Any, TypeVar

import numpy as np
from scipy.io import netcdf_file

from fourier_edges.core.storage import FORMAT_VERSION, check_version, write_atomically

R = TypeVar("R")
Labels = Mapping[str, str]  # what the file is of, such as a job's wildcards

SIGNAL_GRID = np.arange(-128, 129) / 128  # where signals and reconstructions are compared


def scalar_field(meaning: str, default: object) -> Any:
    return field(default=default, metadata={"meaning": meaning, "dimensions": ()})


def array_field(meaning: str, *dimensions: str, always: bool = False) -> Any:
    """An array with the first of these dimensions. If empty, it is stored only if `always`."""
    metadata = {"meaning": meaning, "dimensions": dimensions, "always": always}
    return field(default_factory=lambda: np.zeros(0), metadata=metadata)


def save_records(path: str, labels: Labels, records: Sequence[Any]) -> None:
    """A block, if `labels` names its `trials`, and otherwise one record."""
    lead = ("trial",) if "trials" in labels else ()
    with write_atomically(path) as scratch, netcdf_file(scratch, "w", version=2) as file:
        attributes = {"title": type(records[0]).__doc__ or "", **labels}
        for name, text in attributes.items():
            setattr(file, name, text.encode())
        file.format_version = FORMAT_VERSION
        if lead:
            _write_variable(file, "trial", lead, np.array(list_trials(labels)), "the draw's number")
        counts: dict[str, np.ndarray] = {}
        stored: list[tuple[Any, tuple[str, ...], list[Any]]] = []
        for each in fields(records[0]):
            values = [getattr(record, each.name) for record in records]
            if not each.metadata["dimensions"]:
                stored.append((each, (), values))
            elif each.metadata["always"] or any(value.size for value in values):
                dimensions = each.metadata["dimensions"][: max(v.ndim for v in values)]
                shapes = np.array([(*v.shape, 0)[: len(dimensions)] for v in values])
                for name, sizes in zip(dimensions, shapes.T, strict=True):
                    counts[name] = np.maximum(counts.get(name, 0), sizes)
                stored.append((each, dimensions, values))
        for each, dimensions, values in stored:
            shape = [max(counts[name].max(), 1) for name in dimensions]
            table = _stack_padded(values, shape) if dimensions else np.array(values)
            meaning = each.metadata["meaning"]
            _write_variable(
                file, each.name, lead + dimensions, table if lead else table[0], meaning
            )
        for name, sizes in counts.items():
            if sizes.min() < file.dimensions[name]:
                meaning = f"the entries along {name} that are no padding"
                _write_variable(file, f"{name}_count", lead, sizes if lead else sizes[0], meaning)
        if "x" in counts:
            _write_variable(file, "x", ("x",), SIGNAL_GRID, "position")
        if "part" in file.dimensions:
            _write_variable(
                file, "part", ("part",), np.array(["real", "imag"]), "of a complex value"
            )


def _stack_padded(values: list[np.ndarray], shape: list[int]) -> np.ndarray:
    table = np.full(
        (len(values), *shape), np.nan, np.result_type(float, *{v.dtype for v in values})
    )
    for row, value in zip(table, values, strict=True):
        if value.size:
            row[tuple(map(slice, value.shape))] = value
    return table


def _write_variable(
    file: Any, name: str, dimensions: tuple[str, ...], values: Any, meaning: str
) -> None:
    values, text = np.asarray(values), np.asarray(values).dtype.kind == "U"
    if text:
        values = np.char.encode(values[..., None], "utf-8").view("S1")
        dimensions = (*dimensions, f"{name}_letter")
    elif np.iscomplexobj(values):
        values, dimensions = np.stack([values.real, values.imag], -1), (*dimensions, "part")
    elif values.dtype.kind in "bi":
        values = values.astype(np.int32)
    for dimension, size in zip(dimensions, values.shape, strict=True):
        if dimension not in file.dimensions:
            file.createDimension(dimension, size)
    variable = file.createVariable(name, values.dtype, dimensions)
    variable.data[...] = values
    variable.long_name = meaning.encode()
    if text:
        variable._Encoding = "utf-8"


def load_records(path: str, kind: type[R]) -> tuple[Labels, list[R]]:
    """The wildcards of the job that wrote a file, and its records."""
    with netcdf_file(path, mmap=False) as file:
        check_version(path, file.format_version)
        labels = {key: v.decode() for key, v in file._attributes.items() if isinstance(v, bytes)}
        tables = {
            name: _read_variable(variable, labels) for name, variable in file.variables.items()
        }
    columns = {}
    for each in (each for each in fields(kind) if each.name in tables):  # type: ignore[arg-type]
        table, dimensions = tables[each.name], each.metadata["dimensions"]
        rows = list(table) if dimensions else table.tolist()
        for axis, name in enumerate(dimensions[: table.ndim - 1]):
            if (sizes := tables.get(f"{name}_count")) is not None:
                rows = [row.take(range(size), axis) for row, size in zip(rows, sizes, strict=True)]
        columns[each.name] = rows
    rows = zip(*columns.values(), strict=True)  # type: ignore[assignment]
    return labels, [kind(**dict(zip(columns, row, strict=True))) for row in rows]


def _read_variable(variable: Any, labels: Labels) -> np.ndarray:
    values = variable.data.astype(variable.data.dtype.newbyteorder("="))
    if values.dtype.kind == "S":
        values = np.char.decode(values.view(f"S{values.shape[-1]}")[..., 0], "utf-8")
    elif variable.dimensions[-1:] == ("part",):
        values = values.view(complex)[..., 0]
    return values if "trials" in labels else values[None]


def list_trials(labels: Labels) -> range:
    """The trials that a path names by the first and the last."""
    first, last = labels.get("trials", "0-0").split("-")
    return range(int(first), int(last) + 1)
