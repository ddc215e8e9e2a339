"""The objective: the ln posterior of a model, with every linear coefficient integrated out.

Arrays hold one column of the linear problem in each row. Columns are whitened and then extended by
rows for the prior, so that a Gaussian posterior is a least-squares problem. Orthogonal factors keep
their digits on exact data, where normal equations would lose them all.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import cholesky, qr, solve_triangular

from fourier_edges.core.types import Data
from fourier_edges.detectors.gridless.knots import (
    BLOCK_OF,
    BLURRED,
    CLOSEST,
    CLOSEST_STEPS,
    DEGREES,
    Knots,
    deviations,
    higher_terms,
    own_decay,
    terms,
)
from fourier_edges.detectors.gridless.space import SLOW, Space

GROUP_PRICE = 1.0  # ln odds against a band: about the cost of not knowing its variance
BREAK_PRICE = 2.0  # and against a band that is on beside one that is off: spectra come in runs
OUTLIER_PRICE = 6.0  # one sample in a hundred is wild, and its size is one of four decades
STABLE = 1e8  # the condition up to which Cholesky's method leaves half the digits

Columns = Callable[[slice], np.ndarray]  # their samples in a block


@dataclass(frozen=True)
class Smooth:
    """The prior of the smooth part, and the noise."""

    spectrum: np.ndarray  # the variance of each group of the basis
    noise: np.ndarray  # the variance of each sample, were it no outlier
    wild: np.ndarray  # what an outlier adds to that
    gains: np.ndarray  # the unit of each channel
    floor: float  # the least noise that the search allows so far, in that unit
    price: float = 0.0  # of the noise's variation with frequency


@dataclass(frozen=True)
class Rough:
    """The knots, and their prior."""

    knots: Knots
    scale: float  # s
    higher: np.ndarray  # the variance of each block of higher terms in use
    rates: np.ndarray  # of the data's decay along x


def price(space: Space, used: np.ndarray) -> float:
    """Of the smooth part's groups that are `used`. The slow ones are free."""
    fast = np.r_[True, used[space.lowest >= SLOW], False]
    return GROUP_PRICE * fast[1:].sum() + BREAK_PRICE * np.sum(fast[1:] != fast[:-1])


def orthonormal(columns: np.ndarray, prior: bool = True) -> tuple[np.ndarray, np.ndarray]:
    """Q and L, with [columns, I] = LQ."""
    extended = np.hstack([columns, np.eye(len(columns))]) if prior else columns
    if prior and np.vdot(columns, columns).real < STABLE:
        lower = cholesky(extended @ extended.conj().T, lower=True, check_finite=False)
        return solve_triangular(
            lower, np.eye(len(lower)), lower=True, check_finite=False
        ) @ extended, lower
    q, r = qr(extended.T, mode="economic", check_finite=False)
    return q.T, r.T


def triangular(matrices: np.ndarray) -> np.ndarray:
    return np.asarray(np.linalg.qr(matrices, "r"))


def split(basis: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The coordinates of columns in an orthonormal basis that has more rows, and what is left."""
    inside = columns @ basis[:, : columns.shape[1]].conj().T
    rest = -inside @ basis
    rest[:, : columns.shape[1]] += columns
    return inside, rest


class Background:
    """All that does not depend on the knots."""

    def __init__(self, data: Data, space: Space, smooth: Smooth) -> None:
        self.data, self.space, self.smooth = data, space, smooth
        self.share = 0.5 if data.real else 1.0  # of a complex sample, in a row
        self.weights = (self.share * (smooth.noise + smooth.wild)) ** -0.5
        self.y = data.samples.T / smooth.gains[:, None]
        self.root = np.sqrt(smooth.spectrum[space.group])
        near, *far = space.blocks
        used = self.root > 0
        columns = space.basis[used] * self.root[used, None]
        if data.decay:  # a lossy medium also reflects a little of each frequency, at its start
            modes = data.modes[near]
            start = np.exp(-1j * np.pi * modes * data.origin) / np.where(modes == 0, np.inf, modes)
            causes = np.vstack([np.ones(modes.size), data.decay(modes)[:2]])
            columns = np.vstack([causes * start / (1j * np.pi), columns])
        basis, lower = orthonormal(self.whiten(columns, near))
        self.bases = [basis]
        for rows in far:  # there the smooth part shows as free jumps at the ends
            ends = np.exp(1j * np.pi * np.outer([-1, 1], data.modes[rows]))
            tails = ends[:, None] / (1j * data.modes[rows]) ** np.arange(1, 4)[:, None]
            self.bases.append(orthonormal(self.whiten(np.vstack(tails), rows), False)[0])
        channels = len(self.y)
        self.score = (
            channels * (2 * np.log(self.weights).sum() - 2 * self.share * _log_det(lower))
            - 2 * data.modes.size * np.log(smooth.gains).sum()
            - OUTLIER_PRICE * np.count_nonzero(smooth.wild)
            - smooth.price
        )

    def whiten(self, columns: np.ndarray, rows: slice) -> np.ndarray:
        whitened = np.multiply(columns, self.weights[rows], order="C", dtype=complex)
        return whitened.view(float) if self.data.real else whitened

    def project(self, columns: Columns) -> Iterator[np.ndarray]:
        """What the smooth part leaves of some columns, block by block."""
        for rows, basis in zip(self.space.blocks, self.bases, strict=True):
            yield split(basis, self.whiten(columns(rows), rows))[1]

    def compress(self, columns: Columns) -> np.ndarray:
        """Those blocks as few rows with the same inner products. The first block stays as it is."""
        near = next(blocks := self.project(columns))
        far = near[:, :0]
        for block in blocks:
            far = triangular(np.hstack([far, block]).T).T
        return np.hstack([near, far]) if far.size else near


class Fit:
    def __init__(self, background: Background, rough: Rough) -> None:
        self.background, self.rough, self.knots = background, rough, rough.knots
        self.data, self.pixel = background.data, background.space.pixel
        count = DEGREES[rough.higher.size]
        higher = np.outer(1 - BLURRED[self.knots.kind], np.sqrt(rough.higher[BLOCK_OF[:count]]))
        self.root = np.hstack([rough.scale * deviations(self.knots.kind, self.knots.width), higher])
        self.owner, self.term = np.nonzero(self.root)
        both = background.compress(
            lambda rows: np.vstack([self.atoms(rows), background.y[:, rows]])
        )
        self.projected = both[: self.owner.size]
        self.basis, self.lower = orthonormal(self.projected)
        self.inside, self.rest = split(self.basis, both[self.owner.size :])
        misfit = np.vdot(self.rest, self.rest).real + 2 * len(self.rest) * _log_det(self.lower)
        prior = self.knots.log_prior(
            self.pixel, CLOSEST_STEPS if self.data.decay else CLOSEST
        ) - price(background.space, background.smooth.spectrum > 0)
        self.score = float(background.score - background.share * misfit + prior)

    def changed(self, **rough: object) -> "Fit":
        return Fit(self.background, replace(self.rough, **rough))  # type: ignore[arg-type]

    def seen(
        self, columns: np.ndarray, location: np.ndarray, rows: slice, rates: np.ndarray
    ) -> np.ndarray:
        """Columns whose first axis is the knot, after the decay on the way to each knot."""
        if self.data.decay is None:
            return columns
        exponent = np.outer(
            location - self.data.origin, rates @ self.data.decay(self.data.modes[rows])
        )
        return columns * np.exp(-exponent).reshape(
            location.size, *[1] * (columns.ndim - 2), exponent.shape[1]
        )

    def terms(self, rows: slice, location: np.ndarray, width: np.ndarray) -> np.ndarray:
        """`terms` without their slow part, which later blocks do not see."""
        space, derivative = self.background.space, self.data.derivative
        found = terms(self.data.modes[rows], location, width, derivative)
        if rows.start == 0:
            slow = space.slow_part(location, derivative)
            found[:, :, 2:] -= (slow @ space.basis[: slow.shape[-1]])[:, None]
        return found

    def atoms(self, rows: slice, rough: Rough | None = None) -> np.ndarray:
        """The terms in use times their prior deviations, for these knots or for moved ones."""
        rough, modes, derivative = rough or self.rough, self.data.modes[rows], self.data.derivative
        location = rough.knots.location
        found = self.terms(rows, location, rough.knots.width[:, None])[:, 0]
        if rough.higher.size and self.data.decay:
            found = np.hstack([found, found[:, 1:2] * own_decay(self.data.decay(modes))])
        elif rough.higher.size:
            found = np.hstack(
                [found, higher_terms(modes, location, self.root.shape[1] - 4, derivative)]
            )
        found = self.seen(found, location, rows, rough.rates)
        return found[self.owner, self.term] * self.root[self.owner, self.term, None]

    def beside(self, columns: Columns) -> tuple[np.ndarray, np.ndarray]:
        """`split` of further columns, and then of the data, on the knots' terms."""
        background, count = self.background, self.owner.size
        if len(background.bases) == 1:
            inside, rest = split(self.basis, background.compress(columns))
            return np.vstack([inside, self.inside]), np.vstack([rest, self.rest])
        whole = background.compress(
            lambda rows: np.vstack([self.atoms(rows), columns(rows), background.y[:, rows]])
        )
        extended = np.hstack([whole[:count], np.eye(count)])
        return split(self.inverse @ extended, whole[count:])

    @cached_property
    def inverse(self) -> np.ndarray:
        return solve_triangular(self.lower, np.eye(len(self.lower)), lower=True, check_finite=False)

    @cached_property
    def mean(self) -> np.ndarray:
        """Of the terms in use over their prior deviations, as (channel, term)."""
        return self.inside @ self.inverse

    @cached_property
    def residual(self) -> np.ndarray:
        """(channel, sample), in each channel's unit."""
        background, (near, *far) = self.background, self.background.space.blocks
        parts = [self.rest[:, : round(near.stop / background.share)]]
        for rows, basis in zip(far, background.bases[1:], strict=True):
            left = background.y[:, rows] - self.mean @ self.atoms(rows)
            parts.append(split(basis, background.whiten(left, rows))[1])
        return np.ascontiguousarray(np.hstack(parts)).view(complex) / background.weights


def _log_det(lower: np.ndarray) -> float:
    return float(np.log(np.abs(np.diag(lower))).sum())
