"""One Gauss-Newton step on the contours' shapes and heights, and the posterior around it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fourier_edges.detectors.image import smoothness
from fourier_edges.detectors.image.curves import Curves
from fourier_edges.detectors.image.layer import Layer

TRUST = 0.7  # pixels by which a point is expected to move in a step
SOLVES = 3  # with one factorisation; they make up for what the tapered Gram matrix leaves out
BACKTRACKS = 3


class Step:
    """The linearised problem at some contours, whose heights are `hats @ knots`.

    The unknowns are each point's shift along its normal, and the changes of the knots. `seen` holds
    the whitened maps at the points.
    """

    def __init__(
        self,
        layer: Layer,
        curves: Curves,
        hats: sparse.csr_array,
        knots: np.ndarray,
        seen: np.ndarray,
    ) -> None:
        self.layer, self.hats, self.knots, self.seen = layer, hats, knots, seen
        self.parts = 2 if np.isrealobj(knots) else 3
        shifts, mixed, self.heights = layer.gram(curves, seen)
        self.bending, self.rise = smoothness.bending(curves), curves.difference() @ hats
        wiggles, rises = (
            smoothness.wiggle(curves) ** 2,
            np.abs(self.rise @ knots) ** 2 / (self.parts - 1),
        )
        bend, drift = curves.variance.T
        self.bend = smoothness.variances(
            curves, smoothness.SHAPE, shifts.diagonal() + 1e-9, wiggles, bend
        )
        self.drift = smoothness.variances(
            curves, smoothness.HEIGHT, 2 * self.heights.diagonal().real + 1e-30, rises, drift
        )
        self.curves = replace(curves, variance=np.column_stack([self.bend, self.drift]))

        shape = shifts + self.bending.T @ sparse.diags_array(1 / self.bend) @ self.bending
        shape += sparse.eye_array(curves.point.size) / TRUST**2
        level = (
            hats.T @ self.heights @ hats
            + self.rise.T @ sparse.diags_array(1 / self.drift) @ self.rise
        )
        level += sparse.diags_array(
            1 / (np.abs(knots) ** 2 + np.median(np.abs(knots)) ** 2 + 1e-100)
        )
        cross = mixed @ hats
        blocks = [
            [shape, cross.real, -cross.imag],
            [cross.real.T, level.real, -level.imag],
            [-cross.imag.T, level.imag, level.real],
        ]
        matrix = sparse.block_array(
            [row[: self.parts] for row in blocks[: self.parts]], format="csc"
        )
        self.factor = splu(
            matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )

    def _split(self, unknowns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        size = self.curves.point.size
        shift, real, imag = np.split(unknowns, [size, size + self.knots.size])
        return shift, real + 1j * imag if imag.size else real

    def _at(self, unknowns: np.ndarray, samples: np.ndarray) -> tuple[Curves, np.ndarray, float]:
        """The contours, their residual, and -2 ln of the posterior."""
        shift, change = self._split(unknowns)
        point, knots = self.curves.point + shift * self.curves.normal, self.knots + change
        moved = replace(self.curves, point=point, height=self.hats @ knots)
        residual = samples - self.layer.transform(moved, self.seen)
        energy = np.sum(self.layer.weights * np.abs(residual) ** 2) + shift @ shift / TRUST**2
        energy += np.sum(
            smoothness.wiggle(moved) ** 2 / self.bend + np.abs(self.rise @ knots) ** 2 / self.drift
        )
        return moved, residual, energy

    def _force(self, unknowns: np.ndarray, moved: Curves, residual: np.ndarray) -> np.ndarray:
        shift, change = self._split(unknowns)
        pull, lift = self.layer.gradient(moved, self.seen, residual)
        pull = (
            pull.real - self.bending.T @ (smoothness.wiggle(moved) / self.bend) - shift / TRUST**2
        )
        lift = self.hats.T @ lift - self.rise.T @ (self.rise @ (self.knots + change) / self.drift)
        return np.concatenate([pull, lift.real, lift.imag][: self.parts])

    def descend(self, samples: np.ndarray) -> tuple[Curves, np.ndarray]:
        """The contours and their knots after a few steps of BFGS, from whitened `samples`."""
        unknowns, size = np.zeros(self.factor.shape[0]), self.curves.point.size
        moved, residual, lowest = self._at(unknowns, samples)
        memory: list[tuple[np.ndarray, np.ndarray]] = []
        change = before = 0 * unknowns
        for _ in range(SOLVES):
            force = self._force(unknowns, moved, residual)
            if change @ (before - force) > 0:
                memory.append((change, before - force))
            change, before = _quasi_newton(self.factor.solve, memory, force), force
            change[:size] = change[:size].clip(-1, 1)
            for _ in range(BACKTRACKS):
                if (trial := self._at(unknowns + change, samples))[2] < lowest:
                    break
                change = change / 3
            else:
                break
            unknowns, (moved, residual, lowest) = unknowns + change, trial
        return moved, self.knots + self._split(unknowns)[1]

    def deviations(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Draws (point, count) of the errors of the shifts and of the heights."""
        white = np.random.default_rng(0).standard_normal((self.factor.shape[0], count))
        root = self.factor.L @ (np.sqrt(np.abs(self.factor.U.diagonal()))[:, None] * white)
        shifts, knots = self._split(self.factor.solve(root[self.factor.perm_r]))
        return shifts, self.hats @ knots

    def gain(self, curves: Curves) -> np.ndarray:
        """Each point's share of the χ² that its contour explains."""
        pairs, height = self.heights.tocoo(), curves.height
        terms = (height[pairs.row].conj() * pairs.data * height[pairs.col]).real
        same = curves.contour[pairs.row] == curves.contour[pairs.col]
        return np.bincount(pairs.row, terms * same, height.size)


def _quasi_newton(
    solve: Callable, memory: list[tuple[np.ndarray, np.ndarray]], force: np.ndarray
) -> np.ndarray:
    if not memory:
        return solve(force)
    step, change = memory[-1]
    share = step @ force / (step @ change)
    direction = _quasi_newton(solve, memory[:-1], force - share * change)
    return direction + (share - change @ direction / (step @ change)) * step
