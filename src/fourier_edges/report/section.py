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
LONG = 16  # rows
LATEX = {"σ": r"$\sigma$", "ℓ": r"$\ell$", "≤": r"$\le$", "–": "--", "×": r"$\times$"}


class Section:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self.blocks: list[dict[str, Any]] = []
        self.suffix = ""  # tells apart the files of several sweeps that feed one section
        self.place = "body"  # or the `top` of the page

    def heading(self, title: str, text: str = "") -> None:
        self._add("heading", title=title + self.suffix.replace("-", ": ", 1), text=text)

    def finding(self, text: str) -> None:
        self._add("finding", text=text)

    def verdict(self, claim: str, holds: bool, evidence: str, rule: str) -> None:
        """A claim of the paper, and the `rule` by which it `holds` in this run."""
        self._add("verdict", claim=claim, holds=bool(holds), text=evidence, rule=rule)

    def data(self, name: str, payload: dict[str, Any]) -> None:
        """Numbers for the page's script."""
        self._add(name, payload=payload)

    @contextmanager
    def figure(
        self, name: str, caption: str, rows: int = 1, columns: int = 1, height: float = 3.0,
        folded: bool = False, merged: bool = False, **shared: Any,
    ) -> Iterator[np.ndarray]:  # fmt: skip
        """A grid of axes to draw on, saved as PNG and PDF; or one axes of that width, if `merged`."""
        name += self.suffix
        figure = Figure((min(4 + 2.7 * columns, 12), height * rows + 0.3), layout="constrained")
        yield figure.subplots(rows, 1 if merged else columns, squeeze=False, **shared)
        for kind in "png", "pdf":
            with self._archive.open(f"figures/{name}.{kind}", "w") as file:
                figure.savefig(file, format=kind, dpi=110)
            figure.set_layout_engine("none")  # the first pass placed everything
        self._add("figure", name=name, caption=caption, folded=folded)

    def table(self, name: str, caption: str, table: pd.DataFrame, folded: bool = False) -> None:
        """A table, saved as CSV and LaTeX. The page shows a `folded` or long one on request."""
        name += self.suffix
        safe = table.map(_inert)
        self._archive.writestr(
            f"tables/{name}.csv", safe.rename(columns=_inert).to_csv(index=False)
        )
        shown = table.map(number)
        latex = shown.to_latex(index=False, escape=True)
        self._archive.writestr(f"tables/{name}.tex", latex.translate(str.maketrans(LATEX)))
        self._add(
            "table",
            name=name,
            caption=caption,
            folded=folded or len(table) > LONG,
            columns=list(table),
            rows=shown.values.tolist(),
        )

    def _add(self, kind: str, **fields: Any) -> None:
        self.blocks.append({"kind": kind, "place": self.place, **fields})


def _inert(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA) else value


def number(value: object) -> str:
    """Three significant digits. An infinite error is a median that falls on a failed case."""
    if not isinstance(value, float | np.floating):
        return str(value)
    return "–" if np.isnan(value) else "failed" if np.isinf(value) else f"{value:.3g}"


@contextmanager
def saved(path: str) -> Iterator[Section]:
    apply_theme()
    with atomic(path) as scratch, ZipFile(scratch, "w") as archive:
        yield (section := Section(archive))
        archive.writestr("blocks.json", json.dumps(section.blocks))


def draw_section(output: str, labels: Mapping[str, str], results: Sequence[str]) -> None:
    name, opened = labels["section"], {Path(path).stem: open_result(path) for path in results}
    draw = load(f"fourier_edges.report.{SECTIONS[name]}")
    with saved(output) as section:
        if name in POOLED:
            draw(section, opened)
        else:
            for index, (sweep, result) in enumerate(opened.items()):
                section.suffix = f"-{sweep}" if index else ""
                draw(section, sweep, result)
