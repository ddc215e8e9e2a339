"""Images on [-1, 1]² with exact transforms and true contours, and coils that see them."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

import numpy as np
from scipy.special import chndtr, j1

from fourier_edges.core.naming import check_name

PHANTOMS = ("shepp-logan", "ellipses", "shaded", "boxes", "textured", "soft", "off-resonant")
SHEPP_LOGAN = [  # Toft's contrasts: height, centre, semi-axes, angle in degrees
    (1.0, 0, 0, 0.69, 0.92, 0),
    (-0.8, 0, -0.0184, 0.6624, 0.874, 0),
    (-0.2, 0.22, 0, 0.11, 0.31, -18),
    (-0.2, -0.22, 0, 0.16, 0.41, 18),
    (0.1, 0, 0.35, 0.21, 0.25, 0),
    (0.1, 0, 0.1, 0.046, 0.046, 0),
    (0.1, 0, -0.1, 0.046, 0.046, 0),
    (0.1, -0.08, -0.605, 0.046, 0.023, 0),
    (0.1, 0, -0.606, 0.023, 0.023, 0),
    (0.1, 0.06, -0.605, 0.023, 0.046, 0),
]
CONTRASTS = np.linspace(0.15, 1, 8)  # a random phantom has one ellipse of each
SEMI_AXES = 0.08, 0.4
REACH = 0.92  # random ellipses stay within this distance of the centre
BLOBS, BLOB_WIDTHS, BLOB_HEIGHT = 80, (0.03, 0.15), 0.08  # of texture
COIL_WAVE, COIL_DEPTH = (
    0.4,
    0.9,
)  # cycles across the field of view, and the share of a map that varies
SOFT_WIDTH = 1 / 64  # of a soft border: a pixel at 128²
OFF_RESONANCE = 0.5  # cycles of phase over a read-out, of the phantom `off-resonant`
OUTLINE_POINTS = 4096  # of the polygon on which arc length is measured


class Shape(Protocol):
    """A part of a phantom: its values at points, its transform, and points along its outline."""

    def __call__(self, points: np.ndarray) -> np.ndarray: ...

    def transform(self, frequencies: np.ndarray) -> np.ndarray: ...

    def contour(self, spacing: float) -> np.ndarray: ...


@dataclass(frozen=True)
class Ellipse:
    """`height` on the points centre + axes·t with |t| ≤ 1."""

    height: float
    centre: np.ndarray
    axes: np.ndarray

    def __call__(self, points: np.ndarray) -> np.ndarray:
        t = (points - self.centre) @ np.linalg.inv(self.axes).T
        return self.height * (np.linalg.norm(t, axis=-1) <= 1)

    def transform(self, frequencies: np.ndarray) -> np.ndarray:
        z = np.maximum(np.pi * np.linalg.norm(frequencies @ self.axes, axis=1), 1e-100)
        area = np.pi * abs(np.linalg.det(self.axes))
        return self.height * area / 2 * j1(z) / z * np.exp(-1j * np.pi * frequencies @ self.centre)

    def contour(self, spacing: float) -> np.ndarray:
        """Points at equal steps of at most `spacing` along the outline."""

        def outline(angle: np.ndarray) -> np.ndarray:
            return self.centre + np.column_stack([np.cos(angle), np.sin(angle)]) @ self.axes.T

        angle = np.linspace(0, 2 * np.pi, OUTLINE_POINTS)
        arc = np.append(0, np.linalg.norm(np.diff(outline(angle), axis=0), axis=1).cumsum())
        steps = np.linspace(0, arc[-1], int(arc[-1] / spacing) + 1, endpoint=False)
        return outline(np.interp(steps, arc, angle))


class Box(Ellipse):
    """`height` on the points centre + axes·t with max|t| ≤ 1."""

    def __call__(self, points: np.ndarray) -> np.ndarray:
        t = (points - self.centre) @ np.linalg.inv(self.axes).T
        return self.height * (np.abs(t).max(axis=-1) <= 1)

    def transform(self, frequencies: np.ndarray) -> np.ndarray:
        size = (
            self.height
            * abs(np.linalg.det(self.axes))
            * np.sinc(frequencies @ self.axes).prod(axis=1)
        )
        return size * np.exp(-1j * np.pi * frequencies @ self.centre)

    def contour(self, spacing: float) -> np.ndarray:
        corners = self.centre + np.array([[1, 1], [-1, 1], [-1, -1], [1, -1], [1, 1]]) @ self.axes.T
        sides = [(a, b, int(np.linalg.norm(b - a) / spacing) + 1) for a, b in pairwise(corners)]
        return np.concatenate([np.linspace(*side, endpoint=False) for side in sides])


class SoftEllipse(Ellipse):
    """An ellipse under a Gaussian blur, whose standard deviation is SOFT_WIDTH on average.

    The blur is isotropic in t, so a point's value is the chance that a Gaussian falls in the unit disc.
    """

    @property
    def blur(self) -> float:
        return SOFT_WIDTH / np.sqrt(abs(np.linalg.det(self.axes)))

    def __call__(self, points: np.ndarray) -> np.ndarray:
        t = (points - self.centre) @ np.linalg.inv(self.axes).T
        return self.height * chndtr(self.blur**-2, 2, np.sum(t**2, axis=-1) / self.blur**2)

    def transform(self, frequencies: np.ndarray) -> np.ndarray:
        fall = np.sum((np.pi * self.blur * frequencies @ self.axes) ** 2, axis=1) / 2
        return super().transform(frequencies) * np.exp(-fall)


class Blob(Ellipse):
    """`height` times exp(-|t|²/2) at centre + axes·t, which has no contour."""

    def __call__(self, points: np.ndarray) -> np.ndarray:
        t = (points - self.centre) @ np.linalg.inv(self.axes).T
        return self.height * np.exp(-np.sum(t**2, axis=-1) / 2)

    def transform(self, frequencies: np.ndarray) -> np.ndarray:
        fall = np.sum((np.pi * frequencies @ self.axes) ** 2, axis=1) / 2
        size = self.height * np.pi / 2 * abs(np.linalg.det(self.axes))
        return size * np.exp(-fall - 1j * np.pi * frequencies @ self.centre)

    def contour(self, spacing: float) -> np.ndarray:
        return np.zeros((0, 2))


@dataclass(frozen=True)
class Phantom:
    """A sum of shapes, times the shading Σ a exp(iπk·x) over the pairs (a, k) in `waves`."""

    shapes: tuple[Shape, ...]
    waves: tuple[tuple[complex, np.ndarray], ...] = ((1.0, np.zeros(2)),)

    def __call__(self, points: np.ndarray) -> np.ndarray:
        shading = sum(a * np.exp(1j * np.pi * points @ k) for a, k in self.waves)
        return np.sum([shape(points) for shape in self.shapes], axis=0) * shading

    def transform(self, frequencies: np.ndarray) -> np.ndarray:
        """¼∬f exp(-iπλ·x) dx."""
        terms = [
            a * shape.transform(frequencies - k) for a, k in self.waves for shape in self.shapes
        ]
        return np.sum(terms, axis=0)

    def contours(self, spacing: float) -> np.ndarray:
        return np.concatenate([shape.contour(spacing) for shape in self.shapes])


def make_phantom(name: str, rng: np.random.Generator) -> Phantom:
    """`shaded` is random ellipses under a wave that scales them by 0.6 to 1.4.

    `boxes` has corners. `textured` is a head with a bright rim, organs and smooth texture. `soft`
    has four organs with soft borders in that texture. `off-resonant` is random ellipses, whose samples
    the benchmark multiplies by a phase that grows along each read-out.
    """
    check_name("phantom", name, PHANTOMS)
    if name == "shepp-logan":
        return Phantom(
            tuple(
                Ellipse(height, np.array([x, y]), _rotation(np.radians(angle)) * [a, b])
                for height, x, y, a, b, angle in SHEPP_LOGAN
            )
        )
    if name == "boxes":
        shapes = (_draw_ellipse(height, rng) for height in CONTRASTS[1::2])
        return Phantom(tuple(Box(each.height, each.centre, 0.9 * each.axes) for each in shapes))
    if name == "soft":
        return _draw_soft_organs(rng)
    if name == "textured":
        return Phantom(_draw_head(rng))
    ellipses = tuple(_draw_ellipse(height, rng) for height in CONTRASTS)
    if name in ("ellipses", "off-resonant"):
        return Phantom(ellipses)
    a, k = 0.2 * np.exp(2j * np.pi * rng.random()), _rotation(rng.uniform(0, np.pi))[0]
    return Phantom(ellipses, ((1.0, 0 * k), (a, k), (np.conj(a), -k)))


def coil_samples(
    phantom: Phantom, frequencies: np.ndarray, coils: int, noise: float, rng: np.random.Generator
) -> np.ndarray:
    """(n, coil) from a ring of coils, whose noise is unequal and correlated, with rms `noise`.

    The maps' root sum of squares is about 1.
    """
    columns = []
    for angle in 2 * np.pi * (np.arange(coils) + rng.random()) / coils:
        towards, phase = COIL_WAVE * _rotation(angle)[:, 0], rng.normal(0, 0.3, 2)
        side = COIL_DEPTH / 2 * np.exp(-1j * np.pi / 2)
        waves = (1, 0), (side, 1), (np.conj(side), -1)
        column = sum(a * phantom.transform(frequencies - phase - k * towards) for a, k in waves)
        columns.append(column * np.exp(2j * np.pi * rng.random()) / np.sqrt(1.15 * coils))
    mixing = np.eye(coils) + rng.normal(0, 0.3 / np.sqrt(coils), (coils, coils, 2)) @ [1, 1j]
    mixing *= rng.uniform(0.5, 1.5, coils)
    white = rng.normal(0, noise / np.sqrt(2), (len(frequencies), coils, 2)) @ [1, 1j]
    return np.column_stack(columns) + white @ mixing * np.sqrt(coils) / np.linalg.norm(mixing)


def _draw_head(rng: np.random.Generator) -> tuple[Ellipse, ...]:
    axes = _rotation(rng.uniform(0, np.pi)) * rng.uniform(0.75, 0.9, 2)
    shapes = [
        Ellipse(0.9, np.zeros(2), axes),
        Ellipse(-0.4, rng.uniform(-0.01, 0.01, 2), 0.88 * axes),
    ]
    for height in 0.4, 0.3, 0.2, -0.15, -0.2:
        organ = _draw_ellipse(height, rng)
        shapes.append(Ellipse(height, 0.65 * organ.centre, 0.65 * organ.axes))
    for _ in range(BLOBS):
        widths = np.exp(rng.uniform(np.log(BLOB_WIDTHS[0]), np.log(BLOB_WIDTHS[1]), 2))
        centre = (
            (0.7 - 2 * widths.max())
            * np.sqrt(rng.random())
            * _rotation(rng.uniform(0, 2 * np.pi))[0]
        )
        shapes.append(
            Blob(BLOB_HEIGHT * rng.normal(), centre, _rotation(rng.uniform(0, np.pi)) * widths)
        )
    return tuple(shapes)


def _draw_soft_organs(rng: np.random.Generator) -> Phantom:
    """The rim of a head, one organ in each quadrant, and its texture at half the strength."""
    head = _draw_head(rng)
    organs = [
        SoftEllipse(0.25, rng.uniform(0.24, 0.29, 2) * [x, y], np.diag(rng.uniform(0.13, 0.19, 2)))
        for x in (-1, 1)
        for y in (-1, 1)
    ]
    texture = [Blob(each.height / 2, each.centre, each.axes) for each in head[-BLOBS:]]
    return Phantom((*head[:2], *organs, *texture))


def _draw_ellipse(height: float, rng: np.random.Generator) -> Ellipse:
    semi_axes = rng.uniform(*SEMI_AXES, 2)
    distance = (REACH - semi_axes.max()) * np.sqrt(rng.random())
    centre = distance * _rotation(rng.uniform(0, 2 * np.pi))[0]
    return Ellipse(height, centre, _rotation(rng.uniform(0, np.pi)) * semi_axes)


def _rotation(angle: float) -> np.ndarray:
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
