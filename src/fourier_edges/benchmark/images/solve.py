"""Run one image method on some trials of a phantom, and score it against the true contours."""

import resource
import sys
from itertools import product

import numpy as np
from scipy.spatial import KDTree

from fourier_edges.benchmark.generate import generator
from fourier_edges.benchmark.images.methods import METHODS
from fourier_edges.benchmark.images.scores import AXES, METRICS, score_points
from fourier_edges.benchmark.isolation import run_isolated
from fourier_edges.benchmark.records import Record, save_records
from fourier_edges.naming import check_name
from fourier_edges.problems.phantoms import Phantom, make_phantom
from fourier_edges.problems.sampling import add_noise
from fourier_edges.problems.trajectories import make_trajectory

SPACING = 0.1  # pixels between points of a true contour, which adds 0.03 in quadrature to an error
Z95 = 1.959964


def solve_images(
    inputs: list[str],
    output: str,
    method: str,
    size: int,
    phantom: str,
    trajectories: list[str],
    undersampling: list[float],
    noise: list[float],
    trials: list[int],
    seed: int,
    time_limit: float,
) -> None:
    """The first case of trial 0 keeps its picture. `time_limit` includes an oracle's search."""
    check_name("image method", method, METHODS)
    cases = list(
        product([phantom], trajectories, [size], undersampling, noise, [method], range(*trials))
    )
    calls = [(*case, seed, case == cases[0] and trials[0] == 0) for case in cases]
    outcomes = run_isolated(_solve_case, calls, time_limit)
    blank = dict.fromkeys(METRICS, np.nan)
    records = [
        dict(zip(AXES, case, strict=True)) | blank | outcome
        for case, outcome in zip(cases, outcomes, strict=True)
    ]
    save_records(output, records)


def draw_case(
    name: str, trajectory: str, size: int, undersampling: float, noise: float, trial: int, seed: int
) -> tuple[Phantom, np.ndarray, np.ndarray]:
    """A trial's phantom is the same on every trajectory, and its noise the same at every level."""
    phantom = make_phantom(name, generator(seed, "phantom", name, trial))
    pattern = trajectory, size, float(undersampling), trial
    frequencies = make_trajectory(
        trajectory, size, undersampling, generator(seed, "path", *pattern)
    )
    rng = generator(seed, "noise", name, *pattern)
    return phantom, frequencies, add_noise(phantom.transform(frequencies), noise, rng)


def _solve_case(
    name: str,
    trajectory: str,
    size: int,
    undersampling: float,
    noise: float,
    method: str,
    trial: int,
    seed: int,
    pictured: bool,
) -> Record:
    phantom, *data = draw_case(name, trajectory, size, undersampling, noise, trial, seed)
    pixel = 2 / size
    true = KDTree(phantom.contours(SPACING * pixel))
    found = METHODS[method](data[0], data[1], size, lambda x: score_points(x, true, pixel)["f1"])
    record: Record = score_points(found.location, true, pixel)
    record |= {"cpu_time": found.cpu_time, "peak_memory": _peak_memory()}
    if found.location_std is not None and len(found.location):
        record["coverage"] = np.mean(true.query(found.location)[0] <= Z95 * found.location_std)
    if pictured:
        record |= {"image": found.image, "location": found.location}
    return record


def _peak_memory() -> float:
    """In megabytes. Linux counts kilobytes, and macOS bytes."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 2 ** (20 if sys.platform == "darwin" else 10)
