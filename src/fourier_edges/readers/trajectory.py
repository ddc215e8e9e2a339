"""Bring a 2-D trajectory to cycles per field of view, and settle the image's size."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers.limits import MAX_IMAGE_SIDE
from fourier_edges.readers.recording import Options, Recording

# name: the value at the edge of the matrix, for units that are relative to a pixel
TRAJECTORY_UNITS = {"cycles-per-fov": None, "cycles-per-pixel": 0.5, "radians-per-pixel": np.pi}
SLACK = 1.02  # measured trajectories overshoot a little
FLAT = 1e-6  # an axis that varies less than this, relative to the others, is not sampled
EMPTY = 1e-3  # of the highest power along the read-out: less is no object
SQUARE = 0.9  # few spokes miss the ends of an axis by up to a tenth


def in_cycles(
    recording: Recording, options: Options, matrix: Sequence[float] | None, stated: str | None
) -> Recording:
    """The frequencies are (n, 2) or (n, 3). `matrix` and the `stated` units are the file's."""
    notes = list(recording.notes)
    trajectory = _plane(recording.frequencies, notes)
    shape = None if options.shape is None else _shape(options.shape, "--shape")
    pixels = shape if matrix is None else _shape(matrix, "the stored matrix size")
    reach = float(np.abs(trajectory).max())
    units = options.trajectory_units or stated
    if units is None and reach <= np.pi * SLACK:
        raise InputError(
            f"the trajectory lies within ±{reach:.3g}, so its units are unclear: give "
            "--trajectory-units cycles-per-pixel (±0.5) or radians-per-pixel (±π)"
            f"{'' if pixels else ' with --shape'}, or cycles-per-fov"
        )
    units = units or "cycles-per-fov"
    note = f"Took the trajectory, which reaches ±{reach:.4g}, in {units}"
    if edge := TRAJECTORY_UNITS[units]:
        if pixels is None:
            raise InputError(f"a trajectory in {units} needs the matrix size: give --shape")
        if reach > 2 * edge:
            raise InputError(
                f"the trajectory reaches ±{reach:.4g}, and {units} end at ±{edge:.3g}: check "
                "--trajectory-units"
            )
        trajectory = trajectory * (np.array(pixels) / (2 * edge))
        note += f", and scaled it by the {pixels[0]} × {pixels[1]} matrix"
    notes.append(f"{note}.")
    shape = shape or pixels
    if shape is None:
        shape = _resolved(trajectory)
        notes.append(
            f"Took the {shape[0]} × {shape[1]} image that it resolves; --shape sets another."
        )
    elif (np.abs(trajectory).max(axis=0) > shape).any():
        notes.append(f"It reaches far beyond a {shape[0]} × {shape[1]} image: check its units.")
    return replace(recording, frequencies=trajectory, shape=shape, notes=tuple(notes))


def without_oversampling(recording: Recording, share: float, options: Options) -> Recording:
    """Narrow the field of view along the read-out to a `share`, if that cuts off no object."""
    (along, across), view = recording.frequencies.T, recording.field_of_view
    if not view or not 0 < share < 1 / SLACK or np.any(along % 1):
        return recording
    size, line = 2 * int(np.abs(along).max()) + 2, np.unique(across, return_inverse=True)[1]
    lines = np.zeros((size, line.max() + 1, recording.samples[0].size), np.complex64)
    taper = np.cos(np.pi / 2 * along / np.where(along < 0, along.min() - 1, along.max() + 1)) ** 2
    lines[along.astype(int), line] = taper[:, None] * recording.samples.reshape(along.size, -1)
    power = np.sum(np.abs(np.fft.ifft(lines, axis=0)) ** 2, axis=(1, 2), dtype=float)
    outside = power[np.abs(np.fft.fftfreq(size)) > share / 2]
    if outside.max() > max(2 * np.median(power[power <= outside.min() * 4]), EMPTY * power.max()):
        note = "Kept the oversampled field of view, since the object reaches into it."
        return replace(recording, notes=(*recording.notes, note))
    return replace(
        recording,
        frequencies=recording.frequencies * [share, 1],
        shape=options.shape or (round(recording.shape[0] * share), recording.shape[1]),
        field_of_view=(view[0] * share, view[1]),
        notes=(
            *recording.notes,
            f"The read-out is oversampled {1 / share:.3g} times: the image shows its middle.",
        ),
    )


def _plane(trajectory: np.ndarray, notes: list[str]) -> np.ndarray:
    if trajectory.shape[1] == 2:
        return trajectory
    spread = np.ptp(trajectory, axis=0)
    flat = np.flatnonzero(spread <= FLAT * spread.max())
    if not flat.size and trajectory[:, 2].min() >= 0 > trajectory[:, :2].min():
        notes.append("Left out the trajectory's third value, which looks like a weight.")
        return trajectory[:, :2]
    if not flat.size:
        raise InputError("the trajectory is three-dimensional, and only 2-D data can be used")
    return np.delete(trajectory, flat[-1], axis=1)


def _shape(sizes: Sequence[float], what: str) -> tuple[int, int]:
    if np.shape(sizes) != (2,) or not all(2 <= n <= MAX_IMAGE_SIDE and n % 1 == 0 for n in sizes):
        raise InputError(
            f"{what} must be two whole numbers from 2 to {MAX_IMAGE_SIDE}, not {sizes}"
        )
    return int(sizes[0]), int(sizes[1])


def _resolved(trajectory: np.ndarray) -> tuple[int, int]:
    sizes = 2 * np.ceil(np.abs(trajectory).max(axis=0).round(2))
    if sizes.min() >= SQUARE * sizes.max():
        sizes[:] = sizes.max()
    if not 2 <= sizes.min() <= sizes.max() <= MAX_IMAGE_SIDE:
        raise InputError(
            f"the trajectory resolves {sizes[0]:g} × {sizes[1]:g} pixels, outside 2 to "
            f"{MAX_IMAGE_SIDE} a side: check that it is 2-D, and in cycles per field of view"
        )
    return int(sizes[0]), int(sizes[1])
