"""The test bed's arrangements of edges.

Each takes a generator and the band, which is the highest frequency in cycles over the domain. A pixel
is 1/band, half the shortest wavelength.
"""

import numpy as np
from numpy.polynomial import Polynomial

from fourier_edges.problems import families
from fourier_edges.problems.draws import draw_blurred_steps, draw_heights, draw_locations
from fourier_edges.problems.signal import Signal

LIMIT = 0.9  # edges lie within ±LIMIT, since a jump at an end cannot be told from the boundary


def none(rng: np.random.Generator, band: float) -> Signal:
    return Signal([], [np.zeros_like])


def few(rng: np.random.Generator, band: float) -> Signal:
    location = _draw_scattered(rng, int(rng.integers(1, 6)), 0.15)
    return _make_steps(location, draw_heights(rng, location.size))


def many(rng: np.random.Generator, band: float) -> Signal:
    """Ten to twenty-five steps, at least four pixels apart. A narrow band has room for fewer."""
    count = min(int(rng.integers(10, 26)), int(band / 4))
    location = _draw_scattered(rng, count, 4 / band)
    return _make_steps(location, draw_heights(rng, count))


def close(rng: np.random.Generator, band: float) -> Signal:
    """One to three pairs of steps that are two to five pixels apart."""
    starts = 0.8 * _draw_scattered(rng, int(rng.integers(1, 4)), 0.4)
    location = np.sort(np.r_[starts, starts + rng.uniform(2, 5, starts.size) / band])
    return _make_steps(location, draw_heights(rng, location.size))


def unequal(rng: np.random.Generator, band: float) -> Signal:
    """Three to six steps, of which the largest is thirty times the smallest."""
    location = _draw_scattered(rng, int(rng.integers(3, 7)), 0.15)
    sizes = rng.permutation(np.geomspace(0.2, 6, location.size))
    return _make_steps(location, rng.choice([-1, 1], location.size) * sizes)


def square(rng: np.random.Generator, band: float) -> Signal:
    """A square wave."""
    location = _draw_evenly_spaced(rng, band)
    return _make_steps(location, draw_heights(rng, 1) * (-1.0) ** np.arange(location.size))


def sawtooth(rng: np.random.Generator, band: float) -> Signal:
    location, [height] = _draw_evenly_spaced(rng, band), draw_heights(rng, 1)
    slope = -height / (location[1] - location[0])
    return _make_steps(location, np.full(location.size, height), Polynomial([slope, slope]))


def staircase(rng: np.random.Generator, band: float) -> Signal:
    location = _draw_evenly_spaced(rng, band)
    return _make_steps(location, np.repeat(draw_heights(rng, 1), location.size))


def pieces(rng: np.random.Generator, band: float) -> Signal:
    """One to five jumps between waves that have nothing in common."""
    return families.pieces(rng)


def pulses(rng: np.random.Generator, band: float) -> Signal:
    """Evenly spaced pulses of one height, whose widths vary as in pulse-width modulation."""
    starts = _draw_evenly_spaced(rng, band)[::2]
    spacing = starts[1] - starts[0]
    ends = np.minimum(starts + spacing * rng.uniform(0.2, 0.7, starts.size), 0.98)
    location = np.sort(np.r_[starts, ends])
    return _make_steps(location, draw_heights(rng, 1) * (-1.0) ** np.arange(location.size))


def bits(rng: np.random.Generator, band: float) -> Signal:
    """A random binary code, whose bits are six to ten pixels long."""
    clock = np.arange(-LIMIT, LIMIT, max(rng.uniform(6, 10) / band, 0.05))
    location = np.sort(rng.choice(clock, clock.size // 2, replace=False))
    return _make_steps(location, draw_heights(rng, 1) * (-1.0) ** np.arange(location.size))


def converging(rng: np.random.Generator, band: float) -> Signal:
    """Bars that narrow to three pixels, as on a resolution chart."""
    gaps = np.geomspace(0.3, 3 / band, 7)
    location = np.r_[0, np.cumsum(gaps)] - rng.uniform(0.75, LIMIT)
    return _make_steps(location, draw_heights(rng, 1) * (-1.0) ** np.arange(location.size))


def soft(rng: np.random.Generator, band: float) -> Signal:
    """A few logistic steps that rise from 10% to 90% within 0.005 to 0.03."""
    location = _draw_scattered(rng, int(rng.integers(1, 6)), 0.15)
    height = draw_heights(rng, location.size)
    curve = draw_blurred_steps(rng, location, height, rise=(0.005, 0.03))
    return Signal(list(location), [curve] * (location.size + 1), blurred_edges=(location, height))


def _draw_scattered(rng: np.random.Generator, count: int, separation: float) -> np.ndarray:
    return draw_locations(rng, count, separation, LIMIT)


def _draw_evenly_spaced(rng: np.random.Generator, band: float) -> np.ndarray:
    """Draw four to sixteen places, at least eight pixels apart."""
    count = int(rng.integers(4, min(16, int(band / 4)) + 1))
    return (np.arange(count) + rng.uniform(0.4, 0.6)) * 2 / count - 1


def _make_steps(
    location: np.ndarray, height: np.ndarray, trend: Polynomial | None = None
) -> Signal:
    trend = Polynomial([0.0]) if trend is None else trend
    return Signal(list(location), [trend + level for level in np.r_[0, np.cumsum(height)]])


EDGES = {
    function.__name__: function
    for function in (
        *(none, few, many, close, unequal, square, sawtooth, staircase, pieces),
        *(pulses, bits, converging, soft),
    )
}
