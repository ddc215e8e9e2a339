"""Stored scores and results."""

import sys
from math import prod
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from fourier_edges.core.errors import InputError
from fourier_edges.core.storage import atomic, check_version

TEXTS_AT_ONCE = 50_000  # that are read in one piece: a few megabytes of Python strings


def write(path: str, result: xr.Dataset) -> None:
    """Padded variables are compressed."""
    longest = result.status.ndim if "status" in result else np.inf
    packed = [name for name, values in result.data_vars.items() if values.ndim > longest]
    encoding = {name: {"zlib": True, "complevel": 1} for name in packed}
    with atomic(path) as scratch:
        result.drop_encoding().to_netcdf(scratch, engine="netcdf4", encoding=encoding)


def open_result(path: Path | str) -> xr.Dataset:
    """Stored scores or a stored result, read as they are used."""
    try:
        store = xr.backends.NetCDF4DataStore.open(Path(path).resolve())
        texts = {
            name: _read_text(variable)
            for name, variable in store.ds.variables.items()
            if variable.dtype is str and variable.ndim > 1
        }
        result = xr.open_dataset(store, drop_variables=list(texts))
        result.update(texts)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read as NetCDF: {error}") from None
    if "format_version" not in result.attrs:
        raise InputError(f"{path} was not written by fourier-edges")
    check_version(path, result.format_version)
    return result


def _read_text(variable: netCDF4.Variable) -> xr.Variable:
    """Text for each case, as references to its few distinct strings.

    xarray would read it all at once, and give every case the room of the longest text.
    """
    values = np.empty(variable.shape, object)
    looped = next(n for n in range(values.ndim + 1) if prod(values.shape[n:]) <= TEXTS_AT_ONCE)
    for index in np.ndindex(values.shape[: min(looped, values.ndim - 1)]):
        values[index] = np.frompyfunc(sys.intern, 1, 1)(variable[(*index, ...)])
    attributes = {
        key: variable.getncattr(key) for key in variable.ncattrs() if key != "coordinates"
    }
    return xr.Variable(variable.dimensions, values, attributes)
