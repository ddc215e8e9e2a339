"""The speed benchmark's problems, and the methods timed on them after a warm-up."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module

import numpy as np

from fourier_edges.benchmark.failures import note_failures
from fourier_edges.benchmark.identity import generator
from fourier_edges.benchmark.isolation import run_isolated
from fourier_edges.benchmark.records import Answer, Draw
from fourier_edges.core.records import Labels, load, save, trials_of
from fourier_edges.core.types import Data
from fourier_edges.detectors.methods import METHODS
from fourier_edges.model.setup import untimed
from fourier_edges.problems import families, paper
from fourier_edges.problems.noise import add_noise
from fourier_edges.problems.regression import REGRESSIONS, fourier_rows, spikes
from fourier_edges.problems.sampling import jittered
from fourier_edges.problems.signal import Signal
from fourier_edges.solvers import solve
from fourier_edges.solvers.peers import PEERS, Truth

DETECTIONS: dict[str, tuple[str, Callable[..., Signal], float]] = {  # method, signal and noise
    "samples": ("gridless", families.random, 0.002),
    "grid": ("sbl-fast", paper.f2, 0.0),
}
SMALL = 257  # the size that gets all the trials; a larger one gets fewer in proportion
LARGE = 1025  # the size beyond which the time limit grows in proportion


def generate_problems(output: str, labels: Labels, seed: int) -> None:
    draw = partial(_draw, labels["problem"], int(labels["size"]), seed)
    save(output, labels, list(map(draw, trials_of(labels))))


def _draw(problem: str, size: int, seed: int, trial: int) -> Draw:
    """A trial has the same signal at every size."""
    rng = generator(seed, problem, size, trial)
    if problem in REGRESSIONS:
        modes, y, g = spikes(size, *REGRESSIONS[problem], rng)
        return Draw(modes, size=size, y=y, true_coefficients=g)
    _, family, noise = DETECTIONS[problem]
    signal, modes = family(generator(seed, problem, trial)), jittered(rng, size // 2)
    samples = add_noise(signal.transform(modes), noise, rng)[:, None]
    location, height = signal.edges()
    return Draw(modes, samples, size=size, true_location=location, true_height=height)


def time_solver(output: str, labels: Labels, samples: str, time_limit: float) -> None:
    """The other trials run only if the first succeeds."""
    problem, solver, size = labels["problem"], labels["solver"], int(labels["size"])
    for module in "fourier_edges.api.signals", "cvxpy", "sklearn.linear_model", "fastrvm":
        with suppress(ImportError):  # the same for every solver, since they count in its memory
            import_module(module)
    run = partial(_regress, problem, solver) if problem in REGRESSIONS else partial(_detect, solver)
    warm_up, first, *rest = (
        partial(run, draw) for draw in (_draw(problem, SMALL, 0, -1), *load(samples, Draw)[1])
    )
    limit = time_limit * max(size / LARGE, 1)
    answers = run_isolated([warm_up, first], limit)[1:]
    if rest and answers[0].status == "ok":
        answers += run_isolated([warm_up, *rest], limit)[1:]
    note_failures(output, labels, [answer for answer in answers if answer.status != "timeout"])
    save(output, labels, answers + [Answer("")] * (1 + len(rest) - len(answers)))


def _regress(problem: str, solver: str, draw: Draw) -> Answer:
    with untimed():
        matrix = fourier_rows(draw.modes, draw.size)
    if solver not in PEERS:
        return Answer(coefficients=solve(matrix, draw.y, solver).mean)
    truth = Truth(draw.true_coefficients, REGRESSIONS[problem][1])
    return Answer(coefficients=np.asarray(PEERS[solver][0](matrix, draw.y, truth)))


def _detect(method: str, draw: Draw) -> Answer:
    found = METHODS[method].bind(method, {})(Data(draw.modes, draw.samples), draw.size // 2)
    return Answer(location=found.location, height=found.height.real)
