"""Contours as chains of points about a pixel apart.

A point is the complex number x + iy, in pixels from the middle of the image. The points of all
contours share one array, so that a computation runs over every contour at once.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.ndimage import map_coordinates
from scipy.spatial import KDTree

# Pixels between points. A sum over points so close integrates every frequency that the grid holds.
SPACING = 0.9
FEWEST_OPEN, FEWEST_CLOSED = 3, 8  # points, with which a contour still has a direction, or an area

Path = tuple[np.ndarray, bool]  # the indices of a contour's points, and whether it is closed


@dataclass(frozen=True)
class Contours:
    """The points of each contour follow each other, and the normal points to the left of them.

    Attributes:
        point: (point,) x + iy.
        height: (point,) the change of the image along the normal. It is complex if the image is.
        width: (point,) the standard deviation of the Gaussian that blurs the step, in pixels.
        variance: (point, 2) of the priors on shape and on height, or NaN before they are learned.
        contour: (point,) the contour that each point is on, counted from 0.
        closed: (contour,) whether the last point joins the first.
    """

    point: np.ndarray
    height: np.ndarray
    width: np.ndarray
    variance: np.ndarray
    contour: np.ndarray
    closed: np.ndarray

    @classmethod
    def from_paths(cls, point: np.ndarray, height: np.ndarray, paths: list[Path]) -> "Contours":
        """Sharp contours along `paths` through the points."""
        unknown, no_paths = np.full((point.size, 2), np.nan), np.zeros(0, int)
        loose = cls(point, height, np.zeros(point.size), unknown, no_paths, no_paths)
        return loose.follow(paths)

    @classmethod
    def make_empty(cls) -> "Contours":
        return cls.from_paths(np.zeros(0, complex), np.zeros(0), [])

    @property
    def size(self) -> int:
        return self.point.size

    @cached_property
    def count(self) -> np.ndarray:
        """(contour,) the number of points."""
        return np.bincount(self.contour, minlength=self.closed.size)

    @cached_property
    def first(self) -> np.ndarray:
        """(contour,) the index of the first point."""
        return np.cumsum(self.count) - self.count

    @cached_property
    def place(self) -> np.ndarray:
        """Each point's number on its own contour."""
        return np.arange(self.size) - self.first[self.contour]

    def find_neighbours(self, steps: np.ndarray | int) -> np.ndarray:
        """The index of the point so many `steps` further on. An open contour stops at its ends."""
        place, count = self.place + steps, self.count[self.contour]
        stopped = np.minimum(np.maximum(place, 0), count - 1)
        return self.first[self.contour] + np.where(
            self.closed[self.contour], place % count, stopped
        )

    @cached_property
    def after(self) -> np.ndarray:
        return self.find_neighbours(1)

    @cached_property
    def before(self) -> np.ndarray:
        return self.find_neighbours(-1)

    @cached_property
    def element(self) -> np.ndarray:
        """n ds: the normal times the length of contour that a point stands for."""
        return 0.5j * (self.point[self.after] - self.point[self.before]) + 1e-12

    @cached_property
    def length(self) -> np.ndarray:
        return np.abs(self.element)

    @cached_property
    def normal(self) -> np.ndarray:
        return self.element / self.length

    def sum_by_contour(self, values: np.ndarray) -> np.ndarray:
        """From (point, ...) to (contour, ...)."""
        return np.add.reduceat(values, self.first) if self.size else values[:0]

    def average_by_contour(self, values: np.ndarray) -> np.ndarray:
        return self.sum_by_contour(values) / self.count

    def make_window(self, reach: int) -> np.ndarray:
        """(2·reach + 1, point): the indices of the points within `reach` steps of each."""
        return self.find_neighbours(np.arange(-reach, reach + 1)[:, None])

    def make_interpolation(self, stride: int) -> sparse.csr_array:
        """(point, knot): linear interpolation between knots that are about `stride` points apart."""
        steps = self.count - ~self.closed
        spans = np.maximum(np.rint(steps / stride).astype(int), 1)
        knots = spans + ~self.closed
        position = self.place * (spans / steps)[self.contour]
        share = position % 1
        on_contour = (position.astype(int) + np.arange(2)[:, None]) % knots[self.contour]
        columns = (np.cumsum(knots) - knots)[self.contour] + on_contour
        weights = np.column_stack([1 - share, share]).ravel()
        row_starts = 2 * np.arange(self.size + 1)
        return sparse.csr_array((weights, columns.T.ravel(), row_starts), (self.size, knots.sum()))

    def follow(self, paths: list[Path]) -> "Contours":
        """New contours, which run through these points along `paths`."""
        order = concatenate_paths(paths)
        contour = np.repeat(np.arange(len(paths)), [len(indices) for indices, _ in paths])
        closed = np.array([is_closed for _, is_closed in paths], bool)
        values = self.point, self.height, self.width, self.variance
        point, height, width, variance = (each[order] for each in values)
        return Contours(point, height, width, variance, contour, closed)

    def find_runs(self, keep: np.ndarray) -> list[Path]:
        """The paths that remain if only the points marked in `keep` do."""
        linked = keep & keep[self.after] & (self.after != np.arange(self.size))
        paths = trace_paths(np.where(linked, self.after, -1))
        return [path for path in paths if len(path[0]) >= FEWEST_OPEN]

    def append(self, other: "Contours") -> "Contours":
        other = replace(other, contour=other.contour + self.closed.size)
        names = [each.name for each in fields(self)]
        return Contours(*(np.concatenate([getattr(self, n), getattr(other, n)]) for n in names))

    def resample(self, keep_count: bool = False) -> "Contours":
        """The same curves, through points at equal steps: near SPACING, or as many as before."""
        chord = self.point[self.after] - self.point
        step = np.abs(chord) + 1e-9
        arc, whole = np.cumsum(step) - step, self.sum_by_contour(step)
        count = self.count
        if not keep_count:
            count = np.ceil(whole / SPACING).astype(int) + ~self.closed
            count = np.maximum(count, np.where(self.closed, FEWEST_CLOSED, FEWEST_OPEN))
        contour = np.repeat(np.arange(count.size), count)
        place = np.arange(contour.size) - (np.cumsum(count) - count)[contour]
        new_step = (whole - 2e-9) / (count - ~self.closed)
        new_arc = arc[self.first][contour] + place * new_step[contour]
        start = np.searchsorted(arc, new_arc, "right") - 1
        end, t = self.after[start], (new_arc - arc[start]) / step[start]

        # Cubic Hermite interpolation. Beside a gap, the short chord sets the tangent.
        pull = chord / np.maximum(step, 1) ** 2
        tangent = np.exp(1j * np.angle(pull + pull[self.before]))
        leaving, arriving = (tangent[at] * step[start] - chord[start] for at in (start, end))
        bulge = t * (1 - t) * ((1 - t) * leaving - t * arriving)
        point = self.point[start] + t * chord[start] + bulge
        height = (1 - t) * self.height[start] + t * self.height[end]
        nearest = np.where(t < 0.5, start, end)
        width, variance = self.width[nearest], self.variance[nearest]
        return Contours(point, height, width, variance, contour, self.closed)


def make_circle(radius: float) -> Contours:
    """The outline of a disc of unit height in the middle of the image."""
    index = np.arange(int(2 * np.pi * radius / SPACING) + 1)
    point = radius * np.exp(2j * np.pi * index / index.size)
    return Contours.from_paths(point, np.ones(index.size), [(index, True)])


def trace_paths(after: np.ndarray) -> list[Path]:
    """The paths along which each point leads to the one `after` it, or to none if that is -1."""
    following, visited, paths = after.tolist(), [False] * after.size, []
    is_start = np.ones(after.size, bool)
    is_start[after[after >= 0]] = False
    # Open paths are walked from their starts. Every point that is left then lies on a loop.
    for at in [*np.flatnonzero(is_start & (after >= 0)).tolist(), *np.flatnonzero(~is_start)]:
        path = []
        while at >= 0 and not visited[at]:
            path.append(at)
            visited[at], at = True, following[at]
        if path:
            paths.append((np.array(path), at >= 0))
    return paths


def concatenate_paths(paths: list[Path]) -> np.ndarray:
    return np.concatenate([np.zeros(0, int), *(indices for indices, _ in paths)])


def make_tree(point: np.ndarray) -> KDTree:
    return KDTree(np.column_stack([point.real, point.imag]))


def find_pairs(one: np.ndarray, other: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """The indices i and j of all pairs with |one[i] - other[j]| ≤ `reach`."""
    near = make_tree(one).sparse_distance_matrix(make_tree(other), reach, output_type="ndarray")
    return near["i"], near["j"]


def interpolate(image: np.ndarray, point: np.ndarray) -> np.ndarray:
    """The bilinear values of an image (x, y) at some points."""
    index = [point.real + (image.shape[0] - 1) / 2, point.imag + (image.shape[1] - 1) / 2]
    return map_coordinates(image, index, order=1, mode="nearest")
