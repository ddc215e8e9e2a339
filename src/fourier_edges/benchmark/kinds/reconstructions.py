"""Reconstruction as a task: the signal or the image itself, from the samples of the other kinds.

The error is ‖estimate - truth‖/‖truth‖. A signal is compared at the midpoints of 2,048 cells, so
that a misplaced jump counts by its distance. An image's size is compared with the phantom's mean
over each pixel.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from fourier_edges.benchmark.experiments import Grid
from fourier_edges.benchmark.identity import seed_generator
from fourier_edges.benchmark.kinds.images import IMAGES, SETTING, draw_phantom
from fourier_edges.benchmark.kinds.kind import Kind, Tuning
from fourier_edges.benchmark.kinds.signals import SIGNALS
from fourier_edges.benchmark.metrics import RECONSTRUCTION_METRICS, relative_error
from fourier_edges.benchmark.plugins import (
    Function,
    Solver,
    check_call,
    list_parameters,
    load_plugin,
)
from fourier_edges.benchmark.records import Answer, Draw, DrawWithEdges
from fourier_edges.benchmark.stages.generate import draw_signal
from fourier_edges.benchmark.tables import Case, Index, Scores, stack_padded, tabulate_scores
from fourier_edges.benchmark.validity import check_finite, read_real
from fourier_edges.core.errors import InputError, Unsuited
from fourier_edges.core.records import Labels
from fourier_edges.detectors.image.fourier import list_centres

POINTS = list_centres(2048)
SUBPIXELS = 8  # along each side of a pixel, over which a phantom is averaged


def evaluate_signal(labels: Labels, seed: int, trial: int, signal: Function) -> np.ndarray:
    return draw_signal(signal, seed_generator(seed, "signal", labels["signal"], trial))(POINTS)


def evaluate_phantom(labels: Labels, seed: int, trial: int, own: Function | None) -> np.ndarray:
    """The size of its mean over each pixel, row by row."""
    phantom, size = draw_phantom(labels["phantom"], seed, trial, own), int(labels["size"])
    fine = list_centres(size * SUBPIXELS)
    strips = (np.stack(np.meshgrid(x, fine, indexing="ij"), -1) for x in fine.reshape(size, -1))
    means = [phantom(each).reshape(SUBPIXELS, size, SUBPIXELS).mean(axis=(0, 2)) for each in strips]
    return np.abs(means).ravel()


def adapt_reconstructor(solver: Solver, labels: Labels) -> Callable[[Draw], Answer]:
    """A function of the frequencies, the samples, x or the size, and perhaps another solver's edges."""
    function = load_plugin(solver.functions[0])
    if "location" in list_parameters(function, 3) and not solver.edges:
        raise InputError(
            "this reconstruction takes edges: name the solver that finds them, with the key edges"
        )
    edges = dict.fromkeys(["location", "height"] if solver.edges else [])
    check_call(function, ("frequencies", "samples", "where"), edges | dict(solver.options))

    def reconstruct(draw: Draw) -> Answer:
        where, shape = (draw.size, (draw.size,) * 2) if draw.size else (POINTS.copy(), POINTS.shape)
        given = _read_edges(solver.edges, draw.found) if isinstance(draw, DrawWithEdges) else {}
        values = np.asarray(
            function(draw.modes.copy(), draw.samples[:, 0].copy(), where, **given, **solver.options)
        )
        if values.shape != shape:
            raise ValueError(f"returned shape {values.shape}, not {shape}")
        values = np.abs(values) if draw.size else read_real("signal", values)
        check_finite(values)
        return Answer(converged=True, values=values.ravel().astype(float))

    return reconstruct


def _read_edges(solver: str, found: Answer) -> dict[str, Any]:
    if found.status != "ok":
        failure = Unsuited if found.status == "skipped" else RuntimeError
        raise failure(f"{solver} gave no edges: {found.reason}")
    return {"location": found.location.copy(), "height": found.height.real.ravel().copy()}


def score_reconstructions(grid: Grid, cases: Iterable[Case]) -> xr.Dataset:
    """`reconstruction` and `truth` picture each signal or phantom where the other axes are first."""
    axis = next(iter(grid.axes))
    pictures: dict[str, dict[Index, np.ndarray]] = {"reconstruction": {}, "truth": {}}

    def scored() -> Iterator[tuple[Case, Scores]]:
        for case in cases:
            position, draw, answer = case
            if answer.status != "ok":
                yield case, {}
                continue
            if sum(position.values()) == position[axis]:
                pictures["reconstruction"][position[axis],] = answer.values.astype(np.float32)
                pictures["truth"][position[axis],] = draw.true_values.astype(np.float32)
            yield (
                case,
                {
                    "error": relative_error(answer.values, draw.true_values),
                    "cpu_time": answer.cpu_time,
                },
            )

    result = tabulate_scores(grid, RECONSTRUCTION_METRICS, scored())
    shape = [result.sizes[axis]]
    return result.assign(
        {
            name: ((axis, "point"), stack_padded(each, shape))
            for name, each in pictures.items()
            if each
        }
    )


def tuning_loss(draw: Draw, answer: Answer, tolerance: float) -> float:
    """The error, capped at that of returning zero."""
    return float(np.fmin(relative_error(answer.values, draw.true_values), 1))


RECONSTRUCTIONS = Kind(
    name="reconstructions",
    place=f"reconstructions/{SIGNALS.place}",
    defaults=SIGNALS.defaults,
    takes="the reconstruction of signals",
    adapters=dict.fromkeys(["method", "reconstructor"], adapt_reconstructor),
    score=score_reconstructions,
    base=SIGNALS,
    truth=evaluate_signal,
    solve_rule="reconstruct_signals",
    tuning=Tuning("tune_reconstruction", "reconstructions/M{M}/sigma{noise}", tuning_loss),
)
IMAGE_RECONSTRUCTIONS = replace(
    RECONSTRUCTIONS,
    name="image_reconstructions",
    place=f"reconstructions/{IMAGES.place}",
    defaults=IMAGES.defaults,
    takes="the reconstruction of images",
    adapters=dict.fromkeys(["method", "image_reconstructor"], adapt_reconstructor),
    base=IMAGES,
    truth=evaluate_phantom,
    solve_rule="reconstruct_images",
    tuning=Tuning("tune_image_reconstruction", f"reconstructions/{SETTING}", tuning_loss),
)
