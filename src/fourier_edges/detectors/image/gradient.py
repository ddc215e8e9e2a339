"""D: the periodic gradient of images (channel, x, y), taken at the corners between pixels.

There ∂x and ∂y are both centred, so total variation treats all directions nearly alike. Neither sees
a chequerboard, so D has a third component: a multiple of the mixed difference ∂x∂y.
"""

from functools import lru_cache

import numpy as np

MIXED_WEIGHT = 0.3  # of ∂x∂y: enough to damp chequerboards, while oblique edges stay cheap


def apply_gradient(images: np.ndarray) -> np.ndarray:
    """Du as (3, channel, x, y), at the corner after each pixel."""
    half = images * 0.5
    after = np.roll(half, -1, 1)
    mean, step = after + half, after - half
    next_step = np.roll(step, -1, 2)
    along_y = np.roll(mean, -1, 2) - mean
    return np.stack([next_step + step, along_y, (next_step - step) * MIXED_WEIGHT])


def apply_gradient_adjoint(field: np.ndarray) -> np.ndarray:
    """Dᵀ times a field (3, channel, x, y)."""
    mixed = field[2] * MIXED_WEIGHT
    step = field[0] - mixed + np.roll(field[0] + mixed, 1, 2)
    mean = np.roll(field[1], 1, 2) - field[1]
    return (mean - step + np.roll(mean + step, 1, 1)) * 0.5


@lru_cache(2)
def compute_laplacian(shape: tuple[int, ...]) -> np.ndarray:
    """The eigenvalues of DᵀD, in FFT order. At low frequencies they are |ω|²."""
    x, y = (4 * np.sin(np.pi * np.fft.fftfreq(size)) ** 2 for size in shape)
    return (x[:, None] + y - (2 - MIXED_WEIGHT**2) / 4 * np.outer(x, y)).astype(np.float32)
