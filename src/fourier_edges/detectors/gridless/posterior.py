"""The objective: the ln posterior of a model, with every linear coefficient integrated out.

A model of the signal is a background plus some atoms. An atom is one feature, such as an edge, and is
a sum of a few terms. The background is a smooth part, of sinusoids, and a rough part, of wavelets. All
have Gaussian coefficients. With Φ their transforms, D their prior variances and N those of the noise,
the samples y have the covariance C = N + ΦDΦᴴ. The objective is

    -yᴴC⁻¹y - ln det C + ln prior of the atoms, of the background's variances and of the noise.

A sample of a complex signal is one equation. That of a real signal is two, which each count half.

A "column" is a column of Φ, and arrays are (column, equation). Columns are scaled by their prior
deviation, divided by the noise, and extended by one equation for the prior of each coefficient. The
posterior is then a least-squares problem. It is solved by orthonormalising the columns: by Cholesky's
method where that is safe, and otherwise by QR, which keeps its digits on exact data.

The samples are sorted by the size of their frequency, and a long record is cut into blocks. The
background's basis covers the first block alone. See `Background._span_of_ends` for the others.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs, qr

from fourier_edges.core.budget import spend
from fourier_edges.core.types import Data
from fourier_edges.detectors.gridless.atoms import Atoms
from fourier_edges.detectors.gridless.basis import Basis
from fourier_edges.detectors.gridless.wavelets import Wavelets

CANCELLATION = 1e8  # the shrinking of a pivot up to which Cholesky's method leaves half the digits
# The work of a projection besides its products, as multiplications that take as long: that of each
# call, and that of computing each entry of the columns.
CALL_WORK, ENTRY_WORK = 1e7, 300
SEEN = 0.03  # the signal-to-noise ratio below which a wavelet is left out
# Log-odds against a rough part, and against each of its degrees of freedom. They stand for the cost of
# not knowing its variances. With a lower first one, a rough part takes the place of a crowd of weak edges.
ROUGH_PENALTY, FREEDOM_PENALTY = 18.0, 0.05

Columns = Callable[[slice], np.ndarray]  # from a block of samples to (column, sample)


@dataclass(frozen=True)
class Noise:
    """The noise of each sample, in units of each channel's gain."""

    variance: np.ndarray  # were the sample no outlier
    outliers: np.ndarray  # the variance that an outlier adds to that
    gains: np.ndarray  # of each channel
    floor: float  # the least standard deviation that the search allows so far
    log_prior: float = 0.0


@dataclass(frozen=True)
class Spectrum:
    """The prior of the smooth part."""

    variance: np.ndarray  # of the coefficients in each group of the basis; 0 if it is off
    log_prior: float = 0.0


@dataclass(frozen=True)
class Roughness:
    """The prior of the rough part."""

    wavelets: Wavelets
    variance: np.ndarray  # of the coefficients in each cell


class Background:
    """All that does not depend on the atoms: the data, the noise, and the smooth and rough parts.

    Attributes:
        cells: those of the rough part that the samples can see. Their columns come last.
        spans: Q of `orthonormalise` for the columns, in each block.
    """

    def __init__(
        self,
        data: Data,
        basis: Basis,
        spectrum: Spectrum,
        noise: Noise,
        roughness: Roughness | None = None,
    ) -> None:
        self.data, self.basis = data, basis
        self.spectrum, self.noise, self.roughness = spectrum, noise, roughness
        self.share = 0.5 if data.real else 1.0  # of a complex sample, in one equation
        self.weights = (self.share * (noise.variance + noise.outliers)) ** -0.5
        self.y = data.samples.T / noise.gains[:, None]
        self.deviations = np.sqrt(spectrum.variance[basis.group])
        near, *far = basis.blocks
        self.cells, rough = np.zeros(0, int), None
        if roughness:
            seen = roughness.variance * (roughness.wavelets.power @ self.weights[near] ** 2)
            self.cells = np.flatnonzero(seen > SEEN)
            rough = roughness.wavelets.columns[self.cells]
        span, inverse = orthonormalise(self.whiten(self._scale(basis.columns, rough), near))
        spend(span.size * len(span))
        self.spans = [span, *map(self._span_of_ends, far)]

        wavelets = inverse[:, len(inverse) - 2 * self.cells.size :]
        freedom = wavelets.shape[1] - np.vdot(wavelets, wavelets).real
        penalty = FREEDOM_PENALTY * freedom + ROUGH_PENALTY * bool(self.cells.size)
        log_prior = spectrum.log_prior + noise.log_prior - penalty
        log_det = np.log(noise.variance + noise.outliers).sum() + 2 * self.share * _log_det(inverse)
        log_units = 2 * data.modes.size * np.log(noise.gains).sum()
        self.score = log_prior - len(self.y) * log_det - log_units

    def values(self, x: np.ndarray) -> np.ndarray:
        """The functions behind the columns, times their prior deviations, as (column, x)."""
        rough = self.roughness.wavelets.values(x, self.cells) if self.roughness else None
        return self._scale(self.basis.values(x, self.data.derivative), rough)

    def _scale(self, smooth: np.ndarray, rough: np.ndarray | None) -> np.ndarray:
        """The bands that are on, and then the `cells`, each times its prior deviation."""
        used = self.deviations > 0
        parts = [smooth[used] * self.deviations[used, None]]
        if self.roughness and rough is not None:
            parts.extend(rough * np.sqrt(self.roughness.variance[self.cells, None, None]))
        return np.vstack(parts)

    @property
    def highest_band(self) -> float:
        """The lowest frequency, in cycles, of the highest band that is on."""
        return float(self.basis.lowest[self.spectrum.variance > 0].max())

    def _span_of_ends(self, rows: slice) -> np.ndarray:
        """At high frequencies, the smooth part shows as jumps at the domain's two ends.

        Those in value, slope and curvature have a flat prior, which adds a constant to ln det C.
        """
        modes = self.data.modes[rows]
        ends = np.exp(1j * np.pi * np.outer([-1, 1], modes))
        tails = ends[:, None] / (1j * modes) ** np.arange(1, 4)[:, None]
        return qr(self.whiten(np.vstack(tails), rows).T, mode="economic")[0].T

    def revise(self, **changes: Any) -> "Background":
        """The same with other `data`, or another `spectrum`, `noise` or `roughness`."""
        names = "data", "basis", "spectrum", "noise", "roughness"
        return Background(**{name: getattr(self, name) for name in names} | changes)

    def whiten(self, columns: np.ndarray, rows: slice) -> np.ndarray:
        whitened = np.ascontiguousarray(columns, complex).view(float) * self.weights[rows].repeat(2)
        return whitened if self.data.real else whitened.view(complex)

    def project(self, columns: Columns) -> np.ndarray:
        """What the background leaves of some columns.

        The first block stays as it is, and the others become a few equations with the same inner products.
        """
        blocks = (
            decompose(span, self.whiten(columns(rows), rows))[1]
            for rows, span in zip(self.basis.blocks, self.spans, strict=True)
        )
        near = next(blocks)
        far = near[:, :0]
        for block in blocks:
            far = np.asarray(np.linalg.qr(np.hstack([far, block]).T, "r")).T
        entries = len(near) * self.data.modes.size
        spend(CALL_WORK + entries * (ENTRY_WORK + len(near) + len(self.spans[0])))
        return np.hstack([near, far]) if far.size else near


class Fit:
    """A model, its `score` by the objective, and the Gaussian posterior of the atoms' terms.

    Attributes:
        owner, term: the atom of each column, and which of that atom's terms it is.
        span, inverse: Q and L⁻¹ of `orthonormalise`, for what the background leaves of the columns.
            The posterior covariance of the scaled coefficients is L⁻ᴴL⁻¹.
        coordinates, remainder: of the whitened samples in that span, with one row for each channel.
    """

    def __init__(self, background: Background, atoms: Atoms) -> None:
        self.background, self.atoms = background, atoms.with_samples()
        self.data, self.pixel = background.data, background.basis.pixel
        self.owner, self.term = np.nonzero(atoms.deviations)  # of each column
        both = background.project(
            lambda rows: np.vstack([self.columns(rows), background.y[:, rows]])
        )
        self.projected = both[: self.owner.size]
        self.span, self.inverse = orthonormalise(self.projected)
        self.coordinates, self.remainder = decompose(self.span, both[self.owner.size :])
        misfit = np.vdot(self.remainder, self.remainder).real + 2 * len(self.remainder) * _log_det(
            self.inverse
        )
        self.score = float(background.score - background.share * misfit + atoms.log_prior())

    def columns(self, rows: slice) -> np.ndarray:
        """The samples of the terms in use, times their prior deviations."""
        return self._near if rows.start == 0 else self.atoms.transform(rows)[self.owner, self.term]

    @cached_property
    def _near(self) -> np.ndarray:
        return self.atoms.transform(self.background.basis.blocks[0])[self.owner, self.term]

    def decompose_beside(self, columns: Columns) -> tuple[np.ndarray, np.ndarray]:
        """`decompose` of further columns, and then of the data, on the atoms' terms."""
        background, count = self.background, self.owner.size
        if len(background.spans) == 1:
            coordinates, remainder = decompose(self.span, background.project(columns))
            return np.vstack([coordinates, self.coordinates]), np.vstack(
                [remainder, self.remainder]
            )
        whole = background.project(
            lambda rows: np.vstack([self.columns(rows), columns(rows), background.y[:, rows]])
        )
        extended = np.hstack([whole[:count], np.eye(count)])
        return decompose(self.inverse @ extended, whole[count:])

    @cached_property
    def mean(self) -> np.ndarray:
        """Of the terms in use over their prior deviations, as (channel, column)."""
        return self.coordinates @ self.inverse

    @cached_property
    def residual(self) -> np.ndarray:
        """The samples less the fit, as (channel, sample), in units of each channel's gain."""
        background, (near, *far) = self.background, self.background.basis.blocks
        parts = [self.remainder[:, : round(near.stop / background.share)]]
        for rows, span in zip(far, background.spans[1:], strict=True):
            left = background.y[:, rows] - self.mean @ self.columns(rows)
            parts.append(decompose(span, background.whiten(left, rows))[1])
        return np.ascontiguousarray(np.hstack(parts)).view(complex) / background.weights


def best_of(*fits: Fit) -> Fit:
    return max(fits, key=lambda fit: fit.score)


def orthonormalise(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Q and L⁻¹, with [columns, I] = LQ, for orthonormal rows Q and a lower triangular L."""
    count = len(columns)
    if not count:
        return columns, np.zeros((0, 0))
    cholesky, invert = get_lapack_funcs(("potrf", "trtri"), (columns,))
    square, multiply = get_blas_funcs(
        ("herk" if np.iscomplexobj(columns) else "syrk", "trmm"), (columns,)
    )
    gram = square(1, columns.T, trans=2).T  # only its lower triangle is filled
    gram.flat[:: count + 1] += 1
    lower, failed = cholesky(gram, lower=True)
    if not failed and np.all(gram.diagonal().real < CANCELLATION * lower.diagonal().real ** 2):
        inverse = invert(lower, lower=True)[0]
        whitened = multiply(1, inverse, columns.T, side=1, lower=True, trans_a=1).T
        return np.hstack([whitened, inverse]), inverse
    q, r = qr(np.hstack([columns, np.eye(count)]).T, mode="economic", check_finite=False)
    return q.T, invert(r.T, lower=True)[0]


def decompose(span: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The coordinates of columns in an orthonormal span, and the remainder outside it.

    The span may have further equations, those of its prior, in which the columns are zero.
    """
    coordinates = columns @ span[:, : columns.shape[1]].conj().T
    remainder = -coordinates @ span
    remainder[:, : columns.shape[1]] += columns
    return coordinates, remainder


def _log_det(inverse: np.ndarray) -> float:
    """ln det L, from the inverse of the triangular L."""
    return float(-np.log(np.abs(inverse.diagonal())).sum())
