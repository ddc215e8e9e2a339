"""The units and conventions of a file's samples, from its names and stored settings."""

from dataclasses import replace
from typing import Any

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers.limits import MAX_IMAGE_VALUES, check_size
from fourier_edges.readers.ports import MODE_FACTORS, USUAL_OHMS, is_reflection
from fourier_edges.readers.recording import Options, Recording
from fourier_edges.readers.selection import Selection
from fourier_edges.readers.trajectory import (
    convert_to_cycles,
    crop_oversampling,
    parse_field_of_view,
)
from fourier_edges.readers.trajectory_units import read_stated_units
from fourier_edges.readers.units import Unit, parse_unit, read_unit
from fourier_edges.readers.variable import Variable

HERTZ = Unit("cycles", "s", 1.0)
LOWEST_SWEEP = 1e5  # a sweep that has no unit and ends above this number is in Hz
SMALLEST_VIEW = 1.0  # mm: a field of view below it is in metres


def interpret_signal(
    recording: Recording,
    source: Variable,
    parameter: str,
    settings: dict[str, Any],
    options: Options,
) -> Recording:
    """Add the convention, the unit and any reference impedance to 1-D samples.

    `source` holds the frequencies, and `parameter` names the samples if they are a network's.
    What the file stores comes first, and then what the frequencies' unit implies.
    """
    stored = {k: v for k, v in settings.items() if k in ("domain", "convention", "derivative")}
    notes = list(recording.notes)
    unit = _choose_unit(source, options, is_settled="convention" in stored)
    if parameter and not (unit or stored or options.frequency_unit):
        if np.abs(recording.frequencies).max() > LOWEST_SWEEP:
            unit = HERTZ
            notes.append(f"Took {source} in Hz, by its size; --frequency-unit sets another.")
        elif options.parameter:
            raise InputError(f"{source} has no unit: give --frequency-unit, such as GHz")
        else:
            notes.append(
                f"{source} has no unit, so this is not read as a sweep; --frequency-unit sets one."
            )
    if options.frequency_unit and {"convention", "domain"} & {*stored}:
        raise InputError("--frequency-unit does not apply to a file with a convention or domain")
    if "convention" in stored or not unit:
        return replace(recording, notes=tuple(notes), **stored)
    if not unit.angle:
        note = f"The unit of {source} may count cycles or radians: say which with --convention."
        return replace(recording, notes=(*notes, note), **stored)
    convention, frequencies = unit.angle, recording.frequencies * unit.scale
    if unit.per != "s" or ("domain" in stored and unit.scale != 1):
        # Locations are in the frequencies' own reciprocal unit.
        note = f"Took the {convention} convention from the unit of {source}."
        return replace(recording, convention=convention, notes=(*notes, note), **stored)
    if convention == "cycles" and parameter and not stored:
        notes.append("Took the samples as S-parameters over Hz, whose edges are steps in time.")
        stored = {"derivative": True, "parameter": parameter}
        if is_reflection(parameter) and recording.samples.ndim == 1:
            stored["impedance"] = _choose_reference_impedance(parameter, settings, notes)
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


def _choose_unit(source: Variable, options: Options, is_settled: bool) -> Unit | None:
    """The user's unit, or else the file's. That need not be known if its convention `is_settled`."""
    if options.frequency_unit:
        return parse_unit(options.frequency_unit)
    return None if is_settled else read_unit(source, "--frequency-unit, such as MHz or none")


def _choose_reference_impedance(
    parameter: str, settings: dict[str, Any], notes: list[str]
) -> float | None:
    if "reference_impedance" not in settings:
        usual = USUAL_OHMS * MODE_FACTORS.get(parameter[1].lower(), 1)
        notes.append(f"Took the usual reference of {usual:g} ohms; --impedance sets another.")
        return usual
    ohms = settings["reference_impedance"][0]
    if ohms is None:
        notes.append("The file leaves the reference impedance open; --impedance sets it.")
    return ohms


def interpret_image(
    recording: Recording,
    chosen: Selection,
    variables: list[Variable],
    settings: dict[str, Any],
    options: Options,
) -> Recording:
    """Bring a trajectory to cycles per field of view, and add what the file says of the image."""
    for name, usual in ("convention", "paper"), ("domain", (-1, 1)), ("derivative", False):
        if settings.get(name, usual) != usual:
            raise InputError(f"the stored {name} {settings[name]} does not apply to 2-D data")
    recording = replace(
        _add_field_of_view(recording, settings.get("field_of_view")),
        slices=int(settings.get("slice_count", [1])[0]),
        geometry=settings.get("geometry"),
    )
    stated = options.trajectory_units or settings.get("trajectory_units")
    if chosen.frequencies and not stated:
        stated = read_stated_units(chosen.frequencies[0])
    recording = convert_to_cycles(recording, options, settings.get("shape"), stated)
    if recording.field_of_view:
        encoded = settings["field_of_view"]
        share = settings.get("recon_field_of_view", encoded)[0] / encoded[0]
        recording = crop_oversampling(recording, share, options)
    if view := parse_field_of_view(options):
        recording = replace(recording, field_of_view=view)
    if "noise_covariance" in settings:
        recording = replace(recording, noise=settings["noise_covariance"])
    return _add_coil_arrays(recording, variables)


def _add_field_of_view(recording: Recording, view: tuple[float, ...] | None) -> Recording:
    if not view or min(view) <= 0:
        return recording
    if max(view) >= SMALLEST_VIEW:
        return replace(recording, field_of_view=view)
    note = f"Took the field of view of {view[0]:.4g} as metres; --field-of-view sets another."
    millimetres = (1000 * view[0], 1000 * view[1])
    return replace(recording, field_of_view=millimetres, notes=(*recording.notes, note))


def _add_coil_arrays(recording: Recording, variables: list[Variable]) -> Recording:
    """Add the sensitivity maps and the noise scan that a file holds beside its samples."""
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
            note = f"Took {variable} as the coils' sensitivities; --sensitivities names others."
            recording = replace(
                recording, sensitivities=variable.numbers(), notes=(*recording.notes, note)
            )
        elif variable.role == "noise" and variable.is_complex and variable.size > 2 * coils**2:
            scan = np.moveaxis(variable.numbers(), variable.axes.index(coils), 0).reshape(coils, -1)
            note = f"Took the coils' noise covariance from {variable}; --noise sets a level."
            recording = replace(recording, noise=np.cov(scan), notes=(*recording.notes, note))
    return recording
