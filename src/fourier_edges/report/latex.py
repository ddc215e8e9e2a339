"""A table as LaTeX that fits a page of the class article, and needs only the package booktabs.

Headings and long cells wrap. A table that is still too wide or too long is cut into several, each of
which repeats the headings and the first columns.
"""

import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

import pandas as pd

PAGE_WIDTH = 335  # points, of the 345 that a line has
PAGE_LINES = 50  # at the size of a footnote
GAP = 8  # points between two columns
CELL_CHARACTERS, HEADING_CHARACTERS = 30, 8  # from which a cell and a heading wrap
WIDE, NARROW = (
    "mw%@+=<>≤≥×±→−",
    "iljtf.,:;'()[] -",
)  # characters, beside capitals and the ordinary ones
SYMBOLS = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': "''",
    "[": "{[}", "*": "{*}", "–": "--", "“": "``", "”": "''", "’": "'", "…": r"\dots{}",
    "ℓ": r"$\ell$", "≤": r"$\le$", "≥": r"$\ge$", "≈": r"$\approx$", "×": r"$\times$",
    "±": r"$\pm$", "−": "$-$", "²": "$^2$", "ĥ": r"$\hat h$", "λ": r"$\lambda$",
    **{
        letter: f"$\\{unicodedata.name(letter).split()[-1].lower()}$" for letter in "αβγδεζηθκμνξπρστφχψω"
    },
    **{letter: f"$\\{unicodedata.name(letter).split()[-1].title()}$" for letter in "ΓΔΘΞΠΣΦΨΩ"},
}  # fmt: skip

Cell = list[str]  # its lines


def write_latex(table: pd.DataFrame, keys: int) -> str:
    """`table` holds text. Its first `keys` columns say what a row is."""
    columns = []
    for heading, texts in table.items():
        cells = [textwrap.wrap(text, CELL_CHARACTERS) or [""] for text in texts]
        longest = max((len(line) for cell in cells for line in cell), default=0)
        room = max(
            longest, HEADING_CHARACTERS, *(min(len(word), 12) for word in str(heading).split())
        )
        columns.append([textwrap.wrap(str(heading), room) or [""], *cells])
    parts = [
        _write_tabular([header, *some])
        for chosen in _split_columns(list(map(_measure_width, columns)), keys)
        for header, *rows in [list(zip(*(columns[index] for index in chosen), strict=True))]
        for some in _split_rows(rows, PAGE_LINES - max(map(len, header)))
    ]
    return (
        "{\\footnotesize\\setlength{\\tabcolsep}{4pt}%\n"
        + "\\par\\medskip\n".join(parts)
        + "\\par}\n"
    )


def _measure_width(column: Sequence[Cell]) -> float:
    """In points, a little more than Computer Modern takes."""

    def measure(letter: str) -> float:
        return 7.5 if letter in WIDE or letter.isupper() else 3.3 if letter in NARROW else 4.7

    return GAP + max(sum(map(measure, line)) for cell in column for line in cell)


def _split_columns(widths: Sequence[float], keys: int) -> Iterator[list[int]]:
    """The columns of each part. The keys are repeated as far as they leave room for any other."""
    while keys and sum(widths[:keys]) + max(widths[keys:], default=0) > PAGE_WIDTH:
        keys -= 1
    chosen = list(range(keys))
    for index in range(keys, len(widths)):
        if sum(widths[each] for each in chosen) + widths[index] > PAGE_WIDTH:
            yield chosen
            chosen = list(range(keys))
        chosen.append(index)
    yield chosen


def _split_rows(rows: Sequence[Sequence[Cell]], room: int) -> Iterator[list[Sequence[Cell]]]:
    some: list[Sequence[Cell]] = []
    lines = 0
    for row in rows:
        if some and lines + max(map(len, row)) > room:
            yield some
            some, lines = [], 0
        some.append(row)
        lines += max(map(len, row))
    yield some


def _write_tabular(rows: Sequence[Sequence[Cell]]) -> str:
    header, *body = (
        " & ".join(_write_cell(cell, "t" if index else "b") for cell in row) + r" \\"
        for index, row in enumerate(rows)
    )
    start = rf"\noindent\begin{{tabular}}{{{'l' * len(rows[0])}}}"
    return "\n".join(
        [start, r"\toprule", header, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"]
    )


def _write_cell(lines: Cell, anchor: str) -> str:
    text = r"\\".join("".join(map(_escape, line)) for line in lines)
    return (
        text
        if len(lines) == 1
        else rf"\begin{{tabular}}[{anchor}]{{@{{}}l@{{}}}}{text}\end{{tabular}}"
    )


def _escape(letter: str) -> str:
    """LaTeX itself knows the accented letters of Latin-1, and stops at any that it does not know."""
    is_known = (
        letter.isascii() and letter.isprintable()
    ) or letter in "àáâãäåæçèéêëìíîïñòóôõöøùúûüýßÄÅÉÖØÜ"
    return SYMBOLS.get(letter, letter if is_known else "?")
