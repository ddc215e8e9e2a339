"""The rivals of `detect_line` as solvers of the benchmark's cables."""

import numpy as np

from fourier_edges.lines.rivals.peeled import peel_layers
from fourier_edges.lines.rivals.windowed import pick_peaks
from fourier_edges.problems.cables import DIELECTRIC, HERTZ, PERMITTIVITY, REFERENCE, SPEED

FARTHEST = 16.0  # metres, beyond every cable: the rivals are told so


def find_peaks(
    hertz: np.ndarray, s11: np.ndarray, permittivity: float, beta: float = 6.0
) -> dict[str, np.ndarray]:
    """The peaks of an inverse transform under a Kaiser window with this `beta`."""
    speed = SPEED * (PERMITTIVITY / permittivity) ** 0.5
    time, height, level = pick_peaks(hertz, s11, 2 * FARTHEST / speed, beta)
    return {"distance": time * speed / 2, "height": height, "impedance": _to_ohms(level)}


def find_layers(
    hertz: np.ndarray,
    s11: np.ndarray,
    permittivity: float,
    attenuation: float = 0.0,
    beta: float = 4.0,
    least: float = 0.02,
) -> dict[str, np.ndarray]:
    """The same with loss correction and layer peeling, for reflections of at least `least`.

    `attenuation` is the cable's loss at 900 MHz, in dB for each metre of the wave's path.
    """
    speed = SPEED * (PERMITTIVITY / permittivity) ** 0.5
    share = hertz / HERTZ[-1]
    shape = (1 - DIELECTRIC) * np.sqrt(2j * share) + DIELECTRIC * share
    loss = attenuation * np.log(10) / 20 * speed * shape
    time, reflection = peel_layers(hertz, s11, loss, 2 * FARTHEST / speed, beta, least)
    impedance = REFERENCE * np.cumprod(_to_ohms(reflection) / REFERENCE)
    return {"distance": time * speed / 2, "height": reflection, "impedance": impedance}


def _to_ohms(reflection: np.ndarray) -> np.ndarray:
    reflection = reflection.clip(-1, 1 - 1e-9)
    return REFERENCE * (1 + reflection) / (1 - reflection)
