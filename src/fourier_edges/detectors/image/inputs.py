"""Check the arguments of `detect_image`, and return them as the detector takes them."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from fourier_edges.core.checks import finite_array
from fourier_edges.core.errors import InputError
from fourier_edges.core.wild import find_wild_samples
from fourier_edges.detectors.image.fourier import Shape, is_resolved

MIN_SIDE, MAX_SIDE = 8, 2048
MAX_COILS = 256
MAX_PIXELS = 2**24  # pixels times coils
MAX_VALUES = 2**25  # samples times coils
MIN_NOISE, MAX_NOISE = 1e-7, 1e6  # of the largest sample: beyond these nothing changes but overflow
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
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Frequencies (n, 2), samples (coil, n), and the indices of the wild samples.

    Those are left out, and so are the samples that the grid would alias.
    """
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
    inside = is_resolved(frequencies, shape)
    _check_trajectory(frequencies, inside, shape)
    is_wild = find_wild_samples(frequencies, samples.T)
    kept = inside & ~is_wild
    return frequencies[kept], samples[:, kept], np.flatnonzero(is_wild)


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


def check_noise(
    noise: ArrayLike | None, coils: int, unit: float
) -> tuple[np.ndarray | None, np.ndarray | None]:
    """Each coil's level, and the covariance of samples that are divided by `unit`."""
    if noise is None:
        return None, None
    given = finite_array("noise", noise)
    if given.shape == (coils, coils):
        scaled = given / (np.abs(given).max() or 1)
        if (
            not np.allclose(scaled, scaled.conj().T, atol=1e-5)
            or np.linalg.eigvalsh(scaled)[0] < -1e-5
        ):
            raise InputError("noise, as a covariance, must be Hermitian and positive semidefinite")
        levels = np.sqrt(np.abs(given.diagonal()))
        correlation = (
            given / np.where(levels > 0, levels, 1) / np.where(levels > 0, levels, 1)[:, None]
        )
    elif given.shape in ((), (coils,)) and np.isrealobj(given) and np.all(given >= 0):
        levels, correlation = np.broadcast_to(given, coils).copy(), np.eye(coils)
    else:
        raise InputError(
            f"noise must be one level that is zero or positive, one for each coil ({coils} here), or "
            "the coils' covariance"
        )
    relative = np.minimum(levels / MAX_NOISE, unit) / unit * MAX_NOISE
    return levels, correlation * np.outer(relative, relative) + MIN_NOISE**2 * np.eye(coils)


def check_sensitivities(maps: ArrayLike | None, shape: Shape, coils: int) -> np.ndarray | None:
    """As (coil, x, y). The coils may come first or last."""
    if maps is None:
        return None
    given = np.atleast_3d(np.squeeze(finite_array("sensitivities", maps)))
    if given.shape not in ((*shape, coils), (coils, *shape)):
        raise InputError(f"sensitivities must have the shape {(*shape, coils)}, not {given.shape}")
    if not given.any():
        raise InputError("the sensitivities are all zero")
    return np.moveaxis(given, -1, 0) if given.shape == (*shape, coils) else given


def check_times(
    times: ArrayLike | None, frequencies: ArrayLike, shape: Shape, wild: np.ndarray
) -> np.ndarray | None:
    """The times of those samples that `check_samples` keeps."""
    if times is None:
        return None
    given, inside = finite_array("times", times), is_resolved(np.asarray(frequencies, float), shape)
    if given.shape != inside.shape or np.iscomplexobj(given):
        raise InputError(
            f"times must be real with shape {inside.shape}, not {given.dtype} of shape {given.shape}"
        )
    inside[wild] = False
    return given[inside]


def check_min_height(height: float | None, unit: float) -> float | None:
    if height is None:
        return None
    given = finite_array("min_height", height)
    if given.ndim or np.iscomplexobj(given) or given < 0:
        raise InputError(f"min_height must be one number, zero or more, not {height!r}")
    return float(given) / float(unit)


def check_field_of_view(extent: ArrayLike | None) -> np.ndarray | None:
    if extent is None:
        return None
    given = finite_array("field_of_view", extent)
    if given.shape not in ((), (2,)) or np.iscomplexobj(given) or np.any(given <= 0):
        raise InputError(f"field_of_view must be one or two positive numbers, not {extent!r}")
    return np.broadcast_to(given, 2).copy()
