"""Decide which columns or variables are the frequencies, the samples and the noise."""

from dataclasses import dataclass, replace

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers import names
from fourier_edges.readers.recording import Options
from fourier_edges.readers.variable import Variable, format_names

Channel = tuple[Variable, ...]  # one variable, or a pair that makes complex numbers
PAIRS = [("real", "imag"), ("magnitude", "phase")]


@dataclass(frozen=True)
class Selection:
    frequencies: list[Variable]  # one, or kx and ky, and perhaps kz
    channels: list[Channel]
    noise: list[Variable]


def select_variables(
    variables: list[Variable], options: Options, trajectory: list[Variable]
) -> Selection:
    """Choose by `--columns`, or else by the arrays' names, and ask if those leave it open.

    There are no frequencies if the samples are a Cartesian array and no `trajectory` is given.
    """
    usable = _keep_usable(variables)
    if trajectory:
        return Selection(
            trajectory, _select_samples_alone(variables, options), _select_noise(usable, [])
        )
    if options.columns:
        chosen = [_find_variable(str(name), variables) for name in options.columns]
        if len(chosen) == 1 and len(chosen[0].axes) > 1:
            return Selection([], [(chosen[0],)], _select_noise(usable, chosen))
        if len(set(chosen)) < max(len(chosen), 2):
            raise InputError("--columns needs the frequency and then the samples, each once")
        image = bool(options.shape or options.trajectory_units) or chosen[1].role == "ky"
        count = 2 if image and _starts_with_kx_ky(chosen) else 1
        frequencies, rest = chosen[:count], chosen[count:]
        noise = [v for v in rest[1:] if v.role == "noise"]
        channels = _group_chosen_columns([v for v in rest if v not in noise])
        return Selection(frequencies, channels, noise or _select_noise(usable, chosen))
    arrays = [v for v in usable if (v.size > 1 or v.column) and v.role != "noise"]
    frequencies = _select_frequencies(arrays)
    channels = _select_channels(
        [v for v in arrays if v not in frequencies and v.role != "frequency"]
    )
    if len(arrays) == 1 and arrays[0].role in ("", "samples", "symbol") and not arrays[0].column:
        return Selection([], [(arrays[0],)], _select_noise(usable, []))
    if len(channels) == 1 and len((grid := channels[0][0]).axes) > 1 and grid.is_complex:
        named = any(v.role in ("frequency", "kx") for v in arrays)
        if not named and not any(v.role or _can_be_frequencies(v, grid) for v in frequencies):
            return Selection([], channels, _select_noise(usable, []))
    if not frequencies or not channels:
        raise InputError(
            f"cannot tell the {'samples' if frequencies else 'frequencies'} among "
            f"{format_names(variables) or 'no arrays'}: give --columns, with the frequency first, then "
            "one complex column or a pair for each channel"
            + ("" if frequencies or any(v.column for v in variables) else ", or --trajectory FILE")
        )
    return Selection(frequencies, channels, _select_noise(usable, []))


def select_trajectory(variables: list[Variable]) -> list[Variable]:
    """The frequencies in a file that holds no samples: one array, or kx and ky."""
    arrays = [v for v in _keep_usable(variables) if v.size > 1 and v.role != "noise"]
    if len(arrays) in (2, 3) and all(v.column and not v.role for v in arrays):
        return arrays
    found = arrays if len(arrays) == 1 else _select_frequencies(arrays)
    if not found:
        raise InputError(
            f"must hold one array, or one named trajectory, or kx and ky, not {format_names(variables)}"
        )
    return found


def _keep_usable(variables: list[Variable]) -> list[Variable]:
    """Leave out text, row labels, weights and the coils' maps."""
    return [v for v in variables if not v.ignorable and v.role not in ("extra", "maps")]


def _select_samples_alone(variables: list[Variable], options: Options) -> list[Channel]:
    """The samples of a file whose frequencies come from another."""
    if options.columns:
        return _group_chosen_columns(
            [_find_variable(str(name), variables) for name in options.columns]
        )
    others = ("noise", "frequency", "kx", "ky", "kz")
    arrays = [v for v in _keep_usable(variables) if v.size > 1 and v.role not in others]
    if len(arrays) == 1:
        return [(arrays[0],)]
    if channels := _select_channels(arrays):
        return channels
    raise InputError(
        f"cannot tell the samples among {format_names(variables)}: name them with --columns"
    )


def _can_be_frequencies(frequencies: Variable, samples: Variable) -> bool:
    """Whether an unnamed array can be the frequencies of these samples, and is no mask or image."""
    vector = len(frequencies.axes) == 1 and frequencies.size in samples.axes
    return vector or (
        bool({2, 3} & {*frequencies.axes}) and not {*frequencies.axes} <= {*samples.axes}
    )


def select_block(variables: list[Variable], options: Options, notes: list[str]) -> list[Variable]:
    """Of a file's tables or sheets, the first that has what the user asks for."""
    blocks = [[v for v in variables if v.block == b] for b in sorted({v.block for v in variables})]

    def rate_block(block: list[Variable]) -> tuple[int, bool, bool]:
        named = sum(v.name in (options.columns or ()) for v in block)
        traces = {names.find_s_parameter(v.name) for v in block}
        return named, (options.parameter or "S11").upper() in traces, any(v.role for v in block)

    best = max(blocks, key=rate_block, default=[])
    if len(blocks) > 1:
        notes.append(
            f"Took table {blocks.index(best) + 1} of {len(blocks)}; --parameter or --columns chooses another."
        )
    return best


def select_trace(chosen: Selection, options: Options, notes: list[str]) -> tuple[Selection, str]:
    """Of a network analyser's traces the one asked for, and its S-parameter, if there is one."""
    found = [names.find_s_parameter(channel[0].name) for channel in chosen.channels]
    wanted = (options.parameter or "").upper()
    if not any(found) or (options.columns and not wanted):
        return chosen, wanted or (found[0] if all(found) else "")
    if len(found) == 1 and "formatted" in chosen.channels[0][0].name.lower():
        return chosen, wanted or found[0]
    wanted = wanted or ("S11" if "S11" in found else next(filter(None, found)))
    if wanted not in found:
        raise InputError(
            f"--parameter {options.parameter} is not in the file, which has {', '.join(found)}"
        )
    if len(found) > 1 and not options.parameter:
        notes.append(f"Took {wanted} of the {len(found)} traces; --parameter chooses another.")
    return replace(chosen, channels=[chosen.channels[found.index(wanted)]]), wanted


def _find_variable(name: str, variables: list[Variable]) -> Variable:
    """By exact name, by column number, or by name without its case, unit or struct."""
    wanted = name.strip().lower()
    for matches in (
        [v for v in variables if v.name == name],
        [v for v in variables if v.column and str(v.column) == wanted],
        [v for v in variables if wanted in (v.name.lower(), v.leaf.lower())],
        [v for v in variables if v.leaf.lower().replace("[", "(").split("(")[0].strip() == wanted],
    ):
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise InputError(f"--columns {name!r} fits several: {format_names(matches)}")
    raise InputError(f"--columns {name!r} is not among {format_names(variables)}")


def _starts_with_kx_ky(chosen: list[Variable]) -> bool:
    """Whether the first two of the chosen can be kx and ky."""
    first, second = chosen[:2]
    alike = first.axes == second.axes and not (first.is_complex or second.is_complex)
    return len(chosen) > 2 and alike


def _select_noise(variables: list[Variable], taken: list[Variable]) -> list[Variable]:
    """Arrays count only under a plain name: `noise_scan` or `rel_error` is something else."""
    found = [v for v in variables if v.role == "noise" and v not in taken and not v.is_complex]
    return [v for v in found if v.column or v.leaf.lower() in ("noise", "sigma", "noise_std")]


def _filter_by_role(variables: list[Variable], *roles: str) -> list[Variable]:
    return [v for role in roles for v in variables if v.role == role]


def _select_frequencies(variables: list[Variable]) -> list[Variable]:
    """kx and ky, or the one array that is named as a frequency, or else a table's first column."""
    axes = _filter_by_role(variables, "kx", "ky", "kz")
    if [v.role for v in axes[:2]] == ["kx", "ky"] and len(axes) <= 3:
        return axes
    named = _filter_by_role(variables, "frequency") or _filter_by_role(variables, "symbol", "kx")
    unnamed = [v for v in variables if not v.role and not v.is_complex]
    if not named and unnamed and unnamed[0].column:
        return unnamed[:1] if unnamed[0] is variables[0] else []
    found = [v for v in named if not v.is_complex] or named or unnamed
    alike = named and all(v.column and np.array_equal(v.load(), found[0].load()) for v in found)
    return found[:1] if len(found) == 1 or alike else []  # an analyser repeats it for each trace


def _select_channels(variables: list[Variable]) -> list[Channel]:
    """Named pairs of real arrays, or complex arrays, or the only arrays that are left."""
    real = [v for v in variables if not v.is_complex]
    whole = [v for v in variables if v.is_complex]
    table = any(v.column for v in variables)
    if not table and _filter_by_role(whole, "samples"):
        whole, real = _filter_by_role(whole, "samples"), []
        whole = [v for v in whole if v.leaf.lower() in ("samples", "kspace")] or whole
    if pairs := _pair_by_name(real):
        return pairs
    if whole:  # in an archive, a second array is as likely an image or a reference as a channel
        are_channels = table or all(names.find_s_parameter(v.name) for v in whole)
        return [(v,) for v in whole] if are_channels or len(whole) == 1 else []
    are_traces = all(names.find_s_parameter(v.name) for v in real)  # two columns for each
    if table and are_traces and len(real) > 2 and len(real) % 2 == 0:
        return list(zip(real[::2], real[1::2], strict=True))
    if table and len(real) == 2 and {v.role for v in real} <= {"", "samples", "symbol"}:
        return [tuple(real[::-1] if [v.name.upper() for v in real] == ["Q", "I"] else real)]
    named = _filter_by_role(real, "samples")
    return [tuple(named)] if len(named) == 1 and (not table or len(real) == 1) else []


def _pair_by_name(variables: list[Variable]) -> list[Channel]:
    """Each real part with its imaginary part, or else each magnitude with its phase.

    Two belong together if the rest of their names agree, or failing that, by their order.
    """
    for roles in PAIRS:
        first, second = (_filter_by_role(variables, role) for role in roles)
        if roles[1] == "phase" and len(variables) == 2 and second and not first:
            first = [v for v in variables if v.role in ("", "samples")]  # as in "S11, phase"
        keys = [[names.find_channel(v.leaf) for v in half] for half in (first, second)]
        pairs = [
            (v, second[keys[1].index(k)])
            for v, k in zip(first, keys[0], strict=True)
            if keys[1].count(k) == 1
        ]
        if first and len(first) == len(second) != len(pairs):
            return list(zip(first, second, strict=True))
        if pairs and len({other for _, other in pairs}) == len(pairs):
            return list(pairs)
    return []


def _group_chosen_columns(chosen: list[Variable]) -> list[Channel]:
    """The channels in the columns that follow the frequency in `--columns`."""
    if len(chosen) == 1 or all(v.is_complex for v in chosen):
        return [(v,) for v in chosen]
    if len(chosen) % 2 or any(v.is_complex for v in chosen):
        raise InputError(
            f"--columns needs complex columns or pairs of real ones after the frequency, not "
            f"{format_names(chosen)}"
        )
    pairs = _pair_by_name(chosen)
    if 2 * len(pairs) == len(chosen):
        return pairs
    return list(zip(chosen[::2], chosen[1::2], strict=True))
