"""The last step of every rival: test its edges against the noise, and refit them if asked.

A rival lists what stands out beside its own largest peak, so by itself it finds edges in any signal.
Here its edges and a polynomial are fitted to the samples f̂_k, by feasible generalised least squares:

    χ² = Σ_k |f̂_k - Σ_i h_i φ_k(x_i) - p̂_k|²/s_k².

φ(x) holds the samples of a unit step at x, and p̂ those of the polynomial. The noise s_k is estimated
from the residual at the frequencies around λ_k. So it may vary with the frequency, and it includes
what the fit leaves out, such as a wave.

An edge stays if its height h_i is at least z standard errors, where z is the option `significance`.
Each channel has its own noise, and for several z is raised so that noise alone passes it as seldom.
The polynomial's degree is the one with the least χ² + z²·(edges) + ln(n)·(terms), for n equations.
The places x_i move by Gauss-Newton steps, and two edges that meet become one. No edge is ever added.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.linalg import norm
from scipy.linalg import solve_triangular
from scipy.ndimage import median_filter
from scipy.special import chdtrc, chdtri

from fourier_edges.core.errors import InputError
from fourier_edges.core.types import Data, Edges
from fourier_edges.model.legendre import transform_legendre
from fourier_edges.model.steps import transform_powers

ROUNDS = 6  # of fitting and estimating the noise. z rises over them, as the fit improves
TERMS = (8, 16, 32)  # that the polynomial may have
NEIGHBOURS = 15  # samples, whose residuals give the noise at one frequency
OUTLIER = 2.5  # times that noise. A sample with a larger residual counts as noisier
ROUNDING = 1e-6  # of the largest sample: the least noise
RIDGE = (
    1e-15  # of a column's squared norm: a penalty on each coefficient, as columns may be dependent
)
MAX_WORK = 1e8  # samples times columns squared. A larger fit would take longer than most rivals do
TINY = np.finfo(float).tiny


class _Fit(NamedTuple):
    """The edges that stay beside a polynomial with so many terms."""

    cost: float
    terms: int
    stays: np.ndarray  # their indices
    coefficients: np.ndarray  # (column, channel): their heights, and then the polynomial
    levels: np.ndarray  # (channel,): the noise of a weighted sample
    errors: np.ndarray  # (edge, channel): the standard errors of the heights


def screen_edges(
    data: Data,
    edges: Edges,
    *,
    significance: float = 4.0,
    polish: bool = False,
    fitted_std: bool = False,
) -> Edges:
    """Keep the edges that pass the test, or all of them if `significance` is zero.

    With `polish` they get the fitted heights and places, and otherwise they keep their own.
    With `fitted_std`, a height's error bar is its root-mean-square distance from the truth if the fit
    is right: the fit's standard error, and in quadrature the distance from the fitted height.
    A problem beyond MAX_WORK is too slow to test, and keeps all its edges.
    """
    is_too_large = data.modes.size * (edges.location.size + TERMS[-1]) ** 2 > MAX_WORK
    if is_too_large and polish:
        raise InputError(
            f"{edges.location.size:,} edges and {data.modes.size:,} samples are too many to polish"
        )
    if is_too_large or not (significance or polish) or not edges.location.size:
        return edges
    polynomials = transform_legendre(data.modes, -1, 1, min(TERMS[-1], data.modes.size // 3))
    kept, location, weighted = np.arange(edges.location.size), edges.location, data
    pixel = 1 / np.abs(data.modes).max()  # half the shortest wavelength
    order = -data.derivative  # of a step, among the powers
    for done in range(1, ROUNDS + 1):
        impulses, steps = transform_powers(data.modes, location, order - 1, order)
        fit = _select_fit(weighted, steps.T, polynomials, significance * done / ROUNDS)
        kept, location = kept[fit.stays], location[fit.stays]
        if done == ROUNDS or not kept.size:
            break
        columns = np.hstack([steps[fit.stays].T, polynomials[:, : fit.terms]])
        gains = fit.levels.max() / fit.levels  # which make all channels as noisy as the noisiest
        residual = (data.samples - columns @ fit.coefficients) * gains
        noise = _estimate_noise(data, residual, fit.terms)
        weighted = replace(data, noise=None, weights=1 / noise)
        balanced = replace(weighted, samples=data.samples * gains)
        location = _move_steps(balanced, location, columns, impulses[fit.stays].T, pixel)
        is_apart = np.diff(location, prepend=-np.inf) > pixel / 4
        kept, location = kept[is_apart], location[is_apart]
    screened, fitted = edges.select(kept), fit.coefficients[: kept.size]
    if polish:
        screened = replace(screened, location=location, height=fitted)
    if fitted_std:
        screened = replace(
            screened, height_std=np.hypot(fit.errors, np.abs(screened.height - fitted))
        )
    return screened


def _select_fit(data: Data, steps: np.ndarray, polynomials: np.ndarray, z: float) -> _Fit:
    """Drop the weak steps beside each polynomial in turn, and return the fit of least cost."""
    matrix, y = data.rows(np.hstack([steps, polynomials])), data.rows(data.samples)
    triangle, projected = _triangulate(matrix, y)
    count = matrix.shape[1]
    levels = norm(y - matrix @ solve_triangular(triangle[:count], projected[:count]), axis=0)
    levels /= np.sqrt(max(len(y) - count, 1))
    levels = np.maximum(levels, max(ROUNDING * np.abs(y).max(), np.sqrt(TINY)))
    projected = projected / levels
    z = np.sqrt(chdtri(y.shape[1], max(chdtrc(1, z**2), TINY)))
    inverse = solve_triangular(triangle[:count], np.eye(count))
    fits = []
    for terms in np.unique(np.minimum(TERMS, polynomials.shape[1])):
        used = steps.shape[1] + terms
        root = inverse[:used, :used]
        columns = _drop_weak_steps(root @ projected[:used], root @ root.conj().T, steps.shape[1], z)
        smaller, rest = _triangulate(triangle[:, columns], projected, 0)
        coefficients = solve_triangular(smaller[: columns.size], rest[: columns.size])
        stays = columns[:-terms]
        misfit = norm(rest[columns.size :]) ** 2
        cost = misfit + z**2 * stays.size + np.log(len(y)) * terms * y.shape[1]
        errors = norm(
            solve_triangular(smaller[: columns.size], np.eye(columns.size))[: stays.size], axis=1
        )
        fits.append(
            _Fit(cost, terms, stays, coefficients * levels, levels, np.outer(errors, levels))
        )
    return min(fits, key=lambda fit: fit.cost)


def _drop_weak_steps(
    coefficients: np.ndarray, covariance: np.ndarray, steps: int, z: float
) -> np.ndarray:
    """Backward elimination among the first `steps` columns. Returns the columns that are left.

    Dropping a column is conditioning on a coefficient of zero, which needs no new factorisation.
    """
    columns = np.arange(len(coefficients))
    for left in range(steps, 0, -1):
        variances = np.maximum(covariance.diagonal()[:left].real, TINY)
        scores = norm(coefficients[:left], axis=1) / np.sqrt(variances)
        weakest = scores.argmin()
        if scores[weakest] >= z:
            break
        gain = covariance[:, [weakest]] / variances[weakest]
        others = np.arange(columns.size) != weakest
        coefficients = (coefficients - gain * coefficients[weakest])[others]
        covariance = (covariance - gain * covariance[weakest])[others][:, others]
        columns = columns[others]
    return columns


def _estimate_noise(data: Data, residual: np.ndarray, terms: int) -> np.ndarray:
    """Return s_k, up to a common factor.

    A polynomial absorbs the noise up to about λ = terms/π. So no s_k is below the median residual of
    the frequencies just beyond that, or the median of all if that is smaller.
    """
    size = norm(residual, axis=1) * data.precision()
    by_frequency = np.argsort(np.abs(data.modes))
    local = np.empty(size.size)
    local[by_frequency] = median_filter(size[by_frequency], NEIGHBOURS, mode="mirror")
    beyond = by_frequency[np.abs(data.modes[by_frequency]) > terms / np.pi][: 2 * NEIGHBOURS]
    least = min(np.median(size), np.median(size[beyond]) if beyond.size else np.inf)
    least = max(least, ROUNDING * np.abs(data.samples).max(), TINY)
    return np.maximum(np.maximum(local, size / OUTLIER), least) / least / data.precision()


def _move_steps(
    data: Data, location: np.ndarray, columns: np.ndarray, impulses: np.ndarray, pixel: float
) -> np.ndarray:
    """One Gauss-Newton step of at most half a pixel. The steps are the first of the `columns`.

    Moving a step of height h to the right by δ subtracts an impulse of size hδ.
    """
    matrix = data.rows(np.hstack([impulses, columns]))
    triangle, projected = _triangulate(matrix, data.rows(data.samples))
    fitted = solve_triangular(triangle[: matrix.shape[1]], projected[: matrix.shape[1]])
    impulse, height = np.split(fitted[: 2 * location.size], 2)
    shift = -np.sum(height.conj() * impulse, axis=1).real / (norm(height, axis=1) ** 2 + TINY)
    reach = pixel / 2
    return np.clip(location + shift.clip(-reach, reach), reach - 1, 1 - reach)


def _triangulate(
    matrix: np.ndarray, y: np.ndarray, ridge: float = RIDGE
) -> tuple[np.ndarray, np.ndarray]:
    """Return R and Qᴴy, where QR is the matrix with the rows of a ridge below it.

    R has rows of zeros at its end, beside which Qᴴy has the size of the residual. The normal equations
    would lose too many digits here, since steps and polynomials are much alike at low frequencies.
    """
    count, squares = matrix.shape[1], norm(matrix, axis=0) ** 2
    weights = np.sqrt(ridge * np.maximum(squares, ridge * squares.max()))  # a column may be zero
    penalty = weights[:, None] * np.eye(count, count + y.shape[1])
    both = np.asarray(np.linalg.qr(np.vstack([np.hstack([matrix, y]), penalty]), mode="r"))
    return both[:, :count], both[:, count:]
