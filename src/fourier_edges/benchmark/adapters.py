"""A solver of 1-D signals, built in or the user's own, as a function from a draw to an answer."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from fourier_edges.benchmark.factors import resolve_options
from fourier_edges.benchmark.plugins import (
    Solver,
    call_noting_warnings,
    check_call,
    list_parameters,
    load_plugin,
)
from fourier_edges.benchmark.records import Answer, Draw
from fourier_edges.benchmark.validity import InvalidAnswer, check_finite, read_real
from fourier_edges.core.checks import check_options
from fourier_edges.core.naming import list_keyword_options, load_function
from fourier_edges.core.records import Labels
from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.methods import SCREEN, SPARSE, Detector, chain_steps
from fourier_edges.model.setup_time import count_as_setup
from fourier_edges.solvers.solution import Solution, make_point_estimate

Solve = Callable[[Draw], Answer]
FIELDS = ("location", "height", "location_std", "height_std")  # of a tuple that a detector returns


def adapt_method(solver: Solver, labels: Labels) -> Solve:
    """A built-in method."""
    return partial(find_edges, bind_method(solver), labels, convert_to_data)


def adapt_sparse_solver(solver: Solver, labels: Labels) -> Solve:
    """A user's solver of Θg ≈ y."""
    return partial(find_edges, bind_sparse_solver(solver), labels, convert_to_data)


def adapt_detector(solver: Solver, labels: Labels) -> Solve:
    """A user's function from frequencies and samples to edges.

    If it has no parameter `derivative`, it gets the samples of the signal itself.
    """
    function = load_plugin(solver.functions[0])
    model = {"model": None} if solver.trained else {}  # a job has the model among the options
    check_call(function, ("frequencies", "samples"), model | dict(solver.options))
    takes_derivative = "derivative" in list_parameters(function, 2)

    def solve(draw: Draw) -> Answer:
        data = convert_to_data(draw)
        samples = (data.samples if takes_derivative else data.of_signal()[1]).copy()
        channels = samples.shape[1]
        options = {
            **solver.options,
            **({"derivative": data.derivative} if takes_derivative else {}),
        }
        result, warned = call_noting_warnings(
            function, data.modes.copy(), samples[:, 0] if channels == 1 else samples, **options
        )
        with count_as_setup():
            return replace(read_detection(result, channels), warned=warned)

    return solve


def read_detection(result: Any, channels: int) -> Answer:
    """What a user's detector returned, in the order of its locations."""
    if not hasattr(result, "keys"):
        if not isinstance(result, tuple | list) or len(result) not in (2, 4):
            raise TypeError("a detector must return (locations, heights)")
        result = dict(zip(FIELDS, result, strict=False))
    location = read_real("location", result["location"]).ravel()
    order = np.argsort(location)

    def reorder(values: Any, *shape: int) -> np.ndarray:
        return np.reshape(np.asarray(values) + 0.0, (order.size, *shape))[order]

    def read_stated(name: str, *shape: int) -> np.ndarray:
        if result.get(name) is None:
            return np.full((order.size, *shape), np.nan)
        return reorder(read_real(name, result[name]), *shape)

    height = reorder(result["height"], channels)
    check_finite(location, height)
    return Answer(
        converged=True,
        cpu_time=float(result.get("cpu_time", np.nan)),
        location=location[order],
        height=height,
        location_std=read_stated("location_std"),
        height_std=read_stated("height_std", channels),
        probability=np.zeros(0)
        if result.get("probability") is None
        else read_stated("probability"),
    )


def bind_method(solver: Solver) -> Detector:
    """A built-in method with its options, as a function of the data and J."""
    detector, *sparse_solvers = map(load_function, solver.functions)
    screen = load_function(solver.screen) if solver.screen else None
    return chain_steps(
        detector, sparse_solvers, screen, {**solver.defaults, **resolve_options(solver)}
    )


def list_model_options() -> list[str]:
    """The options that a user's solver of Θg ≈ y gets from the pipeline around it."""
    return [name for path in (SPARSE, SCREEN) for name in list_keyword_options(load_function(path))]


def select_model_options(
    function: Callable[..., Any], options: Mapping[str, Any]
) -> dict[str, Any]:
    """Those options go to the pipeline, unless the function has one of that name."""
    shared = set(list_model_options()) - set(list_parameters(function, 2))
    return {name: value for name, value in options.items() if name in shared}


def bind_sparse_solver(plugin: Solver) -> Detector:
    """A user's solver of Θg ≈ y, in the paper's pipeline."""
    function, options = load_plugin(plugin.functions[0]), resolve_options(plugin)
    sparse, screen = load_function(SPARSE), load_function(SCREEN)
    model = select_model_options(function, options)
    own = {name: value for name, value in options.items() if name not in model}
    check_options("the model", model, sparse, screen)
    check_call(function, ("matrix", "y"), own)

    def solver(matrix: Any, y: np.ndarray) -> Solution:
        matrix = np.asarray(matrix)
        return _read_solution(function(matrix.copy(), y.copy(), **own), matrix, y)

    return chain_steps(sparse, [solver], screen, model)


def _read_solution(result: Any, matrix: np.ndarray, y: np.ndarray) -> Solution:
    """What a user's solver returned: g, or an object or a mapping with `mean` and perhaps more."""
    if hasattr(result, "keys"):
        result = SimpleNamespace(**result)
    elif callable(getattr(result, "mean", len)):  # an array's `mean` is a method
        result = SimpleNamespace(mean=result)
    mean = np.real(np.asarray(result.mean, complex)).squeeze()
    if mean.shape != matrix.shape[1:]:
        raise ValueError(f"returned shape {mean.shape}, not ({matrix.shape[1]},)")
    check_finite(mean)
    solution = make_point_estimate(
        mean, y - matrix @ mean, bool(getattr(result, "converged", True)), 0
    )
    if (covariance := getattr(result, "covariance", None)) is not None:
        support = getattr(result, "support", None)
        support = np.arange(mean.size) if support is None else np.asarray(support, int)
        covariance = read_real("covariance", covariance).reshape(support.size, support.size)
        std = np.bincount(support, np.sqrt(np.diag(covariance).clip(0)), mean.size)
        solution = replace(solution, std=std, support=support, covariance=covariance)
    if (stated := getattr(result, "std", None)) is not None:
        solution = replace(solution, std=read_real("std", stated).reshape(mean.shape))
    if np.any(solution.std < 0):
        raise InvalidAnswer("a negative standard deviation")
    return solution


def convert_to_data(draw: Draw) -> Data:
    """What a detector may see of a draw: not its truth."""
    noise = draw.stated_noise if draw.stated_noise.size else None
    return Data(draw.modes, draw.samples, noise, bool(draw.derivative))


def find_edges(
    detector: Detector, labels: Labels, prepare: Callable[[Draw], Data], draw: Draw
) -> Answer:
    """Run a detector on a draw. If the job's path has no J, the data's default grid serves."""
    data, grid = prepare(draw), labels.get("J", "")
    edges = detector(data, int(grid) if grid.isdigit() else data.default_grid)
    with count_as_setup():
        return convert_to_answer(edges)


def convert_to_answer(edges: Edges) -> Answer:
    """The record that is stored. An error bar that the method does not state is NaN."""
    jump = np.zeros(0) if edges.jump is None else edges.jump
    check_finite(edges.location, edges.height, jump)
    answer = Answer(
        converged=edges.converged,
        location=edges.location,
        height=edges.height,
        location_std=np.nan * edges.location if edges.location_std is None else edges.location_std,
        height_std=np.nan * edges.height.real if edges.height_std is None else edges.height_std,
        warned=bool(edges.doubt),
        probability=np.zeros(0) if edges.probability is None else edges.probability,
        jump=jump,
    )
    if not (posterior := edges.posterior):
        return answer
    return replace(
        answer,
        y=posterior.y,
        posterior_mean=posterior.mean,
        posterior_std=posterior.std,
        support=posterior.support / (posterior.mean.size // 2) - 1,
        posterior_covariance=posterior.covariance,
    )
