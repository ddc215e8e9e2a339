"""The marginal likelihood of a set of knots, with the smooth part and all heights integrated out.

Prior variances are ratios to the noise variance, which takes its most likely value in each channel.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fourier_edges.detectors.gridless.atoms import EXTRA, ORDERS
from fourier_edges.detectors.gridless.space import Space

LARGEST = 1e13  # variance times squared norm: beyond it Cholesky's method fails
RESOLUTION = 1.5  # pixels at which two steps can be told from one of another shape
MODEL_ERROR = 1e-4  # of this model, relative to the samples: its least noise


@dataclass(frozen=True)
class Problem:
    """Rows (row, channel) of unit mean square, and the least noise that each channel may have."""

    space: Space
    y: np.ndarray
    floor: np.ndarray
    plain: bool = False  # whether knots are only steps, and no nearer than the data resolve

    @property
    def gap(self) -> float:
        """The least distance between knots."""
        return (RESOLUTION if self.plain else 0.1) * self.space.pixel

    @property
    def parts(self) -> int:
        """Real numbers in a row."""
        return 1 if self.space.real else 2

    def variance(self, misfit: np.ndarray) -> np.ndarray:
        return np.maximum(misfit / len(self.y), self.floor**2)

    def log_evidence(self, log_det: np.ndarray, misfit: np.ndarray) -> np.ndarray:
        """From ln det K and yᴴK⁻¹y by channel, where K is the covariance over the noise variance."""
        variance = self.variance(misfit)
        each = log_det[..., None] + misfit / variance + len(self.y) * np.log(2 * np.pi * variance)
        return -self.parts / 2 * each.sum(axis=-1)


@dataclass(frozen=True)
class Knots:
    """Places where derivatives jump; at those marked `jumps`, the signal does too."""

    location: np.ndarray
    width: np.ndarray
    jumps: np.ndarray

    def __len__(self) -> int:
        return self.location.size

    def __getitem__(self, kept: np.ndarray) -> "Knots":
        return Knots(self.location[kept], self.width[kept], self.jumps[kept])

    def plus(self, location: np.ndarray, jumps: bool = True) -> "Knots":
        """With sharp knots at `location`, in increasing order."""
        joined = np.append(self.location, location)
        more = (
            np.append(self.width, 0 * location),
            np.append(self.jumps, np.full(location.size, jumps)),
        )
        return Knots(joined, *more)[np.argsort(joined)]


@dataclass(frozen=True)
class Prior:
    shape: int  # of the smooth part's spectrum
    smooth: float  # its variance
    height: float  # the variance of jumps in value
    slope: float  # and in slope
    rate: float  # each further derivative multiplies their standard deviation by this


def by_order(height: ArrayLike, slope: ArrayLike, rate: ArrayLike) -> np.ndarray:
    """The prior variance of the jumps in each derivative, along the last axis."""
    orders = np.arange(ORDERS)
    return np.where(orders, slope * np.power(rate, 2.0 * (orders - 1)), height)


class Design:
    """The columns of some knots, by order and then knot, followed by those of the data."""

    def __init__(self, problem: Problem, knots: Knots) -> None:
        self.problem, self.knots, space = problem, knots, problem.space
        atoms = space.rows.of(space.atoms.transforms(knots.location, knots.width))
        self.inside, self.outside = space.split(np.hstack([atoms, problem.y]))
        self.outer_gram = self.outside.conj().T @ self.outside
        self.first, self.last = EXTRA * len(knots), atoms.shape[1]  # the columns with a prior

    def grams(
        self, shapes: slice, smooth: np.ndarray, start: int = 0
    ) -> tuple[np.ndarray, np.ndarray]:
        """Inner products under the smooth part and noise alone, and their ln det, as (shape, variance)."""
        space = self.problem.space
        rotated = (space.left[shapes].conj().mT @ self.inside[:, start:])[:, None]
        spread = 1 + smooth[:, None] * space.sizes[shapes, None] ** 2
        weighted = np.ascontiguousarray(rotated.conj().mT) * (1 / spread)[:, :, None]
        inner = weighted @ rotated
        return inner + self.outer_gram[start:, start:], np.log(spread).sum(axis=-1)

    def deviations(self, variances: np.ndarray) -> np.ndarray:
        """The prior standard deviation of each column, for variances (..., order)."""
        each = np.repeat(variances[..., None], len(self.knots), axis=-1)
        each[..., 0, :] *= self.knots.jumps
        each[..., 1:, :] *= not self.problem.plain
        norms = np.diag(self.outer_gram).real + np.linalg.norm(self.inside, axis=0) ** 2 * 1e-3
        limit = LARGEST / np.maximum(norms[self.first : self.last], 1e-300)
        return np.sqrt(np.minimum(each.reshape(*variances.shape[:-1], -1), limit))

    def log_evidence(
        self, gram: np.ndarray, log_det: np.ndarray, deviations: np.ndarray
    ) -> np.ndarray:
        """For stacks of Gram matrices of the columns with a prior and the data, and of priors."""
        count = self.last - self.first
        scale = np.concatenate(
            [deviations, np.ones((*deviations.shape[:-1], self.problem.y.shape[1]))], -1
        )
        # Adding the identity to the data's block too keeps it definite when channels are alike.
        lower = np.linalg.cholesky(
            gram * scale[..., None] * scale[..., None, :] + np.eye(scale.shape[-1])
        )
        diagonal = np.diagonal(lower, axis1=-2, axis2=-1)[..., :count].real
        misfit = np.sum(np.abs(lower[..., count:, count:]) ** 2, axis=-1) - 1
        return self.problem.log_evidence(log_det + 2 * np.log(diagonal).sum(axis=-1), misfit)


class Fit:
    """The posterior for one design and one prior."""

    def __init__(self, design: Design, prior: Prior) -> None:
        self.design, self.prior = design, prior
        self.problem, self.knots, self.space = design.problem, design.knots, design.problem.space
        gram, log_det = design.grams(slice(prior.shape, prior.shape + 1), np.array([prior.smooth]))
        self.gram, self.smooth_log_det = gram[0, 0], log_det[0, 0]
        self.deviations = design.deviations(by_order(prior.height, prior.slope, prior.rate))
        self.log_evidence = float(self.evidence_with(self.deviations))

    def evidence_with(self, deviations: np.ndarray) -> np.ndarray:
        """Under other priors on the atoms."""
        gram = self.gram[self.design.first :, self.design.first :]
        price = self.space.prices[self.prior.shape]
        return self.design.log_evidence(gram, self.smooth_log_det, deviations) - price

    @cached_property
    def root(self) -> np.ndarray:
        """R, where RᴴR is the atoms' posterior covariance over the noise variance."""
        atoms = slice(self.design.first, self.design.last)
        scaled = self.gram[atoms, atoms] * np.outer(self.deviations, self.deviations)
        return np.linalg.inv(np.linalg.cholesky(scaled + np.eye(len(scaled)))) * self.deviations

    @cached_property
    def _explained(self) -> np.ndarray:
        return self.root @ self.gram[self.design.first : self.design.last]

    @cached_property
    def products(self) -> np.ndarray:
        """aᴴK⁻¹b for every two columns, under the whole model."""
        return self.gram - self._explained.conj().T @ self._explained

    @cached_property
    def mean(self) -> np.ndarray:
        """(atom, channel)."""
        return self.root.conj().T @ self._explained[:, self.design.last :]

    @cached_property
    def variance(self) -> np.ndarray:
        """Of the noise, in each channel."""
        return self.problem.variance(np.diag(self.products)[self.design.last :].real)

    @property
    def exact(self) -> bool:
        """Whether the noise may be below this model's own error."""
        return bool(np.all(self.variance < (3 * MODEL_ERROR) ** 2))

    @property
    def blurred(self) -> bool:
        """Whether an edge is wider than this model's own error can make a sharp one seem."""
        return bool(np.any(self.knots.width > 0.15 * self.space.pixel))

    def filtered(self, combinations: np.ndarray) -> np.ndarray:
        """Combinations of the columns with a prior and the data, less their smooth part."""
        design, left = self.design, self.space.left[self.prior.shape]
        rotated = left.conj().T @ (design.inside[:, design.first :] @ combinations)
        kept = left @ (rotated / self.spread[:, None])
        return design.outside[:, design.first :] @ combinations + self.space.basis @ kept

    @property
    def spread(self) -> np.ndarray:
        return 1 + self.prior.smooth * self.space.sizes[self.prior.shape] ** 2

    @cached_property
    def residual(self) -> np.ndarray:
        return self.filtered(np.vstack([-self.mean, np.eye(self.mean.shape[1])]))

    @cached_property
    def step_norms(self) -> np.ndarray:
        """aᴴK⁻¹a of a step at each point of the space's table, with no knots in K."""
        return self.space.step_outside + (1 / self.spread) @ self.space.step_power(self.prior.shape)
