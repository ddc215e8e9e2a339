"""BART's pairs of files: dimensions in .hdr, and complex64 values, first axis fastest, in .cfl."""

import math
import re
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers.cartesian import choose_slice
from fourier_edges.readers.formats.text import read_lines
from fourier_edges.readers.limits import MAX_IMAGE_VALUES, check_size
from fourier_edges.readers.recording import Options
from fourier_edges.readers.settings import CENTRED
from fourier_edges.readers.variable import Contents, Variable, wrap_array

MAPS_AXIS, SLICE_AXIS = 4, 13  # of BART's dimensions, counted from 0


def read_bart(path: Path, options: Options, files: ExitStack) -> Contents:
    data, source, notes = _read_pair(path), options.trajectory, list[str]()
    count = wrap_array("slice_count", data.shape[4])
    index = choose_slice(options.slice, data.shape[4], notes)
    data = data[..., index]
    if data.shape[0] != 1 and source is None:
        return _wrap_cartesian(data, count, notes)
    if source is None:
        source = path.with_name("traj")
        if _find_member(source, ".cfl").is_file():
            notes.append(f"Took the trajectory from {source}.cfl; --trajectory names another.")
        elif data.all(axis=3).mean() < 0.9 or options.axes:  # a slice of an undersampled volume
            if not options.axes:
                notes.append("Took the data as Cartesian, by their zeros; --trajectory names one.")
            return _wrap_cartesian(data, count, notes)
        else:
            raise InputError(
                "BART data need their trajectory: give --trajectory FILE, or --axes if Cartesian"
            )
    try:
        trajectory = _read_pair(Path(source))
    except InputError as error:
        raise InputError(f"--trajectory {source}: {error}") from None
    trajectory = trajectory[..., min(index, trajectory.shape[4] - 1)]
    if data.shape[0] != 1 or trajectory.shape != (3, *data.shape[1:3], 1):
        raise InputError(
            f"the trajectory {source} has dimensions {_format_shape(trajectory)} and the data "
            f"{_format_shape(data)}, not 3 × readout × spokes and 1 × readout × spokes × coils: "
            "check --trajectory"
        )
    points = trajectory.real.reshape(3, -1, order="F").T
    samples = data.reshape(len(points), -1, order="F")
    return Contents(
        [wrap_array("trajectory", points), wrap_array("samples", samples), count], notes
    )


def _wrap_cartesian(data: np.ndarray, count: Variable, notes: list[str]) -> Contents:
    """BART's FFT is centred, its first three axes are those of space, and its fourth is the coil."""
    settings = dict(CENTRED)
    if sum(size > 1 for size in data.shape[:3]) == 2:
        settings["axes"] = "x,y,coil" if data.shape[3] > 1 else "x,y"
    return Contents([wrap_array("kspace", data), count], notes, settings)


def _find_member(path: Path, suffix: str) -> Path:
    """The .cfl or .hdr file of a pair that is named by either, or without an extension."""
    stem = path.with_suffix("") if path.suffix.lower() in (".cfl", ".hdr") else path
    upper = Path(f"{stem}{suffix.upper()}")
    return upper if upper.is_file() else Path(f"{stem}{suffix}")


def _read_pair(path: Path) -> np.ndarray:
    """The values, with BART's first four axes and its slices.

    Of `ecalib`'s sets of maps it takes the first. The second serves only an object that wraps round.
    """
    header, values = _find_member(path, ".hdr"), _find_member(path, ".cfl")
    for file in values, header:
        if not file.is_file():
            raise InputError(f"no such file: {file.name}, one of BART's .cfl and .hdr pair")
    found = re.search(r"# *Dimensions *\n([\d \t]+)$", "\n".join(read_lines(header)), re.I | re.M)
    sizes = [int(size) for size in found[1].split()] if found else []
    if not sizes or 0 in sizes:
        raise InputError(f"{header.name} does not give the dimensions, as a BART header does")
    sizes += [1] * SLICE_AXIS
    if (frames := math.prod(sizes[MAPS_AXIS + 1 :]) // sizes[SLICE_AXIS]) > 1:
        raise InputError(f"holds {frames} frames or echoes: take one with `bart slice`")
    count, size = math.prod(sizes), values.stat().st_size
    check_size(count, 3 * MAX_IMAGE_VALUES, "values")
    if size != 8 * count:
        raise InputError(
            f"{values.name} has {size:,} bytes, and its header declares {8 * count:,}: it is "
            "truncated, or belongs to another header"
        )
    return np.fromfile(values, "<c8").reshape([*sizes[: MAPS_AXIS + 1], -1], order="F")[..., 0, :]


def _format_shape(array: np.ndarray) -> str:
    return " × ".join(map(str, array.shape))
