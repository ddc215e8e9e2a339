"""Candidate edge points: sub-pixel maxima of an image's gradient, and the jump across each."""

from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates, maximum_filter

from fourier_edges.detectors.image.gradient import gradient, structure

SMOOTHING = 0.55  # pixels: more would merge close edges, less would pull points to the grid
LEAST_SLOPE = 0.08  # per pixel, in units of a step's error
RINGING = 0.11  # a maximum below this share of a slope within RINGING_REACH is its echo
RINGING_REACH = 3
NEARBY = 2.5  # pixels within which two edges bias one another
VALLEY = 0.35  # of an edge's slope: on each side the slope falls below this
STRIDE = 0.5
OFFSETS = STRIDE * np.arange(-12, 13)  # pixels along the normal at which a jump is measured
MIDDLE = OFFSETS.size // 2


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


def find_ridges(image: np.ndarray, shading: np.ndarray) -> Points:
    """About one point for each pixel of contour. `shading` is the smooth part of the gradient."""
    whole = gradient(image)
    whole, field = (
        gaussian_filter(part[:2, :, :-1, :-1], SMOOTHING, mode="nearest", axes=(2, 3))
        for part in (whole, whole - shading)
    )
    tensor = structure(field)
    position = _maxima(np.sqrt((tensor[0] + np.hypot(*tensor[1:])) / 2), tensor[1] > 0)
    angle = np.arctan2(*_sample(tensor[:0:-1], position).T) / 2
    normal = np.column_stack([np.cos(angle), np.sin(angle)])
    sharp = _stands_out(_profile(whole, position, normal))
    position, normal = position[sharp], normal[sharp]
    jumps = _jumps(_profile(field, position, normal))
    return Points(position + 0.5, normal, _sample(image, position + 0.5), *jumps)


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


def _profile(field: np.ndarray, position: np.ndarray, normal: np.ndarray) -> np.ndarray:
    """The slope along each normal at OFFSETS, as (point, offset, channel)."""
    line = position[:, None] + OFFSETS[:, None] * normal[:, None]
    return np.einsum("aptc,pa->ptc", [_sample(part, line) for part in field], normal)


def _projected(profile: np.ndarray) -> np.ndarray:
    """A profile's inner product, over channels, with its value at the point."""
    return np.einsum("ptc,pc->pt", profile, profile[:, MIDDLE].conj()).real


def _stands_out(profile: np.ndarray) -> np.ndarray:
    """Whether the slope falls away on both sides, as it does not on a ripple in a smooth ramp."""
    slope = _projected(profile)
    valley = np.maximum(slope[:, :MIDDLE].min(axis=1), slope[:, MIDDLE:].min(axis=1))
    return valley < VALLEY * slope[:, MIDDLE]


def _jumps(profile: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Jump, width and crowding. The slope is integrated both ways for as long as it falls."""
    slope = _projected(profile)
    inside = np.ones(slope.shape, bool)
    for sign in -1, 1:
        side = slope[:, MIDDLE + sign :: sign]
        falls = (np.diff(side) < 0) & (side[:, 1:] > 0)
        inside[:, MIDDLE + 2 * sign :: sign] = np.logical_and.accumulate(falls, axis=1)
    jump = STRIDE * np.einsum("ptc,pt->pc", profile, inside)
    peak = np.sqrt(slope[:, MIDDLE])
    others = np.linalg.norm(profile, axis=2) * (~inside & (np.abs(OFFSETS) <= NEARBY))
    return jump, np.linalg.norm(jump, axis=1) / peak, np.minimum(others.max(axis=1) / peak, 1)


def _sample(images: np.ndarray, position: np.ndarray) -> np.ndarray:
    """Bilinear values at positions (..., 2), as (..., channel)."""
    where = np.moveaxis(position, -1, 0)
    return np.stack(
        [map_coordinates(image, where, order=1, mode="nearest") for image in images], -1
    )
