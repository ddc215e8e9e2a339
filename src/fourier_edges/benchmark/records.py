"""The NetCDF files between stages: a list of records whose fields are text, numbers or arrays.

A scalar field is a variable along `record`. An array field is stored flat, beside a table
`<field>_shape` that holds, for each record, 1 if the array is complex and then its shape (all -1
if the record lacks it). Complex values have a last dimension `part`.
"""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fourier_edges.storage import FORMAT_VERSION, atomic, check_version

os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")  # one writer per file; locks fail on NFS
import netCDF4

Record = dict[str, Any]


def save_records(path: Path | str, records: Sequence[Record]) -> None:
    """Every record needs every scalar field. Array fields may be missing or None."""
    with atomic(path) as scratch, netCDF4.Dataset(scratch, "w") as file:
        file.format_version = FORMAT_VERSION
        file.createDimension("record", len(records))
        file.createDimension("part", 2)
        for name in dict.fromkeys(name for record in records for name in record):
            values: list[Any] = [record.get(name) for record in records]
            if any(isinstance(value, np.ndarray) for value in values):
                _save_arrays(file, name, values)
            elif isinstance(values[0], str):
                file.createVariable(name, str, "record")[:] = np.array(values, object)
            elif values[0] is not None:
                numbers = np.array(values) + 0  # NetCDF has no booleans
                file.createVariable(name, numbers.dtype, "record")[:] = numbers


def _save_arrays(file: netCDF4.Dataset, name: str, arrays: list[np.ndarray | None]) -> None:
    present = [array for array in arrays if array is not None]
    rank = present[0].ndim
    shapes = [(-1,) * (rank + 1) if a is None else (np.iscomplexobj(a), *a.shape) for a in arrays]
    flat = np.concatenate([array.ravel() for array in present]) + 0.0
    dimensions = [file.createDimension(f"{name}_value", flat.size).name]
    if np.iscomplexobj(flat):
        flat, dimensions = np.column_stack([flat.real, flat.imag]), [*dimensions, "part"]
    file.createVariable(name, "f8", dimensions)[:] = flat
    table = "record", file.createDimension(f"{name}_axis", rank + 1).name
    file.createVariable(f"{name}_shape", "i8", table)[:] = np.array(shapes, int)


def load_records(path: Path | str) -> list[Record]:
    with netCDF4.Dataset(path) as file:
        check_version(path, file.format_version)
        file.set_auto_mask(False)
        records: list[Record] = [{} for _ in range(file.dimensions["record"].size)]
        for name, variable in file.variables.items():
            if variable.dimensions == ("record",):
                for record, value in zip(records, variable[:].tolist(), strict=True):
                    record[name] = value
            elif f"{name}_shape" in file.variables:
                flat = variable[:] @ [1, 1j] if variable.ndim == 2 else variable[:]
                start = 0
                shapes = file[f"{name}_shape"][:].tolist()
                for record, (is_complex, *shape) in zip(records, shapes, strict=True):
                    if is_complex >= 0:
                        part = flat[start : (start := start + math.prod(shape))].reshape(shape)
                        record[name] = part if is_complex else np.ascontiguousarray(part.real)
    return records
