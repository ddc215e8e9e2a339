"""Fail unless two folders of results hold the same numbers, timings aside."""

import sys
from pathlib import Path

import xarray as xr

TIMINGS = ["cpu_time", "setup_time", "peak_memory"]

folders = [Path(name) for name in sys.argv[1:3]]
names = sorted({path.name for folder in folders for path in folder.glob("*.nc")} - {"speed.nc"})
if not names:
    sys.exit("Error: there are no results")
for name in names:
    first, second = (xr.load_dataset(f / name, drop_variables=TIMINGS) for f in folders)
    xr.testing.assert_equal(first, second)
    print(f"{name}: identical")
