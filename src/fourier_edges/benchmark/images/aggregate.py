"""The scored cases of an image sweep as one labelled dataset."""

import json
from typing import Any

import numpy as np
import xarray as xr

from fourier_edges.benchmark.images.scores import AXES, METRICS
from fourier_edges.benchmark.provenance import provenance
from fourier_edges.benchmark.records import Record, load_records
from fourier_edges.imaging.fourier import centres
from fourier_edges.storage import atomic

SEEDS = (
    "SHA-256 of the seed and a draw's identity: phantom, trajectory, size, undersampling and trial"
)


def aggregate_images(inputs: list[str], output: str, settings: dict[str, Any]) -> None:
    """`image` and `location` picture the case that is first on every axis but phantom and solver."""
    axes = {name: list(settings["axes"][name]) for name in AXES}
    shape = tuple(map(len, axes.values()))
    arrays = {name: np.full(shape, np.nan) for name in METRICS}
    arrays |= {name: np.full(shape, "", object) for name in ("status", "reason")}
    pictured = {}
    for row in (row for path in inputs for row in load_records(path)):
        index = {name: axes[name].index(row[name]) for name in AXES}
        for name, array in arrays.items():
            array[tuple(index.values())] = row[name]
        place = index.pop("phantom"), index.pop("solver")
        if "image" in row and not any(index.values()):
            pictured[place] = row

    result = xr.Dataset({name: (AXES, array) for name, array in arrays.items()}, axes)
    for name, description in METRICS.items():
        result[name].attrs["long_name"] = description
    if pictured:
        result = _with_pictures(result, pictured)
    result.attrs = provenance() | {
        "preset": settings["preset"],
        "seed": str(settings["seed"]),
        "seeds": SEEDS,
        "configuration": json.dumps(settings),
    }
    with atomic(output) as scratch:
        result.to_netcdf(scratch, engine="netcdf4")


def _with_pictures(result: xr.Dataset, pictured: dict[tuple[int, int], Record]) -> xr.Dataset:
    size, grid = int(result["size"][0]), (result.sizes["phantom"], result.sizes["solver"])
    count = max(1, *(len(row["location"]) for row in pictured.values()))
    image = np.full((*grid, size, size), np.nan, np.float32)
    location = np.full((*grid, count, 2), np.nan)
    for place, row in pictured.items():
        image[place] = row["image"]
        location[place][: len(row["location"])] = row["location"]
    return result.assign_coords(x=centres(size), y=centres(size)).assign(
        image=(("phantom", "solver", "x", "y"), image),
        location=(("phantom", "solver", "edge", "axis"), location),
    )
