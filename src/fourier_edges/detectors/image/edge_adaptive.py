"""The paper's Algorithm 4 in two dimensions: reconstruct an image once its contours are known.

    minimise ½‖Au - samples‖² + ½λ(‖M_x L_xᵐ u‖² + ‖M_y L_yᵐ u‖²).

A is the Fourier transform of `image_reconstruction.py`, and Lᵐ takes periodic differences of order m
along one axis. The mask M drops each difference that spans a *cut* step. The step between two
neighbouring pixels is cut if a contour passes within `reach` pixels of its midpoint.

Reference: the paper, section 5, which leaves this to future work.
"""

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg
from scipy.spatial import KDTree

from fourier_edges.detectors.image.admm import Problem
from fourier_edges.detectors.image.fourier import convolve, list_centres

LEAK = 1e-3  # the weight that a dropped difference keeps, so that a pixel cut off on all sides is fixed
RESIDUAL = 1e-5  # the relative residual at which conjugate gradients stop
MAX_ITERATIONS = 1000


def solve_between_contours(
    problem: Problem, location: np.ndarray, weight: float, order: int, reach: float
) -> np.ndarray:
    """Return u as (x, y), for contours through the points `location` on [-1, 1]²."""
    target = problem.target[0]
    masks = [_build_mask(location, target.shape, axis, order, reach) for axis in (0, 1)]

    def apply_normal(flat: np.ndarray) -> np.ndarray:
        image = flat.reshape(target.shape)
        product = problem(image[None])[0]
        for axis, mask in enumerate(masks):
            masked = mask * _take_differences(image, axis, order, -1)
            product = product + weight * _take_differences(masked, axis, order, 1)
        return product.ravel()

    x, y = ((2 * np.sin(np.pi * np.fft.fftfreq(size))) ** (2 * order) for size in target.shape)
    inverse = 1 / (problem.normal.density + weight * (x[:, None] + y + LEAK))
    size = target.size, target.size
    preconditioner = LinearOperator(
        size, lambda u: convolve(u.reshape(target.shape), inverse), dtype=target.dtype
    )
    matrix = LinearOperator(size, apply_normal, dtype=target.dtype)
    image, _ = cg(matrix, target.ravel(), rtol=RESIDUAL, maxiter=MAX_ITERATIONS, M=preconditioner)
    return image.reshape(target.shape)


def _take_differences(image: np.ndarray, axis: int, order: int, shift: int) -> np.ndarray:
    """Lᵐu for a `shift` of -1, and its transpose for 1."""
    for _ in range(order):
        image = np.roll(image, shift, axis) - image
    return image


def _build_mask(
    location: np.ndarray, shape: tuple[int, ...], axis: int, order: int, reach: float
) -> np.ndarray:
    """The weight of the difference that starts at each pixel."""
    pixel = 2 / shape[axis]
    midpoints = np.stack(np.meshgrid(*map(list_centres, shape), indexing="ij"), -1)
    midpoints[..., axis] += pixel / 2
    is_cut = KDTree(location.reshape(-1, 2)).query(midpoints)[0] <= reach * pixel
    spans_cut = np.any([np.roll(is_cut, -step, axis) for step in range(order)], axis=0)
    return np.where(spans_cut, LEAK, 1)
