"""The units and conventions of a file's samples, from its names and stored settings."""

from dataclasses import replace
from typing import Any

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers import names
from fourier_edges.readers.limits import MAX_IMAGE_VALUES, check_size
from fourier_edges.readers.ports import OHMS, reflects
from fourier_edges.readers.recording import Options, Recording
from fourier_edges.readers.selection import Selection
from fourier_edges.readers.trajectory import TRAJECTORY_UNITS, in_cycles, without_oversampling
from fourier_edges.readers.variable import Variable

LOWEST_SWEEP = 1e5  # a sweep that has no unit and ends above this number is in Hz
SMALLEST_VIEW = 1.0  # mm: a field of view below it is in metres


def signal_meaning(
    recording: Recording,
    source: Variable,
    parameter: str,
    settings: dict[str, Any],
    options: Options,
) -> Recording:
    """`source` holds the frequencies, and `parameter` names the samples if they are a network's."""
    stored = {k: v for k, v in settings.items() if k in ("domain", "convention", "derivative")}
    words, notes = names.words(source.title), list(recording.notes)
    hertz = next((names.HERTZ[word] for word in words if word in names.HERTZ), None)
    angular = {"rad", "s"} <= {*words}
    if parameter and not (hertz or angular or stored):
        if np.abs(recording.frequencies).max() > LOWEST_SWEEP:
            hertz = 1.0
        elif options.parameter:
            raise InputError(f"{source} has no unit: add one to its name, as in 'Frequency (GHz)'")
        else:
            notes.append(
                f"{source} has no unit, so this is not read as a sweep: add one, as '(GHz)'."
            )
    if "convention" in stored or not (hertz or angular):
        return replace(recording, notes=tuple(notes), **stored)
    if "domain" in stored and hertz not in (None, 1):  # in the frequencies' own reciprocal unit
        note = f"Took the cycles convention from the unit of {source}."
        return replace(recording, convention="cycles", notes=(*notes, note), **stored)
    convention, frequencies = "cycles" if hertz else "radians", recording.frequencies * (hertz or 1)
    if hertz and parameter and not stored:
        notes.append("Took the samples as S-parameters over Hz, whose edges are steps in time.")
        stored = {"derivative": True, "parameter": parameter}
        if reflects(parameter) and recording.samples.ndim == 1:
            usual = 50.0 * OHMS.get(parameter[1].lower(), 1)
            stored["impedance"] = settings.get("reference_impedance", [usual])[0]
    else:
        notes.append(
            f"From the unit of {source}: the {convention} convention, with locations in seconds."
        )
    return replace(
        recording,
        frequencies=frequencies,
        convention=convention,
        unit="s",
        notes=tuple(notes),
        **stored,
    )


def image_meaning(
    recording: Recording,
    chosen: Selection,
    variables: list[Variable],
    settings: dict[str, Any],
    options: Options,
) -> Recording:
    for name, usual in ("convention", "paper"), ("domain", (-1, 1)), ("derivative", False):
        if settings.get(name, usual) != usual:
            raise InputError(f"the stored {name} {settings[name]} does not apply to 2-D data")
    unit = "-".join(
        w for v in chosen.frequencies[:1] for w in names.words(v.unit.replace("/", " per "))
    )
    stated = settings.get("trajectory_units", unit if unit in TRAJECTORY_UNITS else None)
    recording = in_cycles(recording, options, settings.get("shape"), stated)
    recording = replace(recording, slices=int(settings.get("slice_count", [1])[0]))
    if (view := settings.get("field_of_view")) and min(view) > 0:
        share = settings.get("recon_field_of_view", view)[0] / view[0]
        if max(view) < SMALLEST_VIEW:
            view = (1000 * view[0], 1000 * view[1])
            recording = replace(
                recording, notes=(*recording.notes, "Took the field of view as metres.")
            )
        recording = without_oversampling(replace(recording, field_of_view=view), share, options)
    coils = recording.samples[0].size
    for variable in (v for v in variables if coils in v.axes and coils > 1 and not v.column):
        check_size(variable.size, 16 * MAX_IMAGE_VALUES, f"values of {variable}")
        if variable.role == "maps" and variable.axes not in (
            (*recording.shape, coils),
            (coils, *recording.shape),
        ):
            note = f"Left out {variable}, which does not have the image's shape."
            recording = replace(recording, notes=(*recording.notes, note))
        elif variable.role == "maps":
            note = f"Took {variable} as the coils' sensitivities."
            recording = replace(
                recording, sensitivities=variable.numbers(), notes=(*recording.notes, note)
            )
        elif variable.role == "noise" and variable.is_complex and variable.size > 2 * coils**2:
            scan = np.moveaxis(variable.numbers(), variable.axes.index(coils), 0).reshape(coils, -1)
            note = f"Took the coils' noise covariance from {variable}."
            recording = replace(recording, noise=np.cov(scan), notes=(*recording.notes, note))
    return recording
