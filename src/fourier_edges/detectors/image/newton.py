"""A Gauss-Newton step on the contours' shapes and heights, and the Gaussian posterior around it.

A height is the image's jump across a contour. The unknowns are each point's shift u along its normal,
and the changes of the heights at knots, between which a height is linear.
A step lowers -2 ln of the posterior,

    Σ W |samples - F|² + Σ (change of curvature)²/v + Σ |change of height|²/v' + Σ u²/τ²,

where F is the contours' transform, W holds the samples' weights, v and v' are the variances of
smoothness.py, and τ damps the step. Where what the contours leave unexplained has L times its average
power, the first sum should count 1/L. W cannot vary from place to place, so the other sums count L
times instead.

The Hessian is approximate: it fades the coupling of distant points to zero, which makes it sparse, and
it damps the heights too. So it is factorised once, and serves as the first guess of a few steps of
BFGS on the exact objective.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from fourier_edges.detectors.image import smoothness
from fourier_edges.detectors.image.contours import Contours
from fourier_edges.detectors.image.gram import Gram
from fourier_edges.detectors.image.transform import ContourTransform

KNOT_STRIDE = 4  # points between the knots of a height, which changes far more slowly than a shape
BFGS_STEPS = 4  # with one factorisation; each costs two transforms
POSTERIOR_DAMPING = 5.0  # τ for the error bars, where it only keeps them finite


@dataclass(frozen=True)
class Likelihood:
    """Whitened `samples` (channel, n) and their `weights` W (n,), which are twice their precisions.

    The factor is there because the real and the imaginary part each have half of the variance.
    """

    transform: ContourTransform
    samples: np.ndarray
    weights: np.ndarray
    sensitivity: np.ndarray  # (channel, point): the whitened maps at the points
    level: np.ndarray  # (point,): L


@dataclass(frozen=True)
class Trial:
    """The contours at some values of the unknowns."""

    unknowns: np.ndarray
    contours: Contours
    residual: np.ndarray
    objective: float


class NewtonStep:
    """The problem, linearised at `contours`. `damping` is τ in pixels."""

    def __init__(
        self, likelihood: Likelihood, contours: Contours, gram: Gram, damping: float
    ) -> None:
        self.damping = damping
        self.likelihood, self.is_real = likelihood, np.isrealobj(contours.height)
        self.interpolation = contours.make_interpolation(KNOT_STRIDE)
        self.bending = smoothness.differentiate_curvature_change(contours)
        self.contours = _learn_smoothness(contours, gram, likelihood.level)
        self.shape_precision, self.height_precision = likelihood.level / self.contours.variance.T
        self.hessian = self._build_hessian(gram)

    def _factorise(self, damping: float) -> SuperLU:
        """The Hessian at τ = `damping`. It is positive definite, so LU without pivoting is L D Lᵀ."""
        diagonal = np.zeros(self.hessian.shape[0])
        diagonal[: self.contours.size] = self.likelihood.level / damping**2
        damped = self.hessian + sparse.diags_array(diagonal, format="csc")
        return splu(damped, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})

    def _build_hessian(self, gram: Gram) -> sparse.csc_array:
        """Over the shifts, the knots' real parts, and their imaginary parts if they have any."""
        diagonal, spread = sparse.diags_array, self.interpolation
        gather = spread.T.tocsr()
        bending = self.bending.T.tocsr() @ _scale_rows(self.bending, self.shape_precision)
        shifts = gram.shifts + bending
        rise = spread[self.contours.after] - spread
        # A height is damped too: it is expected to change by its own size, or by the typical one.
        squares = np.abs(self.contours.height) ** 2
        damping = gather @ (1 / (KNOT_STRIDE * (squares + np.median(squares)) + 1e-100))
        prior = rise.T.tocsr() @ _scale_rows(rise, self.height_precision)
        heights = gather @ (gram.heights @ spread) + (prior + diagonal(damping, format="csr"))
        mixed = gram.mixed @ spread
        if self.is_real:
            blocks = [[shifts, mixed], [mixed.T.tocsr(), heights]]
        else:
            transposed = mixed.T.tocsr()
            blocks = [
                [shifts, mixed.real, -mixed.imag],
                [transposed.real, heights.real, -heights.imag],
                [-transposed.imag, heights.imag, heights.real],
            ]
        return sparse.block_array(blocks, format="csr").T  # symmetric, so this only makes it CSC

    def descend(self) -> Trial:
        """The best contours that a few steps of BFGS reach."""
        solve = self._factorise(self.damping).solve
        best = self._evaluate(np.zeros(self.hessian.shape[0]))
        history: list[tuple[np.ndarray, np.ndarray]] = []
        step = last_descent = np.zeros_like(best.unknowns)
        for _ in range(BFGS_STEPS):
            descent = self._compute_descent(best)
            if step @ (last_descent - descent) > 0:
                history.append((step, last_descent - descent))
            step, last_descent = _apply_bfgs(solve, history, descent), descent
            # F is linear in a shift only within a pixel.
            step[: self.contours.size] = step[: self.contours.size].clip(-1, 1)
            trials = (self._evaluate(best.unknowns + step / shrink) for shrink in (1, 3, 9))
            better = next((each for each in trials if each.objective < best.objective), None)
            if better is None:
                break
            step, best = better.unknowns - best.unknowns, better
        return best

    def draw_errors(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Draws (point, count) from the posterior of the shifts and of the heights, about its mean."""
        factor = self._factorise(POSTERIOR_DAMPING)
        white = np.random.default_rng(0).standard_normal((factor.shape[0], count))
        # L √D z has the covariance H of the Hessian, so H⁻¹ times it has the covariance H⁻¹.
        coloured = factor.L @ (np.sqrt(np.abs(factor.U.diagonal()))[:, None] * white)
        shifts, heights = self._unpack(factor.solve(coloured[factor.perm_r]))
        scale = np.sqrt(self.likelihood.level)[:, None]
        return scale * shifts, scale * heights

    def _unpack(self, unknowns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The shift of each point, and the change of its height."""
        points, knots = self.interpolation.shape
        shift, real, imag = np.split(unknowns, [points, points + knots])
        return shift, self.interpolation @ (real if self.is_real else real + 1j * imag)

    def _evaluate(self, unknowns: np.ndarray) -> Trial:
        start, data = self.contours, self.likelihood
        shift, change = self._unpack(unknowns)
        point, height = start.point + shift * start.normal, start.height + change
        moved = replace(start, point=point, height=height)
        residual = data.samples - data.transform.predict(moved, data.sensitivity)
        objective = np.sum(data.weights * np.abs(residual) ** 2)
        objective += self.shape_precision @ smoothness.compute_curvature_change(moved) ** 2
        objective += self.height_precision @ np.abs(height[start.after] - height) ** 2
        objective += data.level @ shift**2 / self.damping**2
        return Trial(unknowns, moved, residual, objective)

    def _compute_descent(self, trial: Trial) -> np.ndarray:
        """Minus half the gradient of the objective."""
        moved, data = trial.contours, self.likelihood
        weighted = data.weights * trial.residual
        by_shift, by_height = data.transform.correlate(moved, data.sensitivity, weighted)
        bend = self.shape_precision * smoothness.compute_curvature_change(moved)
        damping = data.level * trial.unknowns[: moved.size] / self.damping**2
        by_shift = by_shift.real - bend @ self.bending - damping
        rise = self.height_precision * (moved.height[moved.after] - moved.height)
        by_height = by_height + rise
        np.subtract.at(by_height, moved.after, rise)
        by_knot = by_height @ self.interpolation
        return np.concatenate([by_shift, by_knot.real, [] if self.is_real else by_knot.imag])


def smooth_heights(contours: Contours) -> Contours:
    """Make the heights linear between the knots, since a step cannot change them otherwise."""
    interpolation = contours.make_interpolation(KNOT_STRIDE)
    knots = contours.height @ interpolation / interpolation.sum(axis=0)
    return replace(contours, height=interpolation @ knots)


def _learn_smoothness(contours: Contours, gram: Gram, level: np.ndarray) -> Contours:
    parts = 1 if np.isrealobj(contours.height) else 2
    bends = smoothness.compute_curvature_change(contours) ** 2
    rises = np.abs(contours.height[contours.after] - contours.height) ** 2 / parts
    shift_precision = gram.shifts.diagonal() / level + 1e-9
    # The heights of neighbours add up in the samples, which about doubles the precision of each.
    height_precision = 2 * gram.heights.diagonal().real / level + 1e-30
    update, (of_shape, of_height) = smoothness.update_variances, contours.variance.T
    of_shape = update(contours, smoothness.SHAPE, shift_precision, bends, of_shape)
    of_height = update(contours, smoothness.HEIGHT, height_precision, rises, of_height)
    return replace(contours, variance=np.column_stack([of_shape, of_height]))


def _scale_rows(matrix: sparse.csr_array, factors: np.ndarray) -> sparse.csr_array:
    values = matrix.data * np.repeat(factors, np.diff(matrix.indptr))
    return sparse.csr_array((values, matrix.indices, matrix.indptr), matrix.shape)


def _apply_bfgs(
    solve: Callable, history: list[tuple[np.ndarray, np.ndarray]], descent: np.ndarray
) -> np.ndarray:
    """The inverse Hessian times `descent`, by the recursion of Nocedal (1980).

    `solve` applies the first guess, and `history` holds each step with its change of the gradient.
    """
    if not history:
        return solve(descent)
    step, change = history[-1]
    share = step @ descent / (step @ change)
    direction = _apply_bfgs(solve, history[:-1], descent - share * change)
    return direction + (share - change @ direction / (step @ change)) * step
