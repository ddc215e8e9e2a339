"""A k-space array without a trajectory: which axes are which, and where zero frequency lies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name
from fourier_edges.readers.centring import guess_shift
from fourier_edges.readers.forms import combine_parts
from fourier_edges.readers.limits import MAX_IMAGE_VALUES, check_size
from fourier_edges.readers.preview import Preview, make_preview
from fourier_edges.readers.recording import Options
from fourier_edges.readers.variable import Variable

AXES = ("x", "y", "coil", "slice")
MIN_SIDE = 8  # samples: a shorter axis is not one of k-space
NEAR = 1 / 8  # share of a side by which an object's phase may move the peak from zero frequency
THIRD_PEAK = 0.4  # share of the second axis's sharpness at which a third axis is k-space too
DECAY = 0.1  # share of the peak's power that k-space stays below, a quarter of a side away
NOISE_PEAK = 25.0  # times its median, which the power of noise does not reach in a million samples
FINE_PREVIEW = 12  # cycles that a preview needs, to tell an edge from a coil's shading
SEAM = 3  # pixels on each side of a possible border, across which even a coil's map jumps
UNSHARED_EDGES = 0.2  # share of the edges' energy that coils do not reach, and slices do
ASK_FOR_TRAJECTORY = "give its frequencies with --trajectory FILE, or --axes if it is Cartesian"


@dataclass(frozen=True)
class CartesianSlice:
    frequencies: np.ndarray  # (n, 2)
    samples: np.ndarray  # (n, coil)
    matrix: tuple[int, ...]
    slice_count: int


def read_cartesian_slice(kspace: Variable, options: Options, notes: list[str]) -> CartesianSlice:
    """One slice of `kspace`. What `options` leaves open is judged from all slices, so they agree."""
    check_size(kspace.size, 16 * MAX_IMAGE_VALUES, f"values of {kspace}")
    values = np.nan_to_num(kspace.numbers(missing=True, single=True), copy=False)
    axes = list(options.axes or ())
    if len(axes) == len(kspace.shape):
        axes = [name for name, size in zip(axes, kspace.shape, strict=True) if size > 1]
    if options.form or (not kspace.is_complex and len(axes) != values.ndim):
        values = _join_parts(kspace, values, options.form)
    axes = axes or _guess_axes(values)
    values = _arrange_axes(values, axes)

    power = _sum_power(values)
    if not options.axes:
        _check_cartesian(kspace, power)
        notes.append(
            f"Took {kspace} as Cartesian k-space over {','.join(axes)}; --axes sets others."
        )
    along = _place_zero(power, options.zero_frequency, notes)
    shift = options.shift
    if not (shift and options.axes):
        preview = make_preview(values, along)
        if not options.axes:
            _check_coils(preview, axes)
        if not shift:
            shift = guess_shift(preview)
            notes.append(_describe_shift(shift))

    slice_count = values.shape[3]
    plane = values[..., choose_slice(options.slice, slice_count, notes)]
    check_size(plane.size, MAX_IMAGE_VALUES, "sample values")
    grid = np.stack(np.meshgrid(*along, indexing="ij"), axis=-1).reshape(-1, 2).astype(float)
    samples = shift_image(grid, plane.reshape(len(grid), -1).astype(complex), shift)
    matrix = tuple(max(k.size, 2 * int(np.abs(k).max())) for k in along)
    return CartesianSlice(grid, samples, matrix, slice_count)


def choose_slice(index: int | None, count: int, notes: list[str]) -> int:
    if index is None and count > 1:
        notes.append(f"Took slice 0, the first of {count}; --slice chooses another, or all.")
    if not 0 <= (index or 0) < count:
        raise InputError(f"--slice {index} is not in the file, whose slices are 0 to {count - 1}")
    return index or 0


def shift_image(grid: np.ndarray, samples: np.ndarray, shift: str) -> np.ndarray:
    """The samples (n, coil) of the image moved by half the field of view along x, y or both."""
    cycles = grid @ ["x" in shift, "y" in shift]
    return np.where(cycles[:, None] % 2, -samples, samples)


def parse_zero_frequency(given: str | Sequence[str | int]) -> list[str]:
    """For x and y: "middle", "first" or an index. One word serves both."""
    words = given.split(",") if isinstance(given, str) else np.ravel(given).tolist()
    words = [str(word).strip().lower() for word in words]
    if len(words) not in (1, 2) or not all(
        w in ("middle", "first") or w.isdecimal() for w in words
    ):
        raise InputError(
            "--zero-frequency must be middle, first or an index from 0, or one of them for each of "
            f"x and y as in 40,middle, not {given!r}"
        )
    return [words[0], words[-1]]


def list_frequencies(size: int, zero: str) -> np.ndarray:
    """Of an axis whose zero frequency is in the middle, first as an FFT has it, or at an index."""
    centred = np.arange(size) - size // 2
    if not zero.isdecimal():
        return centred if zero == "middle" else np.fft.ifftshift(centred)
    if int(zero) >= size:
        raise InputError(f"--zero-frequency {zero} is beyond an axis of {size} samples")
    return np.arange(size) - int(zero)


def _join_parts(kspace: Variable, values: np.ndarray, form: str | None) -> np.ndarray:
    """Complex values from a real array, whose last or first axis may run over their two parts."""
    paired = values.ndim > 2 and 2 in (values.shape[0], values.shape[-1]) and not kspace.is_complex
    if form and not paired:
        raise InputError(f"--form applies to a real array with an axis of 2, not to {kspace}")
    if form:
        first, second = np.moveaxis(values, -1 if values.shape[-1] == 2 else 0, 0)
        return combine_parts(first, second, form)
    if paired:
        raise InputError(
            f"{kspace} is real and has an axis of 2: give --form ri if that runs over the real and "
            "imaginary parts, or else name every axis with --axes"
        )
    if values.ndim > 1 and values.min() >= 0:
        raise InputError(
            f"{kspace} is real and never negative, like an image or a magnitude: give complex "
            "k-space, or --axes if this is k-space"
        )
    return values


def _guess_axes(values: np.ndarray) -> list[str]:
    """Power peaks sharply along the axes of k-space, and is spread over coils and slices."""
    if sum(size >= MIN_SIDE for size in values.shape) < 2 or values.ndim > len(AXES):
        raise InputError(
            f"an array of shape {values.shape} is no 2-D k-space with coils and slices: "
            + ASK_FOR_TRAJECTORY
        )
    power = np.abs(values / (np.abs(values).max() or 1)) ** 2
    sharpness = np.array([_measure_sharpness(power, axis) for axis in range(values.ndim)])
    order = np.argsort(-sharpness, kind="stable")
    peaked = max(THIRD_PEAK * sharpness[order[1]], MIN_SIDE / 2)
    if values.ndim > 2 and sharpness[order[2]] > peaked:
        raise InputError(
            f"an array of shape {values.shape} looks like three-dimensional k-space: transform it "
            "along one axis first, or name its axes with --axes, such as slice,coil,x,y"
        )
    plane, others = iter("xy"), iter(["slice", "coil"][4 - values.ndim :])
    return [next(plane if axis in order[:2] else others) for axis in range(values.ndim)]


def _measure_sharpness(power: np.ndarray, axis: int) -> float:
    """nΣp²/(Σp)² of the power's profile p along an axis of length n: 1 if flat, and n for a spike."""
    if power.shape[axis] < MIN_SIDE:
        return 0.0
    others = tuple(other for other in range(power.ndim) if other != axis)
    profile = power.sum(axis=others, dtype=float) + 1e-30
    return profile.size * (profile @ profile) / profile.sum() ** 2


def _arrange_axes(values: np.ndarray, axes: list[str]) -> np.ndarray:
    """The values over (x, y, coil, slice)."""
    for name in axes:
        check_name("--axes name", name, AXES)
    if not len(axes) == len({*axes}) == values.ndim or not {"x", "y"} <= {*axes}:
        raise InputError(f"--axes must name each axis of the shape {values.shape}, with x and y")
    absent = [name for name in AXES if name not in axes]
    values = values.reshape(values.shape + (1,) * len(absent))
    return values.transpose([[*axes, *absent].index(name) for name in AXES])


def _sum_power(values: np.ndarray) -> np.ndarray:
    """Over coils and slices, a slice at a time to spare memory."""
    power = np.zeros(values.shape[:2])
    for plane in np.moveaxis(values, 3, 0):
        power += np.sum(np.abs(plane).astype(float) ** 2, axis=2)
    return power


def _check_cartesian(kspace: Variable, power: np.ndarray) -> None:
    """A grid has one peak. Spokes and spiral arms each pass zero frequency, and make a ridge."""
    noise = NOISE_PEAK * np.median(power[power > 0]) if power.any() else 0
    for profile in power.max(axis=1), power.max(axis=0):
        offsets = np.abs(np.fft.fftfreq(profile.size))  # cyclic, as a share of the side
        distant = np.roll(profile, -profile.argmax())[offsets >= 1 / 4]
        if distant.max() > max(DECAY * profile.max(), noise):
            raise InputError(
                f"{kspace} of shape {kspace.axes} has no single peak, as Cartesian k-space has: "
                + ASK_FOR_TRAJECTORY
            )


def _place_zero(
    power: np.ndarray, given: str | Sequence[str | int] | None, notes: list[str]
) -> list[np.ndarray]:
    """The frequencies along x and y."""
    if given is not None:
        zeros = parse_zero_frequency(given)
    else:
        zeros = [_guess_zero(profile) for profile in (power.sum(axis=1), power.sum(axis=0))]
        at_an_end = [
            zero in ("0", str(size - 1)) for zero, size in zip(zeros, power.shape, strict=True)
        ]
        if any(at_an_end) and "first" not in zeros:  # or it is the half that a real FFT keeps
            raise InputError(
                "the samples start at their peak, as those of a spiral do: give --trajectory FILE, "
                f"or --zero-frequency {','.join(zeros)} if they are one side of Cartesian k-space"
            )
        notes.append(
            f"Took zero frequency along x and y as {','.join(zeros)}; --zero-frequency sets another."
        )
    return [list_frequencies(size, zero) for size, zero in zip(power.shape, zeros, strict=True)]


def _guess_zero(power: np.ndarray) -> str:
    """Zero is in the middle, or first as an FFT leaves it, or else at an asymmetric echo's peak."""
    size, peak = power.size, int(power.argmax())
    floor = np.median(power)
    # Noise raises the whole profile, so a peak is measured against the profile's own scatter.
    stands_out = power.max() > 2 * power.mean() or power.max() - floor > 10 * (floor - power.min())
    if abs(peak - size // 2) <= NEAR * size or not stands_out:
        return "middle"
    if min(peak, size - peak) <= NEAR * size and min(power[[0, -1]]) > floor:
        return "first"
    return str(peak)


def _check_coils(preview: Preview, axes: list[str]) -> None:
    """Refuse slices that were taken for coils.

    Coils see one object, so across an edge their values change in proportion: the vector of their
    changes is parallel to that of their levels. The part of the change that is not is `unshared`.
    """
    if preview.images.shape[2] == 1 or min(preview.reach) < FINE_PREVIEW:
        return
    total = unshared = 0.0
    for axis in 0, 1:
        ahead, behind = (np.roll(preview.images, step, axis) for step in (-1, 1))
        change, level = ahead - behind, ahead + behind
        energy = np.sum(np.abs(change) ** 2, axis=2)
        overlap = np.abs(np.sum(change * level.conj(), axis=2)) ** 2
        shared = overlap / np.maximum(np.sum(np.abs(level) ** 2, axis=2), np.finfo(float).tiny)
        seams = (np.arange(len(energy)) + SEAM) % (len(energy) // 2) <= 2 * SEAM
        np.moveaxis(energy, axis, 0)[seams] = 0
        edges = energy > max(energy.max() / 4, (2 * preview.background) ** 2 / energy.shape[2])
        total += energy[edges].sum()
        unshared += (energy - shared)[edges].sum()
    if unshared > UNSHARED_EDGES * total:
        swapped = [{"coil": "slice", "slice": "coil"}.get(name, name) for name in axes]
        raise InputError(
            f"the images along axis {axes.index('coil')} have different edges, unlike those of "
            f"coils: give --axes {','.join(swapped)} if they are slices, or --axes {','.join(axes)}"
        )


def _describe_shift(shift: str) -> str:
    if shift == "none":
        return "Took the image as centred; --shift moves it by half the field of view."
    return (
        f"Moved the object to the middle along {' and '.join(shift)}, as fftshift does; "
        "--shift none leaves it."
    )
