"""The plots that every sweep gets: error and F1 against each axis that varies."""

import numpy as np
import xarray as xr

from fourier_edges.report.section import Section, format_number
from fourier_edges.report.statistics import mean, median, quartiles, read_metric
from fourier_edges.report.style import add_legend, choose_style, set_log_scale
from fourier_edges.report.words import format_count, name_column, name_sweep

PER_ROW = 4  # axes of a sweep in one figure


def draw_sweeps(section: Section, results: dict[str, xr.Dataset]) -> None:
    section.heading(
        "Sweeps",
        "Each panel varies one axis and pools the others, at the finest grid. A failed case counts "
        "as an infinite error and an F1 of zero.",
    )
    for name, result in results.items():
        section.subheading(name_sweep(name))
        varied = [
            str(d)
            for d in result.status.dims
            if d not in ("solver", "trial") and result.sizes[d] > 1
        ]
        for start in range(0, max(len(varied), 1), PER_ROW):
            part = f"-{start // PER_ROW + 1}" if start else ""
            _plot_against_axes(
                section, name, part, result, varied[start : start + PER_ROW] or ["noise"]
            )
        if options := [
            axis
            for axis in varied
            if axis not in ("signal", "sampling", "M", "J", "noise_model", "noise")
        ]:
            errors = median(
                read_metric(result, "edge_error").sel(J=result.J.max()),
                ["solver", "noise", *options],
            )
            table = errors.to_series().unstack("noise").rename(columns="σ = {:g}".format)
            caption = "Median edge error for each choice of options."
            section.table(f"sweep-{name}", caption, table.reset_index())


def _plot_against_axes(
    section: Section, name: str, part: str, result: xr.Dataset, axes: list[str]
) -> None:
    errors, scores = read_metric(result, "edge_error"), read_metric(result, "f1")
    caption = (
        "Median edge error with quartiles (lower is better), and mean F1 (higher is better), over "
        f"{format_count(result.sizes['trial'], 'trial')} of each setting."
    )
    with section.figure(f"sweep-{name}{part}", caption, 2, len(axes), 2.6, sharex="col") as grid:
        for (top, bottom), axis in zip(grid.T, axes, strict=True):
            grid_size = {} if axis == "J" else {"J": result.J.max()}
            spread = quartiles(errors.sel(grid_size), ["solver", axis])
            means = mean(scores.sel(grid_size), ["solver", axis])
            x, solvers = np.arange(result.sizes[axis]), result.solver.values.tolist()
            named = result[axis].dtype.kind in "OU"
            for index, solver in enumerate(solvers):
                beside = x + 0.6 * (index + 0.5) / len(solvers) - 0.3
                look = choose_style(solver) | ({"linestyle": ""} if named else {"linewidth": 1})
                low, middle, high = spread.sel(solver=solver).where(np.isfinite).values
                top.vlines(beside, low, high, color=look["color"], alpha=0.35)
                top.plot(beside, middle, **look)
                bottom.plot(beside, means.sel(solver=solver), **look)
            set_log_scale(top)
            bottom.set_xticks(x, map(format_number, result[axis].values), parse_math=False)
            bottom.set(xlabel=name_column(axis), ylim=(-0.03, 1.03))
        grid[0, 0].set_ylabel("edge error")
        grid[1, 0].set_ylabel("F1")
        add_legend(grid)
