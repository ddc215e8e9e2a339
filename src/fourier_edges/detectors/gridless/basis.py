"""What follows from the frequencies alone: the smooth part's basis, and the bands of the noise.

The smooth part is a parabola plus cos(πνx) and sin(πνx), for ν = ⅔, 4/3, 2, ... cycles over the
domain. The columns of the basis fall into groups that share a prior variance. Group 0 is the trend,
a constant and a slope. Each other group is a band of frequencies, and the first holds the parabola.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from fourier_edges.model.cache import SetupCache
from fourier_edges.model.legendre import transform_legendre

ENDS = np.array([-1.0, 1.0])  # of the domain
SPACING = 2 / 3  # cycles between sinusoids; below 1, so that the smooth part need not be periodic
NARROWEST = 2  # frequencies in a band, which then span most of the main lobe of a wave
GROWTH = 1.3  # the least ratio of a band's upper limit to its lower one
TOP = 128  # cycles above which a smooth part is counted as noise, to bound the cost
SLOW = 3.0  # cycles below which nearly every signal has a smooth part
STIFF = 1.5  # cycles below which a smooth part cannot imitate edges
RIDGE = 1e-3  # the penalty that keeps the coefficients of a slow part about as small as its values
NODES = np.linspace(-1, 1, 129)  # the points at which a slow part is fitted
NEAR = 3000  # the lowest samples, which see the smooth part; higher ones see only its two ends
BLOCK = 20_000  # higher samples that are held in memory at a time
POOLED = 12  # the fewest samples that share a level of noise, which they then fix to 30%


@dataclass(frozen=True)
class Basis:
    """The smooth part's columns at a set of frequencies."""

    modes: np.ndarray  # λ, by increasing size
    cycles: np.ndarray  # ν of each cosine and sine
    columns: np.ndarray  # (column, sample of the first block)
    group: np.ndarray  # of each column
    noise_band: np.ndarray  # of each sample
    blocks: list[slice]  # of samples

    @property
    def pixel(self) -> float:
        """Half the shortest wavelength."""
        return float(1 / abs(self.modes[-1]))

    @cached_property
    def group_start(self) -> np.ndarray:
        """The first column of each group."""
        return np.flatnonzero(np.diff(self.group, prepend=-1))

    @cached_property
    def lowest(self) -> np.ndarray:
        """The lowest frequency of each group, in cycles."""
        return np.r_[0, 0, 0, self.cycles][self.group_start]

    @cached_property
    def group_power(self) -> np.ndarray:
        """Σ|column|² over each group, as (group, sample of the first block)."""
        return np.add.reduceat(np.abs(self.columns) ** 2, self.group_start)

    @cached_property
    def slow_fit(self) -> np.ndarray:
        """The matrix from a function's values at NODES to its fit by the columns below SLOW."""
        values = self.values(NODES, False)[: 3 + np.sum(self.cycles < SLOW)]
        ridge = RIDGE * NODES.size * (np.arange(len(values)) > 2)
        return np.linalg.solve(values @ values.T + np.diag(ridge), values).T

    def values(self, x: np.ndarray, integrated: bool) -> np.ndarray:
        """The basis as (column, x), or its integral from -1."""
        rates = np.pi * self.cycles[:, None]
        phases = np.resize([0, np.pi / 2], rates.shape)
        if not integrated:
            return np.vstack([legendre.legvander(x, 2).T, np.cos(rates * x - phases)])
        waves = (np.sin(rates * x - phases) + np.sin(rates + phases)) / rates
        return np.vstack([legendre.legval(x, legendre.legint(np.eye(3), lbnd=-1)), waves])


@SetupCache
def make_basis(modes: np.ndarray, top: int) -> Basis:
    """The basis up to `top` cycles, for `modes` that are sorted by size."""
    starts = [0, *range(NEAR, modes.size - POOLED, BLOCK)]
    blocks = list(map(slice, starts, [*starts[1:], modes.size]))
    near = modes[blocks[0]]
    cycles = np.arange(SPACING, min(abs(modes[-1]), top) + SPACING, SPACING)
    waves = sinusoid_transforms(near, cycles).reshape(-1, near.size)
    columns = np.vstack([transform_legendre(near, -1, 1, 3).T, waves])
    group = np.r_[0, 0, 1, 1 + np.repeat(_number_bands(cycles, NARROWEST, GROWTH), 2)]
    noise_band = _number_bands(np.abs(modes), POOLED, GROWTH**2)
    return Basis(modes, np.repeat(cycles, 2), columns, group, noise_band, blocks)


def sinusoid_transforms(modes: np.ndarray, cycles: np.ndarray) -> np.ndarray:
    """Samples of cos(πνx) and sin(πνx) on [-1, 1], as (ν, cosine or sine, mode)."""
    above, below = (np.sinc(modes + sign * cycles[:, None]) for sign in (-1, 1))
    return np.stack([above + below, (above - below) / 1j], axis=1) / 2


def differentiate(modes: np.ndarray, samples: np.ndarray, at_ends: np.ndarray) -> np.ndarray:
    """The samples of functions' derivatives, from their own and their values at ENDS, by parts."""
    by_parts = ENDS[:, None] * np.exp(-1j * np.pi * np.outer(ENDS, modes)) / 2
    return 1j * np.pi * modes * samples + at_ends @ by_parts


def _number_bands(sizes: np.ndarray, least: int, ratio: float) -> np.ndarray:
    """The band of each of some increasing sizes. A band has `least` of them and spans `ratio`."""
    band, start = np.zeros(sizes.size, int), 0
    while True:
        start = max(start + least, int(np.searchsorted(sizes, ratio * sizes[start])))
        if start + least > sizes.size:
            return band
        band[start:] += 1
