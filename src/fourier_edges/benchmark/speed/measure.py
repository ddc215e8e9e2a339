"""Time each method after a warm-up, in a process of its own, with its error and peak memory."""

import json
import resource
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from fourier_edges.api import detect
from fourier_edges.benchmark.generate import generator
from fourier_edges.benchmark.isolation import failure, run_isolated
from fourier_edges.benchmark.metrics import relative_error, score_edges
from fourier_edges.benchmark.provenance import provenance
from fourier_edges.benchmark.records import Record
from fourier_edges.benchmark.speed.peers import PEERS, Truth
from fourier_edges.extras import missing
from fourier_edges.model.setup import Shared
from fourier_edges.problems import families, paper
from fourier_edges.problems.sampling import add_noise, sample_modes
from fourier_edges.problems.signal import Signal
from fourier_edges.solvers import solve
from fourier_edges.storage import atomic

PROBLEMS = {"sparse": (10, 0.005), "noise-free": (10, 0.0), "dense": (30, 0.005)}  # spikes, noise
SIGNALS: dict[str, tuple[str, Callable[..., Signal], float]] = {  # method, signal and noise
    "samples": ("gridless", families.random, 0.002),
    "grid": ("sbl-fast", paper.f2, 0.0),
}
SMALL = 257  # the size that gets all the trials; a larger one gets fewer in proportion
LARGE = 1025  # the size beyond which the time limit grows in proportion
MEASURES = ("cpu_time", "setup_time", "error", "peak_memory")


def measure_speed(inputs: list[str], output: str, settings: dict[str, Any]) -> None:
    rows = []
    for module in "sklearn.linear_model", "fastrvm", "cvxpy":  # once, and not in each worker
        with suppress(ImportError):
            import_module(module)
    with threadpool_limits(1):
        for problem, size, solver, case in _tasks(settings):
            count = max(settings["trials"] * SMALL // max(size, SMALL), 1)
            if advice := solver in PEERS and missing(PEERS[solver][1]):
                records = [failure("skipped", f"{solver} {advice}")]
            else:
                run = partial(case, problem, solver, settings["seed"])
                limit = settings["time_limit"] * max(size / LARGE, 1)
                records = _trials(run, size, count, limit)
            labels = {"problem": problem, "size": size, "solver": solver}
            blank = dict.fromkeys(MEASURES, np.nan)
            rows += [labels | {"trial": i} | blank | record for i, record in enumerate(records)]
    table = pd.DataFrame(rows).rename_axis("case").to_xarray().drop_vars("case")
    table.attrs = provenance() | {"preset": settings["preset"], "seed": str(settings["seed"])}
    with atomic(output) as scratch:
        table.assign_attrs(configuration=json.dumps(settings)).to_netcdf(scratch, engine="netcdf4")


def _trials(run: Callable[[int, int], Record], size: int, count: int, limit: float) -> list[Record]:
    """The other trials run only if the first succeeds. Trial -1 is the warm-up."""
    records: list[Record] = []
    for trials in range(1), range(1, count):
        if trials and all(record["status"] == "ok" for record in records):
            calls = [(SMALL, -1), *((size, trial) for trial in trials)]
            records += run_isolated(run, calls, limit)[1:]
    return records


def _tasks(settings: dict[str, Any]) -> Iterator[tuple[str, int, str, Callable[..., Record]]]:
    for problem in PROBLEMS:
        sizes = settings["columns"] if problem == "sparse" else settings["columns"][:1]
        for size, solver in product(sizes, ["sbl-fast", "sbl", *PEERS]):
            yield problem, size, solver, _regression
    for problem, (method, _, _) in SIGNALS.items():
        yield from ((problem, size, method, _detection) for size in settings[problem])


def spikes(
    columns: int, count: int, noise: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, Truth]:
    """Jittered Fourier rows of the lower half of the band, with unit columns; y; and the truth."""
    modes = np.arange(columns // 4 + 1) + rng.uniform(-0.25, 0.25, columns // 4 + 1)
    angles = np.pi * np.outer(modes, np.linspace(-1, 1, columns, endpoint=False))
    matrix = np.vstack([np.cos(angles), -np.sin(angles)]) / np.sqrt(modes.size)
    g = np.zeros(columns)
    g[rng.choice(columns, count, False)] = rng.choice([-1, 1], count) * rng.uniform(0.5, 2, count)
    return matrix, matrix @ g + noise * rng.normal(size=len(matrix)), Truth(g, noise)


def _regression(problem: str, solver: str, seed: int, size: int, trial: int) -> Record:
    def run(matrix: np.ndarray, y: np.ndarray, truth: Truth) -> np.ndarray:
        return (
            PEERS[solver][0](matrix, y, truth) if solver in PEERS else solve(matrix, y, solver).mean
        )

    matrix, y, truth = spikes(size, *PROBLEMS[problem], generator(seed, problem, size, trial))
    g, record = _timed(partial(run, matrix, y, truth))
    return record | {"error": relative_error(g, truth.g)}


def _detection(problem: str, method: str, seed: int, size: int, trial: int) -> Record:
    """A trial has the same signal at every size."""
    _, family, noise = SIGNALS[problem]
    signal, rng = family(generator(seed, problem, trial)), generator(seed, problem, size, trial)
    modes = sample_modes("jittered", size // 2, rng)
    samples = add_noise(signal.transform(modes), noise, rng)
    result, record = _timed(partial(detect, modes, samples, method, J=size // 2))
    location, height = signal.edges()
    scores = score_edges(result.location.values, result.height.values.real, location, height, 0.03)
    return record | {"error": scores["edge_error"]}


def _timed(function: Callable[[], Any]) -> tuple[Any, Record]:
    start, setup = time.process_time(), Shared.seconds
    result = function()
    record = {"cpu_time": time.process_time() - start, "setup_time": Shared.seconds - setup}
    unit = 1e6 if sys.platform == "darwin" else 1e3  # of ru_maxrss, in a megabyte
    return result, record | {
        "peak_memory": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
    }
