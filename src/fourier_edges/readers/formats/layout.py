"""Find the delimiter, the header and the data rows of a text table."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from fourier_edges.core.errors import InputError
from fourier_edges.readers.formats.text import parse_number
from fourier_edges.readers.names import UNITS, find_role, split_words

DELIMITERS = ";\t|, "  # a tie goes to the first, so that 1,5;2,5 has decimal commas
PROBES = 200  # rows, spread over the file, that decide the layout
MAX_COLUMNS = 10_000
_COMMENT = re.compile(r"\s*(?!#N/A|#[A-Z/0]+[!?]|#{3,}[,;\t])(#+|%+|!+|//)")  # not Excel's errors
_BLANK = re.compile(r"""[\s,;|"]*|[\s|+:]*[-=_]{3}[-=_\s|+:]*|```\w*""")  # or a ruled line
_END = re.compile(r"\s*end(\W*|[ _]\w*\W*)", re.I)  # as network analysers close a trace
_PROSE = {"and", "of", "the", "vs", "versus", "for", "from"}  # a line with one is no header
_UNIT = re.compile(r"-?|[(\[].*[)\]]|1/\w+|a\.?u\.?|[mµ]?V")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    names: list[str]  # one for each column, empty if it has none
    numeric: list[int]  # the columns that hold numbers
    rows: list[int]  # indices of the lines that must be data
    notes: list[str]


def split_cells(line: str, delimiter: str) -> list[str]:
    """A line's cells, without their quotes."""
    if delimiter == " ":
        line = re.sub(r"(?<=\d) ([+-]) (?=\S+[ij]\b)", r"\1", " ".join(line.split()))  # 1 + 2i
    if '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    return [cell.strip().strip("'") for cell in cells]


def sample_rows(rows: list[int]) -> list[int]:
    """At most PROBES of the rows, evenly spread."""
    return rows[:: len(rows) // PROBES + 1]


def find_layout(lines: list[str], named: bool) -> Layout:
    """The delimiter is the one that makes the most numbers, and the header the line that names most.

    `named` says that the user chose the columns, so that a header need not fit.
    """
    filled = [i for i, line in enumerate(lines) if not _BLANK.fullmatch(line)]
    rows = [i for i in filled if not _COMMENT.match(lines[i])]
    probes = [lines[i] for i in sample_rows(rows)]
    if len(probes) > 2 and all(parse_number(line.strip()) is not None for line in probes[1:]):
        has_name = parse_number(probes[0].strip()) is None
        return Layout("\t", [probes[0].strip() * has_name], [0], rows[has_name:], [])
    delimiter = max(
        DELIMITERS,
        key=lambda d: sum(_measure_numeric_share(split_cells(line, d)) for line in probes),
    )
    table = [
        cells for line in probes if _measure_numeric_share(cells := split_cells(line, delimiter))
    ]
    if not table:
        raise InputError("has no rows of numbers: each needs a frequency and a sample")
    width = Counter(len(_trim_empty_cells(cells)) for cells in table).most_common(1)[0][0]
    counts = Counter(j for cells in table for j in _find_numbers(cells))
    numeric = [j for j in range(width) if counts[j] > len(table) / 2]
    if len(numeric) < 2 or width > MAX_COLUMNS:
        raise InputError(f"is not a table of 2 to {MAX_COLUMNS:,} columns of numbers")

    if _END.fullmatch(lines[rows[-1]]):
        rows.pop()
    start = _find_first_data_row(lines, rows, delimiter, numeric)
    first = _trim_empty_cells(split_cells(lines[rows[start]], delimiter))
    counting = [str(j) for j in range(max(width, 3))]
    if first in (counting, ["", *counting[:-1]]):
        note = f"Took row {rows[start] + 1} as the column numbers that pandas writes."
        names = ["index" if not cell else "" for cell in first]
        return Layout(delimiter, names, numeric, rows[start + 1 :], [note])

    widths = range(width, max(width, min(map(len, table))) + 1)  # the last columns may be empty
    above = [i for i in filled if i < rows[start]][-PROBES:]
    at, names = _find_header(lines, above, delimiter, widths, named)
    between = (
        [i for i in rows[:start] if i > at] if sum(bool(find_role(n)) for n in names) > 1 else []
    )
    if between and _is_units(units := split_cells(lines[between[0]], delimiter)):
        names = [f"{n} {u}".strip() for n, u in zip(names, units + [""] * len(names), strict=False)]
        between = between[1:]
    skipped = [
        i
        for i in rows[:start][-1:]
        if not names and _find_numbers(split_cells(lines[i], delimiter))
    ]
    notes = [f"Took row {i + 1} as a title, not as data." for i in skipped]
    return Layout(delimiter, names or [""] * width, numeric, between + rows[start:], notes)


def _trim_empty_cells(cells: list[str]) -> list[str]:
    return cells[: max((j + 1 for j, cell in enumerate(cells) if cell), default=0)]


def _find_numbers(cells: list[str]) -> list[int]:
    """The indices of the cells that are numbers, with either decimal mark."""
    return [
        j
        for j, cell in enumerate(cells[: MAX_COLUMNS + 1])
        if parse_number(cell) is not None or parse_number(cell, "comma") is not None
    ]


def _measure_numeric_share(cells: list[str]) -> float:
    """The share of filled cells that are numbers, if at least two are."""
    count = len(_find_numbers(cells))
    return count / sum(map(bool, cells)) if count > 1 else 0.0


def _find_first_data_row(
    lines: list[str], rows: list[int], delimiter: str, numeric: list[int]
) -> int:
    """The place in `rows` of the first whole row of numbers, or of damaged ones just above it."""
    found = (_find_numbers(split_cells(lines[i], delimiter)) for i in rows)
    start = next((n for n, columns in enumerate(found) if {*numeric} <= {*columns}), len(rows) - 1)
    while start:
        cells = _trim_empty_cells(split_cells(lines[rows[start - 1]], delimiter))
        count = len(_find_numbers(cells))
        if count <= sum(map(bool, cells)) / 2 and not (count == 1 and "." in cells[0]):
            break  # a title or a setting
        if cells == [str(len(rows) - start)]:
            break  # the number of rows
        start -= 1
    return start


def _is_units(cells: list[str]) -> bool:
    """Whether a row under the header gives the columns' units."""
    if any(UNITS.intersection(split_words(cell)) for cell in cells):
        return True
    return not _find_numbers(cells) and all(map(_UNIT.fullmatch, cells))


def _find_header(
    lines: list[str], above: list[int], delimiter: str, widths: range, named: bool
) -> tuple[int, list[str]]:
    """The line that names the most columns, the nearest among equals; or (-1, [])."""
    fitting, misfit = [], ""
    for i in above:
        line = _COMMENT.sub("", lines[i], count=1) if _COMMENT.match(lines[i]) else lines[i]
        line = re.sub(r"^\s*columns?\s*[:=]", "", line, flags=re.I)
        readings = [_trim_empty_cells(split_cells(line, d)) for d in (delimiter, *DELIMITERS)]
        readings += [re.split(r"\s{2,}", line.strip()), _join_units(line)]
        names = next((cells for cells in readings if len(cells) in widths), None)
        if names and not _find_numbers(names) and not _PROSE.intersection(names):
            known = sum(bool(find_role(n)) for n in names if not UNITS.issuperset(split_words(n)))
            if known or not _COMMENT.match(lines[i]):
                fitting.append((known, i, names))
        elif {*map(find_role, readings[0])} & {"frequency", "symbol"} and _names_a_pair(
            readings[0]
        ):
            misfit = f"row {i + 1} names {len(readings[0])} columns, and the data have {widths[0]}"
    known, at, names = max(fitting, default=(0, -1, []))
    if misfit and known < 2 and not named:
        raise InputError(f"{misfit}: mend the header, or give the numbers to use with --columns")
    return at, names


def _names_a_pair(cells: list[str]) -> bool:
    roles = [find_role(cell) for cell in cells]
    pair = {"real", "imag"} <= {*roles} or {"magnitude", "phase"} <= {*roles}
    return pair and sum(map(bool, roles)) > len(roles) / 2


def _join_units(line: str) -> list[str]:
    """Split at spaces, but keep "Freq (GHz)" and "Phase deg" whole."""
    names: list[str] = []
    for word in line.split():
        if names and (word[0] in "([/" or word.lower() in UNITS):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names
