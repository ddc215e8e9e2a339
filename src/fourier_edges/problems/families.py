"""Seeded families of random signals, with jumps off every grid."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Polynomial

from fourier_edges.core.errors import InputError
from fourier_edges.problems.signal import Signal

Smooth = Callable[[np.ndarray], np.ndarray]

MARGIN = 0.85  # jumps lie within ±MARGIN: at the ends a jump cannot be told from the boundary


def random(
    rng: np.random.Generator, min_jumps: int = 1, max_jumps: int = 5, separation: float = 0.15
) -> Signal:
    """Waves, plus jumps of 0.5 to 2 in value; slope and curvature jump at the same places."""
    locations = _locations(rng, int(rng.integers(min_jumps, max_jumps + 1)), separation)
    return _assemble(rng, _waves(rng), locations, _heights(rng, locations.size))


def smooth(rng: np.random.Generator) -> Signal:
    """Waves alone: every edge found is false."""
    return Signal([], [_waves(rng)])


def kinks(rng: np.random.Generator) -> Signal:
    """Waves with one to three sharp bends, and no jump."""
    locations = _locations(rng, int(rng.integers(1, 4)), 0.15)
    return _assemble(rng, _waves(rng), locations, 0 * locations, bend=4)


def pieces(rng: np.random.Generator) -> Signal:
    """The jumps of `random`, between waves that have nothing in common."""
    locations = _locations(rng, int(rng.integers(1, 6)), 0.15)
    parts = [_waves(rng, size=0.35)]
    for at, height in zip(locations[:, None], _heights(rng, locations.size), strict=True):
        waves = _waves(rng, size=0.35)
        parts.append(_shifted(waves, parts[-1](at) + height - waves(at)))
    return Signal(list(locations), parts)


def crowded(rng: np.random.Generator) -> Signal:
    """Fifteen to twenty-five jumps, as near as 0.03."""
    return random(rng, 15, 25, 0.03)


def texture(rng: np.random.Generator) -> Signal:
    """The signals of `random`, with ripples of 15 to 60 cycles that are no edges."""
    locations = _locations(rng, int(rng.integers(1, 6)), 0.15)
    slow, fast = _waves(rng), _waves(rng, 15, 60, 0.15)
    return _assemble(rng, lambda x: slow(x) + fast(x), locations, _heights(rng, locations.size))


def waves(rng: np.random.Generator) -> Signal:
    """One to five jumps on waves of 3 to 60 cycles, about as high as the jumps."""
    return _with_jumps(rng, _waves(rng, 3, 60, 0.3))


def narrow_bumps(rng: np.random.Generator) -> Signal:
    """The same jumps among four Gaussian bumps, with standard deviations of 0.015 to 0.05."""
    centres, widths, sizes = (
        rng.uniform(-0.9, 0.9, 4),
        rng.uniform(0.015, 0.05, 4),
        _heights(rng, 4),
    )
    return _with_jumps(rng, lambda x: np.exp(-(((x[:, None] - centres) / widths) ** 2) / 2) @ sizes)


def chirp(rng: np.random.Generator) -> Signal:
    """The same jumps on a wave whose frequency rises from zero to between 20 and 60 cycles."""
    top, size, phase = rng.uniform([20, 0.2, 0], [60, 0.6, 2 * np.pi])
    return _with_jumps(rng, lambda x: size * np.cos(np.pi * top * (x + 1) ** 2 / 4 + phase))


def steps(rng: np.random.Generator, count: int = 4) -> Signal:
    """A constant between `count` jumps that are at least 0.03 apart."""
    locations = _locations(rng, count, 0.03)
    return _assemble(rng, np.zeros_like, locations, _heights(rng, count), bend=0)


def blurred(rng: np.random.Generator) -> Signal:
    """Waves, plus logistic steps that rise from 10% to 90% over 0.01 to 0.05."""
    locations = _locations(rng, int(rng.integers(1, 6)), 0.15)
    waves, heights = _waves(rng), _heights(rng, locations.size)
    rates = np.log(9) / rng.uniform(0.01, 0.05, locations.size)

    def signal(x: np.ndarray) -> np.ndarray:
        return waves(x) + np.tanh(rates * (x[:, None] - locations)) @ heights / 2

    return Signal(list(locations), [signal] * (locations.size + 1), (locations, heights))


def pair(rng: np.random.Generator, separation: float = 0.05) -> Signal:
    """Waves, plus two unit jumps of random signs at a given distance."""
    locations = rng.uniform(-0.5, 0.5) + np.array([0, separation])
    return _assemble(rng, _waves(rng), locations, rng.choice([-1.0, 1.0], 2), bend=0)


def _with_jumps(rng: np.random.Generator, smooth: Smooth) -> Signal:
    locations = _locations(rng, int(rng.integers(1, 6)), 0.15)
    return _assemble(rng, smooth, locations, _heights(rng, locations.size), bend=0)


def _shifted(function: Smooth, offset: np.ndarray) -> Smooth:
    return lambda x: function(x) + offset


def _waves(rng: np.random.Generator, low: float = 0, high: float = 3, size: float = 0.5) -> Smooth:
    """Three sinusoids of `low` to `high` cycles per domain, not periodic on it."""
    cycles, phases = rng.uniform(low, high, 3), rng.uniform(0, 2 * np.pi, 3)
    amplitudes = rng.normal(0, size, 3)
    return lambda x: np.cos(np.pi * np.outer(x, cycles) + phases) @ amplitudes


def _locations(rng: np.random.Generator, count: int, separation: float) -> np.ndarray:
    slack = 2 * MARGIN - (count - 1) * separation
    if slack < 0:
        raise InputError(f"{count} jumps {separation} apart do not fit in the domain")
    return np.sort(rng.uniform(0, slack, count)) + separation * np.arange(count) - MARGIN


def _heights(rng: np.random.Generator, count: int) -> np.ndarray:
    return rng.choice([-1, 1], count) * rng.uniform(0.5, 2, count)


def _assemble(
    rng: np.random.Generator,
    smooth: Smooth,
    locations: np.ndarray,
    heights: np.ndarray,
    bend: float = 1.0,
) -> Signal:
    """`smooth` plus a piecewise quadratic whose slope and curvature jump by about `bend`."""
    polynomials = [Polynomial([0.0])]
    for location, height in zip(locations, heights, strict=True):
        change = Polynomial([height, *rng.normal(0, bend, 2) / [1, 2]])
        polynomials.append(polynomials[-1] + change(Polynomial([-location, 1])))

    def piece(polynomial: Polynomial) -> Smooth:
        return lambda x: smooth(x) + polynomial(x)

    return Signal(list(locations), [piece(polynomial) for polynomial in polynomials])
