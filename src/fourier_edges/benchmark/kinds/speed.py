"""The speed benchmark's problems, and the methods timed on them after a warm-up."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from importlib import import_module

import numpy as np
import xarray as xr

from fourier_edges.benchmark.adapters import Detector, bind_method
from fourier_edges.benchmark.experiments import Grid
from fourier_edges.benchmark.failures import note_failures
from fourier_edges.benchmark.identity import seed_generator
from fourier_edges.benchmark.isolation import run_isolated
from fourier_edges.benchmark.kinds.kind import Kind
from fourier_edges.benchmark.kinds.signals import reduce_channels
from fourier_edges.benchmark.metrics import SPEED_METRICS, relative_error, score_edges
from fourier_edges.benchmark.plugins import Solver
from fourier_edges.benchmark.records import Answer, Draw
from fourier_edges.benchmark.tables import Case, Scores, tabulate_scores
from fourier_edges.core.records import Labels, load_records, save_records
from fourier_edges.core.types import Data
from fourier_edges.model.setup_time import count_as_setup
from fourier_edges.problems import families, paper
from fourier_edges.problems.noise import add_noise
from fourier_edges.problems.regression import REGRESSIONS, build_fourier_matrix, draw_spikes
from fourier_edges.problems.sampling import jittered
from fourier_edges.problems.signal import Signal
from fourier_edges.solvers import solve
from fourier_edges.solvers.peers import PEERS, Truth

DETECTIONS: dict[str, tuple[str, Callable[..., Signal], float]] = {  # method, signal and noise
    "samples": ("gridless", families.random, 0.002),
    "grid": ("sbl-fast", paper.f2, 0.0),
}
SMALL_SIZE = 257  # the size that gets all the trials; a larger one gets fewer in proportion
LARGE_SIZE = 1025  # the size beyond which the time limit grows in proportion
TOLERANCE = 0.03  # within which a found edge matches a true one
# Every solver's process imports the same modules, since they count in its memory.
PRELOADED_MODULES = ("xarray", "cvxpy", "sklearn.linear_model", "fastrvm")


def draw_problem(labels: Labels, seed: int, trial: int) -> Draw:
    """A trial has the same signal at every size."""
    problem, size = labels["problem"], int(labels["size"])
    rng = seed_generator(seed, problem, size, trial)
    if problem in REGRESSIONS:
        modes, y, g = draw_spikes(size, *REGRESSIONS[problem], rng)
        return Draw(modes, size=size, y=y, true_coefficients=g)
    _, family, noise = DETECTIONS[problem]
    signal, modes = family(seed_generator(seed, problem, trial)), jittered(rng, size // 2)
    samples = add_noise(signal.transform(modes), noise, rng)[:, None]
    location, height = signal.edges()
    return Draw(modes, samples, size=size, true_location=location, true_height=height)


def count_timed_trials(trials: int, size: int) -> int:
    """A size beyond SMALL_SIZE gets fewer trials in proportion, and at least one."""
    return max(trials * SMALL_SIZE // max(size, SMALL_SIZE), 1)


def time_solver(
    output: str, labels: Labels, samples: str, solver: Solver, time_limit: float
) -> None:
    """Time each trial after a warm-up in the same process, which loads and compiles the solver.

    The later trials run only if the first succeeds, so a solver that is too slow costs one limit.
    """
    for module in PRELOADED_MODULES:
        with suppress(ImportError):
            import_module(module)
    run, size = adapt_timed(solver, labels), int(labels["size"])
    small = draw_problem({**labels, "size": str(SMALL_SIZE)}, 0, -1)
    warm_up, first, *rest = (
        partial(run, draw) for draw in (small, *load_records(samples, Draw)[1])
    )
    limit = time_limit * max(size / LARGE_SIZE, 1)
    answers = run_isolated([warm_up, first], limit)[1:]
    if rest and answers[0].status == "ok":
        answers += run_isolated([warm_up, *rest], limit)[1:]
    note_failures(output, labels, [answer for answer in answers if answer.status != "timeout"])
    save_records(output, labels, answers + [Answer("")] * (1 + len(rest) - len(answers)))


def adapt_timed(solver: Solver, labels: Labels) -> Callable[[Draw], Answer]:
    """A detector on a signal, or a sparse solver on a regression, as the problem requires."""
    if labels.get("problem") in DETECTIONS:
        return partial(_detect_edges, bind_method(solver))
    return partial(_solve_regression, labels.get("problem", ""), solver.name)


def _solve_regression(problem: str, solver: str, draw: Draw) -> Answer:
    with count_as_setup():
        matrix = build_fourier_matrix(draw.modes, draw.size)
    if solver not in PEERS:
        return Answer(coefficients=solve(matrix, draw.y, solver).mean)
    truth = Truth(draw.true_coefficients, REGRESSIONS[problem][1])
    return Answer(coefficients=np.asarray(PEERS[solver][0](matrix, draw.y, truth)))


def _detect_edges(detector: Detector, draw: Draw) -> Answer:
    found = detector(Data(draw.modes, draw.samples), draw.size // 2)
    return Answer(location=found.location, height=found.height.real)


def score_speed(grid: Grid, cases: Iterable[Case]) -> xr.Dataset:
    """Each case's CPU time with its set-up, its error and its memory."""

    def scores(draw: Draw, answer: Answer) -> Scores:
        if answer.status != "ok":
            return {}
        if draw.y.size:  # the set-up is that of the matrix, and no solver's
            error, setup = relative_error(answer.coefficients, draw.true_coefficients), 0.0
        else:
            edges = (
                answer.location,
                reduce_channels(answer.height),
                draw.true_location,
                draw.true_height,
            )
            error, setup = score_edges(*edges, TOLERANCE)["edge_error"], answer.setup_time
        times = {"cpu_time": answer.cpu_time + setup, "setup_time": setup}
        return {**times, "error": error, "peak_memory": answer.peak_memory}

    return tabulate_scores(grid, SPEED_METRICS, ((case, scores(*case[1:])) for case in cases))


SPEED = Kind(
    name="speed",
    place="speed/{problem}/size{size}",
    draw=draw_problem,
    takes="timed problems",
    adapters={"method": adapt_timed},
    score=score_speed,
    generate_rule="generate_problems",
    pool="timing",
)
