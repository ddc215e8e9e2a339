"""The wide test bed: numbered draws, each with its own choices of signal, sampling and noise."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from fourier_edges.benchmark.adapters import (
    Solve,
    adapt_detector,
    bind_method,
    bind_sparse_solver,
    convert_to_data,
    find_edges,
)
from fourier_edges.benchmark.experiments import Grid
from fourier_edges.benchmark.identity import seed_generator
from fourier_edges.benchmark.kinds.kind import Kind, Tuning
from fourier_edges.benchmark.kinds.signals import score_confidence, tuning_loss
from fourier_edges.benchmark.metrics import TESTBED_METRICS, match_edges, score_edges
from fourier_edges.benchmark.plugins import Solver
from fourier_edges.benchmark.records import Answer, Draw
from fourier_edges.benchmark.tables import Case, Scores, tabulate_scores
from fourier_edges.core.intervals import Z95
from fourier_edges.core.records import SIGNAL_GRID, Labels
from fourier_edges.core.types import Data
from fourier_edges.detectors.gridless.detector import looks_complex
from fourier_edges.problems.testbed import LOOKED_AT, PARTS, choose, compose

BLOCK = 20  # draws in a job: enough to outweigh its start, and few enough to keep all cores busy


def draw_problem(labels: Labels, seed: int, trial: int) -> Draw:
    """The test bed's problem of this number, with its choices as JSON."""
    choices = choose(trial, *PARTS[labels["part"]])
    problem = compose(choices, seed_generator(seed, "testbed", labels["part"], trial))
    return Draw(
        problem.modes,
        problem.samples[:, None],
        true_location=problem.location,
        true_height=problem.height,
        detectable=problem.detectable + 0.0,
        choices=json.dumps(choices),
        true_signal=problem.signal(SIGNAL_GRID).real,
    )


def adapt_method(solver: Solver, labels: Labels) -> Solve:
    """A built-in method. Only `gridless` finds out for itself whether a signal is complex."""
    prepare = convert_to_data if solver.name == "gridless" else _tell_if_complex
    return partial(find_edges, bind_method(solver), labels, prepare)


def adapt_sparse_solver(solver: Solver, labels: Labels) -> Solve:
    return partial(find_edges, bind_sparse_solver(solver), labels, _tell_if_complex)


def _tell_if_complex(draw: Draw) -> Data:
    """A rival takes a signal as real unless it is told otherwise, so tell it as `detect` does."""
    data = convert_to_data(draw)
    return replace(data, real=False) if looks_complex(data) else data


def score_testbed(grid: Grid, cases: Iterable[Case]) -> xr.Dataset:
    """Each choice is a coordinate along `trial`."""
    choices: dict[int, dict[str, str]] = {}

    def scored() -> Iterator[tuple[Case, Scores]]:
        for case in cases:
            position, draw, answer = case
            choices[position["trial"]] = json.loads(draw.choices)
            yield case, _score_case(draw, answer, grid.tolerance) if answer.status == "ok" else {}

    result = tabulate_scores(grid, TESTBED_METRICS, scored())
    for name in choices[0]:
        result.coords[name] = "trial", [choices[trial][name] for trial in sorted(choices)]
    [part] = grid.axes["part"]
    return result.assign_attrs(looked_at=LOOKED_AT[part]) if part in LOOKED_AT else result


def _score_case(draw: Draw, answer: Answer, tolerance: float) -> Scores:
    """Heights may be complex, and are then compared as such."""
    height, height_std = answer.height.ravel(), answer.height_std.ravel()
    found, true = match_edges(answer.location, draw.true_location, tolerance)
    location_score, height_score = np.full((2, draw.true_location.size), np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        error = answer.location[found] - draw.true_location[true]
        location_score[true] = error / answer.location_std[found]
        height_score[true] = (
            _sign_modulus(height[found] - draw.true_height[true]) / height_std[found]
        )
    stated = location_score[~np.isnan(location_score)]
    return {
        **score_edges(answer.location, height, draw.true_location, draw.true_height, tolerance),
        **score_confidence(draw, answer, tolerance),
        "f1_detectable": f1_of_detectable(answer.location.size, true, draw.detectable > 0),
        "coverage": np.mean(np.abs(stated) <= Z95) if stated.size else np.nan,
        "cpu_time": answer.cpu_time,
        "converged": float(answer.converged),
        "location": answer.location,
        "location_std": answer.location_std,
        "height": height.real,
        "height_imag": height.imag,
        "height_std": height_std,
        "true_location": draw.true_location,
        "true_height": draw.true_height.real,
        "true_height_imag": draw.true_height.imag,
        "detectable": draw.detectable,
        "location_score": location_score,
        "height_score": height_score,
        "true_signal": draw.true_signal,
    }


def _sign_modulus(error: np.ndarray) -> np.ndarray:
    """A real error itself, and a complex one's modulus with the sign of its real part."""
    return np.copysign(np.abs(error), error.real)


def f1_of_detectable(found: int, matched: np.ndarray, detectable: np.ndarray) -> float:
    """F1 if an undetectable true edge does not count, and neither does a found edge at it.

    `found` edges were listed, and `matched` are the indices of the true edges that they match.
    """
    hits = detectable[matched].sum()
    total = found - (matched.size - hits) + detectable.sum()
    return float(2 * hits / total) if total else 1.0


TESTBED = Kind(
    name="testbed",
    place="testbed/{part}",
    batch=BLOCK,
    draw=draw_problem,
    takes="signals",
    adapters={"method": adapt_method, "solver": adapt_sparse_solver, "detector": adapt_detector},
    takes_commands=True,
    score=score_testbed,
    generate_rule="generate_testbed",
    solve_rule="solve_testbed",
    tuning=Tuning("tune_testbed_solver", "testbed", tuning_loss, "testbed_trials"),
)
