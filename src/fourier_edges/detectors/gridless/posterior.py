"""The objective: the ln posterior of a model, with every linear coefficient integrated out.

A model of the signal is a smooth part plus some atoms. An atom is one feature, such as an edge, and is
a sum of a few terms with Gaussian coefficients. With Φ the transforms of all terms and of the smooth
part's basis, D their prior variances and N those of the noise, the samples y have the covariance
C = N + ΦDΦᴴ. The objective is

    -yᴴC⁻¹y - ln det C + ln prior of the atoms, of the smooth part's spectrum and of the noise.

A sample of a complex signal is one equation. That of a real signal is two, which each count half.

A "column" is a column of Φ, and arrays are (column, equation). Columns are scaled by their prior
deviation, divided by the noise, and extended by one equation for the prior of each coefficient. The
posterior is then a least-squares problem. It is solved by orthonormalising the columns: by Cholesky's
method where that is safe, and otherwise by QR, which keeps its digits on exact data.

The samples are sorted by the size of their frequency, and a long record is cut into blocks. The
smooth part's basis covers the first block alone. See `Background._span_of_ends` for the others.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import get_lapack_funcs, qr

from fourier_edges.core.budget import spend
from fourier_edges.core.types import Data
from fourier_edges.detectors.gridless.atoms import Atoms
from fourier_edges.detectors.gridless.basis import Basis

CANCELLATION = 1e8  # the shrinking of a pivot up to which Cholesky's method leaves half the digits
# The work of a projection besides its products, as multiplications that take as long: that of each
# call, and that of computing each entry of the columns.
CALL_WORK, ENTRY_WORK = 1e7, 300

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


class Background:
    """All that does not depend on the atoms: the data, the noise and the smooth part."""

    def __init__(self, data: Data, basis: Basis, spectrum: Spectrum, noise: Noise) -> None:
        self.data, self.basis = data, basis
        self.spectrum, self.noise = spectrum, noise
        self.share = 0.5 if data.real else 1.0  # of a complex sample, in one equation
        self.weights = (self.share * (noise.variance + noise.outliers)) ** -0.5
        self.y = data.samples.T / noise.gains[:, None]
        self.deviations = np.sqrt(spectrum.variance[basis.group])
        near, *far = basis.blocks
        used = self.deviations > 0
        columns = basis.columns[used] * self.deviations[used, None]
        span, inverse = orthonormalise(self.whiten(columns, near))
        self.spans = [span, *map(self._span_of_ends, far)]  # of the smooth part, in each block
        log_det = np.log(noise.variance + noise.outliers).sum() + 2 * self.share * _log_det(inverse)
        log_units = 2 * data.modes.size * np.log(noise.gains).sum()
        self.score = spectrum.log_prior + noise.log_prior - len(self.y) * log_det - log_units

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

    def revise(
        self, data: Data | None = None, spectrum: Spectrum | None = None, noise: Noise | None = None
    ) -> "Background":
        data, spectrum, noise = data or self.data, spectrum or self.spectrum, noise or self.noise
        return Background(data, self.basis, spectrum, noise)

    def whiten(self, columns: np.ndarray, rows: slice) -> np.ndarray:
        whitened = np.multiply(columns, self.weights[rows], order="C", dtype=complex)
        return whitened.view(float) if self.data.real else whitened

    def project(self, columns: Columns) -> np.ndarray:
        """What the smooth part leaves of some columns.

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
        span, inverse: Q and L⁻¹ of `orthonormalise`, for what the smooth part leaves of the columns.
            The posterior covariance of the scaled coefficients is L⁻ᴴL⁻¹.
        coordinates, remainder: of the whitened samples in that span, with one row for each channel.
    """

    def __init__(self, background: Background, atoms: Atoms) -> None:
        self.background, self.atoms = background, atoms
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
    gram = columns @ columns.conj().T
    gram.flat[:: count + 1] += 1
    lower, failed = cholesky(gram, lower=True)
    if not failed and np.all(gram.diagonal().real < CANCELLATION * lower.diagonal().real ** 2):
        inverse = invert(lower, lower=True)[0]
        return np.hstack([inverse @ columns, inverse]), inverse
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
