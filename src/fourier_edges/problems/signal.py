"""A piecewise smooth signal on [-1, 1], with its true jumps and its exact samples.

A sample is the integral f̂(λ) = ½∫f(x) exp(-iπλx) dx. Each piece is expanded in Legendre polynomials,
whose integrals are known, on intervals that are halved until the series converges. No grid is
involved, so no method meets data that its own discretisation produced.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from fourier_edges.core.errors import InputError
from fourier_edges.model.legendre import compute_gauss_rule, transform_legendre

Curve = Callable[[np.ndarray], np.ndarray]  # a function of x, which takes and returns arrays
Piece = Callable[[np.ndarray], np.ndarray | float]  # the same, but a constant may be one number

TERMS = 40  # of each Legendre series. An interval that needs more is halved
TAIL_TERMS = 4  # the last terms, which show convergence. Symmetry can make any one of them zero
# The largest tail times half its interval, relative to the signal. It is just above rounding error.
SERIES_TOLERANCE = 3e-14
MAX_INTERVALS = 2000  # that are tried. A signal that needs more is not smooth between its breaks
JUMP_TOLERANCE = 1e-9  # a smaller jump, relative to the signal, is rounding at a continuous join


@dataclass(frozen=True)
class Signal:
    """`pieces[i]` is the signal between `breaks[i - 1]` and `breaks[i]`.

    A signal whose edges are blurred has no jumps to derive, and states them in `blurred_edges`
    as (locations, heights).
    """

    breaks: Sequence[float]
    pieces: Sequence[Piece]
    blurred_edges: tuple[np.ndarray, np.ndarray] | None = None

    def __post_init__(self) -> None:
        if len(self.pieces) != len(self.breaks) + 1 or not np.all(np.diff(self._limits) > 0):
            raise InputError(
                "a signal needs increasing breaks inside (-1, 1), and one piece more than breaks"
            )

    @property
    def _limits(self) -> np.ndarray:
        return np.concatenate([[-1.0], self.breaks, [1.0]])

    def __call__(self, x: np.ndarray) -> np.ndarray:
        """Return the values at the points `x`. At a break, take the mean of the two limits."""
        # A piece may be undefined outside its own interval, so x is clipped to that.
        by_piece = [piece(np.clip(x, left, right)) for piece, left, right in self._list_intervals()]
        values = np.array([np.broadcast_to(each, x.shape) for each in by_piece])  # (piece, point)
        piece_before = np.searchsorted(self.breaks, x, "left")
        piece_after = np.searchsorted(self.breaks, x, "right")
        points = np.arange(x.size)
        return (values[piece_before, points] + values[piece_after, points]) / 2

    def _list_intervals(self) -> list[tuple[Piece, float, float]]:
        """Return each piece with its left and right end."""
        return list(zip(self.pieces, self._limits[:-1], self._limits[1:], strict=True))

    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the locations and heights of the jumps, which follow from the pieces."""
        if self.blurred_edges is not None:
            return self.blurred_edges
        breaks = np.array(self.breaks, float)
        joins = zip(breaks[:, None], self.pieces[:-1], self.pieces[1:], strict=True)
        heights = np.array([np.sum(after(x) - before(x)) for x, before, after in joins], float)
        is_jump = np.abs(heights) > JUMP_TOLERANCE * self._measure_size()
        return breaks[is_jump], heights[is_jump]

    def transform(self, modes: np.ndarray) -> np.ndarray:
        """Return the sample f̂(λ) at each mode, exact to rounding error."""
        nodes, _ = compute_gauss_rule(TERMS)
        values_to_series = np.linalg.inv(legendre.legvander(nodes, TERMS - 1))
        tolerance = SERIES_TOLERANCE * self._measure_size()
        total = np.zeros(modes.size, complex)
        pending = self._list_intervals()
        for _ in range(MAX_INTERVALS):
            piece, left, right = pending.pop()
            centre, half = (left + right) / 2, (right - left) / 2
            series = values_to_series @ np.broadcast_to(piece(centre + half * nodes), nodes.shape)
            if np.abs(series[-TAIL_TERMS:]).max() * half <= tolerance:
                total += transform_legendre(modes, left, right, TERMS) @ series
            else:
                pending += [(piece, left, centre), (piece, centre, right)]
            if not pending:
                return total
        raise InputError("a piece of the signal is not smooth and finite between its breaks")

    def _measure_size(self) -> float:
        return float(np.abs(self(np.linspace(-1, 1, 257))).max())
