"""Bring a 2-D trajectory to cycles per field of view, and settle the image's size."""

from collections.abc import Sequence

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers.limits import MAX_IMAGE_SIDE
from fourier_edges.readers.recording import Options, Recording

# name: the value at the edge of the matrix, for units that are relative to a pixel
TRAJECTORY_UNITS = {"cycles-per-fov": None, "cycles-per-pixel": 0.5, "radians-per-pixel": np.pi}
SLACK = 1.02  # measured trajectories overshoot a little
FLAT = 1e-6  # an axis that varies less than this, relative to the others, is not sampled
SQUARE = 0.9  # few spokes miss the ends of an axis by up to a tenth


def image_recording(
    trajectory: np.ndarray,
    samples: np.ndarray,
    options: Options,
    matrix: Sequence[float] | None = None,
    stated: str | None = None,
) -> Recording:
    """`trajectory` is (n, 2) or (n, 3). `matrix` and the `stated` units are the file's."""
    trajectory = _plane(trajectory)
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
    notes = [f"{note}."]
    shape = shape or pixels
    if shape is None:
        shape = _resolved(trajectory)
        notes.append(
            f"Took the {shape[0]} × {shape[1]} image that it resolves; --shape sets another."
        )
    elif (np.abs(trajectory).max(axis=0) > shape).any():
        notes.append(f"It reaches far beyond a {shape[0]} × {shape[1]} image: check its units.")
    return Recording(trajectory, samples, shape=shape, notes=tuple(notes))


def _plane(trajectory: np.ndarray) -> np.ndarray:
    if trajectory.shape[1] == 2:
        return trajectory
    spread = np.ptp(trajectory, axis=0)
    flat = np.flatnonzero(spread <= FLAT * spread.max())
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
