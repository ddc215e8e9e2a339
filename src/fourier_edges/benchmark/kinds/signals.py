"""Signals of the benchmark's families, on a sampling pattern and with noise.

They are drawn in three steps, which `stages/generate.py` holds: modes, exact samples and noise.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np
import xarray as xr

from fourier_edges.benchmark.adapters import (
    adapt_detector,
    adapt_method,
    adapt_sparse_solver,
    convert_to_data,
)
from fourier_edges.benchmark.experiments import Grid
from fourier_edges.benchmark.kinds.kind import Kind, Tuning
from fourier_edges.benchmark.metrics import (
    METRICS,
    compute_loss,
    match_edges,
    place_on_grid,
    relative_error,
    score_edges,
)
from fourier_edges.benchmark.outlines import (
    Outline,
    join_outline,
    measure_outline_error,
    outline_signal,
)
from fourier_edges.benchmark.records import Answer, Draw
from fourier_edges.benchmark.tables import Case, Scores, tabulate_scores
from fourier_edges.core.errors import InputError
from fourier_edges.core.records import SIGNAL_GRID
from fourier_edges.core.types import Edges
from fourier_edges.detectors.grid import count_jumps, make_grid
from fourier_edges.detectors.paper.reconstruction import (
    reconstruct_as_printed,
    reconstruct_between_edges,
)
from fourier_edges.model.bounds import BACKGROUNDS, compute_cramer_rao

THRESHOLDS = np.logspace(-4, 0.5, 46)  # at which jumps are counted
POSTERIOR = ("y", "posterior_mean", "posterior_std", "support", "posterior_covariance")


def score_signals(grid: Grid, cases: Iterable[Case]) -> xr.Dataset:
    """The metrics of each case, and whatever else the sweep keeps."""

    def scored() -> Iterator[tuple[Case, Scores]]:
        last, shared = None, Scores()
        for case in cases:
            if case.answer.status != "ok":
                yield case, {}
                continue
            if case.answer is not last:
                last, shared = case.answer, _score_without_grid(grid, case)
            yield case, shared | _score_on_grid(grid, case)

    metrics = METRICS | {name: f"the user's {each.path}" for name, each in grid.metrics.items()}
    scores = tabulate_scores(grid, metrics, scored())
    axes = {
        "x": SIGNAL_GRID,
        "order": grid.orders,
        "background": [*BACKGROUNDS],
        "jump_threshold": THRESHOLDS,
    }
    return scores.assign_coords({name: axes[name] for name in axes if name in scores.dims})


def reduce_channels(values: np.ndarray) -> np.ndarray:
    """Real values of a single channel as they are; otherwise their size over all channels."""
    if not values.size:
        return np.zeros(0)
    single = values.shape[1] == 1 and not values.imag.any()
    return values[:, 0].real if single else np.linalg.norm(values, axis=1)


def _score_without_grid(grid: Grid, case: Case) -> Scores:
    """The scores that do not depend on J, so that an answer without a grid needs them once."""
    _, draw, answer = case
    scores: Scores = {"cpu_time": answer.cpu_time, "converged": float(answer.converged)}
    edges = answer.location, reduce_channels(answer.height), draw.true_location, draw.true_height
    if draw.known:
        scores |= score_edges(*edges, grid.tolerance)
        for name, metric in grid.metrics.items():
            value = np.asarray(metric.call(*map(np.copy, edges)))
            if value.size != 1 or value.dtype.kind not in "biuf":
                raise InputError(f"{metric.path} must return one real number, not {value!r}")
            scores[name] = value.item()
    if "edges" in grid.keep:
        scores |= _list_edges(draw, answer, grid.tolerance)
    if "warnings" in grid.keep:
        scores |= score_confidence(draw, answer, grid.tolerance)
    if "bounds" in grid.keep:
        scores |= compute_cramer_rao(
            draw.modes, *edges[2:], grid.axes["noise"][case.position["noise"]]
        )
    if "posterior" in grid.keep and answer.y.size:
        scores |= {name: values for name in POSTERIOR if (values := getattr(answer, name)).size}
    if grid.orders:
        scores |= _score_reconstructions(grid, draw, answer)
    if {"truth", "curves"} & set(grid.keep) and draw.true_signal.size:
        scores["true_signal"] = draw.true_signal
    if "curves" in grid.keep:
        samples = draw.samples[:, 0]
        scores |= {"modes": draw.modes, "samples_real": samples.real, "samples_imag": samples.imag}
        if (jump := reduce_channels(answer.jump)).size:
            scores |= {"jump": jump, "jump_count": count_jumps(jump, THRESHOLDS)}
    return scores


def _score_on_grid(grid: Grid, case: Case) -> Scores:
    """The paper's error of the jump function, on the case's grid."""
    position, draw, answer = case
    J = grid.axes["J"][position["J"]] if "J" in grid.axes else convert_to_data(draw).default_grid
    if grid.J_per_M:
        J = grid.follow_grid(grid.axes["M"][position["M"]])
    scores = Scores()
    if draw.known:
        jump = reduce_channels(answer.jump)
        jump = (
            jump if jump.size else place_on_grid(answer.location, reduce_channels(answer.height), J)
        )
        truth = place_on_grid(draw.true_location, draw.true_height, J)
        scores["relative_error"] = relative_error(jump, truth)
    return scores


def _score_reconstructions(grid: Grid, draw: Draw, answer: Answer) -> Scores:
    """Algorithm 4 on the solver's edges, at each order: NaN where the samples are too many for it.

    Every solver gets the same algorithm on the same grid, whatever its own J.
    """
    truth = outline_signal(SIGNAL_GRID, draw.true_signal, draw.true_location, draw.true_height)
    signals = np.full((len(grid.orders), SIGNAL_GRID.size), np.nan)
    errors = np.full(len(grid.orders), np.nan)
    with suppress(InputError):
        for index, order in enumerate(grid.orders):
            outline = _reconstruct_signal(draw, answer, order, grid.printed)
            signals[index] = np.interp(SIGNAL_GRID, *outline)
            errors[index] = measure_outline_error(outline, truth)
    curves: Scores = {"reconstruction": signals} if "curves" in grid.keep else {}
    return curves | {"reconstruction_error": errors}


def _reconstruct_signal(draw: Draw, answer: Answer, order: int, printed: bool) -> Outline:
    """The grid has J = M, up to that of the true signal. As printed, there are no exact steps."""
    data = convert_to_data(draw)
    J = min(data.default_grid, SIGNAL_GRID.size // 2)
    location, height = answer.location.clip(-1, 1), reduce_channels(answer.height.real)
    if printed:
        if answer.jump.size:
            location, height = make_grid(len(answer.jump) // 2), reduce_channels(answer.jump)
        signal = reconstruct_as_printed(data, place_on_grid(location, height, J), order)
        return make_grid(J), signal[:, 0]
    signal = reconstruct_between_edges(data, Edges(location, height[:, None]), J, order)
    return join_outline(make_grid(J), signal[:, 0], location, height)


def _list_edges(draw: Draw, answer: Answer, tolerance: float) -> Scores:
    """Found and true edges in the user's units, and each true edge's errors in its own stds."""
    height, height_std = reduce_channels(answer.height), reduce_channels(answer.height_std)
    kept: Scores = {
        "location": draw.centre + draw.half * answer.location,
        "height": height,
        "location_std": draw.half * answer.location_std,
        "height_std": height_std,
        "domain": draw.centre + draw.half * np.array([-1.0, 1.0]),
    }
    if draw.known:
        found, true = match_edges(answer.location, draw.true_location, tolerance)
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


def score_confidence(draw: Draw, answer: Answer, tolerance: float) -> Scores:
    """Whether the solver warned, and beside each edge's probability whether it is a true one."""
    found = match_edges(answer.location, draw.true_location, tolerance)[0]
    return {
        "warned": float(answer.warned),
        "probability": answer.probability if answer.probability.size else np.nan * answer.location,
        "matched": np.isin(np.arange(answer.location.size), found) + 0.0,
    }


def tuning_loss(draw: Draw, answer: Answer, tolerance: float) -> float:
    """The leaderboard's loss of one case."""
    edges = answer.location, answer.height.ravel(), draw.true_location, draw.true_height
    scores = score_edges(*edges, tolerance)
    return float(compute_loss(scores["edge_error"], scores["f1"]))


SIGNALS = Kind(
    name="signals",
    place="{signal}/{sampling}/M{M}/{noise_model}/sigma{noise}",
    defaults={"noise_model": "white"},
    takes="signals",
    adapters={"method": adapt_method, "solver": adapt_sparse_solver, "detector": adapt_detector},
    takes_commands=True,
    score=score_signals,
    solve_rule="solve_cases",
    tuning=Tuning("tune_solver", "M{M}/sigma{noise}", tuning_loss),
)
