"""The ridges of an image's slope, chained into curves.

This is Canny's detector with Devernay's sub-pixel correction and chaining (Grompone von Gioi and
Randall, 2017). Its thresholds are low, since the fit decides which ridges are contours. The coils'
maps hold the phase of a complex image, so its ridges are those of its real part.
"""

import numpy as np
from scipy.ndimage import gaussian_filter, maximum_filter

from fourier_edges.detectors.image.contours import (
    FEWEST_OPEN,
    Contours,
    find_pairs,
    interpolate,
    trace_paths,
)
from fourier_edges.detectors.image.linking import match_greedily

FINE_BLUR = 0.55  # pixels: more would merge close edges, and less would pull points to the grid
LEAST_SLOPE = 0.15  # per pixel, in standard errors of a step
RINGING = 0.07  # of the steepest slope within three pixels: a lower ridge is a side lobe of it
LEAST_PROMISE = 10.0  # Σ(height / its standard error)² over a ridge, below which it is noise
LINK_REACH = 2.3  # pixels between successive points of a ridge, which allows for one to be missing
LEAST_LIKENESS = 0.6  # 1 - |a - b|/(|a| + |b|) for the slopes a and b at the ends of a link
PARALLEL = 0.85  # the least cosine between two directions that count as the same


def find_ridges(image: np.ndarray, step_error: float, least: float, known: Contours) -> Contours:
    """The ridges that are neither `known` nor side lobes. A height spans a pixel to each side."""
    gradient = compute_gradient(image, FINE_BLUR)
    steepest = np.maximum(np.abs(gradient), _draw_slopes(known, gradient.shape))
    side_lobes = RINGING * maximum_filter(steepest, 7)
    point = _locate_maxima(gradient, np.maximum(LEAST_SLOPE * step_error, side_lobes))
    normal = np.exp(1j * np.angle(interpolate(gradient, point)))
    is_new = ~_lies_on(known, point, normal)
    point, normal = point[is_new], normal[is_new]
    height = interpolate(image, point + normal) - interpolate(image, point - normal)
    size = np.abs(height)
    paths = [
        (indices, closed)
        for indices, closed in trace_paths(_link_points(point, interpolate(gradient, point)))
        if indices.size >= FEWEST_OPEN
        and size[indices].mean() > least / 2
        and np.sum((size[indices] / step_error) ** 2) > LEAST_PROMISE
    ]
    return Contours.from_paths(point, height, paths)


def measure_steps(image: np.ndarray, contours: Contours) -> np.ndarray:
    """The height of the step that an image shows at each point, from its slope at a blur of 1."""
    slope = interpolate(compute_gradient(image, 1.0), contours.point) / contours.normal
    return np.sqrt(2 * np.pi * 1.25) * slope.real  # the pixels add a variance of about ¼


def _draw_slopes(contours: Contours, shape: tuple[int, ...]) -> np.ndarray:
    """(x, y): the slope |h|/√(2π(w² + FINE_BLUR²)) of each contour on it, and 0 elsewhere."""
    slopes, last = np.zeros(shape), np.array(shape) - 1
    index = np.column_stack([contours.point.real, contours.point.imag]) + last / 2
    slope = np.abs(contours.height) / np.sqrt(2 * np.pi * (contours.width**2 + FINE_BLUR**2))
    np.maximum.at(slopes, tuple(np.rint(index).astype(int).clip(0, last).T), slope)
    return slopes


def _lies_on(contours: Contours, point: np.ndarray, normal: np.ndarray) -> np.ndarray:
    """Whether each point runs along a contour, within a little over a pixel and its width."""
    reach = 1.2 * (1 + contours.width)
    i, j = find_pairs(point, contours.point, reach.max(initial=0))
    is_near = np.abs(point[i] - contours.point[j]) < reach[j]
    is_parallel = np.abs((normal[i] / contours.normal[j]).real) > PARALLEL
    return np.isin(np.arange(point.size), i[is_near & is_parallel])


def compute_gradient(image: np.ndarray, blur: float) -> np.ndarray:
    """∂x + i∂y of the blurred real part, at the corners between pixels."""
    image = gaussian_filter(image.real, blur, mode="nearest")
    along_x, along_y = np.diff(image, axis=0), np.diff(image, axis=1)
    return (along_x[:, 1:] + along_x[:, :-1] + 1j * (along_y[1:] + along_y[:-1])) / 2


def _locate_maxima(gradient: np.ndarray, least: np.ndarray) -> np.ndarray:
    """The peaks of a Gaussian through three slopes, along the axis that is nearer to the normal."""
    size, faces_x = np.abs(gradient), np.abs(gradient.real) > np.abs(gradient.imag)
    is_steep = size > least
    found = []
    for axis, facing in enumerate([faces_x, ~faces_x]):
        at = np.argwhere(is_steep & facing)
        at = at[(at[:, axis] > 0) & (at[:, axis] < size.shape[axis] - 1)]
        step = np.eye(2, dtype=int)[axis]
        ratios = [(gradient[*(at + by).T] / gradient[*at.T]).real for by in (-step, step)]
        rise, fall = -np.log(np.maximum(ratios, 0.05))  # a neighbour may slope the other way
        is_peak = (rise > 0) & (fall >= 0)
        position = at[is_peak] + np.outer(rise[is_peak] / (rise + fall)[is_peak] - 0.5, step)
        found.append((position - (np.array(size.shape) - 1) / 2) @ [1, 1j])
    return np.concatenate(found)


def _link_points(point: np.ndarray, slope: np.ndarray) -> np.ndarray:
    """The index of the point that follows each on its ridge, or -1."""
    first, second = find_pairs(point, point, LINK_REACH)
    link, size = point[second] - point[first], np.abs(slope) + 1e-300
    ahead = np.minimum(*((1j * link * slope[at].conj()).real / size[at] for at in (first, second)))
    alignment = ahead / (np.abs(link) + 1e-9)  # the cosine of the link with the ridge
    likeness = 1 - np.abs(slope[first] - slope[second]) / (size[first] + size[second])
    allowed = (alignment > LEAST_LIKENESS / 2) & (likeness > LEAST_LIKENESS)
    cost = np.abs(link[allowed]) / (alignment * likeness)[allowed]
    return match_greedily(first[allowed], second[allowed], cost, point.size)
