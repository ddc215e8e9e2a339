"""Test signals from the literature, moved from t in [0, 1] to x = 2t - 1.

Blocks, Bumps, HeaviSine and Doppler are from D. Donoho and I. Johnstone, Biometrika 81 (1994). The
two piecewise signals are from S. Mallat, A Wavelet Tour of Signal Processing, less their offset.
Each is scaled to a largest size of 2, like the other families, and ignores its generator.
"""

from collections.abc import Sequence
from typing import cast

import numpy as np

from fourier_edges.problems.phantoms import Ellipse, make_phantom
from fourier_edges.problems.signal import Curve, Piece, Signal

SIZE = 2.0  # the largest |f|, which is that of the largest jump in the random families
# The published parameters: where Blocks jumps and Bumps peaks, in t, and by how much.
PLACES = np.array([0.1, 0.13, 0.15, 0.23, 0.25, 0.40, 0.44, 0.65, 0.76, 0.78, 0.81])
STEPS = [4, -5, 3, -4, 5, -4.2, 2.1, 4.3, -3.1, 2.1, -4.2]
PEAKS = np.array([4, 5, 3, 4, 5, 4.2, 2.1, 4.3, 3.1, 5.1, 4.2])
WIDTHS = np.array([5, 5, 6, 10, 10, 30, 10, 10, 5, 8, 5]) / 1000


def blocks(rng: np.random.Generator | None = None) -> Signal:
    """Eleven steps."""
    return _make_signal(PLACES, np.cumsum([0, *STEPS]).tolist())


def bumps(rng: np.random.Generator | None = None) -> Signal:
    """Eleven cusps, and no jump."""
    return _make_signal(PLACES, [_sum_bumps] * (PLACES.size + 1))


def _sum_bumps(t: np.ndarray) -> np.ndarray:
    return (1 + np.abs(t[:, None] - PLACES) / WIDTHS) ** -4 @ PEAKS


def heavisine(rng: np.random.Generator | None = None) -> Signal:
    """A sine with two jumps."""

    def wave(t: np.ndarray) -> np.ndarray:
        return 4 * np.sin(4 * np.pi * t)

    return _make_signal([0.3, 0.72], [wave, lambda t: wave(t) - 2, wave])


def doppler(rng: np.random.Generator | None = None) -> Signal:
    """A wave that slows from over 400 cycles per domain to one, and no jump."""
    return _make_signal([], [lambda t: np.sqrt(t * (1 - t)) * np.sin(2.1 * np.pi / (t + 0.05))])


def piece_regular(rng: np.random.Generator | None = None) -> Signal:
    """A bell, cusps, an exponential peak, a box and an exponential fall, side by side."""

    def bell(t: np.ndarray) -> np.ndarray:
        return 70 * np.exp(-(((3 * t - 0.5) / 0.15) ** 2) / 2)

    def peak(t: np.ndarray) -> np.ndarray:
        return np.exp(4 - 48 * np.abs(t - 7 / 12))

    start = 2 / 3 + 3 / 20
    return _make_signal(
        [1 / 7, 1 / 5, 1 / 3, 0.40, 0.44, 1 / 2, 7 / 12, 2 / 3, start - 0.1, start, start + 1 / 7],
        [
            *(bell, lambda t: bell(t) / 2, bell),
            *[lambda t: 15 * _sum_bumps(t)] * 3,
            *(peak, peak, 0, 25, lambda t: np.exp(4) - np.exp(28 * (t - start)), 0),
        ],
    )


def piece_polynomial(rng: np.random.Generator | None = None) -> Signal:
    """Polynomials of degree up to three."""

    def make_piece(start: float, direction: int, *coefficients: float) -> Curve:
        return lambda t: np.polyval(coefficients, 5 * direction * (t - start))

    first, last = make_piece(0, 1, 20, 20, 0, 80), make_piece(1, -1, 20, 80)
    middle = [
        make_piece(0.4, -1, 10, 0, 0, 45),
        make_piece(0.4, 1, 80, 0, 40, 100),
        make_piece(0.6, 1, 16, 8, 16),
    ]
    breaks = [0.05, 0.15, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95]
    return _make_signal(breaks, [first, 10, first, *middle, last, 150, last])


def phantom_line(rng: np.random.Generator) -> Signal:
    """Twice the Shepp-Logan phantom along a random line through its middle part."""
    phantom, angle = make_phantom("shepp-logan", rng), rng.uniform(0, np.pi)
    along = np.array([np.cos(angle), np.sin(angle)])
    origin = rng.uniform(-0.3, 0.3) * along[::-1] * [-1, 1]
    crossings = []
    for ellipse in cast(tuple[Ellipse, ...], phantom.shapes):
        # In the ellipse's own axes the line is p + xd, and it crosses where |p + xd| = 1.
        p, d = np.linalg.solve(ellipse.axes, np.column_stack([origin - ellipse.centre, along])).T
        crossings += [x.real for x in np.roots([d @ d, 2 * p @ d, p @ p - 1]) if not x.imag]
    breaks = np.sort([x for x in crossings if abs(x) < 1])
    middles = np.convolve([-1, *breaks, 1], [0.5, 0.5], "valid")
    levels = phantom(origin + middles[:, None] * along).real
    return _make_signal((breaks + 1) / 2, levels.tolist())


def _make_signal(breaks: Sequence[float] | np.ndarray, pieces: Sequence[Curve | float]) -> Signal:
    """Move breaks and pieces from t to x, and scale them to SIZE. A number is a constant piece."""

    def move_piece(piece: Curve | float, scale: float) -> Piece:
        return lambda x: scale * (piece((x + 1) / 2) if callable(piece) else piece)

    breaks_in_x = [2 * t - 1 for t in breaks]
    unscaled = Signal(breaks_in_x, [move_piece(piece, 1.0) for piece in pieces])
    scale = SIZE / np.abs(unscaled(np.linspace(-1, 1, 2001))).max()
    return Signal(breaks_in_x, [move_piece(piece, scale) for piece in pieces])
