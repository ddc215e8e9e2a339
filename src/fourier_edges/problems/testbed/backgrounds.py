"""The test bed's backgrounds: signals without a jump, about as large as the jumps laid on them.

Each takes a generator and the band, which is the highest frequency in cycles over the domain. A pixel
is 1/band, half the shortest wavelength.
"""

import numpy as np
from numpy.polynomial import Legendre

from fourier_edges.problems.draws import draw_chirp, draw_heights, draw_sinusoids
from fourier_edges.problems.signal import Curve, Signal


def flat(rng: np.random.Generator, band: float) -> Signal:
    return Signal([], [np.zeros_like])


def ramp(rng: np.random.Generator, band: float) -> Signal:
    """An offset and a slope that are several times as large as the jumps."""
    return Signal([], [Legendre(rng.normal(0, 3, 2))])


def polynomial(rng: np.random.Generator, band: float) -> Signal:
    return Signal([], [Legendre(rng.normal(0, 0.5, 7))])


def slow_waves(rng: np.random.Generator, band: float) -> Signal:
    return Signal([], [draw_sinusoids(rng, rng.uniform(0, 3, 3), 0.5)])


def fast_waves(rng: np.random.Generator, band: float) -> Signal:
    return Signal([], [draw_sinusoids(rng, rng.uniform(3, band / 2, 3), 0.3)])


def chirp(rng: np.random.Generator, band: float) -> Signal:
    """A wave whose frequency rises from zero to between a sixth and a half of the band."""
    return Signal([], [draw_chirp(rng, band / 6, band / 2)])


def triangle(rng: np.random.Generator, band: float) -> Signal:
    """A triangle wave, whose corners are kinks."""
    corners = _draw_evenly_spaced(rng, int(rng.integers(2, 9)))
    nodes = np.r_[2 * corners[0] - corners[1] - 2, corners, 2 * corners[-1] - corners[-2] + 2]
    values = rng.uniform(0.3, 1) * (-1.0) ** np.arange(nodes.size)
    return _split_at_kinks(corners, lambda x: np.interp(x, nodes, values))


def bumps(rng: np.random.Generator, band: float) -> Signal:
    """Three Gaussians with standard deviations of two to six pixels."""
    widths = rng.uniform(2, 6, 3) / band
    return _draw_peaks(rng, widths, lambda t: np.exp(-(t**2) / 2))


def cusps(rng: np.random.Generator, band: float) -> Signal:
    """Three peaks exp(-|t|/w), with w of one to six pixels."""
    widths = rng.uniform(1, 6, 3) / band
    return _draw_peaks(rng, widths, lambda t: np.exp(-np.abs(t)))


def burst(rng: np.random.Generator, band: float) -> Signal:
    """A wave packet of a few cycles."""
    turns = rng.uniform(2, 5)  # radians in one standard deviation of the envelope
    width = turns / (np.pi * rng.uniform(0.15, 0.6, 1) * band)
    return _draw_peaks(rng, width, lambda t: np.exp(-(t**2) / 2) * np.cos(turns * t + 1))


def rectified_sine(rng: np.random.Generator, band: float) -> Signal:
    """|sin|, whose zeros are kinks."""
    zeros, size = _draw_evenly_spaced(rng, int(rng.integers(2, 9))), rng.uniform(0.5, 2)
    rate = np.pi / (zeros[1] - zeros[0])
    return _split_at_kinks(zeros, lambda x: size * np.abs(np.sin(rate * (x - zeros[0]))))


def lorentzians(rng: np.random.Generator, band: float) -> Signal:
    """Three spectral lines with half widths of two to six pixels."""
    return _draw_peaks(rng, rng.uniform(2, 6, 3) / band, lambda t: 1 / (1 + t**2))


def ringing(rng: np.random.Generator, band: float) -> Signal:
    """A damped sine that sets in with a kink."""
    start, cycles, decay = rng.uniform([-0.8, 4, 2], [0.3, 4 + band / 8, 10])

    def ring(x: np.ndarray) -> np.ndarray:
        return np.exp(-decay * (x - start)) * np.sin(np.pi * cycles * (x - start))

    return Signal([start], [np.zeros_like, ring])


def texture(rng: np.random.Generator, band: float) -> Signal:
    """A random function whose spectrum falls as 1/frequency, up to a third of the band."""
    cycles = np.geomspace(1, band / 3, 24)
    return Signal([], [draw_sinusoids(rng, cycles, 0.3 / np.sqrt(cycles))])


def decay(rng: np.random.Generator, band: float) -> Signal:
    """An exponential that falls steeply from the domain's start."""
    size, rate = rng.uniform([1, 2], [5, 15])
    return Signal([], [lambda x: size * np.exp(-rate * (x + 1))])


def _draw_peaks(rng: np.random.Generator, widths: np.ndarray, shape: Curve) -> Signal:
    """Draw a peak of this `shape` for each width. The shape may have a kink at zero."""
    centres = np.sort(rng.uniform(-0.85, 0.85, widths.size))
    sizes = draw_heights(rng, widths.size)
    return _split_at_kinks(centres, lambda x: shape((x[:, None] - centres) / widths) @ sizes)


def _draw_evenly_spaced(rng: np.random.Generator, count: int) -> np.ndarray:
    return (np.arange(count) + rng.uniform(0.25, 0.75)) * 2 / count - 1


def _split_at_kinks(kinks: np.ndarray, curve: Curve) -> Signal:
    """Make a signal of a continuous curve that is smooth between its kinks."""
    return Signal(list(kinks), [curve] * (kinks.size + 1))


BACKGROUNDS = {
    function.__name__.replace("_", "-"): function
    for function in (
        *(flat, ramp, polynomial, slow_waves, fast_waves, chirp, triangle, bumps, cusps, burst),
        *(rectified_sine, lorentzians, ringing, texture, decay),
    )
}
