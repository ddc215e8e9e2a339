"""What `fourier-edges detect` does: read, fit, save, print."""

import sys
import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import fourier_edges
from fourier_edges.cli.progress import Report, progress
from fourier_edges.cli.tables import as_json, as_text, edge_table, storable
from fourier_edges.core.errors import FitWarning, InputError
from fourier_edges.core.storage import atomic
from fourier_edges.core.units import standardise
from fourier_edges.readers import read
from fourier_edges.readers.recording import Recording

SUFFIXES = {"--out": (".nc", ".csv"), "--plot": (".png", ".pdf", ".svg")}
FINE_GRID = 256  # J beyond which a grid follows the highest frequency, not the number of samples


def run(
    file: Path,
    reading: dict[str, Any],
    fitting: dict[str, Any],
    json: bool,
    out: Path | None,
    plot: Path | None,
) -> None:
    """Existing outputs are replaced only once every new one is complete."""
    for flag, path in ("--out", out), ("--plot", plot):
        if path:
            _check_output(flag, path, file)
    recording = read(file, **reading)
    with ExitStack() as outputs:
        scratch = {path: outputs.enter_context(atomic(path)) for path in (out, plot) if path}
        for path in scratch.values():
            path.touch()  # a folder that cannot be written fails before the long work
        with warnings.catch_warnings(record=True) as caught, progress("Finding edges") as report:
            warnings.simplefilter("always", FitWarning)
            if recording.frequencies.ndim == 2:
                result = _fit_image(recording, fitting, report)
            else:
                result = _fit_signal(recording, fitting, bool(plot))
        table = edge_table(result)
        if out and out.suffix.lower() == ".csv":
            table.to_csv(scratch[out], index=False)
        elif out:
            storable(result, recording.unit).to_netcdf(scratch[out], engine="netcdf4")
        if plot:
            from fourier_edges.report.picture import picture

            figure = picture(result, recording, file.name)
            figure.savefig(scratch[plot], format=plot.suffix[1:].lower(), dpi=130)

    notes = list(recording.notes)
    if recording.window_note and "domain" not in fitting:
        notes.append(recording.window_note)
    doubts = [str(each.message) for each in caught if each.category is FitWarning]
    for line in [*(f"Note: {note}" for note in notes), *(f"Warning: {doubt}" for doubt in doubts)]:
        print(line, file=sys.stderr)
    print(as_json(result, table, notes, doubts) if json else as_text(result, table, recording.unit))


def _check_output(flag: str, path: Path, source: Path) -> None:
    if path.suffix.lower() not in SUFFIXES[flag]:
        raise InputError(f"{flag} {path}: the name must end in {' or '.join(SUFFIXES[flag])}")
    if path.is_dir():
        raise InputError(f"{flag} {path}: this is a folder")
    if path.exists() and source.exists() and path.samefile(source):
        raise InputError(f"{flag} {path}: this would overwrite the samples")


def _fit_signal(recording: Recording, fitting: dict[str, Any], drawn: bool) -> xr.Dataset:
    given: dict[str, Any] = {
        "domain": recording.domain or (-1, 1),
        "convention": recording.convention,
        "noise": recording.noise,
        "derivative": recording.derivative,
    }
    given |= {key: fitting[key] for key in given.keys() & fitting.keys()}
    data = standardise(recording.frequencies, recording.samples, **given)[0]
    gridless = fitting.get("method", "gridless") == "gridless"
    J = max(FINE_GRID, 2 * round(np.abs(data.modes).max()))
    given["J"] = min(J, 50_000) if gridless else min(J, data.default_grid)
    fit = fourier_edges.reconstruct if gridless or drawn else fourier_edges.detect
    return fit(recording.frequencies, recording.samples, **given | fitting)


def _fit_image(recording: Recording, fitting: dict[str, Any], report: Report) -> xr.Dataset:
    if unused := sorted(fitting.keys() - {"noise"}):
        flag = {"J": "grid"}.get(unused[0], unused[0])
        raise InputError(f"--{flag} applies to 1-D data, and this file holds 2-D data")
    noise = fitting.get("noise", recording.noise)
    return fourier_edges.detect_image(
        recording.frequencies, recording.samples, recording.shape, noise=noise, progress=report
    )
