"""One part of the report: figures, tables and findings, saved as an archive."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any
from zipfile import ZipFile

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fourier_edges.benchmark.tuned_names import label_solvers, name_solvers
from fourier_edges.core.datasets import open_results
from fourier_edges.core.naming import load_function
from fourier_edges.core.storage import FORMULA_STARTS, write_atomically
from fourier_edges.report.labels import fit_labels
from fourier_edges.report.latex import write_latex
from fourier_edges.report.sections import GROUPS, POOLED, RANKED, SECTIONS
from fourier_edges.report.style import apply_theme
from fourier_edges.report.words import name_column, name_sweep

MAX_SHOWN_ROWS = 50  # rows, beyond which the page shows a table only on request
DPI = 110


class Section:
    """Blocks for the page, in order. In the `body`, each heading starts a view of its own."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self.blocks: list[dict[str, Any]] = []
        self.sweep = ""  # tells apart the views and files of further sweeps that feed one section
        self.place = "body"  # or the `top`, which is the first view
        self.paths: dict[str, str] = {}  # of the results that it is drawn from, by their names
        self.group = ""  # under which the navigation lists its views

    def heading(self, title: str, text: str = "") -> None:
        title = f"{title}: {name_sweep(self.sweep)}" if self.sweep else title
        self._add("heading", title=title, text=text, group=self.group)

    def subheading(self, title: str, text: str = "") -> None:
        self._add("subheading", title=title, text=text)

    def finding(self, text: str) -> None:
        self._add("finding", text=text)

    def verdict(self, claim: str, rule: str, outcomes: Sequence[tuple[str, str, str]]) -> None:
        """A claim of the paper and its `rule`, with each version's title, verdict and evidence."""
        self._add("verdict", claim=claim, rule=rule, outcomes=list(outcomes))

    def files(self, caption: str, paths: Mapping[str, str]) -> None:
        """Links to files outside the report, each with what it holds."""
        self._add("files", caption=caption, paths=dict(paths))

    def definitions(self, meanings: Mapping[str, str]) -> None:
        self._add("definitions", meanings=dict(meanings))

    def data(self, name: str, payload: dict[str, Any]) -> None:
        """Numbers for the page's script."""
        self._add(name, payload=payload)

    @contextmanager
    def figure(
        self, name: str, caption: str, rows: int = 1, columns: int = 1, height: float = 3.0,
        folded: bool = False, merged: bool = False, **shared: Any,
    ) -> Iterator[np.ndarray]:  # fmt: skip
        """A grid of axes to draw on, saved as PNG and PDF; or one axes of that width, if `merged`."""
        inches = min(4 + 2.7 * columns, 12)
        figure = Figure((inches, height * rows + 0.3), layout="constrained")
        yield figure.subplots(rows, 1 if merged else columns, squeeze=False, **shared)
        self.save_figure(figure, name, caption, folded)

    def save_figure(
        self, figure: Figure, name: str, caption: str, folded: bool, dpi: int = DPI
    ) -> None:
        """Lay a figure out, and save it as PNG and PDF."""
        name, box = self._file_name(name), fit_labels(figure)
        figure.set_layout_engine("none")
        for kind in "png", "pdf":
            with self._archive.open(f"figures/{name}.{kind}", "w") as file:
                figure.savefig(file, format=kind, dpi=dpi, bbox_inches=box)
        self._add("figure", name=name, caption=caption, folded=folded, width=round(box.width * dpi))

    def table(
        self,
        name: str,
        caption: str,
        table: pd.DataFrame,
        folded: bool = False,
        badness: pd.DataFrame | None = None,
    ) -> None:
        """A table, saved as CSV and LaTeX. The page shows a `folded` or long one on request.

        `badness`, from 0 to 1, shades the last columns, and the least in each row is marked.
        """
        name = self._file_name(name)
        safe = table.map(_escape_formula).rename(columns=_escape_formula)
        self._archive.writestr(f"tables/{name}.csv", safe.to_csv(index=False))
        shown = table.map(format_number).rename(columns=name_column)
        is_key = [
            each.dtype.kind != "f" or column in ("σ", "noise") for column, each in table.items()
        ]
        self._archive.writestr(
            f"tables/{name}.tex", write_latex(shown, [*is_key, False].index(False))
        )
        rows: list[list[dict[str, Any]]] = [
            [{"text": text} for text in row] for row in shown.values
        ]
        if badness is not None:
            for row, values, shades in zip(rows, table.values, badness.values, strict=True):
                row[-shades.size :] = _shade_cells(values[-shades.size :], shades)
        folded = folded or len(table) > MAX_SHOWN_ROWS
        self._add(
            "table", name=name, caption=caption, folded=folded, columns=list(shown), rows=rows
        )

    def _file_name(self, name: str) -> str:
        return f"{name}-{self.sweep}" if self.sweep else name

    def _add(self, kind: str, **fields: Any) -> None:
        self.blocks.append({"kind": kind, "place": self.place, **fields})


def _shade_cells(values: np.ndarray, badness: np.ndarray) -> list[dict[str, Any]]:
    """The best is marked as it is printed, to two decimals, unless all are equal."""
    shades = np.round(badness.astype(float), 2)
    known = shades[~np.isnan(shades)]
    best = known.min() if np.unique(known).size > 1 else None
    return [
        {"text": "–"}
        if np.isnan(shade)
        else {"text": f"{value:.2f}", "shade": float(shade), "best": bool(shade == best)}
        for value, shade in zip(values, shades, strict=True)
    ]


def _escape_formula(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value


def format_number(value: object) -> str:
    """Three significant digits. An infinite error is a median that falls on a failed case."""
    if not isinstance(value, float | np.floating):
        return str(value)
    if 999.5 <= abs(float(value)) < 1e6:
        return f"{value:,.0f}"
    return "–" if np.isnan(value) else "failed" if np.isinf(value) else f"{value:.3g}"


@contextmanager
def write_section(path: str) -> Iterator[Section]:
    """An empty section, which is saved as an archive at `path` once it is filled."""
    apply_theme()
    with write_atomically(path) as scratch, ZipFile(scratch, "w") as archive:
        yield (section := Section(archive))
        archive.writestr("blocks.json", json.dumps(section.blocks))


def draw_section(output: str, labels: Mapping[str, str], results: Sequence[str]) -> None:
    """Draw the section that `labels` names from the files of its `results`."""
    name = labels["section"]
    draw = load_function(f"fourier_edges.report.{SECTIONS[name]}")
    with open_results(results) as opened, write_section(output) as section:
        section.group = next((group for group, names in GROUPS.items() if name in names), "")
        section.paths = dict(zip(opened, results, strict=True))
        if name in RANKED:  # where a method needs one name in all sweeps
            names = name_solvers(opened.values())
            opened = {key: label_solvers(each, names) for key, each in opened.items()}
        elif name != "provenance":
            opened = {
                key: label_solvers(each, name_solvers([each])) for key, each in opened.items()
            }
        if name in POOLED:
            draw(section, opened)
        else:
            for index, (sweep, result) in enumerate(opened.items()):
                section.sweep = sweep if index else ""
                draw(section, sweep, result)
