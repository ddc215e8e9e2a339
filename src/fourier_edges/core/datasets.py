"""Stored scores and results."""

from pathlib import Path

import numpy as np
import xarray as xr

from fourier_edges.core.errors import InputError
from fourier_edges.core.storage import atomic, check_version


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
        result = xr.open_dataset(path, engine="netcdf4")
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read as NetCDF: {error}") from None
    if "format_version" not in result.attrs:
        raise InputError(f"{path} was not written by fourier-edges")
    check_version(path, result.format_version)
    return result
