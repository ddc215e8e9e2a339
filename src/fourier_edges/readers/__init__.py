"""Users' files in, samples out. docs/file-formats.md lists the formats and the options."""

import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name
from fourier_edges.core.units import MIN_SAMPLES
from fourier_edges.readers.assemble import assemble_recording
from fourier_edges.readers.centring import SHIFTS
from fourier_edges.readers.formats import BART, identify_format
from fourier_edges.readers.formats.text import DECIMALS
from fourier_edges.readers.forms import FORMS
from fourier_edges.readers.limits import MAX_IMAGE_VALUES, check_size
from fourier_edges.readers.recording import Options, Recording
from fourier_edges.readers.selection import select_trajectory
from fourier_edges.readers.settings import is_setting
from fourier_edges.readers.trajectory_units import TRAJECTORY_UNITS
from fourier_edges.readers.units import parse_unit
from fourier_edges.readers.variable import Contents, Variable, format_names, wrap_array

PACKAGE = Path(__file__).parents[1]
DECODERS = "readers/formats", "readers/variable.py"
BAD_VALUES = ValueError, LookupError, OSError, OverflowError, RuntimeError, MemoryError
CHOICES: dict[str, Iterable[str]] = {
    "form": FORMS,
    "decimal": DECIMALS,
    "trajectory_units": TRAJECTORY_UNITS,
    "shift": SHIFTS,
}


def read_recording(path: Path, options: Options) -> Recording:
    """Any problem raises an `InputError` of one line that names the file."""
    for name, known in CHOICES.items():
        if (value := getattr(options, name)) is not None:
            check_name(f"--{name.replace('_', '-')}", str(value).lower(), list(known))
            options = replace(options, **{name: value.lower()})
    unit = options.frequency_unit
    if unit is not None and str(unit).lower() != "none" and not parse_unit(str(unit)):
        raise InputError(f"unknown --frequency-unit {unit!r}: give one such as MHz, rad/s or none")
    with _open_file(path, options) as contents:
        trajectory = []
        if (
            options.trajectory and identify_format(path) is not BART
        ):  # whose reader pairs the two itself
            trajectory = _read_trajectory(options.trajectory)
        recording = assemble_recording(contents, options, trajectory)
        if not np.isfinite(recording.frequencies).all() or not np.isfinite(recording.samples).all():
            raise InputError("has values too large to represent: check their form and units")
        if (count := len(recording.frequencies)) < MIN_SAMPLES:
            raise InputError(f"too few samples: {count}, and {MIN_SAMPLES} are needed")
    return recording


def read_array(path: Path) -> np.ndarray:
    """A file's only array, or the columns of its table side by side."""
    with _open_file(path, Options()) as contents:
        found = [v for v in contents.variables if v.size > 1 and not v.ignorable]
        if found and all(v.column for v in found):
            return np.column_stack([v.numbers() for v in found])
        if len(found) != 1:
            raise InputError(f"must hold one array, not {format_names(found) or 'none'}")
        return found[0].numbers()


def _read_trajectory(path: Path) -> list[Variable]:
    """The frequencies in a file of their own, loaded so that it can be closed."""
    try:
        with _open_file(path, Options()) as contents:
            found = select_trajectory([v for v in contents.variables if not is_setting(v)])
            loaded = []
            for variable in found:
                check_size(variable.size, 3 * MAX_IMAGE_VALUES, f"values of {variable}")
                values = variable.numbers(missing=True)
                values = values if values.imag.any() else values.real  # BART has no real type
                name = variable.name if variable.role in ("kx", "ky", "kz") else "trajectory"
                unit = variable.title if parse_unit(variable.title) else variable.unit
                loaded.append(wrap_array(name, values, unit))
            return loaded
    except InputError as error:
        raise InputError(f"--trajectory {error}") from None


@contextmanager
def _open_file(path: Path, options: Options) -> Iterator[Contents]:
    read_as = ""
    try:
        kind = identify_format(path)
        options.allow(kind.options, kind.name)
        read_as = f", read as {kind.name}"
        with np.errstate(all="ignore"), kind.open(path, options) as contents:
            yield contents
        return
    except InputError as error:
        cause = str(error)
    except PermissionError as error:
        cause = f"cannot be opened: {error.strerror or error}"
    except Exception as error:  # the libraries fail on damaged files in too many ways to list
        if not _comes_from_decoding(error):
            raise
        cause = f"is damaged or truncated{read_as} ({str(error)[:120] or type(error).__name__})"
        if _is_locked(path) or "already open" in str(error):
            cause = "is in use: close it in the program that is writing it"
    raise InputError(" ".join(f"{path}: {cause}".splitlines()))


def _comes_from_decoding(error: Exception) -> bool:
    """Whether a format met bytes that it could not read. Any other error is a bug, and no damage.

    Either a library that the format called has failed, or the format has met a value out of place.
    """
    files = [Path(frame.filename) for frame in traceback.extract_tb(error.__traceback__)]
    ours = [file for file in files if file.is_relative_to(PACKAGE)]
    is_in_format = any(ours[-1].is_relative_to(PACKAGE / each) for each in DECODERS)
    return is_in_format and (files[-1] != ours[-1] or isinstance(error, BAD_VALUES))


def _is_locked(path: Path) -> bool:
    """HDF5 locks a file that it has open for writing."""
    if sys.platform == "win32":
        return False
    import fcntl

    try:
        with path.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False
