"""`read`: what the command reads from a file."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from fourier_edges.core.units import MIN_SAMPLES
from fourier_edges.readers import read_recording
from fourier_edges.readers.recording import Options, Recording


def read(
    path: str | PathLike[str],
    *,
    columns: Sequence[str] | None = None,
    parameter: str | None = None,
    form: str | None = None,
    decimal: str | None = None,
    trajectory: str | PathLike[str] | None = None,
    trajectory_units: str | None = None,
    shape: tuple[int, int] | None = None,
    slice: int | None = None,
    axes: Sequence[str] | None = None,
) -> Recording:
    """Read Fourier samples from a file in any of the formats of docs/file-formats.md.

    Args:
        path: the file. Its content tells its format.
        columns: names or numbers of columns or variables, the frequency first.
        parameter: a network's S-parameter, such as `S21` or `Sdd11`.
        form: what a pair of columns is: `ri`, `ma`, `ma-rad`, `db` or `db-rad`.
        decimal: the decimal mark of a text table: `point` or `comma`.
        trajectory: the file that holds the trajectory of BART data.
        trajectory_units: `cycles-per-fov`, `cycles-per-pixel` or `radians-per-pixel`.
        shape: the size of the image.
        slice: which slice of a scan, counted from 0.
        axes: those of a Cartesian array, from `x`, `y`, `coil` and `slice`.

    Raises:
        InputError: in one line that names the file and the cause.
    """
    options = Options(
        _names(columns), parameter, form, decimal, None if trajectory is None else Path(trajectory),
        trajectory_units, shape, slice, _names(axes),
    )  # fmt: skip
    return with_domain(read_recording(Path(path), options))


def _names(given: Sequence[str] | None) -> list[str] | None:
    names = given.split(",") if isinstance(given, str) else given or []
    return [str(name).strip() for name in names] or None


def with_domain(recording: Recording) -> Recording:
    """Where the file gives none: a window for a network's sweep, and otherwise (-1, 1)."""
    if recording.domain:
        return recording
    if not recording.parameter or np.unique(recording.frequencies).size < MIN_SAMPLES:
        return replace(recording, domain=(-1.0, 1.0))
    from fourier_edges.lines.window import choose_window

    return replace(recording, domain=choose_window(recording.frequencies, recording.samples))
