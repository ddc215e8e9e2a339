"""Reasons not to trust the contours that were found."""

import numpy as np

from fourier_edges.detectors.image.detector import Found

MAX_MISFIT = 4.0  # residuals twice as large as noise and pixels explain
DIM = 0.25  # of the object's brightness: data that hide such a contrast hide ordinary structure
RIM = 2.0  # pixels from the side of the field of view
CENTRAL = 16  # samples, which show an object if they hold MAX_MISFIT times the noise's power


def doubts(found: Found, frequencies: np.ndarray, rows: np.ndarray, unit: float) -> list[str]:
    """Heights are shown in multiples of `unit`."""
    reasons, point = [], found.fit.curves.point
    if found.misfit > MAX_MISFIT:
        reasons.append(
            f"the residuals are {found.misfit**0.5:.3g} times what the noise explains: check the "
            "trajectory, its units and any `noise` given, and that the object fits the field of view"
        )
    margin = np.divide(found.image.shape[1:], 2) - np.abs([point.real, point.imag]).T
    strong = found.scale * np.abs(found.fit.curves.height) > DIM * found.brightness
    if np.any(strong & (margin.min(axis=1) < RIM)):
        reasons.append(
            "a strong contour reaches the side of the field of view: if the object is larger than "
            "that, its outer parts wrap round and make false contours"
        )
    central = rows[:, np.argsort(np.hypot(*frequencies.T))[:CENTRAL]]
    shows = np.sum(np.abs(central) ** 2) > MAX_MISFIT * CENTRAL * np.sum(found.noise**2)
    if shows and found.smallest > DIM * found.brightness:
        reasons.append(
            f"the noise hides contrasts below about {unit * found.smallest:.2g}, in an object of "
            f"brightness {unit * found.brightness:.2g}: contours may be missing or broken"
        )
    return reasons
