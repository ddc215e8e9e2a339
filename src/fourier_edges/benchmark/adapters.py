"""A configured solver, built in or the user's own, as a function from data to edges."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fourier_edges.benchmark.plugins import check_call, load_plugin, plugin_options
from fourier_edges.checks import check_options
from fourier_edges.detectors.methods import METHODS, SPARSE
from fourier_edges.detectors.types import Data, Edges
from fourier_edges.naming import load, options_of
from fourier_edges.solvers.solution import Solution, point_estimate

Detector = Callable[[Data, int], Edges]
FIELDS = ("location", "height", "location_std", "height_std")


class NotFinite(ValueError):
    """A method returned NaN or infinite values."""


def bind_detector(spec: dict[str, Any]) -> Detector:
    """`spec` has `options` and one of `method`, `solver` and `detector`."""
    if "method" in spec:
        return METHODS[spec["method"]].bind(spec["method"], spec["options"])
    if "solver" in spec:
        return _from_solver(load_plugin(spec["solver"]), spec["options"])
    return _from_detector(load_plugin(spec["detector"]), spec["options"])


def _from_solver(function: Callable[..., Any], options: dict[str, Any]) -> Detector:
    """Options of the model Θg ≈ y go to the model, unless the function has one of that name."""
    sparse = load(SPARSE)
    shared = set(options_of(sparse)) - set(plugin_options(function, 2))
    model = {name: value for name, value in options.items() if name in shared}
    own = {name: value for name, value in options.items() if name not in shared}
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


def _from_detector(function: Callable[..., Any], options: dict[str, Any]) -> Detector:
    """A function without a parameter `derivative` gets the samples of the signal itself."""
    check_call(function, ("frequencies", "samples"), options)
    aware = "derivative" in plugin_options(function, 2)

    def detector(data: Data, J: int) -> Edges:
        samples = (data.samples if aware else data.of_signal()[1]).copy()
        channels = samples.shape[1]
        told = {"derivative": data.derivative} if aware else {}
        result = function(
            data.modes.copy(), samples[:, 0] if channels == 1 else samples, **options | told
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
