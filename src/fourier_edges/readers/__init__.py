"""Users' files in, samples out. docs/file-formats.md lists the formats and the options."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name
from fourier_edges.core.units import MIN_SAMPLES
from fourier_edges.readers.formats import identify
from fourier_edges.readers.forms import FORMS
from fourier_edges.readers.recording import Options, Recording
from fourier_edges.readers.text import DECIMALS
from fourier_edges.readers.trajectory import TRAJECTORY_UNITS

__all__ = ["Recording", "read"]


def read(
    path: Path | str,
    *,
    columns: Sequence[str] | None = None,
    parameter: str | None = None,
    form: str | None = None,
    decimal: str | None = None,
    trajectory: Path | None = None,
    trajectory_units: str | None = None,
    shape: tuple[int, int] | None = None,
) -> Recording:
    """The samples in a file. Any problem raises an `InputError` of one line that names the file."""
    try:
        options = Options(
            columns or None,
            parameter,
            _choice("--form", form, list(FORMS)),
            _choice("--decimal", decimal, list(DECIMALS)),
            trajectory,
            _choice("--trajectory-units", trajectory_units, list(TRAJECTORY_UNITS)),
            shape,
        )
        return _read(Path(path), options)
    except InputError as error:
        cause = str(error)
    except OSError as error:
        cause = f"cannot be opened: {error.strerror or error}"
    raise InputError(" ".join(f"{path}: {cause}".splitlines()))


def _choice(flag: str, value: str | None, known: list[str]) -> str | None:
    if value is None:
        return None
    check_name(flag, value.lower(), known)
    return value.lower()


def _read(path: Path, options: Options) -> Recording:
    kind = identify(path)
    options.allow(kind.options, kind.name)
    try:
        with np.errstate(all="ignore"):
            recording = kind.read(path, options)
    except InputError:
        raise
    except Exception as error:  # the libraries fail on damaged files in too many ways to list
        detail = str(error)[:120] or type(error).__name__
        raise InputError(f"is damaged or truncated, read as {kind.name} ({detail})") from error
    if not (np.isfinite(recording.frequencies).all() and np.isfinite(recording.samples).all()):
        raise InputError("has values too large to represent: check their form and units")
    if (count := len(recording.frequencies)) < MIN_SAMPLES:
        raise InputError(f"too few samples: {count}, and {MIN_SAMPLES} are needed")
    return recording
