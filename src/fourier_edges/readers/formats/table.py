"""CSV and other text tables."""

import re
from contextlib import ExitStack
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.core.units import MAX_VALUES
from fourier_edges.readers.formats.layout import Layout, find_layout, sample_rows, split_cells
from fourier_edges.readers.formats.text import (
    DECIMALS,
    check_ending,
    is_grouped,
    parse_number,
    read_lines,
)
from fourier_edges.readers.limits import MAX_TEXT_CELLS, check_size
from fourier_edges.readers.names import find_role
from fourier_edges.readers.recording import Options
from fourier_edges.readers.variable import Contents, Variable

MISSING = {"", "na", "n/a", "#n/a", "null", "none", "missing", "<na>"}  # besides NaN
MAX_BLOCKS = 256
MAX_PREAMBLE = 1000  # lines above a table that may begin with a number
_OPENING = re.compile(r"""[\s"']*(begin\b|freq)""", re.I)
_DATA = re.compile(r"""[\s"'(+-]*[.,]?\d""")


def read_table(path: Path, options: Options, files: ExitStack) -> Contents:
    return read_blocks(_split_tables(read_lines(path)), options)


def _split_tables(lines: list[str]) -> list[list[str]]:
    """Analysers write one table after another. Each keeps its lines' numbers."""
    starts, last, count = [0], 0, 0
    for i, line in enumerate(lines):
        if _DATA.match(line):
            last, count = i, count + 1
            if count > MAX_VALUES + MAX_PREAMBLE:
                raise InputError(f"has more than the {MAX_VALUES:,} rows allowed")
        elif count > 2 and _OPENING.match(line):
            starts, count = [*starts, last + 1], 0
    check_size(len(starts), MAX_BLOCKS, "tables")
    starts = starts if count > 2 else starts[:-1] or [0]
    blocks = [[""] * start + lines[start:end] for start, end in pairwise([*starts, len(lines)])]
    return [[*block, ""] for block in blocks[:-1]] + blocks[-1:]


def read_blocks(blocks: list[list[str]], options: Options) -> Contents:
    """A block without a table, such as a sheet of remarks, is left out if another has one."""
    found, failures = Contents([]), []
    for block, lines in enumerate(blocks):
        try:
            layout = find_layout(lines, named=bool(options.columns))
        except InputError as error:
            failures.append(error)
            continue
        found.variables.extend(_read_columns(lines, layout, options, block, found.notes))
    if not found.variables:
        raise failures[0]
    return found


def _read_columns(
    lines: list[str], layout: Layout, options: Options, block: int, notes: list[str]
) -> list[Variable]:
    rows, width = layout.rows, len(layout.names)
    check_size(len(rows) * width, MAX_TEXT_CELLS, "cells")
    decimal, remarks = _choose_decimal_mark(lines, layout, options.decimal)
    notes += layout.notes + remarks
    values = np.empty((len(rows), width), complex)
    for n, i in enumerate(rows):
        parsed = (parse_number(cell, decimal) for cell in _split_row(lines, layout, i))
        values[n] = [np.nan if value is None else value for value in parsed]
    last_cells = [split_cells(lines[i], layout.delimiter)[-1] for i in rows[-20:]]
    if rows and rows[-1] == len(lines) - 1 and last_cells[-1][-1:] in "0123456789.":
        notes += check_ending(last_cells, len(lines))

    def column(j: int) -> np.ndarray:
        for n in np.flatnonzero(np.isnan(values[:, j])):
            cell = _split_row(lines, layout, rows[n])[j]
            if cell.lower() not in MISSING and parse_number(cell, decimal) is None:
                raise InputError(
                    f"row {rows[n] + 1}, column {j + 1} {_describe_fault(cell, decimal)}"
                )
        return values[:, j] if values[:, j].imag.any() else values[:, j].real

    return [
        Variable(
            name,
            (len(rows),),
            bool(values[:, j].imag.any()),
            partial(column, j),
            column=j + 1,
            ignorable=_is_label(name, values[:, j]) or _is_index(layout, values, j),
            block=block,
            rows=rows,
        )
        for j, name in enumerate(layout.names)
    ]


def _split_row(lines: list[str], layout: Layout, i: int) -> list[str]:
    cells, width = split_cells(lines[i], layout.delimiter), len(layout.names)
    if len(cells) >= width and not any(cells[width:]):
        return cells[:width]
    if all(parse_number(cell, mark) is None for cell in cells for mark in DECIMALS):
        raise InputError(
            f"row {i + 1} has text amid the data, {lines[i].strip()[:40]!r}: remove it, or start "
            "it with #"
        )
    cut = ": the file looks truncated" if i == layout.rows[-1] and len(cells) < width else ""
    raise InputError(f"row {i + 1} has {len(cells)} values where the others have {width}{cut}")


def _describe_fault(cell: str, decimal: str) -> str:
    if any(parse_number(cell, other) is not None for other in DECIMALS):
        return f"has {cell[:40]!r}, which is not a number with a decimal {decimal} (see --decimal)"
    return f"has {cell[:40]!r}, which is not a number"


def _choose_decimal_mark(
    lines: list[str], layout: Layout, given: str | None
) -> tuple[str, list[str]]:
    """The decimal mark that makes numbers of the most cells."""
    cells = [
        (i + 1, cell)
        for i in sample_rows(layout.rows)
        for j, cell in enumerate(split_cells(lines[i], layout.delimiter))
        if j in layout.numeric
    ]
    commas = [(row, cell) for row, cell in cells if "," in cell]
    if given or not commas:
        return given or "point", []
    point, comma = (
        sum(parse_number(cell, mark) is not None for _, cell in cells) for mark in DECIMALS
    )
    if point == comma:
        raise InputError(
            f"the comma of {commas[0][1]!r} in row {commas[0][0]} may mark decimals or thousands: "
            "give --decimal comma or --decimal point"
        )
    decimal = "point" if point > comma else "comma"
    for row, cell in cells:
        if is_grouped(cell, decimal):
            return decimal, [f"Took {cell!r} in row {row} to have a thousands separator."]
    return decimal, []


def _is_label(name: str, values: np.ndarray) -> bool:
    """Whether a column has no numbers, and no name that promises them."""
    return not np.isfinite(values).any() and find_role(name) in ("", "noise", "samples", "symbol")


def _is_index(layout: Layout, values: np.ndarray, j: int) -> bool:
    """Whether column j is the row label that pandas and R write first, without a name."""
    if j > 0 or not any(layout.names) or layout.names[0] not in ("", "index", "Unnamed: 0"):
        return False
    return len(layout.numeric) > 3 or bool(values.imag.any())  # or it is the frequency
