"""Do the error bars hold, and how near is the error to the Cramér-Rao bound?

An edge's score is its error over its stated standard deviation. If the error bars are honest, a
share p of the scores lies within the central interval of probability p of a standard normal.
"""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import ndtri

from fourier_edges.benchmark.tuned_names import find_solver
from fourier_edges.report.charts import draw_curves
from fourier_edges.report.section import Section, format_number
from fourier_edges.report.statistics import drop_padding, mean, median, read_metric
from fourier_edges.report.style import TRUTH
from fourier_edges.report.words import join_words

LEVELS = np.array([0.1, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99])  # the intervals' probabilities
QUANTITIES = ("height", "location")


def draw_calibration(section: Section, name: str, result: xr.Dataset) -> None:
    section.heading(
        "Error bars and limits",
        "Do the stated error bars hold, and how near is the error to the least that is possible?",
    )
    if "height_score" in result and (ours := find_solver(result, "gridless")):
        _show_coverage(section, result.sel(solver=ours))
    if "height_bound" in result:
        _compare_with_bound(section, result)


def _measure_coverage(scores: xr.DataArray, levels: np.ndarray) -> np.ndarray:
    """For each stated probability in `levels`, the share of intervals that hold the truth."""
    inside = np.abs(drop_padding(scores))[:, None] <= ndtri((1 + levels) / 2)
    return inside.mean(axis=0) if len(inside) else np.nan * levels


def _show_coverage(section: Section, result: xr.Dataset) -> None:
    solver = result.solver.item()
    caption = (
        f"Calibration of {solver}: how often an interval holds the truth, over matched edges. "
        "Honest error bars lie on the diagonal; those above it are too wide."
    )
    frame = pd.concat(
        pd.DataFrame(
            {
                "stated": LEVELS,
                "held": _measure_coverage(result[f"{quantity}_score"].sel(noise=noise), LEVELS),
            }
        ).assign(quantity=quantity, level=f"σ = {noise:g}")
        for quantity in QUANTITIES
        for noise in result.noise.values
    )
    with draw_curves(
        section,
        "calibration",
        caption,
        frame,
        "stated",
        "held",
        facet="quantity",
        hue="level",
        mean=True,
        height=3,
    ) as grid:
        for axes in grid.axes.flat:
            axes.plot([0, 1], [0, 1], color=TRUTH, linewidth=0.8)
        grid.set_axis_labels("stated probability", "share that holds the truth")

    rows = []
    for noise in result.noise.values:
        for sampling in [*result.sampling.values.tolist(), "all"]:
            cases = result.sel(noise=noise)
            cases = cases if sampling == "all" else cases.sel(sampling=sampling)
            held = [_measure_coverage(cases[f"{q}_score"], np.array([0.95]))[0] for q in QUANTITIES]
            scores = (
                median(read_metric(cases, "edge_error")).item(),
                mean(read_metric(cases, "f1")).item(),
            )
            rows.append([noise, sampling, *scores, *held, cases.height_score.count().item()])
    columns = ["σ", "sampling", "edge error", "F1", "height in 95%", "location in 95%", "edges"]
    table = pd.DataFrame(rows, columns=columns)
    section.table(
        "calibration",
        f"The median edge error of {solver}, its mean F1, and the coverage of its 95% intervals.",
        table,
    )
    shares = table[table.sampling == "all"][columns[4:6]].to_numpy()
    span = dict.fromkeys([f"{shares.min():.0%}", f"{shares.max():.0%}"])
    section.finding(
        f"The 95% intervals of {solver} hold the truth {' to '.join(span)} of the time, at σ = "
        f"{join_words(map(format_number, result.noise.values))}."
    )


def _compare_with_bound(section: Section, result: xr.Dataset) -> None:
    caption = (
        "Median error of matched edges beside the median Cramér-Rao bound for an unbiased method. "
        "The bound knows the number of edges and takes each as a step of unknown place and height "
        "in white noise. The rest of the signal is either known, which is optimistic, or an unknown "
        "polynomial of degree 12. The bound is on an rms, so a median can lie a little below it."
    )
    parts = []
    for quantity in QUANTITIES:
        errors = read_metric(result, f"{quantity}_error").rename(solver="method")
        bounds = median(result[f"{quantity}_bound"], ["background", "noise"]).rename(
            background="method"
        )
        bounds["method"] = [f"bound, background {each}" for each in bounds.method.values]
        parts += [
            each.to_dataframe("error").reset_index().assign(quantity=quantity)
            for each in (errors, bounds)
        ]
    with draw_curves(
        section,
        "bound",
        caption,
        pd.concat(parts, ignore_index=True),
        "noise",
        "error",
        facet="quantity",
        log="xy",
        height=3,
        sharey=False,
    ):
        pass
    if name := find_solver(result, "gridless"):
        ours = result.sel(solver=name, background="degree 12")
        height, location = (
            median(ours[f"{q}_error"] / ours[f"{q}_bound"]).item() for q in QUANTITIES
        )
        section.finding(
            f"The median error of {name} is {height:.2f} times the Cramér-Rao bound in height and "
            f"{location:.2f} times in location, for an unknown background of degree 12."
        )
