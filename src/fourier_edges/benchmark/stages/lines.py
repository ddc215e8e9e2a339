"""Sweeps of simulated cables: their samples, the methods that run on them, and their scores."""

import warnings
from collections.abc import Iterable
from functools import partial

import numpy as np
import xarray as xr

from fourier_edges.api.lines import detect_line
from fourier_edges.benchmark.experiments import Grid
from fourier_edges.benchmark.failures import note_failures
from fourier_edges.benchmark.identity import generator
from fourier_edges.benchmark.isolation import run_isolated
from fourier_edges.benchmark.metrics import LINE_METRICS, match
from fourier_edges.benchmark.records import Answer, Draw
from fourier_edges.benchmark.tables import Case, Scores, tabulate
from fourier_edges.core.errors import FitWarning
from fourier_edges.core.records import Labels, load, save, trials_of
from fourier_edges.lines.windowed import peaks
from fourier_edges.problems.cables import (
    HERTZ,
    PERMITTIVITY,
    REFERENCE,
    RESOLUTION,
    SPEED,
    make_cable,
)
from fourier_edges.problems.noise import add_noise

WINDOWS = {"windowed": 6.0, "windowed-sharp": 3.0}  # Kaiser's β
FARTHEST = 16.0  # metres, beyond every cable: the rival is told so
NEAR = 3 * RESOLUTION  # an edge this close to a reflection is put down to it
Z95 = 1.959964


def generate_lines(output: str, labels: Labels, seed: int) -> None:
    """Fewer `points` than the whole sweep's are drawn from it at random."""
    name, points, draws = labels["line"], int(labels["points"]), []
    for trial in trials_of(labels):
        cable, rng = (
            make_cable(name, generator(seed, "cable", name, trial)),
            generator(seed, "sweep", name, points, trial),
        )
        hertz = np.sort(rng.choice(HERTZ, points, replace=False))
        s11 = add_noise(cable.s11(hertz, float(labels["loss"])), float(labels["noise"]), rng)
        draws.append(
            Draw(
                hertz,
                s11[:, None],
                derivative=True,
                true_location=cable.distance,
                true_impedance=cable.impedance,
            )
        )
    save(output, labels, draws)


def solve_lines(output: str, labels: Labels, samples: str, time_limit: float) -> None:
    solve = (
        partial(_windowed, WINDOWS[labels["solver"]]) if labels["solver"] in WINDOWS else _gridless
    )
    answers = run_isolated(
        [partial(solve, draw.modes, draw.samples[:, 0]) for draw in load(samples, Draw)[1]],
        time_limit,
    )
    note_failures(output, labels, answers)
    save(output, labels, answers)


def _gridless(hertz: np.ndarray, s11: np.ndarray) -> Answer:
    with warnings.catch_warnings(record=True, action="always", category=FitWarning) as caught:
        found = detect_line(hertz, s11, permittivity=PERMITTIVITY)
    faults = found.isel(edge=~found.echo.values)
    return Answer(
        warned=bool(caught),
        location=faults.distance.values,
        location_std=faults.distance_std.values,
        height=faults.height.values[:, None],
        impedance=faults.impedance.values,
        impedance_std=faults.impedance_std.values,
    )


def _windowed(beta: float, hertz: np.ndarray, s11: np.ndarray) -> Answer:
    time, height, level = peaks(hertz, s11, 2 * FARTHEST / SPEED, beta)
    level = level.clip(-1, 1 - 1e-9)
    return Answer(
        location=time * SPEED / 2,
        height=height[:, None],
        impedance=REFERENCE * (1 + level) / (1 - level),
    )


def score_lines(grid: Grid, cases: Iterable[Case]) -> xr.Dataset:
    return tabulate(grid, LINE_METRICS, ((case, _scores(case.draw, case.answer)) for case in cases))


def _scores(draw: Draw, answer: Answer) -> Scores:
    if answer.status != "ok":
        return {}
    truth, ohms = draw.true_location, draw.true_impedance
    found, true = match(answer.location, truth, np.diff(truth).min(initial=2 * RESOLUTION) / 2)
    near = np.sum(np.abs(answer.location[:, None] - truth).min(axis=1) < NEAR)
    scores: Scores = {
        "one_each": float(near == found.size == truth.size),
        "extra_edges": answer.location.size - found.size,
    }
    scores |= {"cpu_time": answer.cpu_time, "warned": float(answer.warned)}
    finite = (ohms[true] > 0) & (ohms[true] < np.inf)
    for name, values, stds, at, exact in (
        ("distance", answer.location, answer.location_std, found, truth[true]),
        ("impedance", answer.impedance, answer.impedance_std, found[finite], ohms[true][finite]),
    ):
        if at.size:
            error = np.nan_to_num(np.abs(values[at] - exact), nan=np.inf)
            scores[f"{name}_error"] = np.max(error / (exact if name == "impedance" else 1))
            scores |= {f"{name}_coverage": np.mean(error <= Z95 * stds[at])} if stds.size else {}
    return scores
