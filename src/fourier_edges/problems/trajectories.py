"""Paths through 2-D k-space, in cycles per field of view."""

import numpy as np

from fourier_edges.core.naming import check_name

TRAJECTORIES = ("radial", "spiral", "jittered")
GOLDEN_ANGLE = np.pi * (np.sqrt(5) - 1) / 2
SPIRAL_TURNS = 4  # of each arm
CORE = 0.1  # of the highest frequency: where a variable density starts to fall


def make_trajectory(
    name: str, size: int, undersampling: float, rng: np.random.Generator
) -> np.ndarray:
    """Frequencies (n, 2) for a size × size image, with n near 2·size²/undersampling.

    `radial` is size/undersampling golden-angle spokes of 2·size samples. `spiral` has as many
    samples, on arms that open towards the rim. `jittered` is a variable-density draw from the
    Cartesian grid, each point moved by up to a quarter of a step; it is full at undersampling 2.
    """
    check_name("trajectory", name, TRAJECTORIES)
    spokes = _count_spokes(size, undersampling)
    if name == "jittered":
        axis = np.arange(size) - (size - 1) / 2
        grid = np.stack(np.meshgrid(axis, axis, indexing="ij"), axis=-1).reshape(-1, 2)
        chosen = grid[variable_density(grid, 2 * size * spokes, rng)]
        return chosen + rng.uniform(-0.25, 0.25, chosen.shape)
    if name == "radial":
        path = np.outer(np.exp(1j * GOLDEN_ANGLE * np.arange(spokes)), np.arange(-size, size) / 2)
    else:
        arms = max(spokes // SPIRAL_TURNS, 1)
        t = np.linspace(0, 1, 2 * size * spokes // arms, endpoint=False) ** (2 / 3)
        arm = size / 2 * t**2 * np.exp(2j * np.pi * SPIRAL_TURNS * t)
        path = np.outer(np.exp(2j * np.pi * np.arange(arms) / arms), arm)
    return np.column_stack([path.real.ravel(), path.imag.ravel()])


def list_times(name: str, size: int, undersampling: float, count: int) -> np.ndarray:
    """Each of `count` samples' share of its read-out. Jittered samples are read row by row."""
    spokes = _count_spokes(size, undersampling)
    readouts = {"radial": spokes, "spiral": max(spokes // SPIRAL_TURNS, 1), "jittered": 1}[name]
    return np.arange(count) % (count // readouts) / (count // readouts)


def _count_spokes(size: int, undersampling: float) -> int:
    return max(round(size / undersampling), 1)


def choose_lines(size: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """The frequencies of `count` Cartesian lines: the central sixteenth, and odds of 1/λ² beyond."""
    lines = np.arange(size) - size // 2
    keys = rng.exponential(size=size) * (CORE**2 + (2 * lines / size) ** 2)
    keys[np.abs(lines + 0.5) < size / 32] = 0
    return np.sort(lines[np.argsort(keys)[:count]])


def variable_density(frequencies: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Indices of `count` distinct samples, drawn with odds that fall as 1/|λ|² outside a core."""
    radius = np.linalg.norm(frequencies, axis=1) / np.abs(frequencies).max()
    return np.sort(np.argsort(rng.exponential(size=radius.size) * (CORE**2 + radius**2))[:count])
