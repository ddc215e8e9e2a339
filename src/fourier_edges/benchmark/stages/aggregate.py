"""Every solver's scores on an experiment as one dataset."""

import json
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from fourier_edges.benchmark.experiments import Experiment
from fourier_edges.benchmark.stages.design import Factor
from fourier_edges.benchmark.tables import stack_padded
from fourier_edges.core.datasets import open_result, write_result
from fourier_edges.core.provenance import describe_provenance
from fourier_edges.core.records import Labels, load_records

SEEDS = "SHA-256 of the seed and a draw's identity: its signal or phantom, its modes and its trial"
KEPT_ATTRIBUTES = (
    "looked_at",
    "draws",
    "sample_rms",
)  # attributes of the scores that the result keeps


def aggregate_sweep(
    output: str,
    labels: Labels,
    scores: Sequence[str],
    experiment: Experiment,
    settings: Mapping[str, Any],
    record: Mapping[str, str],
    factors: Sequence[str],
) -> None:
    """`scores` has a file for each of the experiment's solvers, in their order.

    `record` holds the attributes by which it can be repeated, and `factors` the designs to keep.
    """
    grid = experiment.grid
    parts = dict(zip(experiment.solvers, map(open_result, scores), strict=True))
    first = parts[experiment.variants[0]]
    axes = {axis: list(values) for axis, values in {**grid.axes, **experiment.solver_axes}.items()}
    if "trial" in axes:
        axes["trial"] = axes.pop("trial")  # it comes last

    result = first if grid.kind == "scan" else _join_solvers(experiment, parts)
    result = result.transpose(*axes, ..., missing_dims="ignore")
    # A single M, or the test bed's part, is a scalar coordinate and no dimension.
    result = result.squeeze([axis for axis in ("M", "part") if result.sizes.get(axis) == 1])
    if grid.kind == "speed":  # most of its cells do not run, so list those that do
        result = result.stack(case=list(axes)).reset_index("case").reset_coords()
        result = result.isel(case=(result.status != "").values)

    if factors:
        result = result.assign(_tabulate_factors(factors))

    solvers = _describe_solvers(experiment, parts)
    described = {"axes": axes, "solvers": solvers, "redraw": grid.redraw, "metrics": grid.metrics}
    described["reconstruction"] = "printed" if grid.printed else "mended"
    described["J_per_M"] = grid.J_per_M
    result.attrs = describe_provenance() | {
        "preset": settings["preset"],
        "seed": str(settings["seed"]),
        "order": settings["order"],
        "seeds": SEEDS,
        "sections": " ".join(experiment.sections),
        "tuned": " ".join(
            dict.fromkeys(each["solver"] for each in solvers if each["runs"]["space"])
        ),
        "configuration": json.dumps({**settings, **described}),
        **record,
        **{name: first.attrs[name] for name in KEPT_ATTRIBUTES if name in first.attrs},
    }
    write_result(output, result)
    for part in parts.values():
        part.close()


def _describe_solvers(experiment: Experiment, parts: Mapping[str, xr.Dataset]) -> list[dict]:
    """For each solver and choice of swept options: what ran, and the options that tuning chose."""
    combinations = product(*experiment.solver_axes.values())
    return [
        dict(
            zip(experiment.solver_axes, values, strict=True),
            runs=experiment.solvers[variant]._asdict(),
            tuned=json.loads(parts[variant].tuned),
            training_time=float(parts[variant].training_time),
        )
        for values, variant in zip(combinations, experiment.variants, strict=True)
    ]


def _tabulate_factors(paths: Sequence[str]) -> dict[str, Any]:
    """Each design on each pattern, along a dimension `design`. σ is imaginary, so σ/i is kept."""
    stored = [load_records(path, Factor) for path in paths]
    factors = [factor for _, [factor] in stored]

    def stack(arrays: list[np.ndarray]) -> np.ndarray:
        return stack_padded({(index,): each for index, each in enumerate(arrays)}, [len(arrays)])

    return {
        "design_name": ("design", [labels["design"] for labels, _ in stored]),
        "design_sampling": ("design", [labels["sampling"] for labels, _ in stored]),
        "design_M": ("design", [int(labels["M"]) for labels, _ in stored]),
        "design_N": ("design", [each.order for each in factors]),
        "design_noise_gain": ("design", [each.noise_gain for each in factors]),
        "design_modes": (("design", "design_sample"), stack([each.modes for each in factors])),
        "design_factor": (
            ("design", "design_sample"),
            stack([each.factor.imag for each in factors]),
        ),
        "design_kernel": (("design", "design_x"), stack([each.peak for each in factors])),
    }


def _join_solvers(experiment: Experiment, parts: Mapping[str, xr.Dataset]) -> xr.Dataset:
    """A variable that a solver lacks is NaN for it, and arrays of unequal length are padded."""
    axes, shape = experiment.solver_axes, tuple(map(len, experiment.solver_axes.values()))
    placed = dict(zip(np.ndindex(shape), map(parts.__getitem__, experiment.variants), strict=True))
    result = xr.Dataset(coords={axis: list(values) for axis, values in axes.items()})
    variables = {name: each for part in parts.values() for name, each in part.variables.items()}
    for name, like in variables.items():
        if any(name in part.coords for part in parts.values()):
            result.coords[name] = like.dims, like.values
        else:
            pieces = {at: part[name].values for at, part in placed.items() if name in part}
            result[name] = (*axes, *like.dims), stack_padded(pieces, shape), like.attrs
    return result
