"""What a fit says along x: the signal with its error, and the smallest jump that would be found."""

import numpy as np
from scipy.special import ndtr, ndtri, softmax

from fourier_edges.core.types import Edges
from fourier_edges.detectors.gridless.pooling import OPTIMISM, TEMPERATURE
from fourier_edges.detectors.gridless.posterior import Fit
from fourier_edges.detectors.gridless.selection import Pool
from fourier_edges.detectors.gridless.shape import parameters_at
from fourier_edges.detectors.gridless.summary import FAINTEST, approximate_by_laplace

PROBES = np.linspace(-1, 1, 35)[1:-1]  # where the smallest visible jump is given
POWER = 0.9  # the chance of finding that jump
CHUNK = 5000  # points at which the signal is evaluated at a time
TINY = 1e-30  # a length that keeps a divisor from being zero


def average_signal(fits: list[Fit], x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean and standard deviation, as (x, channel), of the mixture of the fits' signals."""
    weights = softmax([fit.score / TEMPERATURE for fit in fits])
    means, stds = map(np.array, zip(*(_evaluate_in_chunks(fit, x) for fit in fits), strict=True))
    mean = np.tensordot(weights, means, 1)
    return mean, np.sqrt(np.tensordot(weights, np.abs(stds) ** 2 + np.abs(means - mean) ** 2, 1))


def _evaluate_in_chunks(fit: Fit, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`_average_over_places` in bounded memory. The error bars need all samples, so they come first."""
    edges = approximate_by_laplace(fit, fit.atoms.steps())
    chunks = np.array_split(x, 1 + x.size // CHUNK)
    means, stds = zip(*(_average_over_places(fit, edges, chunk) for chunk in chunks), strict=True)
    return np.vstack(means), np.vstack(stds)


def _average_over_places(fit: Fit, edges: Edges, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As `_evaluate_signal`, but with each edge anywhere within its error bar.

    An edge has the height h, the blur w and the error σ of its location. At the distance t, its mean
    is h·P with P = Φ(t/√(w² + σ²)). Its variance is h²·P(1 - P) times 2/π·arcsin(σ²/(w² + σ²)), which
    is exact for a sharp edge, and at the centre of a blurred one.
    """
    mean, std = _evaluate_signal(fit, x)
    assert edges.location_std is not None and edges.width is not None
    height, t = edges.height * fit.background.noise.gains, x[:, None] - edges.location
    spread = np.hypot(edges.width, edges.location_std) + TINY
    passed = ndtr(t / spread)
    in_place = np.where(edges.width > 0, ndtr(t / (edges.width + TINY)), t > 0)
    share = 2 / np.pi * np.arcsin((edges.location_std / spread) ** 2)
    variance = (share * passed * (1 - passed)) @ np.abs(height) ** 2
    return mean + (passed - in_place) @ height, np.sqrt(std**2 + variance)


def _evaluate_signal(fit: Fit, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The posterior mean and standard deviation, as (x, channel), with the atoms where they are.

    The background's coefficients are not stored. They are minus the residual in the rows of their
    prior (see `posterior.py`), and the same rows of the orthonormal factors give their covariance.
    """
    background, span = fit.background, fit.background.spans[0]
    smooth = background.values(x)
    terms = fit.atoms.values(x)[fit.owner, fit.term]
    prior_rows = slice(span.shape[1] - len(smooth), span.shape[1])
    mean = fit.mean @ terms - fit.remainder[:, prior_rows] @ smooth

    # Independent sources of error, as (source, x).
    from_smooth_part = span[:, prior_rows] @ smooth
    from_atoms = fit.inverse @ (terms + fit.projected[:, prior_rows] @ smooth)
    std = np.linalg.norm(np.vstack([from_smooth_part, from_atoms]), axis=0)
    gains = background.noise.gains
    return mean.T * gains, np.outer(std, gains)


def find_smallest_jump(fit: Fit) -> np.ndarray:
    """At PROBES, away from the atoms: the height that pays an edge's penalty with probability POWER.

    A height h with the standard error e gains about h²/2e² in log-odds.
    """
    probes = fit.atoms.others(fit.atoms.dictionary.plain_edge, parameters_at(PROBES))
    pool, prior = Pool(Fit(fit.background, fit.atoms[:0]), probes), probes.deviations[:, 0]
    _, covariance, _ = pool.solve(np.arange(PROBES.size)[:, None])
    shrinkage = covariance[:, 0, 0].real  # the posterior variance over the prior one
    error = prior * np.sqrt(shrinkage / np.maximum(1 - shrinkage, 1e-12))
    penalty = np.log1p((prior / error) ** 2) / 2 - probes.log_cell + OPTIMISM
    rms_gain = np.sqrt(np.mean(fit.background.noise.gains**2))
    smallest = error * (np.sqrt(2 * penalty) + ndtri(POWER))
    return rms_gain * np.maximum(smallest, FAINTEST * fit.atoms.dictionary.size)
