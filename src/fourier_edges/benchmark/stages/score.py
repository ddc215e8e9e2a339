"""Score one solver's answers to an experiment against the truth."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

import numpy as np
import xarray as xr

from fourier_edges.benchmark.experiments import NO_GRID, Grid
from fourier_edges.benchmark.metrics import (
    METRICS,
    SPEED_METRICS,
    match,
    on_grid,
    relative_error,
    score_edges,
)
from fourier_edges.benchmark.records import Answer, Draw
from fourier_edges.benchmark.stages.lines import score_lines
from fourier_edges.benchmark.stages.score_images import score_images, score_scan
from fourier_edges.benchmark.stages.solve import data_of
from fourier_edges.benchmark.tables import Case, Scores, tabulate
from fourier_edges.core.datasets import write
from fourier_edges.core.errors import InputError
from fourier_edges.core.records import POINTS, Labels, load, trials_of
from fourier_edges.core.storage import FORMAT_VERSION
from fourier_edges.core.types import Edges
from fourier_edges.detectors.grid import count_jumps
from fourier_edges.detectors.reconstruction import edge_adaptive
from fourier_edges.model.bounds import BACKGROUNDS, cramer_rao

THRESHOLDS = np.logspace(-4, 0.5, 46)  # at which jumps are counted
SPEED_TOLERANCE = 0.03


def score_cases(
    output: str, labels: Labels, samples: Sequence[str], solutions: Sequence[str], grid: Grid
) -> None:
    scorers = {
        "images": score_images,
        "lines": score_lines,
        "scan": score_scan,
        "speed": _score_speed,
    }
    tuned: dict[str, str] = {}
    scores = scorers.get(grid.kind, _score_signals)(grid, _cases(grid, samples, solutions, tuned))
    scores.attrs["tuned"] = json.dumps(tuned)
    title = "One solver's scores on the cases of a sweep."
    write(output, scores.assign_attrs(labels, title=title, format_version=FORMAT_VERSION))


def _cases(
    grid: Grid, samples: Sequence[str], solutions: Sequence[str], tuned: dict[str, str]
) -> Iterator[Case]:
    """An answer that does not depend on J is a case at each J. `tuned` collects frozen options."""
    for draws, answers in zip(samples, solutions, strict=True):
        labels, found = load(answers, Answer)
        if labels.get("tuned", "{}") != "{}":
            place = ("M", "trajectory", "size", "undersampling", "coils", "noise")
            tuned[", ".join(f"{a} {labels[a]}" for a in place if a in labels)] = labels["tuned"]
        cell = {
            axis: grid.spellings(axis).index(labels[axis])
            for axis in grid.axes
            if axis != "trial" and (axis, labels[axis]) != ("J", NO_GRID)
        }
        grids = [cell["J"]] if "J" in cell else range(len(grid.axes.get("J", [0])))
        for trial, draw, answer in zip(trials_of(labels), load(draws, Draw)[1], found, strict=True):
            yield from (Case(cell | {"trial": trial, "J": J}, draw, answer) for J in grids)


def _score_signals(grid: Grid, cases: Iterable[Case]) -> xr.Dataset:
    def scored() -> Iterator[tuple[Case, Scores]]:
        last, shared = None, Scores()
        for case in cases:
            if case.answer.status != "ok":
                yield case, {}
                continue
            if case.answer is not last:
                last, shared = case.answer, _without_grid(grid, case)
            yield case, shared | _on_grid(grid, case)

    metrics = METRICS | {name: f"the user's {each.path}" for name, each in grid.metrics.items()}
    scores = tabulate(grid, metrics, scored())
    axes = {
        "x": POINTS,
        "order": grid.orders,
        "background": [*BACKGROUNDS],
        "jump_threshold": THRESHOLDS,
    }
    return scores.assign_coords({name: axes[name] for name in axes if name in scores.dims})


def _one_channel(values: np.ndarray) -> np.ndarray:
    """Real values of a single channel as they are; otherwise their size over all channels."""
    if not values.size:
        return np.zeros(0)
    single = values.shape[1] == 1 and not values.imag.any()
    return values[:, 0].real if single else np.linalg.norm(values, axis=1)


def _without_grid(grid: Grid, case: Case) -> Scores:
    _, draw, answer = case
    scores: Scores = {"cpu_time": answer.cpu_time, "converged": float(answer.converged)}
    edges = answer.location, _one_channel(answer.height), draw.true_location, draw.true_height
    if draw.known:
        scores |= score_edges(*edges, grid.tolerance)
        for name, metric in grid.metrics.items():
            value = np.asarray(metric.call(*map(np.copy, edges)))
            if value.size != 1 or value.dtype.kind not in "biuf":
                raise InputError(f"{metric.path} must return one real number, not {value!r}")
            scores[name] = value.item()
    if "edges" in grid.keep:
        scores |= _edges(draw, answer, grid.tolerance)
    if "doubts" in grid.keep:
        found = match(answer.location, draw.true_location, grid.tolerance)[0]
        stated = answer.probability if answer.probability.size else np.nan * answer.location
        scores |= {"warned": float(answer.warned), "probability": stated}
        scores["matched"] = np.isin(np.arange(answer.location.size), found) + 0.0
    if "bounds" in grid.keep:
        scores |= cramer_rao(draw.modes, *edges[2:], grid.axes["noise"][case.position["noise"]])
    if {"truth", "curves"} & set(grid.keep) and draw.true_signal.size:
        scores["true_signal"] = draw.true_signal
    if "curves" in grid.keep:
        samples = draw.samples[:, 0]
        scores |= {"modes": draw.modes, "samples_real": samples.real, "samples_imag": samples.imag}
        if (jump := _one_channel(answer.jump)).size:
            scores |= {"jump": jump, "jump_count": count_jumps(jump, THRESHOLDS)}
    return scores


def _on_grid(grid: Grid, case: Case) -> Scores:
    position, draw, answer = case
    J = grid.axes["J"][position["J"]] if "J" in grid.axes else data_of(draw).default_grid
    scores = Scores()
    if draw.known:
        jump = _one_channel(answer.jump)
        jump = jump if jump.size else on_grid(answer.location, _one_channel(answer.height), J)
        truth = on_grid(draw.true_location, draw.true_height, J)
        scores["relative_error"] = relative_error(jump, truth)
    if grid.orders:
        signals = np.array([_reconstruct(draw, answer, J, order) for order in grid.orders])
        scores["reconstruction_error"] = np.array(
            [relative_error(s, draw.true_signal) for s in signals]
        )
        scores |= {"reconstruction": signals} if "curves" in grid.keep else {}
    return scores


def _reconstruct(draw: Draw, answer: Answer, J: int, order: int) -> np.ndarray:
    """The solver's own signal, or else Algorithm 4 on its edges: NaN where that is too large."""
    if answer.signal.size:
        return answer.signal
    with suppress(InputError):
        edges = Edges(answer.location.clip(-1, 1), answer.height.real)
        signal = edge_adaptive(data_of(draw), edges, J, order)[:, 0].real
        return np.interp(POINTS, np.linspace(-1, 1, signal.size), signal)
    return np.nan * POINTS


def _edges(draw: Draw, answer: Answer, tolerance: float) -> Scores:
    """Found and true edges in the user's units, and each true edge's errors in its own stds."""
    height, height_std = _one_channel(answer.height), _one_channel(answer.height_std)
    kept: Scores = {
        "location": draw.centre + draw.half * answer.location,
        "height": height,
        "location_std": draw.half * answer.location_std,
        "height_std": height_std,
        "domain": draw.centre + draw.half * np.array([-1.0, 1.0]),
    }
    if draw.known:
        found, true = match(answer.location, draw.true_location, tolerance)
        kept["true_location"] = draw.centre + draw.half * draw.true_location
        kept["true_height"] = draw.true_height
        for name, value, std, truth in (
            ("location", answer.location, answer.location_std, draw.true_location),
            ("height", height, height_std, draw.true_height),
        ):
            kept[f"{name}_score"] = scores = np.full(truth.size, np.nan)
            with np.errstate(divide="ignore", invalid="ignore"):
                scores[true] = (value[found] - truth[true]) / std[found]
    return kept


def _score_speed(grid: Grid, cases: Iterable[Case]) -> xr.Dataset:
    def scores(draw: Draw, answer: Answer) -> Scores:
        if answer.status != "ok":
            return {}
        if draw.y.size:  # the set-up is that of the matrix, and no solver's
            error, setup = relative_error(answer.coefficients, draw.true_coefficients), 0.0
        else:
            edges = (
                answer.location,
                _one_channel(answer.height),
                draw.true_location,
                draw.true_height,
            )
            error, setup = score_edges(*edges, SPEED_TOLERANCE)["edge_error"], answer.setup_time
        times = {"cpu_time": answer.cpu_time + setup, "setup_time": setup}
        return {**times, "error": error, "peak_memory": answer.peak_memory}

    return tabulate(grid, SPEED_METRICS, ((case, scores(*case[1:])) for case in cases))
