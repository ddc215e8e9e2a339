"""One solver on a block of draws. It sees their samples, and never their truth."""

import hashlib
import json
import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from fourier_edges.benchmark.adapters import Detector, bind_detector, bind_image_detector
from fourier_edges.benchmark.failures import note_failures
from fourier_edges.benchmark.isolation import NotFinite, run_isolated
from fourier_edges.benchmark.plugins import Solver
from fourier_edges.benchmark.records import Answer, Draw, Setting
from fourier_edges.benchmark.stages.design import preload
from fourier_edges.core.records import POINTS, Labels, load, save, trials_of
from fourier_edges.core.types import Data, Edges
from fourier_edges.model.setup import untimed


def solve_cases(
    output: str,
    labels: Labels,
    samples: str,
    solver: Solver,
    time_limit: float,
    theta: Sequence[str] = (),
    tuning: Sequence[str] = (),
) -> None:
    draws = load(samples, Draw)[1]
    solver = solver._replace(options={**solver.options, **frozen(tuning)})
    answers = answer_draws(solver, draws, labels.get("J", ""), time_limit, theta)
    for index, trial in enumerate(trials_of(labels)):
        if trial:  # only a first trial is ever pictured
            answers[index] = replace(answers[index], image=np.zeros(0))
    note_failures(output, labels, answers)
    save(output, {**labels, "tuned": json.dumps(frozen(tuning))}, answers)


def frozen(tuning: Sequence[str]) -> dict[str, Any]:
    """The best options in a file of a tuning, if there is one."""
    settings = [each for path in tuning for each in load(path, Setting)[1]]
    return json.loads(min(settings, key=lambda each: each.loss, default=Setting()).options)


def answer_draws(
    solver: Solver, draws: Sequence[Draw], J: str, time_limit: float, theta: Sequence[str]
) -> list[Answer]:
    """Without a stored Θ, a solver that needs one designs it."""
    for path in theta:
        preload(path)
    if solver.designs and not theta:
        import_module("cvxpy")  # once, and not in each child process
    run: Callable[[Draw], Answer]
    if draws[0].modes.ndim == 2:
        run = partial(_find_contours, bind_image_detector(solver))
    else:
        run = partial(_find_edges, bind_detector(solver), solver.gridded, J)
    return run_isolated([partial(run, draw) for draw in draws], time_limit)


def data_of(draw: Draw) -> Data:
    noise = draw.stated_noise if draw.stated_noise.size else None
    return Data(draw.modes, draw.samples, noise, bool(draw.derivative))


def _find_edges(detector: Detector, gridded: bool, grid: str, draw: Draw) -> Answer:
    data = data_of(draw)
    J = int(grid) if grid.isdigit() else data.default_grid
    with untimed():
        _seed(repr((J * gridded, data.derivative)), draw)
    edges = detector(data, J)
    with untimed():
        return answer_of(edges)


def _find_contours(detector: Callable[[Draw], Answer], draw: Draw) -> Answer:
    _seed("", draw)
    return detector(draw)


def _seed(identity: str, draw: Draw) -> None:
    """For plug-ins that draw from global state."""
    arrays = (each.tobytes() for each in (draw.modes, draw.samples, draw.stated_noise))
    key = hashlib.sha256(b"".join([identity.encode(), *arrays])).hexdigest()
    np.random.seed(int(key[:8], 16))  # noqa: NPY002
    random.seed(key)


def answer_of(edges: Edges) -> Answer:
    jump = np.zeros(0) if edges.jump is None else edges.jump
    if not all(np.isfinite(values).all() for values in (edges.location, edges.height, jump)):
        raise NotFinite
    return Answer(
        converged=edges.converged,
        location=edges.location,
        height=edges.height,
        location_std=np.nan * edges.location if edges.location_std is None else edges.location_std,
        height_std=np.nan * edges.height.real if edges.height_std is None else edges.height_std,
        warned=bool(edges.doubt),
        probability=np.zeros(0) if edges.probability is None else edges.probability,
        jump=jump,
        signal=edges.signal(POINTS)[0][:, 0].real if edges.signal else np.zeros(0),
    )
