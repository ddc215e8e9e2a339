"""Every solver's scores on an experiment as one dataset."""

import json
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from fourier_edges.benchmark.experiments import Experiment
from fourier_edges.benchmark.tables import stack_padded
from fourier_edges.core.datasets import open_result, write_result
from fourier_edges.core.provenance import describe_provenance
from fourier_edges.core.records import Labels

SEEDS = "SHA-256 of the seed and a draw's identity: its signal or phantom, its modes and its trial"
KEPT_ATTRIBUTES = ("looked_at",)  # attributes of the scores that the result keeps


def aggregate_sweep(
    output: str,
    labels: Labels,
    scores: Sequence[str],
    experiment: Experiment,
    settings: Mapping[str, Any],
) -> None:
    """`scores` has a file for each of the experiment's solvers. A single M or part is a scalar coordinate."""
    grid, parts = (
        experiment.grid,
        dict(zip(experiment.solvers, map(open_result, scores), strict=True)),
    )
    result = (
        _join_solvers(experiment, parts) if grid.kind != "scan" else parts[experiment.variants[0]]
    )
    axes = {axis: list(values) for axis, values in {**grid.axes, **experiment.solver_axes}.items()}
    axes |= {"trial": axes.pop("trial")} if "trial" in axes else {}
    result = result.transpose(*axes, ..., missing_dims="ignore")
    result = result.squeeze([axis for axis in ("M", "part") if result.sizes.get(axis) == 1])
    if grid.kind == "speed":
        result = result.stack(case=list(axes)).reset_index("case").reset_coords()
        result = result.isel(case=(result.status != "").values)
    combinations = zip(product(*experiment.solver_axes.values()), experiment.variants, strict=True)
    solvers = [
        dict(
            zip(experiment.solver_axes, values, strict=True),
            runs=experiment.solvers[name]._asdict(),
            tuned=json.loads(parts[name].tuned),
        )
        for values, name in combinations
    ]
    described = {"axes": axes, "solvers": solvers, "redraw": grid.redraw, "metrics": grid.metrics}
    result.attrs = describe_provenance() | {
        "preset": settings["preset"],
        "seed": str(settings["seed"]),
        "order": settings["order"],
        "seeds": SEEDS,
        "sections": " ".join(experiment.sections),
        "configuration": json.dumps({**settings, **described}),
    }
    result.attrs |= {
        k: v for k, v in parts[experiment.variants[0]].attrs.items() if k in KEPT_ATTRIBUTES
    }
    write_result(output, result)
    for part in parts.values():
        part.close()


def _join_solvers(experiment: Experiment, parts: Mapping[str, xr.Dataset]) -> xr.Dataset:
    """A variable that a solver lacks is NaN for it, and arrays of unequal length are padded."""
    axes, shape = experiment.solver_axes, tuple(map(len, experiment.solver_axes.values()))
    placed = dict(zip(np.ndindex(shape), map(parts.__getitem__, experiment.variants), strict=True))
    result = xr.Dataset(coords={axis: list(values) for axis, values in axes.items()})
    for name, like in {n: v for part in parts.values() for n, v in part.variables.items()}.items():
        if any(name in part.coords for part in parts.values()):
            result.coords[name] = like.dims, like.values
        else:
            pieces = {at: part[name].values for at, part in placed.items() if name in part}
            result[name] = (*axes, *like.dims), stack_padded(pieces, shape), like.attrs
    return result
