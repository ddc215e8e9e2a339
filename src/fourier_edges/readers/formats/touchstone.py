"""Touchstone files of versions 1 and 2.

scikit-rf's parser is not used, because it gets ordinary files wrong: of a two-port swept downwards
it keeps one row and takes the rest for noise data, it misscales version 1 admittances, and it
refuses decimal commas. It also joins a short row to the next without a word.
"""

import math
import re
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.core.units import MAX_VALUES, MIN_SAMPLES
from fourier_edges.readers.formats import TOUCHSTONE_SUFFIX
from fourier_edges.readers.formats.text import check_ending, parse_number, read_lines
from fourier_edges.readers.formats.touchstone_comments import (
    read_port_impedances,
    read_wave_definition,
    says_not_renormalised,
)
from fourier_edges.readers.forms import combine_parts
from fourier_edges.readers.limits import MAX_TEXT_CELLS, check_size
from fourier_edges.readers.names import HERTZ
from fourier_edges.readers.ports import USUAL_OHMS, Network, parse_modes
from fourier_edges.readers.recording import Options
from fourier_edges.readers.units import parse_unit
from fourier_edges.readers.variable import Contents, wrap_array

NOISE_VALUES = 5  # in a row of a two-port's noise parameters
Rows = list[tuple[int, list[str]]]  # each with its number in the file


@dataclass
class Sections:
    """A file's lines, sorted by what they are."""

    option: list[str] | None = None  # the words of the line that starts with #
    keywords: dict[str, str] = field(default_factory=dict)
    rows: Rows = field(default_factory=list)
    comments: list[str] = field(default_factory=list)  # one for each line, perhaps empty
    notes: list[str] = field(default_factory=list)


def read_touchstone(path: Path, options: Options, files: ExitStack) -> Contents:
    lines = read_lines(path)
    file = _split_sections(lines)
    if not file.rows:
        raise InputError("has no rows of network data")
    hertz, kind, form, reference = _parse_option_line(file.option or [])
    notes = list(file.notes)
    if options.frequency_unit:
        unit = parse_unit(options.frequency_unit)
        if not unit or (unit.angle, unit.per) != ("cycles", "s"):
            raise InputError("the --frequency-unit of a Touchstone file must be one of hertz")
        hertz = unit.scale
    if file.option is None:
        notes.append(
            f"Took {options.frequency_unit or 'GHz'}, MA and 50 ohms, as there is no option line (#)."
        )
    ports = _count_ports(path, file)
    entries = _list_entries(ports, file.keywords)
    rows = (
        _drop_noise_parameters(file.rows, notes) if ports == 2 and not file.keywords else file.rows
    )
    table, starts = _parse_table(rows, 1 + 2 * len(entries[0]))
    check_size(len(table), MAX_VALUES, "frequencies")
    declared = file.keywords.get("number of frequencies", str(len(table))).strip()
    if parse_number(declared) != len(table):
        raise InputError(f"declares {declared} frequencies and has {len(table)}: is it truncated?")
    if len(table) == 1:
        raise InputError(f"too few samples: 1, and {MIN_SAMPLES} are needed")
    if rows[-1][0] == len(lines) and lines[-1].endswith(rows[-1][1][-1]):
        notes += check_ending([cells[-1] for _, cells in rows[-20:]], len(lines))

    matrix = np.empty((len(table), ports, ports), complex)
    values = combine_parts(table[:, 1::2], table[:, 2::2], form)
    matrix[:, entries[1], entries[0]] = values  # fills the other half of a triangle
    matrix[:, entries[0], entries[1]] = values
    frequencies = table[:, 0] * hertz
    ohms = _read_references(file, kind, reference, matrix.shape[:2], notes)
    modes, ohms = parse_modes(file.keywords.get("mixed-mode order", ""), ohms)
    definition = read_wave_definition(file.comments)
    if kind != "s":
        matrix, definition = _convert_to_s(matrix, kind, ohms, file), "power"
        notes.append(f"Converted the {kind.upper()}-parameters to S-parameters.")
    network = Network(frequencies, matrix, ohms, modes, definition)
    variables = [wrap_array("frequency", frequencies, "Hz"), wrap_array("s_parameters", matrix)]
    return Contents(variables, notes, {"network": network, "rows": starts})


def _read_references(
    file: Sections, kind: str, option: list[complex], shape: tuple[int, ...], notes: list[str]
) -> np.ndarray:
    """The single-ended ports' reference impedances as (frequency, port), or 0 where unknown.

    Comments come before [Reference], and that before the `option` line: a solver that does not
    renormalise has no other place for its ports' impedances.
    """
    cells = file.keywords.get("reference", "").split()
    listed = [_parse_impedance(cell.strip(",;")) for cell in cells]
    if None in listed:
        raise InputError(f"[Reference] must list numbers, not {' '.join(cells)[:40]!r}")
    stated = np.array(listed or option, complex)
    if stated.size not in (0, 1, shape[1]) or not (stated.real >= 0).all():
        raise InputError(
            f"needs one positive reference impedance, or one for each of {shape[1]} ports"
        )
    commented = read_port_impedances(file.comments, *shape)
    # Z, Y, G and H do not depend on the ports, and version 1 scales them by the stated reference.
    if commented is not None and (kind == "s" or not stated.size):
        if not stated.size:
            notes.append("Took the reference impedance from the comments on the ports.")
        elif not np.allclose(commented, stated, rtol=1e-4):
            notes.append(
                "Took the reference impedance from the comments on the ports, though the header "
                f"says {stated[0].real:g} ohms; --impedance with --no-renormalise sets another."
            )
        return commented
    if kind == "s" and not stated.size and says_not_renormalised(file.comments):
        return np.zeros(shape)
    return np.broadcast_to(stated if stated.size else USUAL_OHMS, shape)


def _convert_to_s(matrix: np.ndarray, kind: str, ohms: np.ndarray, file: Sections) -> np.ndarray:
    """Version 2 stores ohms and siemens, and version 1 their ratio to the reference."""
    from skrf import network

    normalised = file.keywords.get("version", "2" if file.keywords else "1").strip() < "2"
    if not (normalised or (ohms.real > 0).all()):
        raise InputError(f"{kind.upper()}-parameters need a positive reference impedance")
    if kind in "gh" and matrix.shape[1] != 2:
        raise InputError(f"{kind.upper()}-parameters are defined for two ports only")
    return getattr(network, f"{kind}2s")(matrix, np.ones(ohms.shape) if normalised else ohms.copy())


def _parse_impedance(word: str) -> complex | None:
    return parse_number(word.replace(",", "."))


def _split_sections(lines: list[str]) -> Sections:
    file, section, cells = Sections(), "network data", 0
    for row, line in enumerate(lines, 1):
        line, _, comment = line.partition("!")
        line = line.strip()
        file.comments.append(comment)
        if keyword := re.fullmatch(r"\[([^\]]+)\](.*)", line.lower()):
            name = " ".join(keyword[1].split())
            if section != "begin information" or name == "end information":
                section, file.keywords[name] = name, keyword[2]
        elif line.startswith("#"):
            words = line[1:].lower().split()
            if file.option is None:
                if all(parse_number(cells[0]) is None for _, cells in file.rows):
                    file.rows.clear()  # a title
                file.option = words
            elif words != file.option:
                file.notes.append(f"Ignored the further option line in row {row}, as is the rule.")
        elif section == "reference":
            file.keywords[section] += f" {line}"
        elif section not in ("noise data", "begin information"):
            separators = r"[^\s;,]+" if "." in line else r"[^\s;]+"  # or commas mark decimals
            if values := re.findall(separators, line):
                file.rows.append((row, values))
                check_size(cells := cells + len(values), MAX_TEXT_CELLS, "values")
    return file


def _parse_option_line(words: list[str]) -> tuple[float, str, str, list[complex]]:
    """Hz per unit, the kind of parameter, its form and any reference impedances."""
    hertz, kind, form, reference = 1e9, "s", "ma", []
    for word in words:
        if word in HERTZ:
            hertz = HERTZ[word]
        elif word in ("s", "y", "z", "g", "h"):
            kind = word
        elif word in ("ri", "ma", "db"):
            form = word
        elif (ohms := _parse_impedance(word.removeprefix("r"))) is not None:
            reference.append(ohms)
        elif word != "r":
            raise InputError(f"the option line (#) has the unknown word {word[:40]!r}")
    return hertz, kind, form, reference


def _count_ports(path: Path, file: Sections) -> int:
    """From the keyword, the extension, or else the length of the first frequency's rows."""
    suffix = TOUCHSTONE_SUFFIX.fullmatch(path.suffix)
    count = len(file.rows[0][1])
    for _, cells in file.rows[1:]:
        if len(cells) % 2:
            break
        count += len(cells)
    stated = file.keywords.get("number of ports") or (suffix and suffix[1])
    ports = int(stated) if stated else math.isqrt(count // 2)
    if not 1 <= ports**2 <= sum(len(cells) for _, cells in file.rows):
        raise InputError(f"row {file.rows[0][0]} has too few values for {max(ports, 1)} port(s)")
    return ports


def _list_entries(ports: int, keywords: dict[str, str]) -> tuple[np.ndarray, ...]:
    """The matrix's row and column for each of a frequency's pairs."""
    triangle = keywords.get("matrix format", "").strip()
    if triangle in ("lower", "upper"):
        return np.tril_indices(ports) if triangle == "lower" else np.triu_indices(ports)
    i, j = np.divmod(np.arange(ports**2), ports)
    by_columns = ports == 2 and "12_21" not in keywords.get("two-port data order", "")
    return (j, i) if by_columns else (i, j)


def _drop_noise_parameters(rows: Rows, notes: list[str]) -> Rows:
    """Version 1 ends with noise parameters in short rows, the first at a frequency passed before."""
    end = len(rows)
    while end and len(rows[end - 1][1]) == NOISE_VALUES:
        end -= 1
    if not 0 < end < len(rows):
        return rows
    if _parse_value(rows[end][0], rows[end][1][0]) > max(
        _parse_value(r, cells[0]) for r, cells in rows[:end]
    ):
        return rows
    notes.append(f"Left out the noise parameters, from row {rows[end][0]} on.")
    return rows[:end]


def _parse_value(row: int, cell: str) -> float:
    value = parse_number(cell.replace(",", "."))
    if value is None or value.imag:
        raise InputError(f"row {row} has {cell[:40]!r}, which is not a real number")
    if value.real == math.inf:
        raise InputError(f"row {row} has an infinite value ({cell[:40]!r})")
    return value.real


def _parse_table(rows: Rows, width: int) -> tuple[np.ndarray, list[int]]:
    """One row for each frequency, whose pairs may run on over further lines; and its line, from 0."""
    values: list[float] = []
    starts: list[int] = []
    start = count = 0
    for row, cells in rows:
        numbers = [_parse_value(row, cell) for cell in cells]
        if count and len(cells) % 2:
            break
        start, count = start if count else row, count + len(cells)
        if count > width:
            break
        values += numbers
        count %= width
        if not count:
            starts.append(start - 1)
    if count:
        raise InputError(
            f"row {start} has {count} values where a frequency needs {width}: the file is "
            "truncated, or has another number of ports"
        )
    return np.reshape(values, (-1, width)), starts
