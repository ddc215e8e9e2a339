"""Excel workbooks. Each sheet is read as the text table that it shows."""

import warnings
import zipfile
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path

import openpyxl

from fourier_edges.readers.formats.table import read_blocks
from fourier_edges.readers.formats.text import make_plain
from fourier_edges.readers.limits import MAX_TEXT_BYTES, MAX_TEXT_CELLS, check_size
from fourier_edges.readers.recording import Options
from fourier_edges.readers.variable import Contents


def read_workbook(path: Path, options: Options, files: ExitStack) -> Contents:
    with zipfile.ZipFile(path) as archive:
        check_size(sum(m.file_size for m in archive.infolist()), MAX_TEXT_BYTES, "unpacked bytes")
    stream = files.enter_context(path.open("rb"))
    with warnings.catch_warnings(action="ignore"):  # about styles
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        sheets = []
        for sheet in files.enter_context(closing(book)).worksheets:
            sheet.reset_dimensions()  # some writers state them wrongly
            sheets.append(
                _join_cells([_show_cells(row) for row in sheet.iter_rows(values_only=True)])
            )
    return read_blocks([[*lines, ""] for lines in sheets], options)


def _show_cells(row: Sequence[object]) -> list[str]:
    """A row's cells as text, up to the last one that shows anything."""
    cells = ["" if cell is None else " ".join(make_plain(str(cell)).split()) for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _join_cells(rows: list[list[str]]) -> list[str]:
    """A line for each row. Those that show anything are filled up to the widest."""
    width = max(map(len, rows), default=0)
    check_size(width * sum(map(bool, rows)), MAX_TEXT_CELLS, "cells")
    return ["\t".join(row) + "\t" * (width - len(row)) if row else "" for row in rows]
