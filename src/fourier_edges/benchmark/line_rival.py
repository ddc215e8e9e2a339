"""The windowed inverse transform as a solver of the benchmark's cables."""

import numpy as np

from fourier_edges.lines.windowed import peaks
from fourier_edges.problems.cables import PERMITTIVITY, REFERENCE, SPEED

FARTHEST = 16.0  # metres, beyond every cable: the rival is told so


def find_peaks(
    hertz: np.ndarray, s11: np.ndarray, permittivity: float, beta: float = 6.0
) -> dict[str, np.ndarray]:
    """The peaks of an inverse transform under a Kaiser window with this `beta`."""
    speed = SPEED * (PERMITTIVITY / permittivity) ** 0.5
    time, height, level = peaks(hertz, s11, 2 * FARTHEST / speed, beta)
    level = level.clip(-1, 1 - 1e-9)
    impedance = REFERENCE * (1 + level) / (1 - level)
    return {"distance": time * speed / 2, "height": height, "impedance": impedance}
