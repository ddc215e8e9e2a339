"""The one place that decides what a file's named arrays mean."""

from dataclasses import replace
from typing import Any

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.core.units import MAX_VALUES
from fourier_edges.readers import names
from fourier_edges.readers.cartesian import choose_slice, unfold
from fourier_edges.readers.forms import FORMS, combine, infer_form
from fourier_edges.readers.limits import MAX_IMAGE_VALUES, check_size
from fourier_edges.readers.meaning import image_meaning, signal_meaning
from fourier_edges.readers.ports import choose_parameter
from fourier_edges.readers.recording import Options, Recording
from fourier_edges.readers.selection import Channel, Selection, one_block, one_trace, select
from fourier_edges.readers.settings import is_setting, read_settings
from fourier_edges.readers.variable import Contents, Variable, held, listing

Grid = tuple[int, ...]  # how the frequencies are arranged, such as (spokes, readout)


def assemble(contents: Contents, options: Options) -> Recording:
    notes = list(contents.notes)
    variables = one_block(contents.variables, options, notes)
    settings = read_settings([v for v in variables if not v.column])
    variables = _split_matrix([v for v in variables if v.column or not is_setting(v)])
    chosen, parameter = _one_parameter(select(variables, options), options, settings, notes)
    if "slice_count" in settings:  # the format has chosen
        options = replace(options, slice=None)
    if chosen.frequencies:
        frequencies, samples, grid = _listed(chosen, variables, options, notes)
        choose_slice(options.slice, 1, notes)
    else:
        axes = options.axes or settings.get("axes", "").replace(",", " ").split() or None
        frequencies, samples, shape, count = unfold(
            chosen.channels[0][0], axes and list(axes), options.slice, notes
        )
        settings = {
            "slice_count": (count,),
            **settings,
            "shape": shape,
            "trajectory_units": "cycles-per-fov",
        }
        grid = (len(samples),)
    noise = _noise(chosen.noise, grid, samples.shape[1], notes)

    kept = _present(frequencies, samples, notes)
    samples = samples[kept, 0] if samples.shape[1] == 1 else samples[kept]
    if noise is not None and noise.ndim:
        noise = noise[kept]
        chosen.noise[0].refuse(~np.isfinite(noise), "NaN, infinite or missing")
    recording = Recording(frequencies[kept], samples, noise=noise, notes=tuple(notes))
    if frequencies.ndim == 2:
        options.allow(
            (
                "columns",
                "form",
                "decimal",
                "trajectory",
                "trajectory_units",
                "shape",
                "slice",
                "axes",
            ),
            "2-D data",
        )
        return image_meaning(recording, chosen, variables, settings, options)
    options.allow(("columns", "form", "decimal", "parameter"), "1-D data")
    return signal_meaning(recording, chosen.frequencies[0], parameter, settings, options)


def _one_parameter(
    chosen: Selection, options: Options, settings: dict[str, Any], notes: list[str]
) -> tuple[Selection, str]:
    """The wanted trace or entry of a network's matrix, and its name if the samples are of a network."""
    matrix = chosen.channels[0][0]
    square = len(matrix.shape) == 3 and matrix.shape[1] == matrix.shape[2]
    if not (square and chosen.frequencies and matrix.leaf.lower() in ("s_parameters", "s")):
        return one_trace(chosen, options, notes)
    check_size(matrix.size, MAX_IMAGE_VALUES, f"values of {matrix}")
    ohms = np.resize(settings.get("reference_impedance", 50.0), matrix.shape[1])
    values = matrix.numbers(missing=True).reshape(matrix.shape)
    taken = choose_parameter(values, ohms, options.parameter, settings.get("mixed_mode_order", ""))
    notes += taken.notes
    settings["reference_impedance"] = (taken.ohms,)
    return replace(chosen, channels=[(held("samples", taken.samples),)]), (
        options.parameter or "S11"
    ).strip().upper()


def _listed(
    chosen: Selection, variables: list[Variable], options: Options, notes: list[str]
) -> tuple[np.ndarray, np.ndarray, Grid]:
    """The frequencies that a file lists, and their samples (n, channel)."""
    first = chosen.frequencies[0]
    if options.axes:
        raise InputError(f"--axes applies to Cartesian arrays, and this file has {first}")
    image = len(chosen.frequencies) > 1 or first.is_complex or len(first.axes) > 1
    limit = MAX_IMAGE_VALUES if image else MAX_VALUES
    check_size(sum(max(v.size for v in c) for c in chosen.channels), limit, "sample values")
    for variable in *chosen.frequencies, *chosen.noise:
        check_size(variable.size, 3 * limit if image else limit, f"values of {variable}")
    frequencies, grid = _frequencies(chosen.frequencies)
    if not frequencies.size:
        raise InputError(f"{first} is empty")
    order = slice(None) if image else np.argsort(frequencies)
    channels = [_channel(c, grid, order, options.form, notes) for c in chosen.channels]
    notes += _choice_notes(chosen, variables, options, {form for _, form in channels})
    return frequencies, np.hstack([values for values, _ in channels]), grid


def _present(frequencies: np.ndarray, samples: np.ndarray, notes: list[str]) -> np.ndarray:
    """Which samples were measured. Scanners store zeros for the others."""
    kept = ~np.isnan(np.column_stack([frequencies, samples.real + samples.imag])).any(axis=1)
    if not kept.any():
        raise InputError("has no values: every sample is NaN or was never written")
    if count := np.sum(~kept):
        notes.append(f"Left out {count:,} missing sample{'s' * int(count > 1)} (NaN or empty).")
    filled = kept & ~samples.any(axis=1)
    if frequencies.ndim == 2 and 0 < filled.sum() < kept.sum():
        notes.append(f"Left out {filled.sum():,} samples that are zero, as not acquired.")
        return kept & ~filled
    return kept


def _split_matrix(variables: list[Variable]) -> list[Variable]:
    """A file's only array, if it is narrow, is a table without a header."""
    if len(variables) != 1 or len(axes := variables[0].axes) != 2 or not 0 < min(axes) < 10:
        return variables
    check_size(max(axes), MAX_VALUES, "rows")
    matrix = variables[0].numbers(missing=True)
    columns = enumerate(matrix.T if axes[0] > axes[1] else matrix, 1)
    return [replace(held("", c if c.imag.any() else c.real), column=j) for j, c in columns]


def _frequencies(variables: list[Variable]) -> tuple[np.ndarray, Grid]:
    """(n,) in 1-D, or (n, axes)."""
    first = variables[0]
    if any(v.axes != first.axes or (v.is_complex and len(variables) > 1) for v in variables):
        raise InputError(f"{listing(variables)} must be real, with one value for each sample")
    values = first.numbers(missing=True)
    first.refuse(np.isinf(values), "infinite")
    if len(variables) > 1:
        values = np.stack([values, *(v.numbers(missing=True) for v in variables[1:])], axis=-1)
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
            return variable.numbers(missing=True).reshape(count, -1)
        if axes[1:] == grid:
            return variable.numbers(missing=True).reshape(-1, count).T
    raise InputError(
        f"unequal lengths: {variable} has shape {axes}, and needs one value for each of "
        f"{' × '.join(map(str, grid)) or 1} frequencies, in each channel"
    )


def _channel(
    channel: Channel, grid: Grid, order: np.ndarray | slice, form: str | None, notes: list[str]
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
        channel[0].refuse(np.isinf(parts[0]), "infinite")
        return parts[0].astype(complex), "" if channel[0].is_complex else "purely real samples"
    first, second = parts
    if first.shape != second.shape:
        raise InputError(f"unequal lengths: {listing(list(channel))} differ in shape")
    form = form or infer_form(channel, first[order], second[order])
    # Some instruments write a loss with the sign of a gain, and a passive network has no gain.
    if form.startswith("db") and names.is_loss(channel[0].title) and np.nanmedian(first) > 0:
        first = -first
        notes.append(f"Took {channel[0]} as a loss, so its sign is reversed.")
    channel[0].refuse(first == np.inf if form.startswith("db") else np.isinf(first), "infinite")
    channel[-1].refuse(np.isinf(second), "infinite")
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
    unused = [v for v in unused if v.role != "frequency" and not names.s_parameter(v.name)]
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
    if np.iscomplexobj(levels) or (levels.any() and np.nanmin(levels) <= 0):
        raise InputError(f"the noise {listing(found)} must be positive, or zero throughout")
    notes.append(f"Took {listing(found)} as the noise level σ.")
    return levels
