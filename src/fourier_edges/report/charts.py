"""Charts of tidy frames, by seaborn, at the width of a printed page."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib import pyplot

from fourier_edges.report.section import Section
from fourier_edges.report.statistics import HUGE
from fourier_edges.report.style import assign_looks
from fourier_edges.report.words import name_column

WIDTH = 7.0  # inches, of the text on a journal's page
PER_ROW = 3  # facets
MAX_TICKS = 7  # values of x, up to which each is labelled
MAX_BANDS = (
    4  # curves. More would hide each other, so they get bars and stand slightly apart along x
)
LEGEND_CHARACTERS = 115  # that fit side by side in WIDTH
DPI = 140


@contextmanager
def draw_curves(
    section: Section,
    name: str,
    caption: str,
    frame: pd.DataFrame,
    x: str,
    y: str,
    *,
    facet: str | None = None,
    hue: str = "method",
    log: str = "",
    mean: bool = False,
    height: float = 2.3,
    folded: bool = False,
    **shared: Any,
) -> Iterator[sns.FacetGrid]:
    """For each `hue`, the median of y against x with the span of its quartiles, or else its `mean`.

    `log` names the logarithmic axes, such as "xy". The caller may add to the grid before it is saved.
    """
    keys = [x, hue, *filter(None, [facet])]
    points = (
        frame.groupby(keys, sort=False)[y].mean().reset_index()
        if mean
        else _summarise(frame, keys, y)
    )
    colours, markers = assign_looks(frame[hue].unique())
    few = frame[x].nunique() <= 3 * MAX_TICKS
    spread: dict[str, Any] = {"err_kws": {"alpha": 0.12, "linewidth": 0}}
    if few and not mean and len(colours) > MAX_BANDS:
        points[x] = _set_apart(points[x], points[hue].map(list(colours).index), "x" in log)
        spread = {"err_style": "bars", "err_kws": {"elinewidth": 0.5}}
    matplotlib.use("agg")
    grid = sns.relplot(
        points, kind="line", x=x, y=y, hue=hue, style=hue, palette=colours, hue_order=list(colours),
        style_order=list(colours), markers=markers if few else False, dashes=False, estimator="median",
        errorbar=None if mean else ("pi", 100), linewidth=1, markersize=5,
        markeredgewidth=0, facet_kws=shared, **spread, **_arrange_facets(frame, facet),
    )  # fmt: skip
    grid.set_axis_labels(name_column(x), name_column(y))
    for axes in grid.axes.flat:
        if "y" in log and axes.dataLim.y1 > 0:
            axes.set_yscale("log")
    for title, axes in (grid.axes_dict or {None: grid.ax}).items():
        own = frame[frame[facet] == title] if shared.get("sharex") is False else frame
        if "x" in log and (own[x] > 0).any():
            _set_log_ticks(axes, own[x][own[x] > 0].unique())
    yield grid
    _save_grid(section, name, caption, grid, height, folded)


def draw_points(
    section: Section, name: str, caption: str, frame: pd.DataFrame, x: str, facet: str | None
) -> None:
    """For each method, the median of x with a bar between its quartiles, on a logarithmic axis."""
    colours, markers = assign_looks(frame.method.unique())
    matplotlib.use("agg")
    grid = sns.catplot(
        _summarise(frame, ["method", *filter(None, [facet])], x), kind="point", x=x, y="method",
        hue="method", order=list(colours), hue_order=list(colours), palette=colours,
        markers=list(markers.values()), estimator="median", errorbar=("pi", 100), linestyle="none",
        markersize=6, markeredgewidth=0, err_kws={"linewidth": 1}, legend=False,
        **_arrange_facets(frame, facet),
    )  # fmt: skip
    grid.set_axis_labels(name_column(x), "")
    if grid.axes.flat[0].dataLim.x1 > 0:
        grid.set(xscale="log")
    _save_grid(section, name, caption, grid, 0.7 + 0.17 * len(colours), folded=False)


def _arrange_facets(frame: pd.DataFrame, facet: str | None) -> dict[str, Any]:
    if not facet:
        return {}
    titles = list(frame[facet].unique())
    return {
        "col": facet,
        "col_order": titles,
        "col_wrap": 2 if len(titles) == 4 else min(len(titles), PER_ROW),
    }


def _summarise(frame: pd.DataFrame, keys: Sequence[str], y: str) -> pd.DataFrame:
    """Three rows for each point, with its quartiles. seaborn would drop a failed case's infinity.

    A point whose median is infinite is left out, and a band that would be infinite ends at the median.
    """
    groups = frame[y].clip(upper=HUGE).groupby([frame[key] for key in keys], sort=False)
    quartiles = (
        groups.quantile(np.array([0.25, 0.5, 0.75])).unstack().where(lambda each: each < HUGE / 8)
    )
    known = quartiles.dropna(subset=[0.5]).ffill(axis=1)
    return known.reset_index().melt(list(keys), value_name=y, var_name="quartile")


def _set_apart(x: pd.Series, index: pd.Series, is_log: bool) -> pd.Series:
    """Shift each curve by its `index`, all within a quarter of a typical step of x."""
    places = np.log(x.where(x > 0)) if is_log else x
    steps = np.diff(np.unique(places.dropna()))
    shifted = (
        places + (index / max(index.max(), 1) - 0.5) * (np.median(steps) if steps.size else 0) / 4
    )
    return np.exp(shifted) if is_log else shifted


def _set_log_ticks(axes: Any, values: np.ndarray) -> None:
    axes.set_xscale("log")
    if values.size <= MAX_TICKS:
        axes.set_xticks(values, [f"{value:,.5g}" for value in values])
        axes.set_xticks([], minor=True)


def _save_grid(
    section: Section, name: str, caption: str, grid: sns.FacetGrid, height: float, folded: bool
) -> None:
    """The legend goes below the facets, so that they have the whole width."""
    figure, (rows, columns) = grid.figure, grid.axes.flat[0].get_gridspec().get_geometry()
    width = WIDTH if columns > 1 else 0.7 * WIDTH
    grid.set_titles("{col_name}")
    lines = 0
    if grid.legend and (texts := [text.get_text() for text in grid.legend.get_texts()]):
        across = max(int(LEGEND_CHARACTERS * width / WIDTH) // (max(map(len, texts)) + 7), 1)
        sns.move_legend(grid, "outside lower center", ncols=across, title=None, frameon=False)
        lines = -(-len(texts) // across)
    figure.set_size_inches(width, rows * height + 0.2 * lines + 0.3)
    section.save_figure(figure, name, caption, folded, DPI)
    pyplot.close(figure)
