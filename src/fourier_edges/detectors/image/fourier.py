"""The Fourier transform A of images on pixels, its adjoint, and AᴴWA.

For an image u on [-1, 1]² and a frequency λ in cycles per field of view,

    (Au)(λ) = the mean over the pixels' centres x of u(x) exp(-iπλ·x).

Images are (channel, x, y), samples (channel, n), and frequencies (n, 2). For any diagonal matrix W
of weights, AᴴWA is a convolution, so two FFTs apply it without visiting the samples (Fessler et al.,
2005).
"""

from dataclasses import dataclass
from typing import Any

import finufft
import numpy as np
from scipy import fft

# The iterations run in single precision, and at this accuracy a small oversampling is fastest.
FINUFFT: dict[str, Any] = {"eps": 1e-6, "upsampfac": 1.25, "nthreads": 1}
Shape = tuple[int, ...]


def list_centres(size: int) -> np.ndarray:
    """The centres of `size` pixels that tile [-1, 1]."""
    return (2 * np.arange(size) + 1) / size - 1


def is_resolved(frequencies: np.ndarray, shape: Shape) -> np.ndarray:
    """Which frequencies a grid holds without aliasing, to within half a cycle."""
    return np.all(np.abs(frequencies) <= np.divide(shape, 2) + 0.5, axis=1)


def transform_images(frequencies: np.ndarray, images: np.ndarray) -> np.ndarray:
    """Au."""
    (x, y), factors = _convert_frequencies(frequencies, images.shape[1:])
    images = np.ascontiguousarray(images, complex)
    return factors * finufft.nufft2d2(x, y, images, **FINUFFT)


def backproject(frequencies: np.ndarray, samples: np.ndarray, shape: Shape) -> np.ndarray:
    """Aᴴ times the samples."""
    (x, y), factors = _convert_frequencies(frequencies, shape)
    rows = np.ascontiguousarray(samples * factors.conj())
    return finufft.nufft2d1(x, y, rows, shape, **FINUFFT)


def _convert_frequencies(frequencies: np.ndarray, shape: Shape) -> tuple[np.ndarray, np.ndarray]:
    """Radians per pixel (2, n), and the factor that takes each of finufft's sums to Au.

    finufft counts pixels from the middle one, which on an even axis is half a pixel from x = 0.
    """
    angles = 2 * np.pi * frequencies / shape
    factors = np.exp(-0.5j * angles @ (1 - np.array(shape) % 2)) / np.prod(shape)
    return np.ascontiguousarray((angles.T + np.pi) % (2 * np.pi) - np.pi), factors


@dataclass(frozen=True)
class NormalOperator:
    """AᴴWA, or its real part if the images are `real`."""

    spectrum: np.ndarray  # of its kernel, on a grid twice as large as the image
    density: np.ndarray  # eigenvalues of the nearest circulant matrix (T. Chan's), in FFT order
    real: bool

    @classmethod
    def from_weights(
        cls, frequencies: np.ndarray, weights: np.ndarray, shape: Shape, real: bool
    ) -> "NormalOperator":
        padded = tuple(2 * fft.next_fast_len(size, real=True) for size in shape)
        x, y = _convert_frequencies(frequencies, shape)[0]
        rows = weights / float(np.prod(shape)) ** 2 + 0j
        sums = finufft.nufft2d1(x, y, rows, padded, **FINUFFT, modeord=1)
        kernel = circulant = sums.real if real else sums
        for size in shape:  # average the two diagonals of the matrix that wrap onto each other
            lag = np.arange(size)
            share = lag[:, None] / size
            circulant = ((1 - share) * circulant[lag] + share * circulant[lag - size]).T
        spectrum, density = (fft.fft2(k).real.astype(np.float32) for k in (kernel, circulant))
        return cls(spectrum, density.clip(0), real)

    def __call__(self, images: np.ndarray) -> np.ndarray:
        (rows, columns), (padded_rows, padded_columns) = self.density.shape, self.spectrum.shape
        forward, inverse = (fft.rfft, fft.irfft) if self.real else (fft.fft, fft.ifft)
        # One axis at a time, which spares the transforms of the padding.
        padded = fft.fft(forward(images, padded_columns), padded_rows, axis=-2, overwrite_x=True)
        padded *= self.spectrum[:, : padded.shape[-1]]
        padded = fft.ifft(padded, axis=-2, overwrite_x=True)[..., :rows, :]
        return inverse(padded, padded_columns, overwrite_x=True)[..., :columns]

    def scale(self, factor: float) -> "NormalOperator":
        return NormalOperator(self.spectrum * factor, self.density * factor, self.real)


def convolve(images: np.ndarray, response: np.ndarray) -> np.ndarray:
    """Filter periodically with a `response` in FFT order. For real images it must be even."""
    if np.iscomplexobj(images):
        return fft.ifft2(fft.fft2(images) * response, overwrite_x=True)
    half = fft.rfft2(images)
    return fft.irfft2(half * response[:, : half.shape[-1]], response.shape, overwrite_x=True)
