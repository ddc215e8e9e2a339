"""The files between the workflow's stages: dataclasses of arrays, stored as NetCDF.

A record is one such dataclass, and a file holds either one or a block with a record for each trial.
A field is a NetCDF variable with named dimensions, after `trial` in a block. Arrays of unequal
length are padded with NaN, and `<dimension>_count` then gives each trial's length. Complex values
have a last dimension `part`. The classic format needs no locks, which some shared file systems lack.

xarray opens these files, but the stages use netCDF4 directly. On a block of answers xarray takes 7 ms
to read and 7 ms to write, against 1 ms here, and it would still need the padding. At about five reads
and a write for each job, it would add a tenth to the default run.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import field, fields
from pathlib import Path
from typing import Any, TypeVar

import netCDF4
import numpy as np

from fourier_edges.core.storage import (
    FORMAT_VERSION,
    check_version,
    explain_damage,
    write_atomically,
)

R = TypeVar("R")
Labels = Mapping[str, str]  # what the file is of, such as a job's wildcards
Dimensions = tuple[str, ...]

SIGNAL_GRID = np.arange(-128, 129) / 128  # where signals and reconstructions are compared


def scalar_field(meaning: str, default: object) -> Any:
    """A field that holds a number or a text. `meaning` becomes the variable's `long_name`."""
    return field(default=default, metadata={"meaning": meaning, "dimensions": ()})


def array_field(meaning: str, *dimensions: str, always: bool = False) -> Any:
    """A field that holds an array over these dimensions, or over as many as it has.

    It is empty by default. If it is empty in every record, it is stored only if `always`.
    """
    metadata = {"meaning": meaning, "dimensions": dimensions, "always": always}
    return field(default_factory=lambda: np.zeros(0), metadata=metadata)


def save_records(path: str, labels: Labels, records: Sequence[Any]) -> None:
    """Write a block, if `labels` names its `trials`, and otherwise one record."""
    is_block = "trials" in labels
    # In memory, since the library moves all of a file's data whenever its header grows.
    file = netCDF4.Dataset("records", "w", format="NETCDF3_64BIT_OFFSET", memory=1)
    file.set_fill_off()
    file.setncatts(
        {"title": type(records[0]).__doc__ or "", **labels, "format_version": FORMAT_VERSION}
    )
    if is_block:
        _write_variable(file, "trial", ("trial",), list_trials(labels), "the draw's number")
    for name, dimensions, table, meaning in _tabulate_records(records):
        if is_block:
            _write_variable(file, name, ("trial", *dimensions), table, meaning)
        else:
            _write_variable(file, name, dimensions, table[0], meaning)
    if "x" in file.dimensions:
        _write_variable(file, "x", ("x",), SIGNAL_GRID, "position")
    if "part" in file.dimensions:
        _write_variable(file, "part", ("part",), ["real", "imag"], "of a complex value")
    with write_atomically(path) as scratch:
        scratch.write_bytes(file.close())


def _tabulate_records(records: Sequence[Any]) -> Iterator[tuple[str, Dimensions, np.ndarray, str]]:
    """Each variable's name, dimensions, values as (record, *dimensions), and meaning."""
    lengths: dict[str, np.ndarray] = {}  # of each record, along each dimension
    arrays = []
    for each in fields(records[0]):
        values = [getattr(record, each.name) for record in records]
        dimensions, meaning = each.metadata["dimensions"], each.metadata["meaning"]
        if not dimensions:
            yield each.name, (), np.array(values), meaning
        elif each.metadata["always"] or any(value.size for value in values):
            dimensions = dimensions[: max(value.ndim for value in values)]
            shapes = np.array([(*value.shape, 0)[: len(dimensions)] for value in values])
            for dimension, sizes in zip(dimensions, shapes.T, strict=True):
                lengths[dimension] = np.maximum(lengths.get(dimension, 0), sizes)
            arrays.append((each.name, dimensions, values, meaning))

    longest = {dimension: max(sizes.max(), 1) for dimension, sizes in lengths.items()}
    for name, dimensions, values, meaning in arrays:
        table = _stack_padded(values, [longest[dimension] for dimension in dimensions])
        yield name, dimensions, table, meaning
    for dimension, sizes in lengths.items():
        if sizes.min() < longest[dimension]:
            meaning = f"the entries along {dimension} that are no padding"
            yield f"{dimension}_count", (), sizes, meaning


def _stack_padded(values: list[np.ndarray], shape: list[int]) -> np.ndarray:
    """Arrays as (record, *shape), with NaN beyond the end of each."""
    dtype = np.result_type(float, *{value.dtype for value in values})
    table = np.full((len(values), *shape), np.nan, dtype)
    for row, value in zip(table, values, strict=True):
        if value.size:
            row[tuple(map(slice, value.shape))] = value
    return table


def _write_variable(
    file: Any, name: str, dimensions: Dimensions, values: Any, meaning: str
) -> None:
    """The classic format has no strings, complex numbers, flags or 64-bit integers, so convert them."""
    values = np.asarray(values)
    is_text = values.dtype.kind == "U"
    if is_text:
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
    variable.setncatts({"long_name": meaning} | ({"_Encoding": "utf-8"} if is_text else {}))
    variable.set_auto_chartostring(False)
    variable[...] = values


def load_records(path: str, kind: type[R]) -> tuple[Labels, list[R]]:
    """The wildcards of the job that wrote a file, and its records."""
    # From memory, since from a file the library reads the missing end of a truncated one as zeros.
    content = Path(path).read_bytes()
    try:
        with netCDF4.Dataset("records", memory=content) as file:
            file.set_auto_maskandscale(False)
            file.set_auto_chartostring(False)
            attributes = {name: file.getncattr(name) for name in file.ncattrs()}
            labels = {name: text for name, text in attributes.items() if isinstance(text, str)}
            tables = {name: _read_variable(each, labels) for name, each in file.variables.items()}
        version = attributes["format_version"]
    except (OSError, RuntimeError, ValueError, KeyError) as error:
        raise explain_damage(path, error) from None
    check_version(path, version)
    columns = {}
    for each in (each for each in fields(kind) if each.name in tables):  # type: ignore[arg-type]
        table, dimensions = tables[each.name], each.metadata["dimensions"]
        rows = list(table) if dimensions else table.tolist()
        for axis, name in enumerate(dimensions[: table.ndim - 1]):
            if (sizes := tables.get(f"{name}_count")) is not None:  # cut off the padding
                rows = [row.take(range(size), axis) for row, size in zip(rows, sizes, strict=True)]
        columns[each.name] = rows
    rows = zip(*columns.values(), strict=True)  # type: ignore[assignment]
    return labels, [kind(**dict(zip(columns, row, strict=True))) for row in rows]


def _read_variable(variable: Any, labels: Labels) -> np.ndarray:
    """Undo those conversions. The first axis runs over the records, even if there is only one."""
    values = np.asarray(variable[...])
    if values.dtype.kind == "S":
        values = np.char.decode(values.view(f"S{values.shape[-1]}")[..., 0], "utf-8")
    elif variable.dimensions[-1:] == ("part",):
        values = values.view(complex)[..., 0]
    return values if "trials" in labels else values[None]


def list_trials(labels: Labels) -> range:
    """The trials that a path names by the first and the last."""
    first, last = labels.get("trials", "0-0").split("-")
    return range(int(first), int(last) + 1)
