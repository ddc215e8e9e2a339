"""Make a recording from the columns of a table or the variables of an array file."""

from dataclasses import replace
from typing import Any

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.core.units import MAX_VALUES
from fourier_edges.readers import names
from fourier_edges.readers.forms import FORMS, combine, infer_form
from fourier_edges.readers.limits import MAX_IMAGE_VALUES, check_size
from fourier_edges.readers.recording import Options, Recording
from fourier_edges.readers.selection import Channel, Selection, select
from fourier_edges.readers.settings import is_setting, read_settings
from fourier_edges.readers.trajectory import TRAJECTORY_UNITS, image_recording
from fourier_edges.readers.variable import Variable, held, listing
from fourier_edges.readers.window import line_recording

Grid = tuple[int, ...]  # how the frequencies are arranged, such as (spokes, readout)


def assemble(variables: list[Variable], options: Options) -> Recording:
    settings = read_settings([v for v in variables if not v.column])
    variables = _split_matrix([v for v in variables if v.column or not is_setting(v)])
    chosen = select(variables, options)
    first = chosen.frequencies[0]
    image = len(chosen.frequencies) > 1 or first.is_complex or len(first.axes) > 1
    limit = MAX_IMAGE_VALUES if image else MAX_VALUES
    check_size(sum(max(v.size for v in c) for c in chosen.channels), limit, "sample values")
    for variable in *chosen.frequencies, *chosen.noise:
        check_size(variable.size, 3 * limit if image else limit, f"values of {variable}")

    frequencies, grid = _frequencies(chosen.frequencies)
    if not frequencies.size:
        raise InputError(f"{first} is empty")
    order = slice(None) if image else np.argsort(frequencies)
    channels = [_channel(c, grid, order, options.form) for c in chosen.channels]
    samples = np.hstack([values for values, _ in channels])
    notes = _choice_notes(chosen, variables, options, {form for _, form in channels})
    noise = _noise(chosen.noise, grid, samples.shape[1], notes)
    samples = samples[:, 0] if samples.shape[1] == 1 else samples
    if image:
        recording = _image(frequencies, samples, first, settings, options)
    else:
        options.allow(("columns", "form", "decimal"), "1-D data")
        recording = _signal(frequencies, samples, chosen, settings)
    return replace(recording, noise=noise, notes=(*notes, *recording.notes))


def _split_matrix(variables: list[Variable]) -> list[Variable]:
    """A file's only array, if it is narrow, is a table without a header."""
    if len(variables) != 1 or len(axes := variables[0].axes) != 2 or not 0 < min(axes) < 10:
        return variables
    check_size(max(axes), MAX_VALUES, "rows")
    matrix = variables[0].numbers()
    columns = enumerate(matrix.T if axes[0] > axes[1] else matrix, 1)
    return [replace(held("", c if c.imag.any() else c.real), column=j) for j, c in columns]


def _frequencies(variables: list[Variable]) -> tuple[np.ndarray, Grid]:
    """(n,) in 1-D, or (n, axes)."""
    first = variables[0]
    if any(v.axes != first.axes or (v.is_complex and len(variables) > 1) for v in variables):
        raise InputError(f"{listing(variables)} must be real, with one value for each sample")
    values = first.numbers()
    if len(variables) > 1:
        values = np.stack([values, *(v.numbers() for v in variables[1:])], axis=-1)
    elif first.is_complex:
        values = np.stack([values.real, values.imag], axis=-1)
    elif values.ndim < 2:
        return values.ravel(), first.axes
    elif values.shape[-1] != 2 and values.shape[0] in (2, 3):
        values = np.moveaxis(values, 0, -1)
    if values.shape[-1] not in (2, 3):
        raise InputError(f"{first} has shape {first.shape}: frequencies are (n,) or (n, 2)")
    return values.reshape(-1, values.shape[-1]), values.shape[:-1]


def _align(variable: Variable, grid: Grid) -> np.ndarray:
    """(n, channels), whether the channels come last, first or not at all."""
    axes, rank, count = variable.axes, len(grid), int(np.prod(grid))
    if len(axes) <= rank + 1 and variable.size and axes != (count, count):
        if axes[:rank] == grid:
            return variable.numbers().reshape(count, -1)
        if axes[1:] == grid:
            return variable.numbers().reshape(-1, count).T
    raise InputError(
        f"unequal lengths: {variable} has shape {axes}, and needs one value for each of "
        f"{' × '.join(map(str, grid)) or 1} frequencies, in each channel"
    )


def _channel(
    channel: Channel, grid: Grid, order: np.ndarray | slice, form: str | None
) -> tuple[np.ndarray, str]:
    """The samples, and what they were made from."""
    parts = [_align(variable, grid) for variable in channel]
    if len(channel) == 1 and not channel[0].is_complex and parts[0].shape[1] == 2:
        if not form:
            raise InputError(f"{channel[0]} has two real columns: say what they are with --form")
        parts = np.hsplit(parts[0], 2)
    if len(parts) == 1:
        if form:
            raise InputError(f"--form applies to pairs of real columns, not to {channel[0]}")
        return parts[0].astype(complex), "" if channel[0].is_complex else "purely real samples"
    first, second = parts
    if first.shape != second.shape:
        raise InputError(f"unequal lengths: {listing(list(channel))} differ in shape")
    form = form or infer_form(channel, first[order], second[order])
    return combine(first, second, form), FORMS[form]


def _choice_notes(
    chosen: Selection, variables: list[Variable], options: Options, forms: set[str]
) -> list[str]:
    """Say what was taken, unless the names or the user left no doubt."""
    parts = [v for channel in chosen.channels for v in channel]
    used = [*chosen.frequencies, *parts, *chosen.noise]
    plain = all(v.role in ("real", "imag") or v.is_complex for v in parts)
    named = all(v.role for v in used) or bool(options.columns)
    notes = []
    if not (named and (plain or options.form)) or len(chosen.channels) > 1:
        notes.append(
            f"Took {listing(chosen.frequencies)} as frequency, and {listing(parts)} as "
            f"{' or '.join(sorted(form or 'samples' for form in forms))}."
        )
    unused = [v for v in variables if v.column and not v.ignorable and v not in used]
    if unused and not options.columns:
        notes.append(f"Left out {listing(unused)}; --columns chooses others.")
    return notes


def _noise(found: list[Variable], grid: Grid, channels: int, notes: list[str]) -> np.ndarray | None:
    if not found:
        return None
    of_parts = {"re", "real", "im", "imag", "mag", "magnitude", "amplitude", "phase", "freq"}
    if len(found) not in (1, channels) or any(of_parts & {*names.words(v.leaf)} for v in found):
        notes.append(f"Left out {listing(found)}: noise is one σ for each complex sample.")
        return None
    if len(found) == 1 and found[0].axes in ((), (channels,)) and found[0].axes != grid:
        levels = found[0].numbers()
        levels = np.tile(levels, (int(np.prod(grid)), 1)) if levels.ndim else levels
    else:
        levels = np.hstack([_align(variable, grid) for variable in found])
        if levels.shape[1] not in (1, channels):
            raise InputError(f"{listing(found)} does not fit the {channels} channels")
        levels = levels[:, 0] if levels.shape[1] == 1 else levels
    if np.iscomplexobj(levels) or (levels.any() and levels.min() <= 0):
        raise InputError(f"the noise {listing(found)} must be positive, or zero throughout")
    notes.append(f"Took {listing(found)} as the noise level σ.")
    return levels


def _image(
    frequencies: np.ndarray,
    samples: np.ndarray,
    source: Variable,
    settings: dict[str, Any],
    options: Options,
) -> Recording:
    for name, usual in ("convention", "paper"), ("domain", (-1, 1)), ("derivative", False):
        if settings.get(name, usual) != usual:
            raise InputError(f"the stored {name} {settings[name]} does not apply to 2-D data")
    unit = "-".join(names.words(source.unit.replace("/", " per ")))
    stated = settings.get("trajectory_units", unit if unit in TRAJECTORY_UNITS else None)
    return image_recording(frequencies, samples, options, settings.get("shape"), stated)


def _signal(
    frequencies: np.ndarray, samples: np.ndarray, chosen: Selection, settings: dict[str, Any]
) -> Recording:
    stored = {k: v for k, v in settings.items() if k in ("domain", "convention", "derivative")}
    source = chosen.frequencies[0]
    words = names.words(source.title)
    hertz = next((names.HERTZ[word] for word in words if word in names.HERTZ), None)
    if "convention" in stored or not (hertz or {"rad", "s"} <= {*words}):
        return Recording(frequencies, samples, **stored)
    if "domain" in stored and hertz not in (None, 1):  # in the frequencies' own reciprocal unit
        note = f"Took the cycles convention from the unit of {source}."
        return Recording(frequencies, samples, "cycles", notes=(note,), **stored)
    convention = "cycles" if hertz else "radians"
    note = f"From the unit of {source}: the {convention} convention, with locations in seconds."
    if hertz and not stored and all(names.is_s_parameter(c[0].name) for c in chosen.channels):
        notes = (note, "Took the samples as S-parameters, whose edges are steps in time.")
        return line_recording(frequencies * hertz, samples, notes)
    frequencies = frequencies * (hertz or 1)
    return Recording(frequencies, samples, convention, unit="s", notes=(note,), **stored)
