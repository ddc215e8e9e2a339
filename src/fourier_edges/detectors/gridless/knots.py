"""Knots: the places where the signal is not smooth, their kinds, and their prior."""

from dataclasses import dataclass, fields
from functools import cache

import numpy as np
from numpy.polynomial import Legendre, legendre
from scipy.special import gammaln, ndtr

from fourier_edges.model.legendre import legendre_transforms
from fourier_edges.model.steps import powers

EDGE, KINK, BUMP = range(3)
# A knot's four terms are an impulse and jumps in value, slope and curvature. The jumps have the
# standard deviations s·(1, ρ, ρ²), for the signal's scale s. The rates ρ run from none through that
# of a slow wave to that of a cusp, in steps of about five, which a Gaussian's own spread covers.
KINDS = np.array(
    [  # role, ρ, blurred, and the weight of the kind before any knot is seen
        (EDGE, 0, 0, 0.15),
        (EDGE, 2, 0, 0.4),
        (EDGE, 10, 0, 0.3),
        (EDGE, 50, 0, 0.05),
        (EDGE, 2, 1, 0.15),
        (KINK, 4, 0, 1.0),
        (KINK, 20, 0, 0.5),
        (KINK, 100, 0, 0.1),
        (BUMP, 0, 1, 0.03),
    ]
)
ROLE, RATE, BLURRED, WEIGHT = KINDS.T
STEP = 0  # the only kind where a decay is given, since that says how edges are blurred
CURVED = 2  # the first kind of sharp edge whose slope and curvature jump freely
CLOSEST = 0.2  # pixels between knots: a closer pair is a dipole with heights that mean nothing
CLOSEST_STEPS = 0.6  # the same for plain steps, of which two stand for any narrow feature
WIDEST_EDGE, WIDEST_BUMP = 0.025, 0.075  # beyond these a feature is part of the smooth signal
DEGREES = (0, 4, 10, 20, 32)  # blocks of polynomials for the jumps in higher derivatives
BLOCK_OF = np.repeat(np.arange(len(DEGREES) - 1), np.diff(DEGREES))


@dataclass(frozen=True)
class Knots:
    location: np.ndarray
    width: np.ndarray  # the standard deviation of a Gaussian blur, or 0
    kind: np.ndarray  # a row of KINDS

    def __len__(self) -> int:
        return self.location.size

    def __getitem__(self, index: np.ndarray | list[int]) -> "Knots":
        return Knots(*(getattr(self, each.name)[index] for each in fields(self)))

    def __add__(self, other: "Knots") -> "Knots":
        return Knots(
            *(np.append(getattr(self, f.name), getattr(other, f.name)) for f in fields(self))
        )

    @property
    def counts(self) -> np.ndarray:
        return np.bincount(self.kind, minlength=len(KINDS))

    def log_prior(self, pixel: float, closest: float = CLOSEST) -> float:
        """Each kind's count is Poisson, with a rate that is gamma. A place is one of the pixels."""
        if np.diff(np.sort(self.location)).min(initial=2) < closest * pixel:
            return -np.inf
        return float(
            np.sum(gammaln(self.counts + WEIGHT) - gammaln(WEIGHT)) + len(self) * np.log(pixel / 4)
        )


NONE = Knots(np.zeros(0), np.zeros(0), np.zeros(0, int))


def crowded(knots: Knots) -> np.ndarray:
    """Which knots are no farther from another than a bump is wide."""
    return np.sum(np.abs(knots.location[:, None] - knots.location) < WIDEST_BUMP, axis=1) > 1


def deviations(kind: np.ndarray, width: np.ndarray) -> np.ndarray:
    """Of the four terms, along a last axis, for a scale of one. A bump's peak has that scale."""
    role, rate = ROLE[kind], RATE[kind]
    area = (role == BUMP) * np.sqrt(2 * np.pi) * width
    return np.stack(np.broadcast_arrays(area, role == EDGE, rate, rate**2), axis=-1)


def width_limits(kind: np.ndarray | int, pixel: float) -> tuple[np.ndarray, np.ndarray]:
    """A bump below a pixel could as well be two edges, and edges take precedence."""
    bump = ROLE[kind] == BUMP
    widest = np.where(bump, WIDEST_BUMP, WIDEST_EDGE) * BLURRED[kind]
    return np.minimum(np.where(bump, 1, 0.01) * pixel, widest), widest


def terms(
    modes: np.ndarray, location: np.ndarray, width: np.ndarray, derivative: bool
) -> np.ndarray:
    """Samples of the four terms as (knot, width, term, mode), for widths (knot, width)."""
    sharp = powers(modes, location, -1 - derivative, 2 - derivative).transpose(1, 0, 2)
    found = np.repeat(sharp[:, None], width.shape[1], axis=1)
    if width.any():
        rate = 1j * np.pi * np.where(modes == 0, 1e-30, modes)
        change = (
            np.expm1((rate**2).real * width[..., None] ** 2 / 2) * sharp[:, None, int(derivative)]
        )
        for term in range(3 + derivative):  # a blur adds next to nothing to a jump in curvature
            found[:, :, term] += change * rate ** (derivative - term)
    return found


def term_values(x: np.ndarray, knots: Knots) -> np.ndarray:
    """The four terms as (knot, term, x)."""
    t, width = x - knots.location[:, None], np.maximum(knots.width, 1e-100)[:, None]
    step, bell = ndtr(t / width), np.exp(-((t / width) ** 2) / 2) / np.sqrt(2 * np.pi)
    return np.stack([bell / width, step, t * step + width * bell, t.clip(0) ** 2 / 2], axis=1)


@cache
def _series(count: int) -> np.ndarray:
    """t³Pₙ(2t - 1) on [0, 1], as columns of Legendre coefficients."""
    cube = Legendre([0.5, 0.5]) ** 3
    return np.array(
        [np.pad((cube * Legendre.basis(n)).coef, (0, count - 1 - n)) for n in range(count)]
    ).T


def higher_terms(
    modes: np.ndarray, location: np.ndarray, count: int, derivative: bool
) -> np.ndarray:
    """Samples of `count` polynomials from each knot to the end, as (knot, term, mode)."""
    found = np.zeros((location.size, count, modes.size), complex)
    for row, start in zip(found, location if count else (), strict=False):
        series = legendre.legder(_series(count), int(derivative), 2 / (1 - start))
        row[:] = (legendre_transforms(modes, start, 1, len(series)) @ series).T
    return found


def own_decay(causes: np.ndarray) -> np.ndarray:
    """Where the data decay along x, a step's higher terms are its samples times these four factors.

    No medium is uniform, so each step has a little more or less of the `causes`, most of all of the
    first. That one also makes the step's own height vary, inversely, with frequency.
    """
    inverse = np.divide(1, causes[0], out=0 * causes[0], where=causes[0] != 0)
    return np.array([causes[0], 0.3 * causes[1], 0.3 * causes[-1], 0.05 * inverse])


def higher_values(x: np.ndarray, location: np.ndarray, count: int) -> np.ndarray:
    t = ((x - location[:, None]) / (1 - location[:, None])).clip(0)
    return np.moveaxis(legendre.legvander(2 * t - 1, count)[..., :count], 2, 1) * t[:, None] ** 3
