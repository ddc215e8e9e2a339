"""The signal itself on the grid x_j = j/J: Algorithm 4, and the plain frame approximation."""

import numpy as np
from scipy.linalg import eigh

from fourier_edges.core.errors import InputError
from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.grid import grid, join_parts, real_parts, refuse_dense
from fourier_edges.model.frame import admissible_frame, synthesise
from fourier_edges.model.legendre import legendre_transforms

MAX_J = 2048  # Algorithm 4 is dense: it takes O(J³) time and O(J²) memory
WEIGHTS = np.logspace(-8, 8, 65)  # candidates for λ, where 1 balances the two terms' traces
RIDGE = 1e-12  # fixes what neither term sees, such as the mean when no mode is near 0


def frame_approximation(data: Data, J: int) -> np.ndarray:
    """Σ (Bf̂)_l exp(iπlx), which oscillates at every jump."""
    coefficients = admissible_frame(data.modes).coefficients(real_parts(data))
    return join_parts(data, synthesise(coefficients, J))


def annihilator(order: int, points: int) -> np.ndarray:
    """Lᵐ on a uniform grid: zero on polynomials of degree below m, and ±1 at a unit step."""
    differences = np.diff(np.eye(points), order, axis=0)
    return differences / np.abs(np.cumsum(differences[0])).max()


def hat_transforms(modes: np.ndarray, J: int, derivative: bool = False) -> np.ndarray:
    """F: samples of the signal that is linear between its values on the grid."""
    mean, slope = legendre_transforms(modes, 0, 1 / J, 2).T
    rising, falling = (
        (J * mean, -J * mean) if derivative else ((mean + slope) / 2, (mean - slope) / 2)
    )
    shifts = np.exp(-1j * np.pi * np.outer(modes, grid(J)[:-1]))
    return np.pad(shifts * rising[:, None], [(0, 0), (1, 0)]) + np.pad(
        shifts * falling[:, None], [(0, 0), (0, 1)]
    )


def _sharpness(data: Data, edges: Edges, forward: np.ndarray) -> np.ndarray:
    """What F misses of a unit step at each edge, because it spreads the step over a cell or two."""
    steps = np.heaviside(grid(forward.shape[1] // 2)[:, None] - edges.location, 0.5)
    if data.derivative:
        return np.exp(-1j * np.pi * np.outer(data.modes, edges.location)) / 2 - forward @ steps
    half, modes = (1 - edges.location) / 2, data.modes[:, None]
    return half * np.sinc(modes * half) * np.exp(-1j * np.pi * modes * (1 - half)) - forward @ steps


def edge_adaptive(data: Data, edges: Edges, J: int, order: int) -> np.ndarray:
    """Algorithm 4: minimise ‖Ff - f̂‖² + λ‖MLᵐf‖², where the mask M skips the edges.

    Generalised cross-validation chooses λ. The threshold is τ = max|g|/(2J + 1).
    """
    if J > MAX_J or not 1 <= order <= J:
        raise InputError(f"Algorithm 4 needs 1 ≤ order ≤ J ≤ {MAX_J}, not order {order} and J {J}")
    refuse_dense(data.modes.size, 2 * J)
    jump = np.zeros(2 * J + 1)
    np.add.at(
        jump, np.rint((edges.location + 1) * J).astype(int), np.linalg.norm(edges.height, axis=1)
    )
    smooth = annihilator(order, jump.size)
    smooth = smooth[np.abs(smooth) @ jump <= jump.max() / jump.size]

    forward = hat_transforms(data.modes, J, data.derivative)
    samples = data.rows(data.samples - _sharpness(data, edges, forward) @ edges.height)
    forward = data.rows(forward)
    fit, rough = forward.conj().T @ forward, smooth.T @ smooth
    rough = np.trace(fit).real * (
        rough / max(np.trace(rough), 1) + RIDGE / jump.size * np.eye(jump.size)
    )
    shares, basis = eigh(fit, fit + rough)
    shares = np.clip(shares, 0, 1)
    projected = (forward @ basis).conj().T @ samples

    def solution(weight: float) -> tuple[float, np.ndarray]:
        divisor = shares + weight * (1 - shares)
        signal = basis @ (projected / divisor[:, None])
        freedom = len(samples) - np.sum(shares / divisor)
        return float(np.linalg.norm(samples - forward @ signal) / max(freedom, 1)), signal

    signal = min(map(solution, WEIGHTS), key=lambda scored: scored[0])[1]
    return signal - signal[0] if data.derivative else signal
