"""Text as people save it: its encoding, its lines and its numbers."""

import codecs
import re
import unicodedata
from pathlib import Path

from fourier_edges.core.errors import InputError
from fourier_edges.readers.limits import MAX_TEXT_BYTES, MAX_TEXT_CELLS, check_size

DECIMALS = {"point": ".", "comma": ","}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # begins like the next
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PLAIN = dict.fromkeys("\u2212\u2010\u2011\u2013", "-") | dict.fromkeys("\xa0\u2009\u202f", " ")
_PLAIN |= {"\ufeff": "", "\u200b": "", "\r\n": "\n", "\r": "\n"}
_BINARY = re.compile(r"[\x00-\x08\x0e-\x1a]")
_GROUPED = {
    "point": re.compile(r"[+-]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?"),
    "comma": re.compile(r"[+-]?[1-9]\d{0,2}([. '’]\d{3})+(,\d*)?"),
}


def decode_text(content: bytes) -> str:
    """The plain text.

    Code pages agree on digits, separators and the names we look for, so any one will do.
    """
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    even, odd = content[0:400:2].count(0), content[1:400:2].count(0)
    if not encoding and abs(even - odd) > len(content[:400]) / 8:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = content.removeprefix(codecs.BOM_UTF8).decode(encoding or "cp1252", "replace")
    return make_plain(text).rstrip("\x1a")  # DOS's end of file


def make_plain(text: str) -> str:
    """The text with plain minus signs, spaces and line ends."""
    for fancy, plain in _PLAIN.items():
        text = text.replace(fancy, plain)
    return text


def read_lines(path: Path) -> list[str]:
    """Line i + 1 of the user's editor at index i. The last is empty if the file ends a line."""
    check_size(path.stat().st_size, MAX_TEXT_BYTES, "bytes of text")
    text = decode_text(path.read_bytes())
    if binary := _BINARY.search(text):
        row = text.count("\n", 0, binary.start()) + 1
        raise InputError(
            f"row {row} is not text: the file is damaged, or is not a text table, Touchstone, "
            "NumPy, Excel, MATLAB, NetCDF, BART or ISMRMRD file"
        )
    check_size(text.count("\n"), MAX_TEXT_CELLS // 2, "rows")
    return text.split("\n")


def parse_number(cell: str, decimal: str = "point") -> complex | None:
    """The value of a real or complex literal, or None if it is not one."""
    if decimal == "point":
        try:
            return None if "_" in cell else float(cell)
        except ValueError:
            pass
    cell = unicodedata.normalize("NFKC", cell)
    if cell.startswith("(") and not re.search("[ij]", cell, re.I):  # a spreadsheet's negative
        return None
    if is_grouped(cell, decimal):
        cell = re.sub(rf"[^\d{DECIMALS[decimal]}+-]", "", cell)
    if "_" in cell or cell.endswith(",") or (decimal == "comma" and "." in cell):
        return None
    cell = cell.replace("∞", "inf")
    if cell.lower().lstrip("+-") in ("inf", "infinity"):
        return float(cell)
    if not re.search(r"\d|nan|inf", cell, re.I):  # Python would take a bare "j"
        return None
    cell = cell.lower().replace(DECIMALS[decimal], ".").replace("d", "e")
    cell = re.sub(r" *([+-]) *", r"\1", cell).replace("+-", "-")
    try:
        return complex(re.sub(r"[ *]?(im|i|j)(?=\)?$)", "j", cell))
    except ValueError:
        return None


def is_grouped(cell: str, decimal: str) -> bool:
    """Whether a number has separators between its thousands."""
    return bool(_GROUPED[decimal].fullmatch(cell))


def check_ending(last_cells: list[str], row: int) -> list[str]:
    """Judge a file that stops in the last cell of `row`, from that cell of its last few rows.

    A cut number is still a number, so the cut shows only where all the others have one length.
    """
    *others, last = (len(cell.lstrip("+-0123456789")) for cell in last_cells)
    if len(others) >= 7 and last < min(others) == max(others):
        raise InputError(
            f"row {row} stops short at {last_cells[-1]!r}: the file looks truncated "
            "(if it is whole, end it with a line break)"
        )
    if others and last < min(others):
        return [f"Took row {row} as whole, though the file stops at {last_cells[-1]!r}."]
    return []
