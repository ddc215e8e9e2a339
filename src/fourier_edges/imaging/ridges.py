"""Candidate edge points: sub-pixel maxima of an image's gradient, and the jump across each."""

from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates, maximum_filter

from fourier_edges.imaging.gradient import structure

SMOOTHING = 0.55  # pixels: more would merge close edges, less would pull points to the grid
LEAST_SLOPE = 0.08  # per pixel, in units of a step's error
RINGING = 0.11  # a maximum below this share of a slope within RINGING_REACH is its echo
RINGING_REACH = 3
NEARBY = 2.5  # pixels within which two edges bias one another
REACH, STRIDE = 6.0, 0.5  # pixels: the profile along the normal on which a jump is measured


@dataclass(frozen=True)
class Points:
    """Edge points. Lengths are in pixels, counted from the centre of the first."""

    position: np.ndarray  # (point, 2)
    normal: np.ndarray  # (point, 2)
    level: np.ndarray  # (point, channel), the image half way up the edge
    jump: np.ndarray  # (point, channel), the change along the normal
    width: np.ndarray  # the jump over the steepest slope
    crowding: np.ndarray  # the steepest slope of another edge nearby over this one's, at most 1

    @property
    def height(self) -> np.ndarray:
        return np.linalg.norm(self.jump, axis=1)

    @property
    def rise(self) -> np.ndarray:
        """Half the change of the squared magnitude along the normal."""
        return np.sum(self.jump * self.level.conj(), axis=1).real

    def times(self, scale: np.ndarray) -> "Points":
        """The points of an image whose channels are multiplied by `scale`."""
        return replace(self, level=self.level * scale, jump=self.jump * scale)

    def __getitem__(self, index: np.ndarray) -> "Points":
        return Points(*(getattr(self, field.name)[index] for field in fields(self)))


def find_ridges(image: np.ndarray, field: np.ndarray) -> Points:
    """About one point for each pixel of contour, from an image and its gradient less shading."""
    field = gaussian_filter(field[:2, :, :-1, :-1], SMOOTHING, mode="nearest", axes=(2, 3))
    tensor = structure(field)
    position = _maxima(np.sqrt((tensor[0] + np.hypot(*tensor[1:])) / 2), tensor[1] > 0)
    angle = np.arctan2(*_sample(tensor[:0:-1], position).T) / 2
    normal = np.column_stack([np.cos(angle), np.sin(angle)])
    return Points(
        position + 0.5, normal, _sample(image, position + 0.5), *_jumps(field, position, normal)
    )


def _maxima(slope: np.ndarray, faces_x: np.ndarray) -> np.ndarray:
    """Devernay's rule: a Gaussian through three pixels, on the axis nearer to the normal."""
    strong = slope > np.maximum(LEAST_SLOPE, RINGING * maximum_filter(slope, 2 * RINGING_REACH + 1))
    logarithm = np.log(slope + np.finfo(np.float32).tiny)
    found = []
    for axis, facing in enumerate([faces_x, ~faces_x]):
        rise = np.diff(logarithm, axis=axis, prepend=np.inf)
        fall = -np.diff(logarithm, axis=axis, append=np.inf)
        peak = strong & facing & (rise > 0) & (fall >= 0)
        position = np.argwhere(peak).astype(float)
        position[:, axis] += rise[peak] / (rise[peak] + fall[peak]) - 0.5
        found.append(position)
    return np.concatenate(found)


def _jumps(
    field: np.ndarray, position: np.ndarray, normal: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Integrate the slope along the normal, both ways, for as long as it falls."""
    offsets = np.arange(-REACH, REACH + STRIDE, STRIDE)
    middle = offsets.size // 2
    line = position[:, None] + offsets[:, None] * normal[:, None]
    profile = np.einsum("aptc,pa->ptc", [_sample(part, line) for part in field], normal)
    slope = np.einsum("ptc,pc->pt", profile, profile[:, middle].conj()).real
    inside = np.ones(slope.shape, bool)
    for sign in -1, 1:
        side = slope[:, middle + sign :: sign]
        falls = (np.diff(side) < 0) & (side[:, 1:] > 0)
        inside[:, middle + 2 * sign :: sign] = np.logical_and.accumulate(falls, axis=1)
    jump = STRIDE * np.einsum("ptc,pt->pc", profile, inside)
    peak = np.sqrt(slope[:, middle])
    others = np.linalg.norm(profile, axis=2) * (~inside & (np.abs(offsets) <= NEARBY))
    return jump, np.linalg.norm(jump, axis=1) / peak, np.minimum(others.max(axis=1) / peak, 1)


def _sample(images: np.ndarray, position: np.ndarray) -> np.ndarray:
    """Bilinear values at positions (..., 2), as (..., channel)."""
    where = np.moveaxis(position, -1, 0)
    return np.stack(
        [map_coordinates(image, where, order=1, mode="nearest") for image in images], -1
    )
