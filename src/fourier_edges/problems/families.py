"""Families of random signals, with jumps off every grid.

Each public function draws one signal from a generator, and has the name by which a configuration
asks for its family. Frequencies are in cycles over the domain [-1, 1].
"""

import numpy as np
from numpy.polynomial import Polynomial

from fourier_edges.problems.draws import (
    draw_blurred_steps,
    draw_chirp,
    draw_heights,
    draw_locations,
    draw_sinusoids,
)
from fourier_edges.problems.signal import Curve, Signal

LIMIT = 0.85  # jumps lie within ±LIMIT, since a jump at an end cannot be told from the boundary
SEPARATION = 0.15  # the usual least distance between jumps, so that resolution is not the test
CLOSE_SEPARATION = 0.03  # that of crowded jumps: two of the shortest wavelengths at M = 128


def random(
    rng: np.random.Generator, min_jumps: int = 1, max_jumps: int = 5, separation: float = SEPARATION
) -> Signal:
    """Slow waves, plus jumps of 0.5 to 2 in value. Slope and curvature jump at the same places."""
    count = int(rng.integers(min_jumps, max_jumps + 1))
    location = draw_locations(rng, count, separation, LIMIT)
    return _add_jumps(rng, _draw_waves(rng), location, draw_heights(rng, count), slope_std=1)


def smooth(rng: np.random.Generator) -> Signal:
    """Slow waves alone, so that every edge found is false."""
    return Signal([], [_draw_waves(rng)])


def kinks(rng: np.random.Generator) -> Signal:
    """Slow waves with one to three sharp bends, and no jump."""
    location = draw_locations(rng, int(rng.integers(1, 4)), SEPARATION, LIMIT)
    return _add_jumps(rng, _draw_waves(rng), location, 0 * location, slope_std=4)


def pieces(rng: np.random.Generator) -> Signal:
    """One to five jumps, between slow waves that have nothing in common."""
    location = _draw_few_locations(rng)
    parts = [_draw_waves(rng, size=0.35)]
    for x, height in zip(location[:, None], draw_heights(rng, location.size), strict=True):
        waves = _draw_waves(rng, size=0.35)
        parts.append(_add_offset(waves, parts[-1](x) + height - waves(x)))
    return Signal(list(location), parts)


def crowded(rng: np.random.Generator) -> Signal:
    """The signals of `random`, with fifteen to twenty-five jumps."""
    return random(rng, min_jumps=15, max_jumps=25, separation=CLOSE_SEPARATION)


def texture(rng: np.random.Generator) -> Signal:
    """The signals of `random`, with ripples of 15 to 60 cycles that are no edges."""
    location = _draw_few_locations(rng)
    slow, fast = _draw_waves(rng), _draw_waves(rng, lowest=15, highest=60, size=0.15)
    height = draw_heights(rng, location.size)
    return _add_jumps(rng, lambda x: slow(x) + fast(x), location, height, slope_std=1)


def waves(rng: np.random.Generator) -> Signal:
    """One to five steps on waves of 3 to 60 cycles, which are about as high as the steps."""
    return _add_few_steps(rng, _draw_waves(rng, lowest=3, highest=60, size=0.3))


def narrow_bumps(rng: np.random.Generator) -> Signal:
    """One to five steps among four Gaussian bumps, with standard deviations of 0.015 to 0.05."""
    centres = rng.uniform(-0.9, 0.9, 4)
    widths = rng.uniform(0.015, 0.05, 4)
    sizes = draw_heights(rng, 4)

    def bumps(x: np.ndarray) -> np.ndarray:
        return np.exp(-(((x[:, None] - centres) / widths) ** 2) / 2) @ sizes

    return _add_few_steps(rng, bumps)


def chirp(rng: np.random.Generator) -> Signal:
    """One to five steps on a wave whose frequency rises from zero to between 20 and 60 cycles."""
    return _add_few_steps(rng, draw_chirp(rng, 20, 60))


def steps(rng: np.random.Generator, count: int = 4) -> Signal:
    """A signal that is constant between `count` jumps."""
    location = draw_locations(rng, count, CLOSE_SEPARATION, LIMIT)
    return _add_jumps(rng, np.zeros_like, location, draw_heights(rng, count), slope_std=0)


def blurred(rng: np.random.Generator) -> Signal:
    """Slow waves, plus logistic steps that rise from 10% to 90% over 0.01 to 0.05."""
    location = _draw_few_locations(rng)
    waves = _draw_waves(rng)
    height = draw_heights(rng, location.size)
    steps = draw_blurred_steps(rng, location, height, rise=(0.01, 0.05))
    parts = [lambda x: waves(x) + steps(x)] * (location.size + 1)
    return Signal(list(location), parts, blurred_edges=(location, height))


def pair(rng: np.random.Generator, separation: float = 0.05) -> Signal:
    """Slow waves, plus two unit steps of random signs at a given distance."""
    location = rng.uniform(-0.5, 0.5) + np.array([0, separation])
    return _add_jumps(rng, _draw_waves(rng), location, rng.choice([-1.0, 1.0], 2), slope_std=0)


def carrier(rng: np.random.Generator) -> Signal:
    """One pulse of a wave of 15 to 40 cycles. Half of the time, its frequency sweeps."""
    cycles, phase = rng.uniform([15, 0], [40, 2 * np.pi])
    sweep = rng.uniform(-cycles, cycles) / 2 * rng.integers(2)

    def wave(x: np.ndarray) -> np.ndarray:
        return np.cos(np.pi * x * (cycles + sweep * x / 2) + phase)

    ends = rng.uniform([-LIMIT, SEPARATION], [-SEPARATION, LIMIT])
    return Signal(list(ends), [np.zeros_like, wave, np.zeros_like])


def decays(rng: np.random.Generator) -> Signal:
    """One to five jumps, each of which decays to zero over a length of 0.025 to 0.1."""
    location = _draw_few_locations(rng)
    height, rate = draw_heights(rng, location.size), rng.uniform(10, 40)

    def after(count: int) -> Curve:
        return lambda x: np.exp(-rate * (x[:, None] - location[:count])) @ height[:count]

    return Signal(list(location), [after(count) for count in range(location.size + 1)])


def _draw_few_locations(rng: np.random.Generator) -> np.ndarray:
    return draw_locations(rng, int(rng.integers(1, 6)), SEPARATION, LIMIT)


def _draw_waves(
    rng: np.random.Generator, lowest: float = 0, highest: float = 3, size: float = 0.5
) -> Curve:
    """Draw three sinusoids of `lowest` to `highest` cycles. They are not periodic on the domain."""
    return draw_sinusoids(rng, rng.uniform(lowest, highest, 3), size)


def _add_offset(curve: Curve, offset: np.ndarray) -> Curve:
    return lambda x: curve(x) + offset


def _add_few_steps(rng: np.random.Generator, background: Curve) -> Signal:
    location = _draw_few_locations(rng)
    return _add_jumps(rng, background, location, draw_heights(rng, location.size), slope_std=0)


def _add_jumps(
    rng: np.random.Generator,
    background: Curve,
    location: np.ndarray,
    height: np.ndarray,
    slope_std: float,
) -> Signal:
    """Add to `background` a piecewise quadratic that jumps by `height` at each `location`.

    Its slope and curvature jump there too, by Gaussian amounts with the deviation `slope_std`.
    """
    polynomials = [Polynomial([0.0])]
    for start, jump in zip(location, height, strict=True):
        slope, curvature = rng.normal(0, slope_std, 2)
        change = Polynomial([jump, slope, curvature / 2])  # as a function of x - start
        polynomials.append(polynomials[-1] + change(Polynomial([-start, 1])))

    def make_piece(polynomial: Polynomial) -> Curve:
        return lambda x: background(x) + polynomial(x)

    return Signal(list(location), [make_piece(polynomial) for polynomial in polynomials])
