"""Give a file's samples, and the flags, to the function that suits them."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import fourier_edges
from fourier_edges.api.files import with_domain
from fourier_edges.cli.progress import Report, show_progress
from fourier_edges.core.errors import FitWarning, InputError, describe_wild_samples
from fourier_edges.core.units import standardise
from fourier_edges.readers import read_array
from fourier_edges.readers.ports import is_reflection
from fourier_edges.readers.recording import Recording

FINE_GRID = 256  # J beyond which a grid follows the highest frequency, not the number of samples
# The flags for all 1-D data, for lines alone, and for images.
SHARED = {"method", "domain", "convention", "noise", "derivative", "real", "conjugate", "response"}
SHARED |= {"time_limit"}
LINE = {"permittivity", "velocity_factor", "impedance", "length", "cutoff", "loss", "band"}
IMAGE = {"sensitivities", "min_height"}
# What a line has in any case, so that these flags may be given with these values.
AS_LINE = {"method": "gridless", "convention": "cycles", "derivative": True, "real": True}


@dataclass(frozen=True)
class Analysis:
    """What was found in one file, or in one slice of it."""

    file: Path
    slice: int | None
    recording: Recording
    result: xr.Dataset
    notes: list[str]
    warnings: list[str]

    @property
    def title(self) -> str:
        return str(self.file) + ("" if self.slice is None else f", slice {self.slice}")


def analyse_recording(
    file: Path, slice: int | None, recording: Recording, flags: dict[str, Any], drawn: bool
) -> Analysis:
    """Find the edges of a signal, a line or an image. `drawn` says that a picture is wanted."""
    flags = dict(flags)
    with warnings.catch_warnings(record=True) as caught, show_progress("Finding edges") as report:
        warnings.simplefilter("always", FitWarning)
        if recording.frequencies.ndim == 2:
            result = _analyse_image(recording, flags, report)
        else:
            _refuse_other_flags(
                flags,
                SHARED | LINE | {"J", "min_height"},
                "applies to 2-D data, and this file holds 1-D data",
            )
            if "response" in flags:
                flags["response"] = _read_response(flags["response"], recording.frequencies)
            if flags.pop("conjugate", False):
                recording = replace(recording, samples=recording.samples.conj())
                if "response" in flags:
                    flags["response"] = flags["response"].conj()
            result = (
                _analyse_line(recording, flags)
                if _is_line(recording, flags)
                else _analyse_signal(recording, flags, drawn)
            )
    notes = list(recording.notes)
    if recording.parameter and not recording.domain and "domain" not in flags:
        start, end = 1e9 * result.domain
        notes.append(
            f"Picked the window from {start:.4g} to {end:.4g} ns; --domain sets another, in seconds."
        )
    if (wild := result.attrs.get("wild_samples")) is not None:
        label, numbers = (
            ("index", wild) if recording.rows is None else ("row", recording.rows[wild])
        )
        notes.append(describe_wild_samples(label, numbers.tolist()))
    warned = [str(each.message) for each in caught if each.category is FitWarning]
    return Analysis(file, slice, recording, result, notes, warned)


def _refuse_other_flags(flags: dict[str, Any], allowed: set[str], reason: str) -> None:
    for name in sorted(flags.keys() - allowed):
        raise InputError(f"--{'grid' if name == 'J' else name.replace('_', '-')} {reason}")


def _is_line(recording: Recording, flags: dict[str, Any]) -> bool:
    """A reflection is, unless a flag asks for something else. Any samples are if a flag says so."""
    if flags.keys() & LINE:
        return True
    usual = "J" not in flags and all(
        flags.get(key, value) == value for key, value in AS_LINE.items()
    )
    return usual and is_reflection(recording.parameter) and recording.samples.ndim == 1


def _analyse_line(recording: Recording, flags: dict[str, Any]) -> xr.Dataset:
    flags = {
        key: value for key, value in flags.items() if key not in AS_LINE or AS_LINE[key] != value
    }
    _refuse_other_flags(
        flags,
        (SHARED | LINE | {"min_height"}) - AS_LINE.keys(),
        "cannot be combined with the flags of a line",
    )
    if recording.parameter and not is_reflection(recording.parameter):
        raise InputError(
            f"{recording.parameter} is no reflection, so it gives no distances or impedances"
        )
    if recording.parameter and recording.impedance is None and "impedance" not in flags:
        raise InputError(
            f"the file does not say to which impedance {recording.parameter} refers: give "
            "--impedance with that of the port"
        )
    given: dict[str, Any] = {
        "impedance": recording.impedance,
        "domain": recording.domain,
        "noise": recording.noise,
    }
    return fourier_edges.detect_line(recording.frequencies, recording.samples, **given | flags)


def _analyse_signal(recording: Recording, flags: dict[str, Any], drawn: bool) -> xr.Dataset:
    _refuse_other_flags(
        flags, SHARED | {"J"}, "applies to 2-D data and to lines, and this is neither"
    )
    given: dict[str, Any] = {
        "domain": flags.get("domain") or with_domain(recording).domain,
        "convention": recording.convention,
        "noise": recording.noise,
        "derivative": recording.derivative,
    }
    given |= {key: flags[key] for key in given.keys() & flags.keys()}
    data = standardise(recording.frequencies, recording.samples, **given)[0]
    gridless = flags.get("method", "gridless") == "gridless"
    J = max(FINE_GRID, 2 * round(np.abs(data.modes).max()))
    given["J"] = min(J, 50_000) if gridless else min(J, data.default_grid)
    fit = fourier_edges.reconstruct if gridless or drawn else fourier_edges.detect
    return fit(recording.frequencies, recording.samples, **given | flags)


def _read_response(path: Path, frequencies: np.ndarray) -> np.ndarray:
    """One factor for each sample, or a table of frequency, real and imaginary part to interpolate."""
    table = np.column_stack([read_array(path).squeeze()])
    if table.shape == (frequencies.size, 1):
        return table[:, 0]
    if table.shape[1] not in (2, 3) or np.iscomplexobj(table):
        raise InputError(
            f"--response {path}: give {frequencies.size} factors, one for each sample, or the columns "
            "frequency, real part and, if there is one, imaginary part"
        )
    table = table[np.argsort(table[:, 0])]
    slack = 1e-6 * np.ptp(frequencies)
    if frequencies.min() < table[0, 0] - slack or frequencies.max() > table[-1, 0] + slack:
        raise InputError(
            f"--response {path}: its first column runs from {table[0, 0]:g} to {table[-1, 0]:g}, and must "
            f"cover the frequencies from {frequencies.min():g} to {frequencies.max():g}"
        )
    return np.interp(
        frequencies, table[:, 0], table[:, 1:] @ np.array([1, 1j])[: table.shape[1] - 1]
    )


def _analyse_image(recording: Recording, flags: dict[str, Any], report: Report) -> xr.Dataset:
    _refuse_other_flags(
        flags,
        IMAGE | {"noise", "conjugate", "time_limit"},
        "applies to 1-D data, and this file holds 2-D data",
    )
    if "sensitivities" in flags:
        flags["sensitivities"] = read_array(flags["sensitivities"])
    sign = -1 if flags.pop("conjugate", False) else 1
    stated = "noise", "sensitivities", "times", "field_of_view"
    given = {name: getattr(recording, name) for name in stated}
    result = fourier_edges.detect_image(
        sign * recording.frequencies,
        recording.samples,
        recording.shape,
        progress=report,
        **given | flags,
    )
    if (geometry := recording.geometry) and geometry.directions is not None:
        result.attrs["position_lps"] = geometry.position
        result.attrs["directions_lps"] = geometry.directions.ravel()
    return result
