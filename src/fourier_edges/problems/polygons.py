"""A user's phantom: polygons of constant height, whose transform has a closed form.

By the divergence theorem, a polygon whose sides d have the midpoints m, anticlockwise, has

    ∬exp(-ik·x) dx = i/|k|² Σ (k × d) sinc(k·d/2π) exp(-ik·m).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.problems.phantoms import Phantom

LOW_FREQUENCY = 1e-7  # the |k| below which the sum loses its digits, and the area stands in


@dataclass(frozen=True)
class Polygon:
    """`height` inside the `corners`, which are (corner, 2) in either direction."""

    height: float
    corners: np.ndarray

    @property
    def sides(self) -> np.ndarray:
        return np.roll(self.corners, -1, axis=0) - self.corners

    @property
    def signed_area(self) -> float:
        return float(np.sum(self.corners * self.sides[:, ::-1] * [1, -1]) / 2)

    def __call__(self, points: np.ndarray) -> np.ndarray:
        from matplotlib.path import Path  # slow to import, and every job imports this module

        inside = Path(self.corners).contains_points(points.reshape(-1, 2))
        return self.height * inside.reshape(points.shape[:-1])

    def transform(self, frequencies: np.ndarray) -> np.ndarray:
        k, total = np.pi * frequencies, np.zeros(len(frequencies), complex)
        for corner, side in zip(self.corners, self.sides, strict=True):
            across = k @ [side[1], -side[0]]
            total += (
                across * np.sinc(k @ side / (2 * np.pi)) * np.exp(-1j * k @ (corner + side / 2))
            )
        size = np.linalg.norm(k, axis=1)
        integral = np.where(
            size < LOW_FREQUENCY,
            self.signed_area,
            1j * total / np.maximum(size, LOW_FREQUENCY) ** 2,
        )
        return self.height * np.sign(self.signed_area) * integral / 4

    def contour(self, spacing: float) -> np.ndarray:
        """Points at equal steps of at most `spacing` along the outline."""
        arc = np.append(0, np.linalg.norm(self.sides, axis=1).cumsum())
        steps = np.linspace(0, arc[-1], int(arc[-1] / spacing) + 1, endpoint=False)
        return np.column_stack(
            [np.interp(steps, arc, np.append(each, each[0])) for each in self.corners.T]
        )


def read_polygons(shapes: Any) -> Phantom:
    """The sum of a user's pairs (height, corners)."""
    try:
        polygons = [Polygon(float(height), np.array(corners, float)) for height, corners in shapes]
    except (TypeError, ValueError) as error:
        raise InputError(f"a phantom is a list of (height, corners): {error}") from None
    for each in polygons:
        if each.corners.shape[1:] != (2,) or not np.all(np.abs(each.corners) <= 1):
            raise InputError("a polygon's corners must be points (x, y) in the square from -1 to 1")
        if not (each.signed_area and each.height and np.isfinite(each.height)):
            raise InputError("a polygon needs an area, and a finite height other than zero")
    if not polygons:
        raise InputError("a phantom needs at least one polygon")
    return Phantom(tuple(polygons))
