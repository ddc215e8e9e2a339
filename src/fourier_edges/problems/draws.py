"""Random ingredients that the families of signals and the test bed share."""

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.problems.signal import Curve


def draw_locations(
    rng: np.random.Generator, count: int, separation: float, limit: float
) -> np.ndarray:
    """Draw `count` increasing locations within ±`limit`, at least `separation` apart."""
    slack = 2 * limit - (count - 1) * separation
    if slack < 0:
        raise InputError(f"{count} jumps {separation} apart do not fit in the domain")
    return np.sort(rng.uniform(0, slack, count)) + separation * np.arange(count) - limit


def draw_heights(rng: np.random.Generator, count: int) -> np.ndarray:
    """Draw heights of either sign, with sizes from 0.5 to 2."""
    return rng.choice([-1, 1], count) * rng.uniform(0.5, 2, count)


def draw_sinusoids(rng: np.random.Generator, cycles: np.ndarray, size: float | np.ndarray) -> Curve:
    """Draw a sum of waves with these `cycles` over the domain.

    Their phases are uniform, and their amplitudes are Gaussian with the standard deviation `size`.
    """
    phases = rng.uniform(0, 2 * np.pi, cycles.size)
    amplitudes = size * rng.normal(size=cycles.size)
    return lambda x: np.cos(np.pi * np.outer(x, cycles) + phases) @ amplitudes


def draw_chirp(rng: np.random.Generator, lowest: float, highest: float) -> Curve:
    """Draw a wave whose frequency rises from zero to between `lowest` and `highest` cycles."""
    cycles, size, phase = rng.uniform([lowest, 0.2, 0], [highest, 0.6, 2 * np.pi])
    return lambda x: size * np.cos(np.pi * cycles * (x + 1) ** 2 / 4 + phase)


def draw_blurred_steps(
    rng: np.random.Generator, location: np.ndarray, height: np.ndarray, rise: tuple[float, float]
) -> Curve:
    """Draw logistic steps. The distance in which each goes from 10% to 90% lies within `rise`."""
    rates = np.log(9) / rng.uniform(*rise, location.size)
    return lambda x: np.tanh(rates * (x[:, None] - location)) @ height / 2
