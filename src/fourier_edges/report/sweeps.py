"""What every sweep gets: its error against each number that it varies, and the rates of convergence."""

from math import prod

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.benchmark.frames import list_options, name_methods, to_frame
from fourier_edges.report.charts import draw_curves, draw_points
from fourier_edges.report.rates import fit_rates
from fourier_edges.report.section import Section
from fourier_edges.report.statistics import median, read_metric
from fourier_edges.report.words import format_count, join_words, name_column, name_sweep

GRIDS = ("J", "M")  # an axis of these that is not drawn stays at its largest value
CONDITIONS = ("noise", "signal", "sampling", "noise_model")  # in the order in which they get facets
MAX_FACETS = 12  # beyond which a further condition is pooled. The noise never is
FLOOR = 1e-6  # the least loss that is drawn, so that one exact method does not squeeze all others
SCORES = ["status", "edge_error", "f1", "location_error"]


def draw_sweeps(section: Section, results: dict[str, xr.Dataset]) -> None:
    section.heading(
        "Sweeps",
        "Each panel is one condition. Marks are medians, and bands or bars span the quartiles. Many "
        "methods are set slightly apart along the axis. The loss "
        f"is the edge error, capped at 1, which a failed case has too. Losses below {FLOOR:g} are drawn at "
        "that value. A rate is the exponent p in error ≈ C·xᵖ, fitted for each signal and trial.",
    )
    for name, result in results.items():
        section.subheading(name_sweep(name))
        frame, options = to_frame(result[SCORES]), list_options(result)
        numbers = [axis for axis in (*GRIDS, "noise", *options) if _is_number_line(result, axis)]
        if not numbers:
            _plot_methods(section, f"sweep-{name}", frame, result)
        for index, axis in enumerate(numbers):
            _plot_against(section, f"sweep-{name}" + f"-{axis}" * bool(index), frame, result, axis)
        if options := [axis for axis in options if result.sizes[axis] > 1]:
            errors = median(
                read_metric(result, "edge_error").sel(J=result.J.max()),
                ["solver", "noise", *options],
            )
            table = errors.to_series().unstack("noise").rename(columns="σ = {:g}".format)
            section.table(
                f"sweep-{name}",
                "Median edge error for each choice of options.",
                table.reset_index(),
            )


def _is_number_line(result: xr.Dataset, axis: str) -> bool:
    """Whether an axis has several positive numbers, and so can be a logarithmic one."""
    return (
        axis in result.dims
        and result[axis].dtype.kind in "if"
        and int((result[axis] > 0).sum()) > 1
    )


def _select_conditions(frame: pd.DataFrame, result: xr.Dataset, x: str) -> tuple[pd.DataFrame, str]:
    """The rows to draw, with the column `condition`; and what is fixed or pooled, in words."""
    fixed = [axis for axis in GRIDS if axis != x and result.sizes.get(axis, 1) > 1]
    for axis in fixed:
        frame = frame[frame[axis] == frame[axis].max()]
    varied = [axis for axis in CONDITIONS if axis != x and result.sizes.get(axis, 1) > 1]
    faceted = varied[:1]
    for axis in varied[1:]:
        if prod(result.sizes[each] for each in [*faceted, axis]) <= MAX_FACETS:
            faceted.append(axis)
    faceted = faceted or ["signal"]
    shown = sorted(faceted, key=lambda axis: axis == "noise")
    cells = pd.MultiIndex.from_frame(frame[shown])
    titles = {
        cell: ", ".join(
            f"σ = {value:g}" if axis == "noise" else value
            for axis, value in zip(shown, cell, strict=True)
        )
        for cell in cells.unique()
    }
    frame = frame.assign(condition=cells.map(titles), method=name_methods(frame, result, apart=[x]))
    # A solver that ignores a swept option has the same cases at each of its values.
    frame = frame.drop_duplicates(["method", "trial", *varied, *filter(None, [x])])
    words = f"over {format_count(result.sizes['trial'], 'trial')}"
    if pooled := [name_column(axis) for axis in varied if axis not in faceted]:
        words += f" and every {join_words(pooled)}"
    return frame, words + "".join(f", at {axis} = {frame[axis].max()}" for axis in fixed)


def _plot_methods(section: Section, name: str, frame: pd.DataFrame, result: xr.Dataset) -> None:
    frame, words = _select_conditions(frame, result, "")
    drawn = frame.assign(loss=frame.loss.clip(lower=FLOOR))
    draw_points(section, name, f"Each method's loss, {words}.", drawn, "loss", "condition")


def _plot_against(
    section: Section, name: str, frame: pd.DataFrame, result: xr.Dataset, axis: str
) -> None:
    frame, words = _select_conditions(frame[frame[axis] > 0], result, axis)
    drawn, x = frame.assign(loss=frame.loss.clip(lower=FLOOR)), axis
    if axis == "noise" and "snr" in frame and np.isfinite(frame.snr).all():
        drawn["snr"], x = frame.groupby(["condition", "noise"]).snr.transform("mean"), "snr"
    caption = f"The loss against the {name_column(x)}, {words}."
    log = "y" if x == "snr" else "xy"
    with draw_curves(
        section, name, caption, drawn, x, "loss", facet="condition", log=log, sharey=False
    ):
        pass
    by = ["condition", "method"]
    rates = [fit_rates(frame, axis, y, by) for y in ("loss", "location_error")]
    rates[1].columns = pd.Index(["rate of location", "location from", "location to"])
    caption = (
        f"Rates of the loss and the location error in the {name_column(axis)}, with 95% intervals."
    )
    section.table(
        f"{name}-rates",
        caption,
        (rates[0].join(rates[1]).round(2) + 0.0).reset_index(),
        folded=True,
    )
