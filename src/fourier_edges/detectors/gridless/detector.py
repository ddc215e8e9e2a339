"""The detector's course: reduce the data, fit a real or a complex signal, and restore units."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import norm

from fourier_edges.core.errors import InputError
from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.gridless.combine import combine
from fourier_edges.detectors.gridless.evidence import MODEL_ERROR, RESOLUTION, Fit, Problem
from fourier_edges.detectors.gridless.merge import merge
from fourier_edges.detectors.gridless.pieces import Pieces
from fourier_edges.detectors.gridless.polish import ROUNDING, major, polish, polished_score
from fourier_edges.detectors.gridless.reduce import Reduced, reduce
from fourier_edges.detectors.gridless.search import crowding, score, search, start
from fourier_edges.detectors.gridless.space import shared_space

MAX_SAMPLES = 300_000  # after dense stretches are condensed; each takes about 10 kB
MAX_CHANNELS = 256
IMAGINARY_GAIN = 8.0  # the ln Bayes factor at which a residual shows an imaginary part
IMAGINARY = 0.6  # the share of the heights that makes imperfect one-sided data complex
LOW_MODES, LOW_COUNT = 32.0, 64  # the cycles, or else the samples, that show a signal's phase
SMOOTH = 0.3  # the share of the band that a smooth part may fill; more is clutter
ROUGH_ERROR = 0.02  # the least noise, relative to the samples, of data that the model does not suit


@dataclass(frozen=True)
class Result:
    edges: Edges
    score: float  # the ln posterior probability of the fit
    clean: bool  # whether sharp edges and a smooth part explain the data


def gridless(data: Data, J: int = 0) -> Edges:
    """Edges at continuous locations. There is no grid, so `J` is not used."""
    weights, stated = _noise(data)
    reduced = reduce(data, weights)
    if reduced.modes.size > MAX_SAMPLES or reduced.samples.shape[1] > MAX_CHANNELS:
        raise InputError(
            f"gridless takes up to {MAX_SAMPLES:,} independent samples and {MAX_CHANNELS} channels, "
            f"not {reduced.modes.size:,} and {reduced.samples.shape[1]:,}: use fewer, or a narrower "
            "domain"
        )
    real = _detect(reduced, stated, data.derivative, data.real is not False)
    edges = real.edges
    if (
        data.real is None
        and not reduced.mirrored
        and _may_be_complex(reduced, edges, data.derivative, data.two_sided)
    ):
        rival = _detect(reduced, stated, data.derivative, False)
        # One side of a spectrum always fits some real signal, and dispersion turns heights a little.
        imaginary = np.linalg.norm(rival.edges.height.imag) > IMAGINARY * np.linalg.norm(
            rival.edges.height
        )
        if rival.score > real.score and (data.two_sided or rival.clean or imaginary):
            edges = rival.edges
    assert edges.residual is not None and edges.noise is not None
    residual, noise = reduced.restore(edges.residual), edges.noise
    if reduced.modes.size < data.modes.size / 2:
        noise = np.sqrt(np.mean(np.abs(residual * weights[:, None]) ** 2, axis=0))
    return replace(edges, residual=residual, noise=noise)


def looks_complex(data: Data) -> bool:
    """For the other methods: whether a smooth fit to the low modes needs an imaginary part."""
    size = np.abs(data.modes)
    low = data.select(size <= max(LOW_MODES, np.quantile(size, min(LOW_COUNT / size.size, 1))))
    if not low.two_sided or not low.samples.any():
        return False
    reduced = reduce(low, _noise(low)[0])
    if reduced.mirrored:
        return False
    real, rival = (start(_problem(reduced, data.derivative, kind)[0]) for kind in (True, False))
    return rival.log_evidence > real.log_evidence + IMAGINARY_GAIN


def _noise(data: Data) -> tuple[np.ndarray, np.ndarray]:
    """Weights that make the noise equal, and its stated level in each channel: 0 if unknown."""
    if data.noise is None or not data.noise.all():
        return np.ones(data.modes.size), np.zeros(data.samples.shape[1])
    profile = np.sqrt(np.mean((data.noise / data.noise.max(axis=0)) ** 2, axis=1))
    weights = np.median(profile) / profile
    return weights, np.mean(data.noise * weights[:, None], axis=0)


def _may_be_complex(data: Reduced, real: Edges, derivative: bool, two_sided: bool) -> bool:
    """On both sides of zero, an imaginary part stays in the residual of a real fit."""
    assert real.residual is not None
    if np.abs(real.residual).max() <= 100 * ROUNDING * np.abs(data.samples).max():
        return False
    if not two_sided:
        return True
    problem, _ = _problem(replace(data, samples=-1j * real.residual), derivative, True)
    nothing = problem.log_evidence(np.zeros(()), np.sum(problem.y**2, axis=0))
    return start(problem, 1).log_evidence > nothing + IMAGINARY_GAIN


def _problem(data: Reduced, derivative: bool, real: bool) -> tuple[Problem, np.ndarray]:
    """The problem, and the scale that it takes out of each channel."""
    space = shared_space(data.modes, data.weights, derivative, real)
    rows = space.rows.of(data.samples)
    scale = np.array([norm(channel) / np.sqrt(len(rows)) or 1.0 for channel in rows.T])
    return Problem(space, rows / scale, np.full(scale.size, MODEL_ERROR)), scale


def _detect(data: Reduced, stated: np.ndarray, derivative: bool, real: bool) -> Result:
    problem, scale = _problem(data, derivative, real)
    problem = replace(problem, floor=np.maximum(problem.floor, stated / scale))
    fit, converged = search(start(problem))
    pieces = polish(fit, stated / scale) if converged else None
    clean = converged and _clean(fit, pieces)
    if not clean and (crowding(fit) or not converged):
        # Knots below the resolution may be only the shape of one edge, or clutter.
        rough = replace(problem, plain=True, floor=np.maximum(problem.floor, ROUGH_ERROR))
        (fit, converged), pieces = search(start(rough)), None
    edges, best = combine(fit, pieces)
    edges = edges if clean else merge(edges, fit.space.pixel)
    return Result(_restore(replace(edges, converged=converged), problem, scale), best, clean)


def _clean(fit: Fit, pieces: Pieces | None) -> bool:
    """Whether the edges are sharp, and the rest of the signal leaves the upper band empty."""
    band = SMOOTH / fit.space.pixel
    if pieces and pieces.band < band and polished_score(pieces) > score(fit):
        return True
    if fit.blurred:
        return False
    # On exact data the smooth part and minor knots take up the first model's own error.
    crowded = np.any(np.diff(fit.knots.location[major(fit)]) < RESOLUTION * fit.space.pixel)
    return bool(np.sum(1 - 1 / fit.spread) < 2 * band or (fit.exact and not crowded))


def _restore(edges: Edges, problem: Problem, scale: np.ndarray) -> Edges:
    """From the units of the rows to those of the data."""
    signal = edges.signal
    assert signal and edges.residual is not None

    def in_blocks(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        means, stds = zip(*map(signal, np.array_split(x, 1 + x.size // 10_000)), strict=True)
        return np.concatenate(means) * scale, np.concatenate(stds) * scale

    scale_of_errors = scale * problem.y.any(axis=0)
    return replace(
        edges,
        height=edges.height * scale,
        height_std=edges.height_std * scale_of_errors,
        noise=edges.noise * scale_of_errors,
        residual=problem.space.rows.samples(edges.residual * scale),
        signal=in_blocks,
    )
