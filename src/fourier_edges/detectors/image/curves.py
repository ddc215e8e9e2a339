"""Contours as ordered points, about a pixel apart. A point is x + iy in pixels from the middle."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

SPACING = 0.9  # pixels: sums over the points then integrate every frequency that a grid holds
NEAR = 3  # points on each side over which values are smoothed


@dataclass(frozen=True)
class Curves:
    """The points of one contour follow each other. Its normal points to the left of its course."""

    point: np.ndarray
    height: np.ndarray  # the change of the image along the normal
    variance: (
        np.ndarray
    )  # (point, 2): of the prior for shape and height, or NaN before it is learned
    contour: np.ndarray  # counted from 0
    closed: np.ndarray  # (contour,)

    @cached_property
    def count(self) -> np.ndarray:
        return np.bincount(self.contour, minlength=self.closed.size)

    @cached_property
    def first(self) -> np.ndarray:
        return np.cumsum(self.count) - self.count

    @cached_property
    def place(self) -> np.ndarray:
        return np.arange(self.point.size) - self.first[self.contour]

    def shifted(self, by: np.ndarray | int) -> np.ndarray:
        """The index of the point so many places on, or of an open contour's end."""
        place, count = self.place + by, self.count[self.contour]
        place = np.where(self.closed[self.contour], place % count, place.clip(0, count - 1))
        return self.first[self.contour] + place

    @cached_property
    def after(self) -> np.ndarray:
        return self.shifted(1)

    @cached_property
    def before(self) -> np.ndarray:
        return self.shifted(-1)

    @cached_property
    def element(self) -> np.ndarray:
        """The normal times the length of contour that a point stands for."""
        return 0.5j * (self.point[self.after] - self.point[self.before]) + 1e-12

    @cached_property
    def length(self) -> np.ndarray:
        return np.abs(self.element)

    @cached_property
    def normal(self) -> np.ndarray:
        return self.element / self.length

    def total(self, values: np.ndarray) -> np.ndarray:
        """The sum over each contour."""
        return np.add.reduceat(values, self.first) if self.first.size else values[:0]

    def around(self, values: np.ndarray, reach: int) -> np.ndarray:
        """The sum over the points within `reach` places."""
        return np.sum([values[self.shifted(by)] for by in range(-reach, reach + 1)], axis=0)

    def smoothed(self, values: np.ndarray) -> np.ndarray:
        return self.around(values, NEAR) / (2 * NEAR + 1)

    def difference(self) -> sparse.csr_array:
        """From values at the points to their changes over the step after each."""
        same = sparse.eye_array(self.point.size, format="csr")
        return same[self.after] - same

    def hats(self, stride: int) -> sparse.csr_array:
        """Linear interpolation from knots about `stride` points apart."""
        steps = self.count - ~self.closed
        spans = np.maximum(np.rint(steps / stride).astype(int), 1)
        knots = spans + ~self.closed
        at = self.place * (spans / steps)[self.contour]
        share, offset = at % 1, (np.cumsum(knots) - knots)[self.contour]
        columns = offset + (at.astype(int) + np.arange(2)[:, None]) % knots[self.contour]
        rows = np.tile(np.arange(at.size), 2)
        return sparse.csr_array(
            (np.r_[1 - share, share], (rows, columns.ravel())), (at.size, knots.sum())
        )

    def respaced(self, spacing: float | None = None) -> "Curves":
        """With equal steps: near `spacing`, or as many as before."""
        step = np.abs(self.point[self.after] - self.point) + 1e-9
        arc, whole, count = np.cumsum(step) - step, self.total(step), self.count
        if spacing:
            count = np.maximum(
                np.ceil(whole / spacing).astype(int) + ~self.closed, np.where(self.closed, 8, 3)
            )
        contour = np.repeat(np.arange(count.size), count)
        place = np.arange(contour.size) - (np.cumsum(count) - count)[contour]
        wanted = (
            arc[self.first][contour] + place * ((whole - 2e-9) / (count - ~self.closed))[contour]
        )
        at = np.searchsorted(arc, wanted, "right") - 1
        t, after = (wanted - arc[at]) / step[at], self.after[at]
        chord = self.point[after] - self.point[at]
        leaving, arriving = (-1j * self.normal[i] * np.abs(chord) - chord for i in (at, after))
        point = self.point[at] + t * chord + t * (1 - t) * ((1 - t) * leaving - t * arriving)
        height = (1 - t) * self.height[at] + t * self.height[after]
        return replace(
            self,
            point=point,
            height=height,
            variance=self.variance[np.where(t < 0.5, at, after)],
            contour=contour,
        )


def from_paths(
    point: np.ndarray,
    height: np.ndarray,
    variance: np.ndarray,
    paths: list[tuple[np.ndarray, bool]],
) -> Curves:
    """Each path is the indices of its points, and whether it is closed."""
    order = np.concatenate([np.zeros(0, int), *(path for path, _ in paths)])
    contour = np.repeat(np.arange(len(paths)), [len(path) for path, _ in paths])
    return Curves(
        point[order],
        height[order],
        variance[order],
        contour,
        np.array([closed for _, closed in paths], bool),
    )


def circle(radius: float) -> Curves:
    """The outline of a disc of unit height in the middle."""
    at = np.arange(int(2 * np.pi * radius / SPACING) + 1)
    point = radius * np.exp(2j * np.pi * at / at.size)
    return from_paths(point, np.ones(at.size), np.full((at.size, 2), np.nan), [(at, True)])


def kept(curves: Curves, keep: np.ndarray, shortest: int = 3) -> tuple[Curves, np.ndarray]:
    """The runs of points that are kept, and their indices."""
    after = np.where(
        keep & keep[curves.after] & (curves.after != np.arange(keep.size)), curves.after, -1
    )
    paths = [each for each in trace(after) if len(each[0]) >= shortest]
    return from_paths(curves.point, curves.height, curves.variance, paths), np.concatenate(
        [np.zeros(0, int), *(p for p, _ in paths)]
    )


def trace(after: np.ndarray) -> list[tuple[np.ndarray, bool]]:
    """The paths along which each point leads to the one `after` it, or to none if that is -1."""
    following, seen, paths = after.tolist(), [False] * after.size, []
    heads = np.setdiff1d(np.arange(after.size), after).tolist()
    for at in [*heads, *range(after.size)]:
        path = []
        while at >= 0 and not seen[at]:
            path.append(at)
            seen[at], at = True, following[at]
        if path:
            paths.append((np.array(path), at >= 0))
    return paths
