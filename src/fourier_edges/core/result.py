"""The dataset that the public functions return."""

from typing import Any

import numpy as np
import xarray as xr


class Result(xr.Dataset):
    """A dataset that NetCDF can hold, although some of its variables are complex."""

    __slots__ = ()

    def to_netcdf(self, *args: Any, **kwargs: Any) -> Any:  # type: ignore[override]
        """Complex variables get a last dimension `part`, unless the caller asks for a compound."""
        plain = xr.Dataset(self.data_vars, self.coords, self.attrs)
        if not (kwargs.get("auto_complex") or kwargs.get("invalid_netcdf")):
            for name, values in self.data_vars.items():
                if np.iscomplexobj(values):
                    parts = np.stack([values.real, values.imag], axis=-1)
                    plain[name] = (*values.dims, "part"), parts, values.attrs
                    plain.coords["part"] = ["real", "imag"]
        return plain.to_netcdf(*args, **kwargs)
