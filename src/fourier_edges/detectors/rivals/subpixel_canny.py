"""Canny's detector with Devernay's sub-pixel correction (Grompone von Gioi and Randall, 2017)."""

import numpy as np
from scipy.ndimage import gaussian_filter, label


def locate_edges(image: np.ndarray, blur: float, high: float, low: float) -> np.ndarray:
    """Points in [-1, 1]² where the slope peaks above `low`, on ridges that reach `high`.

    The thresholds are heights of steps, and `blur` is in pixels.
    """
    x, y = np.abs(np.gradient(gaussian_filter(image, blur, mode="nearest")))
    # The factor turns the steepest slope of a blurred step into its height.
    slope = np.hypot(x, y) * np.sqrt(4 + 2 * np.pi * blur**2)
    marked, shift = np.zeros(slope.shape, bool), np.zeros((*slope.shape, 2))
    for axis, facing in enumerate([x >= y, x < y]):
        rise = np.diff(slope, axis=axis, prepend=np.inf)
        fall = -np.diff(slope, axis=axis, append=np.inf)
        peak = facing & (slope > low) & (rise > 0) & (fall >= 0)
        shift[peak, axis] = rise[peak] / (rise[peak] + fall[peak]) - 0.5
        marked |= peak
    ridges = label(marked, np.ones((3, 3)))[0]
    kept = marked & np.isin(ridges, ridges[marked & (slope > high)])
    return (2 * (np.argwhere(kept) + shift[kept]) + 1) / image.shape - 1
