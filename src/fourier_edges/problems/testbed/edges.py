"""The test bed's arrangements of edges. A pixel is 1/band, half the shortest wavelength."""

import numpy as np
from numpy.polynomial import Polynomial

from fourier_edges.problems import families
from fourier_edges.problems.signal import Signal

MARGIN = 0.9  # edges lie within ±MARGIN: at the ends a jump cannot be told from the boundary


def none(rng: np.random.Generator, band: float) -> Signal:
    return Signal([], [np.zeros_like])


def few(rng: np.random.Generator, band: float) -> Signal:
    location = _scattered(rng, int(rng.integers(1, 6)), 0.15)
    return _steps(location, _heights(rng, location.size))


def many(rng: np.random.Generator, band: float) -> Signal:
    """Ten to twenty-five steps, at least four pixels apart. A narrow band has room for fewer."""
    count = min(int(rng.integers(10, 26)), int(band / 4))
    location = _scattered(rng, count, 4 / band)
    return _steps(location, _heights(rng, count))


def close(rng: np.random.Generator, band: float) -> Signal:
    """One to three pairs of steps that are two to five pixels apart."""
    starts = 0.8 * _scattered(rng, int(rng.integers(1, 4)), 0.4)
    location = np.sort(np.r_[starts, starts + rng.uniform(2, 5, starts.size) / band])
    return _steps(location, _heights(rng, location.size))


def unequal(rng: np.random.Generator, band: float) -> Signal:
    """Three to six steps, of which the largest is thirty times the smallest."""
    location = _scattered(rng, int(rng.integers(3, 7)), 0.15)
    sizes = rng.permutation(np.geomspace(0.2, 6, location.size))
    return _steps(location, rng.choice([-1, 1], location.size) * sizes)


def square(rng: np.random.Generator, band: float) -> Signal:
    """A square wave."""
    location = _evenly_spaced(rng, band)
    return _steps(location, _heights(rng, 1) * (-1.0) ** np.arange(location.size))


def sawtooth(rng: np.random.Generator, band: float) -> Signal:
    location, [height] = _evenly_spaced(rng, band), _heights(rng, 1)
    slope = -height / (location[1] - location[0])
    return _steps(location, np.full(location.size, height), Polynomial([slope, slope]))


def staircase(rng: np.random.Generator, band: float) -> Signal:
    location = _evenly_spaced(rng, band)
    return _steps(location, np.repeat(_heights(rng, 1), location.size))


def pieces(rng: np.random.Generator, band: float) -> Signal:
    """One to five jumps between waves that have nothing in common."""
    return families.pieces(rng)


def pulses(rng: np.random.Generator, band: float) -> Signal:
    """Evenly spaced pulses of one height, whose widths vary as in pulse-width modulation."""
    starts = _evenly_spaced(rng, band)[::2]
    spacing = starts[1] - starts[0]
    ends = np.minimum(starts + spacing * rng.uniform(0.2, 0.7, starts.size), 0.98)
    location = np.sort(np.r_[starts, ends])
    return _steps(location, _heights(rng, 1) * (-1.0) ** np.arange(location.size))


def bits(rng: np.random.Generator, band: float) -> Signal:
    """A random binary code, whose bits are six to ten pixels long."""
    clock = np.arange(-MARGIN, MARGIN, max(rng.uniform(6, 10) / band, 0.05))
    location = np.sort(rng.choice(clock, clock.size // 2, replace=False))
    return _steps(location, _heights(rng, 1) * (-1.0) ** np.arange(location.size))


def converging(rng: np.random.Generator, band: float) -> Signal:
    """Bars that narrow to three pixels, as on a resolution chart."""
    gaps = np.geomspace(0.3, 3 / band, 7)
    location = np.r_[0, np.cumsum(gaps)] - rng.uniform(0.75, MARGIN)
    return _steps(location, _heights(rng, 1) * (-1.0) ** np.arange(location.size))


def soft(rng: np.random.Generator, band: float) -> Signal:
    """A few logistic steps that rise from 10% to 90% within 0.005 to 0.03."""
    location = _scattered(rng, int(rng.integers(1, 6)), 0.15)
    height = _heights(rng, location.size)
    rates = np.log(9) / rng.uniform(0.005, 0.03, location.size)

    def curve(x: np.ndarray) -> np.ndarray:
        return np.tanh(rates * (x[:, None] - location)) @ height / 2

    return Signal(list(location), [curve] * (location.size + 1), (location, height))


def _scattered(rng: np.random.Generator, count: int, separation: float) -> np.ndarray:
    slack = 2 * MARGIN - (count - 1) * separation
    return np.sort(rng.uniform(0, slack, count)) + separation * np.arange(count) - MARGIN


def _evenly_spaced(rng: np.random.Generator, band: float) -> np.ndarray:
    """Four to sixteen places, at least eight pixels apart."""
    count = int(rng.integers(4, min(16, int(band / 4)) + 1))
    return (np.arange(count) + rng.uniform(0.4, 0.6)) * 2 / count - 1


def _heights(rng: np.random.Generator, count: int) -> np.ndarray:
    return rng.choice([-1, 1], count) * rng.uniform(0.5, 2, count)


def _steps(location: np.ndarray, height: np.ndarray, trend: Polynomial | None = None) -> Signal:
    trend = Polynomial([0.0]) if trend is None else trend
    return Signal(list(location), [trend + level for level in np.r_[0, np.cumsum(height)]])


# Each takes a generator and the band, which is the highest frequency in cycles over the domain.
EDGES = {
    function.__name__: function
    for function in (
        *(none, few, many, close, unequal, square, sawtooth, staircase, pieces),
        *(pulses, bits, converging, soft),
    )
}
