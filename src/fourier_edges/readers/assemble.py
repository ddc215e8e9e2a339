"""The one place that decides what a file's named arrays mean.

1. `selection` chooses the arrays that hold the frequencies, the samples and the noise.
2. For a network, `ports` takes one S-parameter from its matrix.
3. Each sample gets its frequency: from the file's list by `alignment`, or from its place in a
   k-space array by `cartesian`.
4. Samples that were not measured are left out.
5. `meaning` settles the units and the convention.

Each step adds a sentence to `notes` for each guess that it makes.
"""

from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.core.units import MAX_VALUES
from fourier_edges.readers import names
from fourier_edges.readers.alignment import (
    Grid,
    align_samples,
    arrange_frequencies,
    match_trajectory,
)
from fourier_edges.readers.cartesian import choose_slice, read_cartesian_slice
from fourier_edges.readers.forms import FORMS, combine_parts, infer_form
from fourier_edges.readers.limits import MAX_IMAGE_VALUES, check_size
from fourier_edges.readers.meaning import interpret_image, interpret_signal
from fourier_edges.readers.ports import USUAL_OHMS, Network, choose_parameter, parse_modes
from fourier_edges.readers.recording import (
    CARTESIAN_OPTIONS,
    COLUMN_OPTIONS,
    IMAGE_OPTIONS,
    SIGNAL_OPTIONS,
    Options,
    Recording,
)
from fourier_edges.readers.selection import (
    Channel,
    Selection,
    select_block,
    select_trace,
    select_variables,
)
from fourier_edges.readers.settings import is_setting, read_settings
from fourier_edges.readers.variable import Contents, Variable, format_names, wrap_array

SHARED_OPTIONS = (*COLUMN_OPTIONS, "decimal", "trajectory", "counters")
REFERENCE_NAMES = ("z0", "reference_impedance")


def assemble_recording(
    contents: Contents, options: Options, trajectory: list[Variable]
) -> Recording:
    """`trajectory` holds the frequencies if they come from a file of their own."""
    notes = list(contents.notes)
    variables = select_block(contents.variables, options, notes)
    if len(variables) == 1 and variables[0].column:
        raise InputError("has one column of numbers, and each row needs a frequency and a sample")
    settings = read_settings([v for v in variables if not v.column]) | contents.settings
    references = [v for v in variables if v.leaf.lower() in REFERENCE_NAMES and not v.column]
    variables = [v for v in variables if v.column or not (is_setting(v) or v in references)]
    timings = [v for v in variables if v.leaf.lower() == "times" and not v.column]
    variables = [v for v in variables if v not in timings or len(variables) < 3]
    if not trajectory:
        variables = _split_matrix(variables)
    chosen = select_variables(variables, options, trajectory)
    chosen, parameter = _select_parameter(chosen, references, options, settings, notes)
    if "slice_count" in settings:  # the format has chosen
        options = replace(options, slice=None)
    if chosen.frequencies:
        if "cartesian" not in settings:  # or the format has applied them
            others = (*SHARED_OPTIONS, *SIGNAL_OPTIONS, *IMAGE_OPTIONS)
            options.allow(others, f"samples with listed frequencies, here {chosen.frequencies[0]}")
        frequencies, samples, grid = _read_listed_samples(chosen, variables, options, notes)
        choose_slice(options.slice, 1, notes)
    else:
        plane = read_cartesian_slice(
            chosen.channels[0][0], _apply_stated_layout(options, settings), notes
        )
        frequencies, samples, grid = plane.frequencies, plane.samples, (len(plane.samples),)
        settings = {"slice_count": (plane.slice_count,), **settings}
        settings |= {"shape": plane.matrix, "trajectory_units": "cycles-per-fov"}
    noise = _read_noise(chosen.noise, grid, samples.shape[1], notes)

    kept = _find_measured(frequencies, samples, bool(options.keep_zeros), notes)
    samples = samples[kept, 0] if samples.shape[1] == 1 else samples[kept]
    if noise is not None and noise.ndim:
        for variable, levels in zip(cycle(chosen.noise), noise.reshape(kept.size, -1).T):
            variable.refuse(kept & ~np.isfinite(levels), "NaN, infinite or missing")
        noise = noise[kept]
    lines = settings.get("rows", chosen.frequencies[0].rows if chosen.frequencies else ())
    rows = np.array(lines)[kept] + 1 if len(lines) == kept.size else None
    recording = Recording(frequencies[kept], samples, noise=noise, notes=tuple(notes), rows=rows)
    if frequencies.ndim == 2:
        options.allow((*SHARED_OPTIONS, *IMAGE_OPTIONS, *CARTESIAN_OPTIONS), "2-D data")
        if (times := settings.get("times")) is None and timings and chosen.frequencies:
            times = _read_times(timings[0], grid, notes)
        recording = replace(
            recording, notes=tuple(notes), times=None if times is None else times[kept]
        )
        return interpret_image(recording, chosen, variables, settings, options)
    options.allow((*SHARED_OPTIONS, *SIGNAL_OPTIONS), "1-D data")
    if "network" in contents.settings:  # the format has applied the unit
        options = replace(options, frequency_unit=None)
    return interpret_signal(recording, chosen.frequencies[0], parameter, settings, options)


def _apply_stated_layout(options: Options, settings: dict[str, Any]) -> Options:
    """Where the user is silent, what the file or its format says about a Cartesian array."""
    stated = {name: settings.get(name) for name in ("zero_frequency", "shift")}
    stated["axes"] = settings.get("axes", "").replace(",", " ").split() or None
    return replace(options, **{k: v for k, v in stated.items() if getattr(options, k) is None})


def _select_parameter(
    chosen: Selection,
    references: list[Variable],
    options: Options,
    settings: dict[str, Any],
    notes: list[str],
) -> tuple[Selection, str]:
    """The wanted trace or entry of a network's matrix, and its name if the samples are of a network."""
    matrix = chosen.channels[0][0]
    square = len(matrix.shape) == 3 and matrix.shape[1] == matrix.shape[2]
    if not (square and chosen.frequencies and matrix.leaf.lower() in ("s_parameters", "s")):
        if options.pairs is not None or options.renormalise is not None:
            raise InputError("--pairs and --renormalise apply to a whole matrix of S-parameters")
        chosen, parameter = select_trace(chosen, options, notes)
        if parameter and references and "reference_impedance" not in settings:
            settings["reference_impedance"] = (_read_resistance(references[0]),)
        return chosen, parameter
    check_size(matrix.size, MAX_IMAGE_VALUES, f"values of {matrix}")
    network = settings.get("network") or _build_network(chosen, references, settings)
    taken = choose_parameter(network, options.parameter, options.pairs, options.renormalise)
    notes += taken.notes
    settings["reference_impedance"] = (taken.ohms,)
    name = (options.parameter or "S11").strip().upper()
    return replace(chosen, channels=[(wrap_array("samples", taken.samples),)]), name


def _read_resistance(reference: Variable) -> float | None:
    """The reference of a single trace, if it is one positive number throughout."""
    ohms = reference.numbers().ravel()
    return float(ohms[0].real) if ohms[0].real > 0 and np.allclose(ohms, ohms[0].real) else None


def _build_network(
    chosen: Selection, references: list[Variable], settings: dict[str, Any]
) -> Network:
    """The network of an array file, whose arrays are as scikit-rf's `f`, `s` and `z0`."""
    matrix = chosen.channels[0][0]
    count, ports = matrix.shape[:2]
    hertz = chosen.frequencies[0].numbers(missing=True).ravel()
    ohms = (
        references[0].numbers()
        if references
        else np.array(settings.get("reference_impedance", USUAL_OHMS))
    )
    if hertz.size != count:
        raise InputError(f"unequal lengths: {matrix} needs one matrix for each frequency")
    if ohms.size not in (1, ports, count * ports):
        raise InputError(
            f"the reference impedance needs one value, or one for each of {ports} ports"
        )
    modes, ohms = parse_modes(settings.get("mixed_mode_order", ""), np.resize(ohms, (count, ports)))
    return Network(hertz, matrix.numbers(missing=True).reshape(matrix.shape), ohms, modes, "power")


def _read_listed_samples(
    chosen: Selection, variables: list[Variable], options: Options, notes: list[str]
) -> tuple[np.ndarray, np.ndarray, Grid]:
    """The frequencies that a file lists, and their samples (n, channel)."""
    first = chosen.frequencies[0]
    image = len(chosen.frequencies) > 1 or first.is_complex or len(first.axes) > 1
    limit = MAX_IMAGE_VALUES if image else MAX_VALUES
    check_size(sum(max(v.size for v in c) for c in chosen.channels), limit, "sample values")
    for variable in *chosen.frequencies, *chosen.noise:
        check_size(variable.size, 3 * limit if image else limit, f"values of {variable}")
    frequencies, grid = arrange_frequencies(chosen.frequencies)
    if not frequencies.size:
        raise InputError(f"{first} is empty")
    order = slice(None) if image else np.argsort(frequencies)
    matched = chosen.channels
    if image:
        matched = [tuple(match_trajectory(v, frequencies, grid, notes) for v in c) for c in matched]
    channels = [_read_channel(c, grid, order, options.form, notes) for c in matched]
    notes += _describe_choice(chosen, variables, options, {form for _, form in channels})
    return frequencies, np.hstack([values for values, _ in channels]), grid


def _find_measured(
    frequencies: np.ndarray, samples: np.ndarray, keep_zeros: bool, notes: list[str]
) -> np.ndarray:
    """Which samples were measured. The others are NaN, or zero in a scanner's data."""
    kept = ~np.isnan(np.column_stack([frequencies, samples.real + samples.imag])).any(axis=1)
    if not kept.any():
        raise InputError("has no values: every sample is NaN or was never written")
    if count := np.sum(~kept):
        notes.append(f"Left out {count:,} missing sample{'s' * int(count > 1)} (NaN or empty).")
    filled = kept & ~samples.any(axis=1)
    if frequencies.ndim == 2 and not keep_zeros and 0 < filled.sum() < kept.sum():
        notes.append(
            f"Left out {filled.sum():,} zero-valued sample(s) as not acquired; --keep-zeros keeps them."
        )
        return kept & ~filled
    return kept


def _split_matrix(variables: list[Variable]) -> list[Variable]:
    """A file's only array, if it is narrow, is a table without a header."""
    if len(variables) != 1 or len(axes := variables[0].axes) != 2 or not 0 < min(axes) < 10:
        return variables
    check_size(max(axes), MAX_VALUES, "rows")
    matrix = variables[0].numbers(missing=True)
    columns = matrix.T if axes[0] > axes[1] else matrix
    if columns.imag.any(axis=1).all():  # no column can be the frequency, so these are all samples
        return variables
    return [
        replace(wrap_array("", column if column.imag.any() else column.real), column=number)
        for number, column in enumerate(columns, 1)
    ]


def _read_channel(
    channel: Channel, grid: Grid, order: np.ndarray | slice, form: str | None, notes: list[str]
) -> tuple[np.ndarray, str]:
    """One channel's samples as (n, 1), or several in one array, and in words what they were made from.

    `order` sorts them by frequency, which a guess of their `form` needs.
    """
    parts = [align_samples(variable, grid) for variable in channel]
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
        raise InputError(f"unequal lengths: {format_names(list(channel))} differ in shape")
    form = form or infer_form(channel, first[order], second[order])
    # Some instruments write a loss with the sign of a gain, and a passive network has no gain.
    if form.startswith("db") and names.is_loss(channel[0].title) and np.nanmedian(first) > 0:
        first = -first
        notes.append(f"Took {channel[0]} as a loss, so its sign is reversed.")
    channel[0].refuse(first == np.inf if form.startswith("db") else np.isinf(first), "infinite")
    channel[-1].refuse(np.isinf(second), "infinite")
    return combine_parts(first, second, form), FORMS[form]


def _describe_choice(
    chosen: Selection, variables: list[Variable], options: Options, forms: set[str]
) -> list[str]:
    """Say what was taken, unless the names or the user left nothing open."""
    parts = [v for channel in chosen.channels for v in channel]
    used = [*chosen.frequencies, *parts, *chosen.noise]
    plain = all(v.role in ("real", "imag") or v.is_complex for v in parts)
    named = all(v.role for v in used) or bool(options.columns)
    notes = []
    if not (named and (plain or options.form)) or len(chosen.channels) > 1:
        notes.append(
            f"Took {format_names(chosen.frequencies)} as frequency, and {format_names(parts)} as "
            f"{' or '.join(sorted(form or 'samples' for form in forms))}; --columns"
            f"{' and --form set' if any(forms) else ' sets'} others."
        )
    unused = [v for v in variables if v.column and not v.ignorable and v not in used]
    unused = [v for v in unused if v.role != "frequency" and not names.find_s_parameter(v.name)]
    if unused and not options.columns:
        notes.append(f"Left out {format_names(unused)}; --columns chooses others.")
    return notes


def _read_noise(
    found: list[Variable], grid: Grid, channels: int, notes: list[str]
) -> np.ndarray | None:
    """The stated σ: one number, (n,) or (n, channel). None if the file has none that fits."""
    if not found:
        return None
    of_parts = {"re", "real", "im", "imag", "mag", "magnitude", "amplitude", "phase", "freq"}
    if len(found) not in (1, channels) or any(
        of_parts & {*names.split_words(v.leaf)} for v in found
    ):
        notes.append(f"Left out {format_names(found)}: noise is one σ for each complex sample.")
        return None
    if len(found) == 1 and found[0].axes in ((), (channels,)) and found[0].axes != grid:
        levels = found[0].numbers()
        levels = np.tile(levels, (int(np.prod(grid)), 1)) if levels.ndim else levels
    else:
        levels = np.hstack([align_samples(variable, grid) for variable in found])
        if levels.shape[1] not in (1, channels):
            raise InputError(f"{format_names(found)} does not fit the {channels} channels")
        levels = levels[:, 0] if levels.shape[1] == 1 else levels
    if np.iscomplexobj(levels) or (levels.any() and np.nanmin(levels) <= 0):
        raise InputError(f"the noise {format_names(found)} must be positive, or zero throughout")
    notes.append(f"Took {format_names(found)} as the noise level σ; --noise sets another.")
    return levels


def _read_times(times: Variable, grid: Grid, notes: list[str]) -> np.ndarray | None:
    """Each sample's time, from an array of the samples' shape or of one read-out's length."""
    count = int(np.prod(grid))
    if not times.is_complex and (times.axes in (grid, (count,))):
        values = times.numbers().reshape(grid)
    elif not times.is_complex and grid.count(times.size) == 1:
        values = times.numbers().reshape([side if side == times.size else 1 for side in grid])
    else:
        notes.append(f"Left out {times}, which does not give one time for each sample.")
        return None
    notes.append(f"Took {times} as the samples' times in seconds.")
    return np.broadcast_to(values, grid).ravel()
