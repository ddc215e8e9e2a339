"""One part of the report: figures, tables and findings, saved as an archive."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fourier_edges.core.datasets import open_result
from fourier_edges.core.naming import load
from fourier_edges.core.storage import atomic
from fourier_edges.report.sections import POOLED, SECTIONS
from fourier_edges.report.style import apply_theme

FORMULA = ("=", "+", "-", "@", "\t", "\r")  # a spreadsheet runs a cell that starts with one
LATEX = {"σ": r"$\sigma$", "ℓ": r"$\ell$", "≤": r"$\le$", "–": "--", "×": r"$\times$"}


class Section:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self.blocks: list[dict[str, Any]] = []
        self.suffix = ""  # tells apart the files of several sweeps that feed one section

    def heading(self, title: str, text: str = "", place: str = "body") -> None:
        """Start a part. `place` is `top`, `body` or `end` of the page."""
        self._place = place
        self._add("heading", title=title + self.suffix.replace("-", ": ", 1), text=text)

    def finding(self, text: str, holds: float | None = None) -> None:
        """A result for the top of the page. A claim of the paper `holds` in this share of cases."""
        self._add("finding", text=text, holds=None if holds is None else float(holds))

    @contextmanager
    def figure(
        self, name: str, caption: str, rows: int = 1, columns: int = 1, height: float = 3.0,
        **shared: Any,
    ) -> Iterator[np.ndarray]:  # fmt: skip
        """A grid of axes to draw on, saved as PNG and PDF."""
        name += self.suffix
        figure = Figure((min(4 + 2.7 * columns, 12), height * rows + 0.3), layout="constrained")
        yield figure.subplots(rows, columns, squeeze=False, **shared)
        for kind in "png", "pdf":
            with self._archive.open(f"figures/{name}.{kind}", "w") as file:
                figure.savefig(file, format=kind, dpi=110)
            figure.set_layout_engine("none")  # the first pass placed everything
        self._add("figure", name=name, caption=caption)

    def table(self, name: str, caption: str, table: pd.DataFrame) -> None:
        """A table, saved as CSV and LaTeX."""
        name += self.suffix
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


def draw_section(output: str, labels: Mapping[str, str], results: Sequence[str]) -> None:
    apply_theme()
    name, opened = labels["section"], {Path(path).stem: open_result(path) for path in results}
    draw = load(f"fourier_edges.report.{SECTIONS[name]}")
    with atomic(output) as scratch, ZipFile(scratch, "w") as archive:
        section = Section(archive)
        if name in POOLED:
            draw(section, opened)
        else:
            for index, (sweep, result) in enumerate(opened.items()):
                section.suffix = f"-{sweep}" if index else ""
                draw(section, sweep, result)
        archive.writestr("blocks.json", json.dumps(section.blocks))
