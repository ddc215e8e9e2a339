"""What is measured on contours, each with its standard deviation over the posterior's draws."""

import numpy as np

from fourier_edges.detectors.image.fit import Fit

Variables = dict[str, tuple[str | tuple[str, str], np.ndarray]]


def geometry(fit: Fit, pixel: np.ndarray) -> Variables:
    """For pixels of this width and height. An open contour has no area."""
    curves = fit.curves
    moved = curves.point[:, None] + np.pad(fit.shifts, ((0, 0), (1, 0))) * curves.normal[:, None]
    point = pixel[0] * moved.real + 1j * pixel[1] * moved.imag
    length = curves.total(np.abs(point[curves.after] - point))
    area = np.abs(curves.total((point.conj() * point[curves.after]).imag)) / 2
    area[~curves.closed] = np.nan
    normal = np.column_stack([curves.normal.real, curves.normal.imag]) / pixel
    density = np.linalg.norm(normal, axis=1)  # pixels in a unit of length along the normal
    return {
        "location": (("edge", "axis"), np.column_stack([point[:, 0].real, point[:, 0].imag])),
        "normal": (("edge", "axis"), normal / density[:, None]),
        "location_std": ("edge", _rms(fit.shifts) / density),
        "length": ("contour", length[:, 0]),
        "length_std": ("contour", _rms(length[:, 1:] - length[:, :1])),
        "area": ("contour", area[:, 0]),
        "area_std": ("contour", _rms(area[:, 1:] - area[:, :1])),
    }


def contrasts(fit: Fit, scale: np.ndarray) -> Variables:
    """A contour's contrast is the mean of its heights."""
    curves = fit.curves
    height = scale * np.abs(curves.height)
    errors = ((scale * np.exp(-1j * np.angle(curves.height)))[:, None] * fit.heights).real
    return {
        "height": ("edge", height),
        "height_std": ("edge", _rms(errors)),
        "contour_index": ("edge", curves.contour),
        "closed": ("contour", curves.closed),
        "contrast": ("contour", curves.total(height) / curves.count),
        "contrast_std": ("contour", _rms(curves.total(errors)) / curves.count),
    }


def _rms(deviations: np.ndarray) -> np.ndarray:
    return np.sqrt(np.mean(deviations**2, axis=1))
