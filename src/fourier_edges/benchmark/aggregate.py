"""Stage 6: the scored cases of a sweep as one labelled dataset."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from fourier_edges.benchmark.bounds import BACKGROUNDS
from fourier_edges.benchmark.generate import POINTS
from fourier_edges.benchmark.metrics import DETAILS, METRICS
from fourier_edges.benchmark.postprocess import THRESHOLDS
from fourier_edges.benchmark.provenance import provenance
from fourier_edges.benchmark.records import load_records
from fourier_edges.storage import atomic, check_version

SEEDS = "SHA-256 of the seed and a draw's identity: signal, sampling, M and trial"


def aggregate_sweep(
    inputs: list[str],
    output: str,
    settings: dict[str, Any],
    orders: list[int],
    dimensions: list[str],
) -> None:
    """Arrays of unequal length are padded with NaN. A single M is a scalar coordinate."""
    axes = {name: settings["axes"][name] for name in dimensions}
    positions = {name: {str(value): i for i, value in enumerate(axes[name])} for name in axes}
    shape = tuple(map(len, axes.values()))
    arrays = {name: np.full(shape, np.nan) for name in METRICS}
    arrays |= {name: np.full(shape, "", object) for name in ("status", "reason")}
    texts: dict[str, str] = {}  # a million cases share a few strings
    details: dict[str, dict[tuple[int, ...], np.ndarray]] = {}
    for path in inputs:
        for row in load_records(path):
            labels = settings["solvers"][row["variant"]] | row
            index = tuple(positions[name][str(labels[name])] for name in axes)
            for name, array in arrays.items():
                value = row[name]
                array[index] = texts.setdefault(value, value) if isinstance(value, str) else value
            for name in DETAILS.keys() & row.keys():
                details.setdefault(name, {})[index] = row[name]

    result = xr.Dataset({name: (dimensions, array) for name, array in arrays.items()}, axes)
    for name, description in METRICS.items():
        result[name].attrs["long_name"] = description
    for name in sorted(details):
        result[name] = [*dimensions, *DETAILS[name]], _padded(details[name], shape)
    extra = {
        "x": POINTS,
        "order": orders,
        "background": list(BACKGROUNDS),
        "jump_threshold": THRESHOLDS,
    }
    result = result.assign_coords({name: extra[name] for name in extra if name in result.dims})
    if result.sizes.get("M") == 1:
        result = result.squeeze("M")
    result.attrs = provenance() | {
        "preset": settings["preset"],
        "seed": str(settings["seed"]),
        "seeds": SEEDS,
        "configuration": json.dumps(settings),
    }
    encoding = {name: {"zlib": True, "complevel": 1} for name in details}
    with atomic(output) as scratch:
        result.to_netcdf(scratch, engine="netcdf4", encoding=encoding)


def _padded(parts: dict[tuple[int, ...], np.ndarray], shape: tuple[int, ...]) -> np.ndarray:
    sizes = np.max([part.shape for part in parts.values()], axis=0).clip(1)
    array = np.full((*shape, *sizes), np.nan)
    for index, part in parts.items():
        array[index][tuple(map(slice, part.shape))] = part
    return array


def open_result(path: Path | str) -> xr.Dataset:
    """A stored sweep, read as it is used."""
    result = xr.open_dataset(path, engine="netcdf4")
    check_version(path, result.attrs["format_version"])
    return result
