"""Edges of images: `detect_image` beside reconstruction and Canny, and on a measured scan."""

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.benchmark.experiments import PEOPLE, SCAN
from fourier_edges.benchmark.tuned_names import find_solver
from fourier_edges.report.charts import draw_points
from fourier_edges.report.image_plot import plot_edges
from fourier_edges.report.section import Section, format_number
from fourier_edges.report.statistics import mean, median, read_metric
from fourier_edges.report.style import TRUTH
from fourier_edges.report.words import format_count, name_column, name_sweep

OURS, RIVAL = "sbl-image", "tv-subpixel"
SETTINGS = ("phantom", "trajectory", "size", "undersampling", "coils", "noise")
MEANS = {"f1": "F1", "precision": "precision", "recall": "recall"}
MEDIANS = {"location_error": "error (pixels)", "cpu_time": "CPU (s)", "peak_memory": "memory (MB)"}


def draw(section: Section, results: dict[str, xr.Dataset]) -> None:
    section.heading(
        "Images",
        "Contours fitted to 2-D samples. A point is right if it lies within a pixel of a true "
        f"contour. {OURS} has no settings. The baselines reconstruct by least squares (ls) or total "
        "variation (tv) first, with the same coil maps. "
        "tv-subpixel then places edges between pixels. "
        "Canny marks whole pixels; an oracle that knows the true contours picks its settings for "
        "each case, and that search is not timed.",
    )
    for name, result in results.items():
        section.subheading(name_sweep(name))
        if name == SCAN:
            _draw_scan(section, result)
            continue
        if name == PEOPLE:
            _draw_people(section, result)
            continue
        _add_table(section, name, result)
        if _list_varied(result) and (result.status == "ok").any():
            _draw_scores(section, name, result)
        if "image" in result:
            _draw_pictures(section, name, result)
        if OURS in result.solver:
            _state_comparison(section, result)
            _state_growth(section, result.sel(solver=OURS))


def _label_solver(solver: str) -> str:
    return f"{solver} (oracle)" if solver in ("ls-canny", "tv-canny") else solver


def _list_varied(result: xr.Dataset) -> list[str]:
    return [name for name in SETTINGS if result.sizes.get(name, 1) > 1]


def _describe_setting(result: xr.Dataset, names: list[str]) -> str:
    """The first value on each of these axes, in words."""
    return ", ".join(
        f"{name} {format_number(result[name].values.flat[0])}"
        for name in names
        if name in result.coords
    )


def _add_table(section: Section, name: str, result: xr.Dataset) -> None:
    keep = [
        *(axis for axis in _list_varied(result) if axis not in ("undersampling", "noise")),
        "solver",
    ]
    columns = {title: mean(read_metric(result, key), keep) for key, title in MEANS.items()}
    columns |= {title: median(read_metric(result, key), keep) for key, title in MEDIANS.items()}
    columns["95% coverage"] = mean(result.coverage, keep)
    columns["failed"] = (result.status != "ok").sum(
        [d for d in result.status.dims if d not in keep]
    )
    table = xr.Dataset(columns).to_dataframe(keep).reset_index()
    fixed = _describe_setting(
        result, [axis for axis in SETTINGS if axis not in _list_varied(result)]
    )
    caption = (
        "Mean scores, and median rms location error, time and memory, over "
        f"{format_count(result.sizes['trial'], 'trial')} of each setting{fixed and f' ({fixed})'}. "
        "Coverage is the share of points whose 95% interval reaches a true contour."
    )
    section.table(f"images-{name}", caption, table.assign(solver=table.solver.map(_label_solver)))


def _draw_scores(section: Section, name: str, result: xr.Dataset) -> None:
    """A panel for each value of each axis that varies."""
    frame = read_metric(result, "location_error").to_dataframe("rms error (pixels)").reset_index()
    frame["method"] = frame.solver.map(_label_solver)
    panels = (
        frame.assign(panel=name_column(axis) + " " + frame[axis].map(format_number))
        for axis in _list_varied(result)
    )
    caption = "The median error in location and its quartiles, at each value of an axis and over all others."
    draw_points(
        section,
        f"images-{name}",
        caption,
        pd.concat(panels, ignore_index=True),
        "rms error (pixels)",
        "panel",
    )


def _draw_pictures(section: Section, name: str, result: xr.Dataset) -> None:
    caption = f"Each method's image and edges, for {_describe_setting(result, list(SETTINGS[1:]))}."
    shape = result.sizes["phantom"], result.sizes["solver"]
    height = min(4.0, 12 / shape[1])  # about the width of a panel
    with section.figure(f"images-{name}-edges", caption, *shape, height) as grid:
        for (row, column), axes in np.ndenumerate(grid):
            case = result.isel(phantom=row, solver=column)
            plot_edges(axes, case.image.fillna(0).values, case.location.values)
            f1 = read_metric(case, "f1").values.flat[0]
            axes.set_title(
                f"{case.phantom.item()}, {_label_solver(case.solver.item())}: F1 {f1:.3f}"
            )


def _state_comparison(section: Section, result: xr.Dataset) -> None:
    f1 = read_metric(result, "f1")
    error, seconds = (median(read_metric(result, key), ["solver"]) for key in list(MEDIANS)[:2])

    def summary(solver: str) -> str:
        scores = (
            values.sel(solver=solver).item() for values in (mean(f1, ["solver"]), error, seconds)
        )
        return "{} has F1 {} and an error of {} pixels, in {} s.".format(
            _label_solver(solver), *map(format_number, scores)
        )

    section.finding(" ".join(map(summary, result.solver.values.tolist())))
    if result.sizes["solver"] > 1:
        best = f1.drop_sel(solver=OURS).mean("trial")
        gap = best.max("solver") - f1.sel(solver=OURS).mean("trial")
        behind = int((gap > 0).sum())
        text = f"A baseline has a higher F1 than {OURS} in {behind} of {format_count(gap.size, 'setting')}"
        if gap.max() > 0:
            worst = dict(
                zip(gap.dims, np.unravel_index(gap.values.argmax(), gap.shape), strict=True)
            )
            winner = best.isel(worst).idxmax("solver").item()
            where = _describe_setting(result.isel(worst), _list_varied(result) or ["size"])
            text += f", by up to {gap.max().item():.3f} ({winner}; {where})"
        section.finding(f"{text}.")
    if name := find_solver(result, RIVAL):
        ours, rival = result.sel(solver=OURS), result.sel(solver=name)
        closer, slower = (
            format_number(median(read_metric(ours, key) / read_metric(rival, key)).item())
            for key in list(MEDIANS)[:2]
        )
        section.finding(
            f"In the median case, {OURS} has {closer} times the error of {name}, and takes "
            f"{slower} times its CPU time."
        )


def _state_growth(section: Section, ours: xr.Dataset) -> None:
    if ours.sizes["size"] < 2:
        return
    ours = ours.sortby("size").isel(size=[0, -1])
    small, large = ours["size"].values
    seconds, memory = (median(read_metric(ours, key), ["size"]).values for key in list(MEDIANS)[1:])
    section.finding(
        f"From {small}² to {large}² pixels, {OURS} goes from {format_number(seconds[0])} to "
        f"{format_number(seconds[1])} s, and from {memory[0]:.0f} to {memory[1]:.0f} MB."
    )


def _draw_scan(section: Section, result: xr.Dataset) -> None:
    caption = "A measured MRI scan: edges from all samples, and from the third shown on the right."
    with section.figure("images-scan", caption, 1, 3, 3.9) as grid:
        for axes, subset in zip(grid[0], result.subset.values, strict=False):
            case = result.sel(subset=subset)
            plot_edges(axes, case.image.values, case.location.values)
            axes.set_title(f"{case.samples.item():,} samples, {case.edges.item():,} edge points")
        grid[0, 2].plot(*result.frequencies.values.T, ",", color=TRUTH, rasterized=True)
        grid[0, 2].set(aspect=1, title="the third", xlabel="cycles per field of view")
    stray = result.background_edges.values
    section.finding(
        f"On a measured MRI scan, edges from a third of the samples agree with those from all with "
        f"F1 {result.f1.item():.3f} within a pixel. The empty background holds "
        f"{format_count(stray[0], 'point')} from all samples and {stray[1]} from the third."
    )


def _draw_people(section: Section, result: xr.Dataset) -> None:
    caption = (
        "Measured scans of people, from a quarter of their lines. F1 is against Canny's sub-pixel "
        "detector on the whole scan, which favours the rival. tv-anatomy is tv-subpixel at its best "
        "single setting for such scans."
    )
    shape = result.sizes["person"], result.sizes["solver"]
    with section.figure("images-people", caption, *shape, 5.0) as grid:
        for (row, column), axes in np.ndenumerate(grid):
            case = result.isel(person=row, solver=column)
            plot_edges(axes, case.image.fillna(0).values, case.location.values)
            axes.set_title(f"{case.person.item()}, {case.solver.item()}: F1 {case.f1.item():.3f}")
    means = result.f1.mean("person").to_series()
    scores = " and ".join(f"{solver} has F1 {f1:.3f}" for solver, f1 in means.items())
    section.finding(f"On scans of people from a quarter of the lines, {scores}.")
