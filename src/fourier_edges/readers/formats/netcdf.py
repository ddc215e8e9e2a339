"""NetCDF files, classic or version 4."""

from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import netCDF4
import numpy as np
from scipy.io import netcdf_file

from fourier_edges.core.errors import InputError
from fourier_edges.readers.limits import MAX_ARRAY_BYTES, check_size
from fourier_edges.readers.names import find_role, split_words
from fourier_edges.readers.recording import Options
from fourier_edges.readers.settings import ATTRIBUTES
from fourier_edges.readers.variable import Contents, Variable, is_complex, wrap_array

PART_WORDS = {"complex", "ri", "reim", "re", "real", "part", "parts"}  # in a dimension's name
AXIS_NAMES = {
    "x": "x",
    "kx": "x",
    "y": "y",
    "ky": "y",
    "coil": "coil",
    "channel": "coil",
    "slice": "slice",
}


def read_netcdf(path: Path, options: Options, files: ExitStack) -> Contents:
    # The NetCDF library reads zeros past the end of a classic file, where SciPy's reader fails.
    size = path.stat().st_size
    with path.open("rb") as stream:
        if stream.peek(4)[:4] in (b"CDF\x01", b"CDF\x02"):
            check_size(size, MAX_ARRAY_BYTES, "bytes")
            netcdf_file(stream, mmap=False).close()
    file = files.enter_context(netCDF4.Dataset(path.resolve()))
    stored = (int(v.size) * v.dtype.itemsize for v in file.variables.values())
    if file.data_model == "NETCDF3_64BIT_DATA" and sum(stored) > size:  # unknown to SciPy
        raise InputError("is a truncated NetCDF file")
    return Contents(list(_list_variables(file, "")), settings=_read_named_axes(file))


def _read_named_axes(file: netCDF4.Dataset) -> dict[str, str]:
    """The setting `axes`, if the largest array's dimensions are named as those of k-space."""
    largest = max(file.variables.values(), key=lambda item: item.size, default=None)
    if largest is None or "axes" in (*file.ncattrs(), *file.variables):
        return {}
    parts = _find_part_axis(file, largest)
    axes = [
        AXIS_NAMES.get(name.lower().removesuffix("s"), "")
        for axis, name in enumerate(largest.dimensions)
        if largest.shape[axis] > 1 and not (parts and axis == parts[0])
    ]
    return {"axes": ",".join(axes)} if all(axes) and {"x", "y"} <= {*axes} else {}


def _list_variables(group: netCDF4.Dataset, prefix: str) -> Iterator[Variable]:
    for name in set(ATTRIBUTES).intersection(group.ncattrs()):
        yield wrap_array(prefix + name, group.getncattr(name))
    for name, item in group.variables.items():
        dtype = np.dtype(item.dtype)
        parts = _find_part_axis(group, item) if dtype.kind in "iuf" and item.ndim > 1 else None
        yield Variable(
            prefix + name,
            tuple(n for axis, n in enumerate(item.shape) if not parts or axis != parts[0]),
            bool(parts) or is_complex(dtype),
            partial(_load_values, item, parts),
            str(getattr(item, "units", "")),
            ignorable=dtype.kind in "SU" or (item.dimensions == (name,) and item.size <= 3),
        )
    for name, child in group.groups.items():
        yield from _list_variables(child, f"{prefix}{name}.")


def _find_part_axis(group: netCDF4.Dataset, item: netCDF4.Variable) -> tuple[int, int] | None:
    """The axis that runs over the real and imaginary parts, and the real part's place on it."""
    for axis, name in enumerate(item.dimensions):
        if item.shape[axis] != 2:
            continue
        labels = group.variables.get(name)
        roles = [find_role(str(x)) for x in labels[:]] if labels and labels.shape == (2,) else []
        if sorted(roles) == ["imag", "real"]:
            return axis, roles.index("real")
        if PART_WORDS.intersection(split_words(name)) and "phase" not in roles:
            return axis, 0
    return None


def _load_values(item: netCDF4.Variable, parts: tuple[int, int] | None) -> np.ndarray:
    check_size(
        item.size * np.dtype(item.dtype).itemsize, MAX_ARRAY_BYTES, f"bytes of {item.name!r}"
    )
    values = np.ma.asarray(item[...])
    if is_complex(values.dtype) and values.dtype.names:  # its fill value is zero, and is not masked
        array = np.array(values).astype([(name, float) for name in values.dtype.names])
        if array.size and (array == np.zeros((), array.dtype)).all():
            raise InputError(f"{item.name!r} was never written, or holds only zeros")
        return array
    if values.dtype.kind not in "iuf":
        return np.array(values)
    array = np.ma.filled(values.astype(float), np.nan)
    if parts is None:
        return array
    axis, real = parts
    return array.take(real, axis) + 1j * array.take(1 - real, axis)
