"""BART's pairs of files: dimensions in .hdr, and complex64 values, first axis fastest, in .cfl."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers.limits import MAX_IMAGE_VALUES, check_size
from fourier_edges.readers.recording import Options, Recording
from fourier_edges.readers.text import read_lines
from fourier_edges.readers.trajectory import image_recording
from fourier_edges.readers.variable import check_finite


def read_bart(path: Path, options: Options) -> Recording:
    data = _read_pair(path, MAX_IMAGE_VALUES)
    if data.shape[0] != 1:
        raise InputError(
            f"has dimensions {_sizes(data)}, and k-space along a trajectory is 1 × readout × "
            "spokes × coils"
        )
    source, notes = options.trajectory, []
    if source is None:
        source = path.with_name("traj")
        if not _member(source, ".cfl").is_file():
            raise InputError("BART data need their trajectory: give --trajectory FILE")
        notes.append(f"Took the trajectory from {source}.cfl; --trajectory names another.")
    try:
        trajectory = _read_pair(Path(source), 3 * MAX_IMAGE_VALUES)
    except InputError as error:
        raise InputError(f"--trajectory {source}: {error}") from None
    if trajectory.shape != (3, *data.shape[1:3], 1):
        raise InputError(
            f"the trajectory {source} has dimensions {_sizes(trajectory)}, and these data need "
            f"3 × {data.shape[1]} × {data.shape[2]}: check --trajectory"
        )
    points = trajectory.real.reshape(3, -1, order="F").T.astype(float)
    samples = data.reshape(len(points), -1, order="F").astype(complex)
    recording = image_recording(points, samples[:, 0] if data.shape[3] == 1 else samples, options)
    return replace(recording, notes=(*notes, *recording.notes))


def _member(path: Path, suffix: str) -> Path:
    """The .cfl or .hdr file of a pair that is named by either, or without an extension."""
    stem = path.with_suffix("") if path.suffix.lower() in (".cfl", ".hdr") else path
    upper = Path(f"{stem}{suffix.upper()}")
    return upper if upper.is_file() else Path(f"{stem}{suffix}")


def _read_pair(path: Path, limit: int) -> np.ndarray:
    """The values, with four axes."""
    header, values = _member(path, ".hdr"), _member(path, ".cfl")
    for file in values, header:
        if not file.is_file():
            raise InputError(f"no such file: {file.name}, one of BART's .cfl and .hdr pair")
    found = re.search(r"# *Dimensions *\n([\d \t]+)$", "\n".join(read_lines(header)), re.I | re.M)
    sizes = [int(size) for size in found[1].split()] if found else []
    if not sizes or 0 in sizes:
        raise InputError(f"{header.name} does not give the dimensions, as a BART header does")
    if (frames := math.prod(sizes[4:])) > 1:
        raise InputError(f"holds {frames} frames, echoes or slices: take one with `bart slice`")
    count, size = math.prod(sizes), values.stat().st_size
    check_size(count, limit, "values")
    if size != 8 * count:
        raise InputError(
            f"{values.name} has {size:,} bytes, and its header declares {8 * count:,}: it is "
            "truncated, or belongs to another header"
        )
    array = np.fromfile(values, "<c8").reshape([*sizes, 1, 1, 1][:4], order="F")
    check_finite(array, values.name)
    return array


def _sizes(array: np.ndarray) -> str:
    return " × ".join(map(str, array.shape))
