"""Excel workbooks. Each sheet is read as the text table that it shows."""

import warnings
import zipfile
from contextlib import ExitStack, closing
from pathlib import Path

import openpyxl

from fourier_edges.readers.formats.table import read_blocks
from fourier_edges.readers.limits import MAX_TEXT_BYTES, check_size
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
            rows = list(sheet.iter_rows(values_only=True))
            width = max(map(len, rows), default=0)
            sheets.append(
                [_join_cells(row + (None,) * (width - len(row))) for row in map(tuple, rows)]
            )
    return read_blocks([[*lines, ""] for lines in sheets], options)


def _join_cells(cells: tuple) -> str:
    return "\t".join("" if cell is None else " ".join(str(cell).split()) for cell in cells)
