"""Any result as a tidy frame: a row for each observation, and a column for each variable."""

import json
from collections.abc import Collection
from itertools import product
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.benchmark.experiments import Grid
from fourier_edges.benchmark.metrics import compute_loss
from fourier_edges.benchmark.tuned_names import describe_solvers, strip_label
from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name
from fourier_edges.core.storage import check_version, explain_damage

SPREAD = ("axis", "channel", "part")  # short dimensions, whose entries become columns


def to_frame(result: xr.Dataset | str | PathLike[str], per: str | None = None) -> pd.DataFrame:
    """Give a result of the benchmark or of a detector as a tidy frame, as seaborn and pandas take it.

    Args:
        result: a dataset, or the path of its NetCDF file.
        per: a further dimension to give rows to, such as `edge`, `true_edge` or `x`. By default
            the benchmark's results have a row for each case, and a detector's for each edge.

    Returns:
        A column for each axis and each variable. A sweep also gets `method`, which names a solver with
        its swept options, and `loss`, by which the report ranks. A sweep of signals gets `snr`, in
        decibels. Cases that were not run, and padding, have no row.
    """
    result = result if isinstance(result, xr.Dataset) else _load_file(result)
    cases = [str(name) for name in result.status.dims] if "status" in result else []
    if per is None and not cases:
        per = "edge" if "edge" in result.dims else next(map(str, result.dims), "")
    if per is not None:
        check_name("dimension", per, [str(name) for name in result.dims if name not in cases])
    result = _spread_into_columns(result, [name for name in SPREAD if name != per])
    if per:  # the variables along it may have further dimensions, such as `subset` or `order`
        along = [each.dims for each in result.data_vars.values() if per in each.dims]
        cases += [
            str(name) for name in min(along, key=len, default=()) if name not in (*cases, per)
        ]
    rows = [*cases, *filter(None, [per])]
    kept = result.drop_dims([name for name in result.dims if name not in rows])
    frame = kept.to_dataframe(rows).reset_index()
    if per:
        frame = frame.dropna(subset=[name for name in kept if per in kept[name].dims], how="all")
    if "status" in frame:
        frame = _add_columns(frame[frame.status != ""].copy(), result)
    return frame.reset_index(drop=True)


def _load_file(path: str | PathLike[str]) -> xr.Dataset:
    if not isinstance(path, str | PathLike) or not Path(path).is_file():
        raise InputError(f"{path} is neither a dataset nor a file")
    try:
        result = xr.load_dataset(Path(path), engine="netcdf4")
    except (OSError, ValueError) as error:
        raise explain_damage(Path(path), error) from None
    check_version(Path(path), result.attrs.get("format_version", 0))
    return result


def _spread_into_columns(result: xr.Dataset, dimensions: Collection[str]) -> xr.Dataset:
    """Such as `height_real` and `height_imag`, for a `height` along `part`."""
    for dimension in (name for name in dimensions if name in result.dims):
        labels = "xy" if dimension == "axis" else result[dimension].values.tolist()
        columns = {
            f"{name}_{label}": values.isel({dimension: index}, drop=True)
            for name, values in result.data_vars.items()
            if dimension in values.dims
            for index, label in enumerate(labels)
        }
        result = result.drop_dims(dimension).assign(columns)
    return result


def _add_columns(frame: pd.DataFrame, result: xr.Dataset) -> pd.DataFrame:
    configuration = json.loads(result.attrs.get("configuration", "{}"))
    if "solver" in frame:
        frame["method"] = name_methods(frame, result)
    if {"edge_error", "f1"} <= set(frame):
        frame["loss"] = np.where(frame.status == "ok", compute_loss(frame.edge_error, frame.f1), 1)
    elif "error" in frame and "trial" in result.dims:
        frame["loss"] = np.where(frame.status == "ok", np.fmin(frame.error, 1), 1)
    if ratio := configuration.get("J_per_M"):
        frame["J"] = frame.M.map(Grid("signals", {}, J_per_M=ratio).follow_grid)
    if levels := json.loads(result.attrs.get("sample_rms", "{}")):
        problems = pd.MultiIndex.from_frame(frame[["signal", "sampling", "M"]])
        rms = problems.map(lambda each: levels.get("/".join(map(str, each)), np.nan)).to_numpy(
            float
        )
        with np.errstate(divide="ignore"):
            frame["snr"] = 20 * np.log10(rms / frame.noise.to_numpy())
    return frame


def list_options(result: xr.Dataset) -> list[str]:
    """The dimensions of the options that a sweep varies. They lie between `solver` and `trial`."""
    axes = [str(name) for name in result.status.dims]
    return (
        [name for name in axes[axes.index("solver") + 1 :] if name != "trial"]
        if "solver" in axes
        else []
    )


def name_methods(frame: pd.DataFrame, result: xr.Dataset, apart: Collection[str] = ()) -> pd.Series:
    """Each row's solver, with the swept options that it takes but for those that are `apart`."""
    options = [
        name for name in list_options(result) if name not in apart and result.sizes[name] > 1
    ]
    if not options:
        return frame.solver
    taken = {each["solver"]: each["runs"]["options"] for each in describe_solvers(result)}
    names = {
        (solver, *values): ", ".join(
            [solver]
            + [
                f"{name}={value}"
                for name, value in zip(options, values, strict=True)
                if name in taken.get(strip_label(solver), options)
            ]
        )
        for solver, *values in product(
            *(result[name].values.tolist() for name in ["solver", *options])
        )
    }
    return pd.Series(pd.MultiIndex.from_frame(frame[["solver", *options]]).map(names), frame.index)
