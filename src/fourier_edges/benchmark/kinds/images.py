"""Phantoms, sampled along a trajectory, and edge points scored against their true contours."""

from collections.abc import Callable, Iterable

import numpy as np
import xarray as xr
from scipy.spatial import KDTree

from fourier_edges.benchmark.experiments import Grid
from fourier_edges.benchmark.identity import seed_generator
from fourier_edges.benchmark.kinds.kind import Kind, Tuning
from fourier_edges.benchmark.metrics import IMAGE_METRICS, contour_distance, score_points
from fourier_edges.benchmark.plugins import (
    Function,
    Solver,
    call_noting_warnings,
    check_call,
    list_parameters,
    load_plugin,
)
from fourier_edges.benchmark.records import Answer, Draw
from fourier_edges.benchmark.tables import Case, Index, Scores, stack_padded, tabulate_scores
from fourier_edges.benchmark.validity import check_finite, read_real
from fourier_edges.core.intervals import Z95
from fourier_edges.core.records import Labels
from fourier_edges.detectors.image.fourier import list_centres
from fourier_edges.problems.noise import add_noise
from fourier_edges.problems.phantoms import OFF_RESONANCE, Phantom, coil_samples, make_phantom
from fourier_edges.problems.polygons import read_polygons
from fourier_edges.problems.trajectories import list_times, make_trajectory

SPACING = 0.1  # pixels between points of a true contour


def draw_phantom(name: str, seed: int, trial: int, own: Function | None) -> Phantom:
    """A built-in phantom, unless the user has their `own` function for this name."""
    rng = seed_generator(seed, "phantom", name, trial)
    return read_polygons(own.call(rng)) if own else make_phantom(name, rng)


def draw_image(labels: Labels, seed: int, trial: int, own: Function | None = None) -> Draw:
    """A trial's phantom is the same on every trajectory, and its noise the same at every level."""
    name, size = labels["phantom"], int(labels["size"])
    path = labels["trajectory"], size, float(labels["undersampling"])
    coils, noise = int(labels["coils"]), float(labels["noise"])
    phantom = draw_phantom(name, seed, trial, own)
    modes = make_trajectory(*path, seed_generator(seed, "path", *path, trial))
    rng = seed_generator(seed, "noise", name, *path, trial)
    if coils > 1:
        samples = coil_samples(phantom, modes, coils, noise, rng)
    else:
        samples = add_noise(phantom.transform(modes), noise, rng)[:, None]
    if name == "off-resonant" and not own:
        samples *= np.exp(2j * np.pi * OFF_RESONANCE * list_times(*path, len(modes)))[:, None]
    return Draw(modes, samples, size=size, true_location=phantom.contours(SPACING * 2 / size))


def adapt_image_detector(solver: Solver, labels: Labels) -> Callable[[Draw], Answer]:
    """Only the built-in oracles are told the true contours."""
    function = load_plugin(solver.functions[0])
    oracle = solver.kind == "method" and "truth" in list_parameters(function, 3)
    options = {**solver.defaults, **solver.options}
    check_call(function, ("frequencies", "samples", "size", *["truth"] * oracle), options)

    def detector(draw: Draw) -> Answer:
        samples = draw.samples[:, 0] if draw.samples.shape[1] == 1 else draw.samples
        truth = [draw.true_location] * oracle
        found, warned = call_noting_warnings(
            function, draw.modes.copy(), samples.copy(), draw.size, *truth, **options
        )
        found = found if hasattr(found, "keys") else {"location": found}
        location = read_real("location", found["location"])
        if location.size and location.shape[1:] != (2,):
            raise ValueError(f"returned locations of shape {location.shape}, not (points, 2)")
        check_finite(location)
        height = np.broadcast_to(np.abs(np.asarray(found.get("height", np.nan))), len(location))
        std = np.broadcast_to(
            read_real("location_std", found.get("location_std", np.nan)), len(location)
        )
        image = np.abs(np.asarray(found.get("image", np.zeros((draw.size,) * 2))))
        return Answer(
            converged=bool(getattr(found, "converged", True)),
            warned=warned,
            cpu_time=float(found.get("cpu_time", np.nan)),
            location=location.reshape(-1, 2),
            height=height[:, None],
            location_std=std,
            image=np.linalg.norm(image.reshape(draw.size, draw.size, -1), axis=2),
        )

    return detector


def score_images(grid: Grid, cases: Iterable[Case]) -> xr.Dataset:
    """`image` and `location` picture each phantom's case that is first on every other axis."""
    pictured: dict[Index, Answer] = {}

    def scores(position: dict[str, int], draw: Draw, answer: Answer) -> Scores:
        if answer.status != "ok":
            return {}
        if sum(position.values()) == position["phantom"]:
            pictured[position["phantom"],] = answer
        true = KDTree(draw.true_location)
        found: Scores = {"cpu_time": answer.cpu_time, "peak_memory": answer.peak_memory}
        if "warnings" in grid.keep:
            found["warned"] = float(answer.warned)
        if np.isfinite(answer.location_std).any():
            found["coverage"] = np.mean(
                contour_distance(answer.location, true) <= Z95 * answer.location_std
            )
        return found | score_points(answer.location, true, 2 / draw.size)

    result = tabulate_scores(grid, IMAGE_METRICS, ((case, scores(*case)) for case in cases))
    return (
        result.assign(collect_pictures("phantom", result.sizes["phantom"], pictured))
        if pictured
        else result
    )


def collect_pictures(axis: str, count: int, answers: dict[Index, Answer]) -> xr.Dataset:
    image = stack_padded(
        {at: each.image.astype(np.float32) for at, each in answers.items()}, [count]
    )
    location = stack_padded(
        {at: each.location.reshape(-1, 2) for at, each in answers.items()}, [count]
    )
    return xr.Dataset(
        {"image": ((axis, "x", "y"), image), "location": ((axis, "edge", "axis"), location)},
        dict.fromkeys("xy", list_centres(image.shape[1])),
    )


def tuning_loss(draw: Draw, answer: Answer, tolerance: float) -> float:
    """A tenth of a pixel in location weighs as much as a hundredth in F1."""
    scores = score_points(answer.location, KDTree(draw.true_location), 2 / draw.size)
    return 1 - scores["f1"] + np.nan_to_num(scores["location_error"]) / 10


SETTING = "{trajectory}/size{size}/undersampling{undersampling}/coils{coils}/sigma{noise}"
IMAGES = Kind(
    name="images",
    place="images/{phantom}/" + SETTING,
    defaults={"coils": "1"},
    draw=draw_image,
    takes="images",
    adapters=dict.fromkeys(["method", "image_detector"], adapt_image_detector),
    score=score_images,
    generate_rule="generate_images",
    solve_rule="solve_images",
    tuning=Tuning("tune_image_solver", SETTING, tuning_loss),
    pool="images",
)
