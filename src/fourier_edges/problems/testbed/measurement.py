"""How the test bed's signals are measured: at which frequencies, and with what noise."""

from collections.abc import Callable

import numpy as np

from fourier_edges.problems import sampling

GOLDEN = (np.sqrt(5) - 1) / 2


def ramped(rng: np.random.Generator, m: int) -> np.ndarray:
    """An MRI read-out during a sinusoidal gradient: dense at both ends, and even in the middle."""
    return 2 * m / np.pi * np.sin(np.linspace(-np.pi / 2, np.pi / 2, 2 * m + 1))


def partial(rng: np.random.Generator, m: int) -> np.ndarray:
    """Partial Fourier imaging: all of one side, and a quarter of the other."""
    return np.linspace(-m / 4, m, 2 * m + 1)


def golden(rng: np.random.Generator, m: int) -> np.ndarray:
    """The golden-ratio sequence, from a random start."""
    fractions = (rng.random() + GOLDEN * np.arange(2 * m + 1)) % 1
    return np.sort(m * (2 * fractions - 1))


# Each takes a generator and M, and gives 2M + 1 frequencies.
PATTERNS: dict[str, Callable[[np.random.Generator, int], np.ndarray]] = {
    "uniform": sampling.uniform,
    "jittered": sampling.jittered,
    "quadratic": sampling.quadratic,
    "logarithmic": sampling.logarithmic,
    "random": sampling.random,
    "gapped": sampling.gapped,
    "one-sided": sampling.one_sided,
    "ramped": ramped,
    "partial": partial,
    "golden": golden,
}


def white(rng: np.random.Generator, modes: np.ndarray, exact: np.ndarray) -> np.ndarray:
    return np.ones(modes.size)


def growing(rng: np.random.Generator, modes: np.ndarray, exact: np.ndarray) -> np.ndarray:
    """From a half at zero to twice the level at the highest frequency."""
    return 0.5 + 1.5 * np.abs(modes) / np.abs(modes).max()


def outliers(rng: np.random.Generator, modes: np.ndarray, exact: np.ndarray) -> np.ndarray:
    """One sample in fifty has thirty times the noise."""
    return np.where(rng.permutation(modes.size) < modes.size / 50, 30.0, 1.0)


def proportional(rng: np.random.Generator, modes: np.ndarray, exact: np.ndarray) -> np.ndarray:
    """Errors of gain and phase, which give the largest sample about five times the noise."""
    return np.hypot(1, 5 * np.abs(exact) / (np.abs(exact).max() or 1))


def heavy_tailed(rng: np.random.Generator, modes: np.ndarray, exact: np.ndarray) -> np.ndarray:
    """Student's t with four degrees of freedom, which is a Gaussian of random variance."""
    return np.sqrt(2 / rng.chisquare(4, modes.size))


def pink(rng: np.random.Generator, modes: np.ndarray, exact: np.ndarray) -> np.ndarray:
    """Flicker noise, whose variance rises as 1/frequency below ten cycles."""
    return np.sqrt(0.5 + 5 / (1 + np.abs(modes)))


# Each gives the standard deviation of every sample's noise, over the nominal level σ.
NOISE_MODELS = {
    function.__name__.replace("_", "-"): function
    for function in (white, growing, outliers, proportional, heavy_tailed, pink)
}
