"""A configured solver, built in or the user's own, as a function from data to edges."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from fourier_edges.benchmark.isolation import NotFinite
from fourier_edges.benchmark.plugins import Solver, check_call, load_plugin, plugin_options
from fourier_edges.benchmark.records import Answer, Draw
from fourier_edges.core.checks import check_options
from fourier_edges.core.naming import load, options_of
from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.methods import METHODS, SPARSE
from fourier_edges.solvers.solution import Solution, point_estimate

Detector = Callable[[Data, int], Edges]
FIELDS = ("location", "height", "location_std", "height_std")
IMAGE_METHODS = {
    "sbl-image": "fourier_edges.api.images:detect_image",
    "tv-subpixel": "fourier_edges.detectors.image.rival:tv_subpixel",
    "ls-canny": "fourier_edges.benchmark.oracles:ls_canny",
    "tv-canny": "fourier_edges.benchmark.oracles:tv_canny",
}


def bind_detector(solver: Solver) -> Detector:
    if solver.kind == "method":
        return METHODS[solver.name].bind(solver.name, solver.options)
    adapt = _from_solver if solver.kind == "solver" else _from_detector
    return adapt(load_plugin(solver.name), solver.options)


def bind_image_detector(solver: Solver) -> Callable[[Draw], Answer]:
    """Only the built-in oracles are told the true contours."""
    function = load_plugin(IMAGE_METHODS.get(solver.name, solver.name))
    oracle = function.__module__ == "fourier_edges.benchmark.oracles"
    check_call(function, ("frequencies", "samples", "size", *["truth"] * oracle), solver.options)

    def detector(draw: Draw) -> Answer:
        samples = draw.samples[:, 0] if draw.samples.shape[1] == 1 else draw.samples
        truth = [draw.true_location] * oracle
        found = function(draw.modes.copy(), samples.copy(), draw.size, *truth, **solver.options)
        found = found if hasattr(found, "keys") else {"location": found}
        location = np.asarray(found["location"], float)
        if location.size and location.shape[1:] != (2,):
            raise ValueError(f"returned locations of shape {location.shape}, not (points, 2)")
        if not np.isfinite(location).all():
            raise NotFinite
        height, std = (
            np.broadcast_to(np.abs(np.asarray(found.get(name, np.nan))), len(location))
            for name in ("height", "location_std")
        )
        image = np.abs(np.asarray(found.get("image", np.zeros((draw.size,) * 2))))
        return Answer(
            converged=bool(getattr(found, "converged", True)),
            location=location.reshape(-1, 2),
            height=height[:, None],
            location_std=std,
            image=np.linalg.norm(image.reshape(draw.size, draw.size, -1), axis=2),
        )

    return detector


def model_options(function: Callable[..., Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """Options of the model Θg ≈ y go to the model, unless the function has one of that name."""
    shared = set(options_of(load(SPARSE))) - set(plugin_options(function, 2))
    return {name: value for name, value in options.items() if name in shared}


def _from_solver(function: Callable[..., Any], options: Mapping[str, Any]) -> Detector:
    sparse, model = load(SPARSE), model_options(function, options)
    own = {name: value for name, value in options.items() if name not in model}
    check_options("the model", model, sparse)
    check_call(function, ("matrix", "y"), own)

    def solver(matrix: Any, y: np.ndarray) -> Solution:
        matrix = np.asarray(matrix)
        result = function(matrix.copy(), y.copy(), **own)
        mean = result if callable(getattr(result, "mean", len)) else result.mean
        mean = np.real(np.asarray(mean, complex)).squeeze()
        if mean.shape != matrix.shape[1:]:
            raise ValueError(f"returned shape {mean.shape}, not ({matrix.shape[1]},)")
        if not np.isfinite(mean).all():
            raise NotFinite
        if isinstance(result, Solution):
            return result
        return point_estimate(mean, y - matrix @ mean, bool(getattr(result, "converged", True)), 0)

    return lambda data, J: sparse(data, J, solver, **model)


def _from_detector(function: Callable[..., Any], options: Mapping[str, Any]) -> Detector:
    """A function without a parameter `derivative` gets the samples of the signal itself."""
    check_call(function, ("frequencies", "samples"), options)
    aware = "derivative" in plugin_options(function, 2)

    def detector(data: Data, J: int) -> Edges:
        samples = (data.samples if aware else data.of_signal()[1]).copy()
        channels = samples.shape[1]
        told = {"derivative": data.derivative} if aware else {}
        result = function(
            data.modes.copy(), samples[:, 0] if channels == 1 else samples, **{**options, **told}
        )
        if hasattr(result, "keys"):
            result = [result[name] if name in FIELDS[:2] else result.get(name) for name in FIELDS]
        if not isinstance(result, tuple | list) or len(result) not in (2, 4):
            raise TypeError("a detector must return (locations, heights)")
        location = np.asarray(result[0], float).ravel()
        order = np.argsort(location)
        shapes = [location.shape, (location.size, channels)] * 2
        parts: list[Any] = [
            None if values is None else np.reshape(np.asarray(values) + 0.0, shape)[order]
            for values, shape in zip([location, *result[1:]], shapes, strict=False)
        ]
        return Edges(*parts)

    return detector
