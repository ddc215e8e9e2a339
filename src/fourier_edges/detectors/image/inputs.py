"""Check the arguments of `detect_image`, and return them as the detector takes them."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from fourier_edges.core.checks import finite_array
from fourier_edges.core.errors import InputError
from fourier_edges.detectors.image.fourier import Shape, within

MIN_SIDE, MAX_SIDE = 8, 2048
MAX_COILS = 256
MAX_PIXELS = 2**24  # pixels times coils
MAX_VALUES = 2**25  # samples times coils
MIN_SAMPLES = 32  # distinct frequencies
MIN_REACH = 3.2  # cycles per field of view: just above π, so that ±0.5, ±1 and ±π are all caught
MIN_SPREAD = 0.5  # cycles, rms, across the narrowest direction of the trajectory


def check_shape(shape: int | Sequence[int]) -> Shape:
    pair = isinstance(shape, Sequence) or (isinstance(shape, np.ndarray) and shape.ndim == 1)
    sides: tuple = tuple(shape) if pair else (shape, shape)  # type: ignore[arg-type]
    if len(sides) != 2 or not all(
        isinstance(side, Integral) and MIN_SIDE <= int(side) <= MAX_SIDE for side in sides
    ):
        raise InputError(
            f"shape must be one or two whole numbers from {MIN_SIDE} to {MAX_SIDE}, not {shape!r}"
        )
    return tuple(map(int, sides))


def check_samples(
    frequencies: ArrayLike, samples: ArrayLike, shape: Shape
) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies (n, 2) and samples (coil, n), without those that the grid would alias."""
    for name, array, limit in ("samples", samples, 1), ("frequencies", frequencies, 2):
        if (size := getattr(array, "size", 0)) > limit * MAX_VALUES:
            raise InputError(f"{name} has {size:,} values, and {limit * MAX_VALUES:,} are allowed")
    frequencies = finite_array("frequencies", frequencies)
    samples = finite_array("samples", samples)
    if frequencies.ndim != 2 or frequencies.shape[1] != 2 or np.iscomplexobj(frequencies):
        raise InputError(
            f"frequencies must be real with shape (n, 2), not {frequencies.dtype} of shape "
            f"{frequencies.shape}"
        )
    count = len(frequencies)
    if samples.ndim not in (1, 2) or len(samples) != count or 0 in samples.shape[1:]:
        raise InputError(
            f"{count} frequencies need samples of shape ({count},) or ({count}, coils), not "
            f"{samples.shape}"
        )
    samples = np.atleast_2d(samples.T)
    allowed = min(MAX_COILS, MAX_PIXELS // (shape[0] * shape[1]))
    if len(samples) > allowed:
        raise InputError(
            f"{len(samples)} coils are more than the {allowed} allowed at {shape[0]} × {shape[1]}"
        )
    inside = within(frequencies, shape)
    _check_trajectory(frequencies, inside, shape)
    return frequencies[inside], samples[:, inside]


def _check_trajectory(frequencies: np.ndarray, inside: np.ndarray, shape: Shape) -> None:
    if len(frequencies) < MIN_SAMPLES:
        raise InputError(f"too few samples: {len(frequencies)}, and {MIN_SAMPLES} are needed")
    reach = np.abs(frequencies).max()
    if reach < MIN_REACH:
        raise InputError(
            f"the frequencies reach only {reach:.3g}, but must be in cycles per field of view, up "
            f"to about {max(shape) / 2:g} for this shape: multiply a trajectory in ±0.5 by the "
            "matrix size, and one in ±π by the matrix size over 2π"
        )
    distinct = np.unique(frequencies[inside] @ [1, 1j])
    if distinct.size < MIN_SAMPLES:
        raise InputError(
            f"too few samples: {distinct.size} distinct frequencies lie within the limit of a "
            f"{shape[0]} × {shape[1]} grid, and {MIN_SAMPLES} are needed; the frequencies reach "
            f"{reach:.3g}, and must be in cycles per field of view"
        )
    if np.linalg.eigvalsh(np.cov(distinct.real, distinct.imag))[0] < MIN_SPREAD**2:
        raise InputError("the frequencies lie on one line, which gives no image: use `detect`")


def check_noise(noise: ArrayLike | None, coils: int) -> np.ndarray | None:
    if noise is None:
        return None
    levels = finite_array("noise", noise)
    if levels.shape not in ((), (coils,)) or np.iscomplexobj(levels) or np.any(levels < 0):
        raise InputError(
            f"noise must be one level that is zero or positive, or one for each coil ({coils} here)"
        )
    return np.broadcast_to(levels, coils).copy()
