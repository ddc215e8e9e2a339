"""What follows from the frequencies alone: the smooth part's basis, and the bands of the noise."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from fourier_edges.core.types import Data
from fourier_edges.model.legendre import legendre_transforms
from fourier_edges.model.setup import Shared

SPACING = 2 / 3  # cycles between sinusoids: below 1, so that the smooth part is not periodic
TOP = 128  # cycles, above which a smooth part is counted as noise, to bound the cost
DECAYING_TOP = 48  # the same for data that decay, whose many echoes cost more
NARROWEST = 3  # sinusoids in a band: two cycles, the main lobe of a wave on the domain
GROWTH = 1.3  # of a band's upper limit over its lower
SLOW = 4.0  # cycles, up to which the smooth part is all but sure to be there
RIDGE = 1e-3  # keeps the coefficients of a slow part about as small as its values
NODES = np.linspace(-1, 1, 129)
NEAR = 3000  # the lowest samples, which see the smooth part; higher ones see only its ends
BLOCK = 20_000  # higher samples that are held at a time
POOLED = 12  # samples that share a level of noise at least, which fixes it to 30%


@dataclass(frozen=True)
class Space:
    """Group 0 of the basis is a constant, group 1 a line and a parabola, and each other a band."""

    modes: np.ndarray  # by increasing size
    cycles: np.ndarray  # of each cosine and sine
    basis: np.ndarray  # (column, near sample)
    group: np.ndarray  # of each column
    noise_band: np.ndarray  # of each sample
    blocks: list[slice]

    @property
    def pixel(self) -> float:
        """Half the shortest wavelength."""
        return float(1 / abs(self.modes[-1]))

    @cached_property
    def lowest(self) -> np.ndarray:
        """The cycles at which each group starts."""
        return np.r_[0, 0, self.cycles[::2][np.diff(self.group[3::2], prepend=0) > 0]]

    @cached_property
    def _slow_fit(self) -> np.ndarray:
        basis = self.values(NODES, False)[: 3 + np.sum(self.cycles < SLOW + SPACING / 2)]
        ridge = RIDGE * NODES.size * (np.arange(len(basis)) > 2)
        return np.linalg.solve(basis @ basis.T + np.diag(ridge), basis).T

    def slow_part(self, location: np.ndarray, derivative: bool) -> np.ndarray:
        """The slow part of a jump in slope and in curvature, as (knot, term, first columns).

        It is taken off them, since the smooth part would pay dearly to cancel their growth.
        """
        t = (NODES - location[:, None]).clip(0)
        ramps = [(t * NODES.size / 2).clip(max=1), t] if derivative else [t, t**2 / 2]
        return np.stack(ramps, axis=1) @ self._slow_fit

    def values(self, x: np.ndarray, integrated: bool) -> np.ndarray:
        """The basis as (column, x), or its integral from -1."""
        rates = np.pi * self.cycles[:, None]
        phases = np.resize([0, np.pi / 2], rates.shape)
        if not integrated:
            return np.vstack([legendre.legvander(x, 2).T, np.cos(rates * x - phases)])
        waves = (np.sin(rates * x - phases) + np.sin(rates + phases)) / rates
        return np.vstack([legendre.legval(x, legendre.legint(np.eye(3), lbnd=-1)), waves])


def space_of(data: Data) -> Space:
    return make_space(data.modes, DECAYING_TOP if data.decay else TOP)


@Shared
def make_space(modes: np.ndarray, top: int) -> Space:
    near = modes[:NEAR]
    cycles = np.arange(SPACING, min(abs(modes[-1]), top) + SPACING, SPACING)
    above, below = (np.sinc(near + sign * cycles[:, None]) for sign in (-1, 1))
    waves = np.stack([above + below, (above - below) / 1j], axis=1).reshape(-1, near.size) / 2
    basis = np.vstack([legendre_transforms(near, -1, 1, 3).T, waves])
    group = np.r_[0, 1, 1, 2 + np.repeat(_bands(cycles, NARROWEST, GROWTH), 2)]
    starts = [0, *range(NEAR, modes.size - POOLED, BLOCK)]
    blocks = list(map(slice, starts, [*starts[1:], modes.size]))
    if len(blocks) == 1 and modes.size > NEAR:
        basis = np.pad(basis, [(0, 0), (0, modes.size - NEAR)])
    noise_band = _bands(np.abs(modes), POOLED, GROWTH**2)
    return Space(modes, np.repeat(cycles, 2), basis, group, noise_band, blocks)


def _bands(sizes: np.ndarray, least: int, ratio: float) -> np.ndarray:
    """The band of each of some increasing sizes. A band has `least` of them and spans `ratio`."""
    band, start = np.zeros(sizes.size, int), 0
    while (
        start := max(start + least, int(np.searchsorted(sizes, ratio * sizes[start])))
    ) + least <= sizes.size:
        band[start:] += 1
    return band
