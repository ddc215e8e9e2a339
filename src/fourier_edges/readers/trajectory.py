"""Bring a 2-D trajectory to cycles per field of view, and settle the image's size."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fourier_edges.core.checks import finite_array
from fourier_edges.core.errors import InputError
from fourier_edges.readers.limits import MAX_IMAGE_SIDE
from fourier_edges.readers.recording import Options, Recording
from fourier_edges.readers.trajectory_units import SLACK, infer_units, scale_to_cycles

FLAT = 1e-6  # an axis that varies less than this, relative to the others, is not sampled
EMPTY = 1e-3  # of the highest power along the read-out: less is no object
SQUARE = 0.9  # ratio of two reaches from which the image is square: few spokes miss a tenth
WEIGHT_TREND = 0.2  # least correlation with the radius: density weights rise with it, kz does not


def convert_to_cycles(
    recording: Recording, options: Options, matrix: Sequence[float] | None, stated: str | None
) -> Recording:
    """The frequencies are (n, 2) or (n, 3). `matrix` and the `stated` units are the file's."""
    notes = list(recording.notes)
    trajectory = _reduce_to_plane(recording.frequencies, notes)
    shape = None if options.shape is None else _check_shape(options.shape, "--shape")
    stored = None if matrix is None else _check_shape(matrix, "the stored matrix size")
    reach, view = np.abs(trajectory).max(axis=0), recording.field_of_view
    if known := options.trajectory_units or stated:
        view = parse_field_of_view(options) or view
    units = known or infer_units(reach, stored, view)
    scale = scale_to_cycles(units, stored or shape, view)
    if scale is None:
        needed = "matrix size: give --shape"
        needed = needed if units.endswith("pixel") else "field of view: give --field-of-view"
        raise InputError(f"a trajectory in {units} needs the {needed}")
    if units.endswith("pixel") and (reach * scale > (stored or shape)).any():
        raise InputError(
            f"the trajectory reaches ±{reach.max():.4g}, far beyond the end of {units}: check "
            "--trajectory-units"
        )
    trajectory = trajectory * scale
    if not known or units != "cycles-per-fov":
        remedy = "" if known else "; --trajectory-units sets others"
        notes.append(f"Took the trajectory, which reaches ±{reach.max():.4g}, in {units}{remedy}.")
    shape = shape or stored
    if shape is None:
        shape = _find_resolved_shape(trajectory)
        notes.append(
            f"Took the {shape[0]} × {shape[1]} image that it resolves; --shape sets another."
        )
    elif (np.abs(trajectory).max(axis=0) > shape).any():
        notes.append(
            f"The trajectory reaches far beyond a {shape[0]} × {shape[1]} image: check its units."
        )
    return replace(recording, frequencies=trajectory, shape=shape, notes=tuple(notes))


def parse_field_of_view(options: Options) -> tuple[float, ...] | None:
    if options.field_of_view is None:
        return None
    view = finite_array("--field-of-view", options.field_of_view)
    if view.shape not in ((), (2,)) or np.iscomplexobj(view) or view.min() <= 0:
        raise InputError(
            f"--field-of-view must be one or two positive numbers, not {options.field_of_view!r}"
        )
    return tuple(np.resize(view, 2).tolist())


def crop_oversampling(recording: Recording, share: float, options: Options) -> Recording:
    """Narrow the field of view along the read-out to a `share`, if that cuts off no object."""
    view, on_grid = recording.field_of_view, not np.any(recording.frequencies[:, 0] % 1)
    if not view or not 0 < share < 1 / SLACK or options.crop is False:
        return recording
    if not (options.crop or on_grid):
        return recording
    if not options.crop and _reaches_beyond(recording, share):
        note = (
            "Kept the oversampled field of view, as the object reaches into it; --crop narrows it."
        )
        return replace(recording, notes=(*recording.notes, note))
    note = (
        f"The read-out is oversampled {1 / share:.3g} times, so the image shows its middle; "
        "--no-crop shows all."
    )
    return replace(
        recording,
        frequencies=recording.frequencies * [share, 1],
        shape=options.shape or (round(recording.shape[0] * share), recording.shape[1]),
        field_of_view=(view[0] * share, view[1]),
        notes=(*recording.notes, note),
    )


def _reaches_beyond(recording: Recording, share: float) -> bool:
    """Whether the object's projection on the read-out has power outside its middle `share`."""
    along, across = recording.frequencies.T
    size, line = 2 * int(np.abs(along).max()) + 2, np.unique(across, return_inverse=True)[1]
    lines = np.zeros((size, line.max() + 1, recording.samples[0].size), np.complex64)
    taper = np.cos(np.pi / 2 * along / np.where(along < 0, along.min() - 1, along.max() + 1)) ** 2
    lines[along.astype(int), line] = taper[:, None] * recording.samples.reshape(along.size, -1)
    power = np.sum(np.abs(np.fft.ifft(lines, axis=0)) ** 2, axis=(1, 2), dtype=float)
    outside = power[np.abs(np.fft.fftfreq(size)) > share / 2]
    noise = np.median(power[power <= outside.min() * 4])
    return bool(outside.max() > max(2 * noise, EMPTY * power.max()))


def _reduce_to_plane(trajectory: np.ndarray, notes: list[str]) -> np.ndarray:
    """(n, 2) from a trajectory whose third value is constant, or is a weight."""
    if trajectory.shape[1] == 2:
        return trajectory
    spread = np.ptp(trajectory, axis=0)
    flat = np.flatnonzero(spread <= FLAT * spread.max())
    if not flat.size and _is_weight(trajectory):
        notes.append("Left out the trajectory's third value, which rises outwards like a weight.")
        return trajectory[:, :2]
    if not flat.size:
        raise InputError("the trajectory is three-dimensional, and only 2-D data can be used")
    return np.delete(trajectory, flat[-1], axis=1)


def _is_weight(trajectory: np.ndarray) -> bool:
    """Whether the third of a trajectory's values compensates for the density of the samples."""
    plane, third = trajectory[:, :2], trajectory[:, 2]
    trend = np.corrcoef(np.linalg.norm(plane, axis=1), third)[0, 1]
    return bool(third.min() >= 0 > plane.min() and trend > WEIGHT_TREND)


def _check_shape(sizes: Sequence[float], what: str) -> tuple[int, int]:
    if np.shape(sizes) != (2,) or not all(2 <= n <= MAX_IMAGE_SIDE and n % 1 == 0 for n in sizes):
        raise InputError(
            f"{what} must be two whole numbers from 2 to {MAX_IMAGE_SIDE}, not {sizes}"
        )
    return int(sizes[0]), int(sizes[1])


def _find_resolved_shape(trajectory: np.ndarray) -> tuple[int, int]:
    """The image whose pixels the trajectory resolves: two for each cycle that it reaches."""
    sizes = 2 * np.ceil(np.abs(trajectory).max(axis=0).round(2))
    if sizes.min() >= SQUARE * sizes.max():
        sizes[:] = sizes.max()
    if not 2 <= sizes.min() <= sizes.max() <= MAX_IMAGE_SIDE:
        raise InputError(
            f"the trajectory resolves {sizes[0]:g} × {sizes[1]:g} pixels, outside 2 to "
            f"{MAX_IMAGE_SIDE} a side: check that it is 2-D, and in cycles per field of view"
        )
    return int(sizes[0]), int(sizes[1])
