"""What is measured on contours, each with its standard deviation over draws from the posterior.

A contour is a smooth curve through its points, and the polygon through them cuts off a sliver at each
side. If a side of length c turns by the angle θ, the arc over it is longer by cθ²/24, and encloses
c²θ/12 more. Without that, every area would be 0.4 square pixels too small.
"""

import numpy as np

from fourier_edges.detectors.image.contours import Contours
from fourier_edges.detectors.image.fit import Fit

Variables = dict[str, tuple[str | tuple[str, ...], np.ndarray]]


def measure_geometry(fit: Fit, pixel: np.ndarray) -> Variables:
    """In the unit in which a pixel has the sides `pixel` (2,). An open contour has no area."""
    contours = fit.contours
    shifts = np.pad(fit.shift_errors, ((0, 0), (1, 0)))  # the first column is the fit itself
    moved = contours.point[:, None] + shifts * contours.normal[:, None]
    point = pixel[0] * moved.real + 1j * pixel[1] * moved.imag
    length, area = _measure_lengths(contours, point), pixel.prod() * _measure_areas(contours, moved)
    normal = np.column_stack([contours.normal.real, contours.normal.imag]) / pixel
    across = 1 / np.linalg.norm(normal, axis=1)  # the length of a pixel along the normal
    return {
        "location": (("edge", "axis"), np.column_stack([point[:, 0].real, point[:, 0].imag])),
        "normal": (("edge", "axis"), normal * across[:, None]),
        "location_std": ("edge", _compute_rms(fit.shift_errors) * across),
        "length": ("contour", length[:, 0]),
        "length_std": ("contour", _compute_rms(length[:, 1:] - length[:, :1])),
        "area": ("contour", area[:, 0]),
        "area_std": ("contour", _compute_rms(area[:, 1:] - area[:, :1])),
        "width": ("contour", contours.average_by_contour(contours.width * across)),
        "width_std": ("contour", contours.average_by_contour(fit.width_std * across)),
    }


def measure_contrasts(fit: Fit, scale: np.ndarray, unit: float) -> Variables:
    """`unit` times `scale` (point,) takes heights to the samples' units. A contrast is their mean."""
    contours = fit.contours
    height = scale * np.abs(contours.height)
    phase = np.exp(1j * np.angle(contours.height))
    errors = ((scale / phase)[:, None] * fit.height_errors).real
    mean_errors = contours.sum_by_contour(errors) / contours.count[:, None]
    return {
        "height": ("edge", unit * height),
        "height_std": ("edge", unit * _compute_rms(errors)),
        "contour_index": ("edge", contours.contour),
        "closed": ("contour", contours.closed),
        "contrast": ("contour", unit * contours.average_by_contour(height)),
        "contrast_std": ("contour", unit * _compute_rms(mean_errors)),
    }


def _measure_lengths(contours: Contours, point: np.ndarray) -> np.ndarray:
    """(contour, draw), of the curves through `point` (point, draw)."""
    chord, turn = _list_sides(contours, point)
    return contours.sum_by_contour(np.abs(chord) * (1 + turn**2 / 24))


def _measure_areas(contours: Contours, point: np.ndarray) -> np.ndarray:
    chord, turn = _list_sides(contours, point)
    triangles, slivers = (point.conj() * chord).imag / 2, np.abs(chord) ** 2 * turn / 12
    area = np.abs(contours.sum_by_contour(triangles + slivers))
    area[~contours.closed] = np.nan
    return area


def _list_sides(contours: Contours, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each side of the polygons in each draw, and the θ of the fit's own arc over it."""
    chord = point[contours.after] - point
    turn_at_point = np.angle(chord[:, :1] * chord[contours.before, :1].conj() + 1e-300)
    return chord, (turn_at_point + turn_at_point[contours.after]) / 2


def _compute_rms(errors: np.ndarray) -> np.ndarray:
    return np.sqrt(np.mean(errors**2, axis=1))
