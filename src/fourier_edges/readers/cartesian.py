"""A k-space array without a trajectory: which axes are which, and where its centre lies."""

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name
from fourier_edges.readers.limits import MAX_IMAGE_VALUES, check_size
from fourier_edges.readers.variable import Variable

AXES = ("x", "y", "coil", "slice")
MIN_SIDE = 8
NEAR = 1 / 8  # of a side: how far an object's phase may move the peak from the centre
ALIKE = 0.4  # of the second axis's peak: a third with as sharp a one is k-space too


def unfold(
    kspace: Variable, axes: list[str] | None, index: int | None, notes: list[str]
) -> tuple[np.ndarray, np.ndarray, tuple[int, ...], int]:
    """One slice's frequencies (n, 2) and samples (n, coil), the matrix, and the number of slices."""
    check_size(kspace.size, 16 * MAX_IMAGE_VALUES, f"values of {kspace}")
    values = np.nan_to_num(kspace.numbers(missing=True, single=True), copy=False)
    if axes is None:
        axes = _guess_axes(values)
        notes.append(
            f"Took {kspace} as Cartesian k-space over {','.join(axes)}; --axes sets others."
        )
    elif len(axes) == len(kspace.shape):
        axes = [name for name, size in zip(axes, kspace.shape, strict=True) if size > 1]
    for name in axes:
        check_name("--axes name", name, AXES)
    if not len(axes) == len({*axes}) == values.ndim or not {"x", "y"} <= {*axes}:
        raise InputError(f"--axes must name each axis of the shape {values.shape}, with x and y")
    absent = [name for name in AXES if name not in axes]
    values = values.reshape(values.shape + (1,) * len(absent))
    values = values.transpose([[*axes, *absent].index(name) for name in AXES])
    slices = values.shape[3]
    values = values[..., choose_slice(index, slices, notes)].astype(complex)
    check_size(values.size, MAX_IMAGE_VALUES, "sample values")

    along = [_frequencies(np.sum(np.abs(values) ** 2, axis=(1 - a, 2))) for a in (0, 1)]
    for axis, k in enumerate(along):
        lines = np.moveaxis(values, axis, 0)  # a view
        if np.vdot(lines[1:], lines[:-1]).real < 0:  # so the object lies around the image's rim
            lines *= (-1.0) ** k[:, None, None]
            notes.append(f"Moved the object to the middle along {AXES[axis]}, as fftshift does.")
    grid = np.stack(np.meshgrid(*along, indexing="ij"), axis=-1).reshape(-1, 2).astype(float)
    matrix = tuple(max(k.size, 2 * int(np.abs(k).max())) for k in along)
    return grid, values.reshape(len(grid), -1), matrix, slices


def choose_slice(index: int | None, count: int, notes: list[str]) -> int:
    if index is None and count > 1:
        notes.append(f"Took slice 0, the first of {count}; --slice chooses another, or all.")
    if not 0 <= (index or 0) < count:
        raise InputError(f"--slice {index} is not in the file, whose slices are 0 to {count - 1}")
    return index or 0


def _guess_axes(values: np.ndarray) -> list[str]:
    """Power peaks sharply along the axes of k-space, and is spread over coils and slices."""
    power, every = np.abs(values / (np.abs(values).max() or 1)) ** 2, range(values.ndim)
    sums = [power.sum(axis=tuple(b for b in every if b != a), dtype=float) + 1e-30 for a in every]
    peaks = np.array([(p.size >= MIN_SIDE) * p.size * (p @ p) / p.sum() ** 2 for p in sums])
    order = np.argsort(-peaks, kind="stable")
    if not peaks[order[1]] or values.ndim > len(AXES):
        raise InputError(
            f"an array of shape {values.shape} is no 2-D k-space with coils and slices"
        )
    if values.ndim > 2 and peaks[order[2]] > max(ALIKE * peaks[order[1]], MIN_SIDE / 2):
        raise InputError(
            f"an array of shape {values.shape} looks like three-dimensional k-space: transform it "
            "along one axis first, or name its axes with --axes, such as slice,coil,x,y"
        )
    plane, others = iter("xy"), iter(["slice", "coil"][4 - values.ndim :])
    return [next(plane if axis in order[:2] else others) for axis in every]


def _frequencies(power: np.ndarray) -> np.ndarray:
    """Zero is in the middle, or first as an FFT leaves it, or else at an asymmetric echo's peak."""
    size, peak = power.size, int(power.argmax())
    if abs(peak - size // 2) <= NEAR * size or power.max() <= 2 * power.mean():
        return np.arange(size) - size // 2
    if min(peak, size - peak) <= NEAR * size and min(power[[0, -1]]) > np.median(power):
        return np.fft.ifftshift(np.arange(size) - size // 2)
    return np.arange(size) - peak
