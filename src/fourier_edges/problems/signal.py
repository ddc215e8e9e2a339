"""A piecewise smooth signal on [-1, 1], with its true jumps and its continuous transform."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from fourier_edges.core.errors import InputError
from fourier_edges.model.legendre import gauss_rule, legendre_transforms

Piece = Callable[[np.ndarray], np.ndarray | float]

TERMS = 40  # of each Legendre series; an interval that needs more is halved
SERIES_TOLERANCE = 3e-14  # a series' last terms times its interval: just above rounding error
MAX_INTERVALS = 2000  # a piece that needs more is not smooth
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
        """Values at `x`; at a break, the mean of the two limits."""
        values = np.array([np.broadcast_to(piece(x), x.shape) for piece in self._clipped()])
        at = np.arange(x.size)
        left, right = (np.searchsorted(self.breaks, x, "left"),
                       np.searchsorted(self.breaks, x, "right"))  # fmt: skip
        return (values[left, at] + values[right, at]) / 2

    def _clipped(self) -> list[Piece]:
        def clip(piece: Piece, left: float, right: float) -> Piece:
            return lambda x: piece(np.clip(x, left, right))

        return list(map(clip, self.pieces, self._limits[:-1], self._limits[1:]))

    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        """Locations and heights of the jumps, derived from the pieces."""
        if self.blurred_edges is not None:
            return self.blurred_edges
        at = np.array(self.breaks, float)
        heights = np.array(
            [
                np.sum(after(x) - before(x))
                for x, before, after in zip(at[:, None], self.pieces, self.pieces[1:], strict=False)
            ],
            float,
        )
        jumps = np.abs(heights) > JUMP_TOLERANCE * self._size()
        return at[jumps], heights[jumps]

    def transform(self, modes: np.ndarray) -> np.ndarray:
        """½∫f(x) exp(-iπλx) dx, from Legendre series that have converged to rounding error."""
        nodes, _ = gauss_rule(TERMS)
        analysis = np.linalg.inv(legendre.legvander(nodes, TERMS - 1))
        tolerance = SERIES_TOLERANCE * self._size()
        total = np.zeros(modes.size, complex)
        todo = list(zip(self.pieces, self._limits, self._limits[1:], strict=False))
        for _ in range(MAX_INTERVALS):
            piece, left, right = todo.pop()
            centre, half = (left + right) / 2, (right - left) / 2
            series = analysis @ np.broadcast_to(piece(centre + half * nodes), nodes.shape)
            if np.abs(series[-4:]).max() * half <= tolerance:
                total += legendre_transforms(modes, left, right, TERMS) @ series
            else:
                todo += [(piece, left, centre), (piece, centre, right)]
            if not todo:
                return total
        raise InputError("a piece of the signal is not smooth and finite between its breaks")

    def _size(self) -> float:
        return float(np.abs(self(np.linspace(-1, 1, 257))).max())
