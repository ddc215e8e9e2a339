"""One part of the report: figures, tables and findings, saved as an archive."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from zipfile import ZipFile

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fourier_edges.benchmark.aggregate import open_result
from fourier_edges.naming import load
from fourier_edges.report.style import apply_theme
from fourier_edges.storage import atomic

FORMULA = ("=", "+", "-", "@", "\t", "\r")  # a spreadsheet runs a cell that starts with one
LATEX = {"σ": r"$\sigma$", "ℓ": r"$\ell$", "≤": r"$\le$", "–": "--", "×": r"$\times$"}


class Section:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self.blocks: list[dict[str, Any]] = []

    def heading(self, title: str, text: str = "", place: str = "body") -> None:
        """Start a part. `place` is `top`, `body` or `end` of the page."""
        self._place = place
        self._add("heading", title=title, text=text)

    def finding(self, text: str, holds: float | None = None) -> None:
        """A result for the top of the page. A claim of the paper `holds` in this share of cases."""
        self._add("finding", text=text, holds=None if holds is None else float(holds))

    @contextmanager
    def figure(
        self, name: str, caption: str, rows: int = 1, columns: int = 1, height: float = 3.0,
        **shared: Any,
    ) -> Iterator[np.ndarray]:  # fmt: skip
        """A grid of axes to draw on, saved as PNG and PDF."""
        figure = Figure((min(4 + 2.7 * columns, 12), height * rows + 0.3), layout="constrained")
        yield figure.subplots(rows, columns, squeeze=False, **shared)
        for kind in "png", "pdf":
            with self._archive.open(f"figures/{name}.{kind}", "w") as file:
                figure.savefig(file, format=kind, dpi=110)
            figure.set_layout_engine("none")  # the first pass placed everything
        self._add("figure", name=name, caption=caption)

    def table(self, name: str, caption: str, table: pd.DataFrame) -> None:
        """A table, saved as CSV and LaTeX."""
        safe = table.map(lambda v: f"'{v}" if isinstance(v, str) and v.startswith(FORMULA) else v)
        self._archive.writestr(f"tables/{name}.csv", safe.to_csv(index=False))
        shown = table.map(number)
        latex = shown.to_latex(index=False, escape=True)
        self._archive.writestr(f"tables/{name}.tex", latex.translate(str.maketrans(LATEX)))
        self._add(
            "table", name=name, caption=caption, columns=list(table), rows=shown.values.tolist()
        )

    def _add(self, kind: str, **fields: Any) -> None:
        self.blocks.append({"kind": kind, "place": self._place, **fields})


def number(value: object) -> str:
    """Three significant digits. An infinite error is a median that falls on a failed case."""
    if not isinstance(value, float | np.floating):
        return str(value)
    return "–" if np.isnan(value) else "failed" if np.isinf(value) else f"{value:.3g}"


def draw_section(inputs: list[str], output: str, draw: str, sweeps: list[str]) -> None:
    apply_theme()
    results = {name: open_result(path) for name, path in zip(sweeps, inputs, strict=False)}
    with atomic(output) as scratch, ZipFile(scratch, "w") as archive:
        section = Section(archive)
        load(draw)(section, results)
        archive.writestr("blocks.json", json.dumps(section.blocks))
