"""The numbers that page.js filters, ranks and draws."""

from itertools import islice
from typing import Any

import numpy as np
import xarray as xr

from fourier_edges.report.ranking import AXES, Draws, by_solver
from fourier_edges.report.statistics import present
from fourier_edges.report.style import style

MAX_SCORES = 60_000  # draws times solvers in the page; a larger run gives its first trials
MAX_CASES = 300  # that can be looked at, in each sweep


def payload(draws: Draws, results: dict[str, xr.Dataset]) -> dict[str, Any]:
    solvers = list(draws.scores["loss"])
    counts = draws.labels.trial.value_counts().sort_index().cumsum() * len(solvers)
    trials = max(int((counts <= MAX_SCORES).sum()), 1)
    kept = draws[draws.labels.trial < trials]
    return {
        "solvers": solvers,
        "colours": [style(name)["color"] for name in solvers],
        "trials": trials if trials < len(counts) else None,
        "labels": kept.labels.to_dict("list"),
        **{name: _plain(kept.scores[name]) for name in ("loss", "F1", "cpu_time")},
        "cases": [
            case
            for name, result in results.items()
            if "true_location" in result
            for case in _cases(name, result)
        ],
    }


def _cases(name: str, result: xr.Dataset) -> list[dict[str, Any]]:
    """The first trial of each setting: the truth, and each solver's edges."""
    names = {"location", "height", "true_location", "true_height", "true_signal"} & set(result)
    first = xr.Dataset({key: by_solver(result[key].isel(trial=0), result) for key in names})
    axes = [axis for axis in AXES if axis in first.dims]
    cases = []
    for index in islice(np.ndindex(*(first.sizes[axis] for axis in axes)), MAX_CASES):
        case = first.isel(dict(zip(axes, index, strict=True)))
        found = (case[key].values.T for key in ("location", "height"))
        cases.append(
            {"sweep": name, "noise_model": "white"}
            | {axis: case[axis].item() for axis in axes}
            | {key: _plain(present(case[key].max("variant"))) for key in names if "true" in key}
            | {
                "found": {
                    solver: [_plain(values[~np.isnan(values)]) for values in edges]
                    for solver, *edges in zip(case.variant.values.tolist(), *found, strict=True)
                }
            }
        )
    return cases


def _plain(values: Any) -> list[Any]:
    """Short numbers, and null for NaN, which JSON lacks."""
    values = np.asarray(values, float)
    return np.where(np.isfinite(values), values.round(5), np.array(None)).tolist()
