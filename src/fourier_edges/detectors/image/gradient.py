"""D: the periodic gradient of images (channel, x, y), taken at the corners between pixels."""

from functools import lru_cache

import numpy as np

TWIST = 0.3  # of the mixed difference: enough to damp chequerboards, while oblique edges stay cheap


def gradient(images: np.ndarray) -> np.ndarray:
    """(∂x, ∂y, ∂x∂y) at the corner after each pixel. Only the third sees a chequerboard."""
    half = images * 0.5
    after = np.roll(half, -1, 1)
    mean, step = after + half, after - half
    next_step = np.roll(step, -1, 2)
    return np.stack([next_step + step, np.roll(mean, -1, 2) - mean, (next_step - step) * TWIST])


def gradient_adjoint(field: np.ndarray) -> np.ndarray:
    twist = field[2] * TWIST
    step = field[0] - twist + np.roll(field[0] + twist, 1, 2)
    mean = np.roll(field[1], 1, 2) - field[1]
    return (mean - step + np.roll(mean + step, 1, 1)) * 0.5


@lru_cache(2)
def laplacian(shape: tuple[int, ...]) -> np.ndarray:
    """The eigenvalues of DᵀD, in FFT order. At low frequencies they are |ω|²."""
    x, y = (4 * np.sin(np.pi * np.fft.fftfreq(size)) ** 2 for size in shape)
    return (x[:, None] + y - (2 - TWIST**2) / 4 * np.outer(x, y)).astype(np.float32)
