"""A coarse image from the middle of Cartesian k-space, on which the readers judge their guesses."""

from dataclasses import dataclass

import numpy as np

SIDE = 64  # pixels
MIN_REACH = 4  # cycles: a fully sampled centre that is smaller shows too little
MAX_CHANNELS = 256  # coils times slices that are looked at
RINGING = 0.03  # of the brightest pixel: the Hann window's side lobes stay below it
NOISE_PEAK = 3.0  # times its rms, which noise alone does not reach along a line


@dataclass(frozen=True)
class Preview:
    images: np.ndarray  # (x, y, coil, slice), centred as the samples stand
    magnitude: np.ndarray  # (x, y), the root sum of squares
    background: float  # the magnitude that noise and ringing stay below
    reach: tuple[int, ...]  # the highest frequency used along x and y


def make_preview(values: np.ndarray, frequencies: list[np.ndarray]) -> Preview:
    """`values` is (x, y, coil, slice), and `frequencies` lists the whole numbers along x and y."""
    stride = -(-values.shape[2] * values.shape[3] // MAX_CHANNELS)
    values = values[..., ::stride]
    acquired = np.count_nonzero(values, axis=(2, 3)) > 0
    kx, ky = frequencies
    reach = (
        _find_sampled_reach(kx, acquired[:, np.abs(ky) <= 1].any(axis=1)),
        _find_sampled_reach(ky, acquired[np.abs(kx) <= 1].any(axis=0)),
    )
    rows, columns = (
        np.flatnonzero(np.abs(k) <= r) for k, r in zip(frequencies, reach, strict=True)
    )
    window = np.outer(
        _make_hann_window(kx[rows], reach[0]), _make_hann_window(ky[columns], reach[1])
    )
    centre = np.zeros((SIDE, SIDE, *values.shape[2:]), complex)
    centre[np.ix_(kx[rows], ky[columns])] = window[..., None, None] * values[np.ix_(rows, columns)]
    images = np.fft.fftshift(np.fft.ifft2(centre, axes=(0, 1), norm="forward"), axes=(0, 1))
    if any(map(_is_one_sided, frequencies)):  # half of a real image's k-space
        images.imag = 0
    magnitude = np.linalg.norm(images.reshape(SIDE, SIDE, -1), axis=2)

    # The weaker samples are mostly noise, so they bound it from above.
    power = np.sum(np.abs(values[acquired]).astype(float) ** 2, axis=(1, 2))
    variance = np.quantile(power, 0.25) if power.size else 0.0
    noise = np.sqrt(variance * np.sum(window**2))
    background = max(NOISE_PEAK * noise + RINGING * magnitude.max(), np.finfo(float).tiny)
    return Preview(images, magnitude, background, reach)


def _find_sampled_reach(k: np.ndarray, acquired: np.ndarray) -> int:
    """How far from zero no line is missing. If too few are there, the aliasing has to be borne."""
    most = int(min(SIDE // 2 - 1, np.abs(k).max()))
    missing = np.setdiff1d(np.arange(-most, most + 1), k[acquired])
    reach = int(np.abs(missing).min(initial=most + 1)) - 1
    return reach if reach >= MIN_REACH else most


def _make_hann_window(k: np.ndarray, reach: int) -> np.ndarray:
    """Where only one side is stored, the other is its mirror, and zero belongs half to each."""
    window = np.cos(np.pi / 2 * k / (reach + 1)) ** 2
    return np.where((k == 0) & _is_one_sided(k), window / 2, window)


def _is_one_sided(k: np.ndarray) -> bool:
    return k.min() == 0 or k.max() == 0
