"""CSV and other text tables."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers.assemble import assemble
from fourier_edges.readers.layout import Layout, find_layout, probe, split
from fourier_edges.readers.limits import MAX_TEXT_CELLS, check_size
from fourier_edges.readers.names import role
from fourier_edges.readers.recording import Options, Recording
from fourier_edges.readers.text import DECIMALS, check_ending, is_grouped, number, read_lines
from fourier_edges.readers.variable import Variable


def read_table(path: Path, options: Options) -> Recording:
    lines = read_lines(path)
    layout = find_layout(lines, named=bool(options.columns))
    rows, width = layout.rows, len(layout.names)
    check_size(len(rows) * width, MAX_TEXT_CELLS, "cells")
    decimal, notes = _decimal(lines, layout, options.decimal)
    values = np.empty((len(rows), width), complex)
    for n, i in enumerate(rows):
        parsed = (number(cell, decimal) for cell in _cells(lines, layout, i))
        values[n] = [np.nan if value is None else value for value in parsed]
    if rows and rows[-1] == len(lines) - 1 and lines[-1][-1] in "0123456789.":
        last_cells = [split(lines[i], layout.delimiter)[-1] for i in rows[-20:]]
        notes += check_ending(last_cells, len(lines))

    def column(j: int) -> np.ndarray:
        for n in np.flatnonzero(~np.isfinite(values[:, j]))[:1]:
            fault = _fault(_cells(lines, layout, rows[n])[j], decimal)
            raise InputError(f"row {rows[n] + 1}, column {j + 1} {fault}")
        return values[:, j] if values[:, j].imag.any() else values[:, j].real

    columns = [
        Variable(
            name,
            (len(rows),),
            bool(values[:, j].imag.any()),
            partial(column, j),
            column=j + 1,
            ignorable=_is_label(name, values[:, j]) or _is_index(layout, values, j),
        )
        for j, name in enumerate(layout.names)
    ]
    recording = assemble(columns, options)
    return replace(recording, notes=(*layout.notes, *notes, *recording.notes))


def _cells(lines: list[str], layout: Layout, i: int) -> list[str]:
    cells, width = split(lines[i], layout.delimiter), len(layout.names)
    if len(cells) >= width and not any(cells[width:]):
        return cells[:width]
    if all(number(cell, mark) is None for cell in cells for mark in DECIMALS):
        raise InputError(
            f"row {i + 1} has text amid the data, {lines[i].strip()[:40]!r}: remove it, or start "
            "it with #"
        )
    cut = ": the file looks truncated" if i == layout.rows[-1] and len(cells) < width else ""
    raise InputError(f"row {i + 1} has {len(cells)} values where the others have {width}{cut}")


def _fault(cell: str, decimal: str) -> str:
    if not cell:
        return "is empty"
    if number(cell, decimal) is not None:
        return f"is NaN or infinite ({cell[:40]!r})"
    if any(number(cell, other) is not None for other in DECIMALS):
        return f"has {cell[:40]!r}, which is not a number with a decimal {decimal} (see --decimal)"
    return f"has {cell[:40]!r}, which is not a number"


def _decimal(lines: list[str], layout: Layout, given: str | None) -> tuple[str, list[str]]:
    """The decimal mark that makes numbers of the most cells."""
    cells = [
        (i + 1, cell)
        for i in probe(layout.rows)
        for j, cell in enumerate(split(lines[i], layout.delimiter))
        if j in layout.numeric
    ]
    commas = [(row, cell) for row, cell in cells if "," in cell]
    if given or not commas:
        return given or "point", []
    point, comma = (sum(number(cell, mark) is not None for _, cell in cells) for mark in DECIMALS)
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
    return not np.isfinite(values).any() and role(name) in ("", "noise", "samples", "symbol")


def _is_index(layout: Layout, values: np.ndarray, j: int) -> bool:
    """Whether column j is the row label that pandas and R write first, without a name."""
    if j > 0 or not any(layout.names) or layout.names[0] not in ("", "index", "Unnamed: 0"):
        return False
    return len(layout.numeric) > 3 or bool(values.imag.any())  # or it is the frequency
