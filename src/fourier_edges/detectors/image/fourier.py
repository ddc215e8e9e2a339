"""A: from images (channel, x, y) to samples (channel, n), and AᴴWA without visiting the samples.

(Au)(λ) is the mean over the pixel centres x of u(x) exp(-iπλ·x).
"""

from dataclasses import dataclass
from typing import Any

import finufft
import numpy as np
from scipy import fft

# The iterations run in single precision, and at this accuracy a small oversampling is fastest.
FINUFFT: dict[str, Any] = {"eps": 1e-6, "upsampfac": 1.25, "nthreads": 1}
RIM = 0.5  # cycles beyond a grid's limit that still count as on it
Shape = tuple[int, ...]


def centres(size: int) -> np.ndarray:
    """The centres of `size` pixels that tile [-1, 1]."""
    return (2 * np.arange(size) + 1) / size - 1


def within(frequencies: np.ndarray, shape: Shape) -> np.ndarray:
    """Which frequencies a grid holds without aliasing."""
    return np.all(np.abs(frequencies) <= np.divide(shape, 2) + RIM, axis=1)


def forward(frequencies: np.ndarray, images: np.ndarray) -> np.ndarray:
    (x, y), factors = _nodes(frequencies, images.shape[1:])
    images = np.ascontiguousarray(images, complex)
    return factors * finufft.nufft2d2(x, y, images, **FINUFFT)


def adjoint(frequencies: np.ndarray, samples: np.ndarray, shape: Shape) -> np.ndarray:
    (x, y), factors = _nodes(frequencies, shape)
    rows = np.ascontiguousarray(samples * factors.conj())
    return finufft.nufft2d1(x, y, rows, shape, **FINUFFT)


def _nodes(frequencies: np.ndarray, shape: Shape) -> tuple[np.ndarray, np.ndarray]:
    """finufft counts pixels from the middle one, which on an even axis is half a pixel off 0."""
    angles = 2 * np.pi * frequencies / shape
    factors = np.exp(-0.5j * angles @ (1 - np.array(shape) % 2)) / np.prod(shape)
    return np.ascontiguousarray((angles.T + np.pi) % (2 * np.pi) - np.pi), factors


@dataclass(frozen=True)
class Normal:
    """AᴴWA, or its real part for real images: a convolution, done on a grid twice as large."""

    spectrum: np.ndarray
    density: np.ndarray  # eigenvalues of the nearest circulant matrix (T. Chan's), in FFT order
    real: bool

    def __call__(self, images: np.ndarray) -> np.ndarray:
        (rows, columns), (long, wide) = self.density.shape, self.spectrum.shape
        there, back = (fft.rfft, fft.irfft) if self.real else (fft.fft, fft.ifft)
        padded = fft.fft(there(images, wide), long, axis=-2, overwrite_x=True)
        padded *= self.spectrum[:, : padded.shape[-1]]
        padded = fft.ifft(padded, axis=-2, overwrite_x=True)[..., :rows, :]
        return back(padded, wide, overwrite_x=True)[..., :columns]

    def times(self, factor: float) -> "Normal":
        return Normal(self.spectrum * factor, self.density * factor, self.real)


def normal(frequencies: np.ndarray, weights: np.ndarray, shape: Shape, real: bool) -> Normal:
    padded = tuple(2 * fft.next_fast_len(size, real=True) for size in shape)
    x, y = _nodes(frequencies, shape)[0]
    rows = weights / float(np.prod(shape)) ** 2 + 0j
    sums = finufft.nufft2d1(x, y, rows, padded, **FINUFFT, modeord=1)
    kernel = folded = sums.real if real else sums
    for size in shape:
        lag = np.arange(size)
        share = lag[:, None] / size
        folded = ((1 - share) * folded[lag] + share * folded[lag - size]).T
    spectrum, density = (fft.fft2(k).real.astype(np.float32) for k in (kernel, folded))
    return Normal(spectrum, density.clip(0), real)


def convolve(images: np.ndarray, response: np.ndarray) -> np.ndarray:
    """Periodic filtering. For real images `response` must be even."""
    if np.iscomplexobj(images):
        return fft.ifft2(fft.fft2(images) * response, overwrite_x=True)
    half = fft.rfft2(images)
    return fft.irfft2(half * response[:, : half.shape[-1]], response.shape, overwrite_x=True)
