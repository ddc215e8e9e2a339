"""Where a slice lies in the patient, and the volume that several slices make.

Coordinates are millimetres from the isocentre towards the patient's left, posterior and superior
(LPS), as in ISMRMRD and DICOM.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

SAME_DIRECTION = 1e-3  # difference of two direction cosines that is only rounding
SAME_POSITION = 0.05  # mm by which a slice may miss its place, far below any voxel's size


@dataclass(frozen=True)
class SliceGeometry:
    """A slice's place.

    Attributes:
        position: of the middle of the field of view, (3,).
        directions: the unit vectors of the image's x and y and of its normal as rows, or None.
        thickness: in millimetres, or None.
    """

    position: np.ndarray
    directions: np.ndarray | None
    thickness: float | None


@dataclass(frozen=True)
class Stack:
    """Slices as the planes of a volume. What the slices do not settle is None."""

    order: list[int]  # the slice of each plane
    step: np.ndarray | None = None  # from one plane's middle to the next
    obstacle: str = ""  # why the planes have no place in the patient, if they have none


def stack_slices(slices: Sequence[SliceGeometry | None]) -> Stack:
    """Order the slices along their normal, and find their spacing if it is even."""
    known = [each for each in slices if each is not None]
    unsorted = list(range(len(slices)))
    if len(known) < len(slices):
        return Stack(unsorted, obstacle="the slices' positions are unknown")
    directions = [each.directions for each in known if each.directions is not None]
    oriented = len(directions) == len(known)
    if oriented and np.ptp(directions, axis=0).max() > SAME_DIRECTION:
        return Stack(unsorted, obstacle="the slices differ in their orientation")
    obstacle = "" if oriented else "the slices' directions are unknown"
    positions = np.array([each.position for each in known], float)
    normal = directions[0][2] if oriented else np.eye(3)[np.ptp(positions, axis=0).argmax()]
    if len(known) == 1:
        return Stack(unsorted, normal * (known[0].thickness or 1), obstacle)

    order = np.argsort(positions @ normal, kind="stable").tolist()
    if np.diff(positions[order] @ normal).min() < SAME_POSITION:
        return Stack(unsorted, obstacle="some slices share one position")
    first, last = positions[order[0]], positions[order[-1]]
    if np.abs(positions[order] - np.linspace(first, last, len(order))).max() > SAME_POSITION:
        return Stack(order, obstacle="the slices are unevenly spaced")
    return Stack(order, (last - first) / (len(order) - 1), obstacle)
