"""The leaderboards of reconstruction, for signals and for images."""

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.api.plots import show_image
from fourier_edges.benchmark.frames import to_frame
from fourier_edges.benchmark.tuned_names import describe_solvers, strip_label
from fourier_edges.detectors.image.fourier import list_centres
from fourier_edges.report.charts import draw_curves, draw_points
from fourier_edges.report.leaderboard import RULE, name_leaders, save_ranking
from fourier_edges.report.ranking import Draws, rank_solvers
from fourier_edges.report.section import Section
from fourier_edges.report.words import format_count, name_sweep

AXES = [
    "signal",
    "sampling",
    "M",
    "noise_model",
    "phantom",
    "trajectory",
    "size",
    "undersampling",
    "noise",
    "trial",
]
LOSS = "The loss is the relative L² error, capped at 1, which a failed case has too."
PICTURED = 3  # signals or phantoms of a sweep


def draw_signals(section: Section, results: dict[str, xr.Dataset]) -> None:
    results = {name: _name_sources(each) for name, each in results.items()}
    _rank_reconstructions(
        section, "Reconstruction of signals", "signal-reconstruction", "signal", results
    )
    for name, result in results.items():
        if "reconstruction" in result:
            _plot_signals(section, name, result.isel(signal=slice(PICTURED)))


def draw_images(section: Section, results: dict[str, xr.Dataset]) -> None:
    results = {name: _name_sources(each) for name, each in results.items()}
    _rank_reconstructions(
        section, "Reconstruction of images", "image-reconstruction", "phantom", results
    )
    for name, result in results.items():
        if "reconstruction" in result:
            _plot_images(section, name, result.isel(phantom=slice(PICTURED)))


def _name_sources(result: xr.Dataset) -> xr.Dataset:
    """A detector's name stands for Algorithm 4 on its edges, so the page says that."""
    adaptive = {
        each["solver"]
        for each in describe_solvers(result)
        if each["runs"]["edges"] == each["solver"]
    }
    names = [
        f"Algorithm 4 on {name}" if strip_label(name) in adaptive else name
        for name in result.solver.values.tolist()
    ]
    return result.assign_coords(solver=names)


def _rank_reconstructions(
    section: Section, title: str, name: str, drawn: str, results: dict[str, xr.Dataset]
) -> None:
    """`drawn` is the axis of what each trial draws."""
    frame = pd.concat(
        [to_frame(each[["status", "error", "cpu_time"]]) for each in results.values()]
    )
    axes = [axis for axis in AXES if axis in frame]
    frame = frame.fillna({"noise_model": "white"}).drop_duplicates([*axes, "method"])
    losses = frame.pivot(index=axes, columns="method", values="loss")
    labels = losses.index.to_frame(index=False)
    labels["cluster"] = labels.groupby([drawn, "trial"]).ngroup()
    methods = frame.assign(failed=frame.status != "ok").groupby("method")
    ranking = rank_solvers(Draws(labels, {"loss": losses.reset_index(drop=True)})).assign(
        median=methods.loss.median(), seconds=methods.cpu_time.median(), failed=methods.failed.sum()
    )
    size = f"{format_count(len(labels), 'draw')}, in {format_count(labels.cluster.nunique(), 'cluster')}"
    section.heading(
        title,
        f"Each method rebuilds the {drawn} itself. {LOSS} The ranking rests on {size}. {RULE}",
    )
    section.finding(f"In reconstruction, {name_leaders(ranking)}.")
    save_ranking(
        section, name, "The time includes that of finding any edges.", ranking, folded=False
    )
    frame = frame.set_index("method").loc[ranking.index].rename_axis("method").reset_index()
    frame["condition"] = frame[drawn] + frame.noise.map(", σ = {:g}".format)
    frame = frame.sort_values([drawn, "noise"], kind="stable")
    draw_points(
        section, name, "Each method's median loss, with its quartiles.", frame, "loss", "condition"
    )


def _plot_signals(section: Section, name: str, result: xr.Dataset) -> None:
    errors = abs(result.reconstruction - result.truth).coarsen(point=8).max()
    frame = (
        errors.assign_coords(point=list_centres(errors.sizes["point"]))
        .to_dataframe("error")
        .reset_index()
    )
    caption = (
        f"{name_sweep(name)}: each method's largest error near x, in each signal's first case."
    )
    with draw_curves(
        section,
        f"reconstruction-{name}",
        caption,
        frame,
        "point",
        "error",
        facet="signal",
        hue="solver",
        log="y",
        mean=True,
    ) as grid:
        grid.set_xlabels("x")


def _plot_images(section: Section, name: str, result: xr.Dataset) -> None:
    side = round(np.sqrt(result.sizes["point"]))
    solvers = result.solver.values.tolist()
    caption = (
        f"{name_sweep(name)}: the truth and each method's image, in the first case of each phantom."
    )
    shape = result.sizes["phantom"], 1 + len(solvers)
    with section.figure(
        f"image-reconstruction-{name}", caption, *shape, min(3.0, 12 / shape[1])
    ) as grid:
        for row, phantom in zip(grid, result.phantom.values, strict=True):
            case = result.sel(phantom=phantom)
            errors = case.error.transpose("solver", ...).values.reshape(len(solvers), -1)[:, 0]
            titles = [phantom, *map("{}: {:.3f}".format, solvers, errors)]
            images = [case.truth.max("solver"), *case.reconstruction.transpose("solver", ...)]
            for axes, title, image in zip(row, titles, images, strict=True):
                show_image(axes, image.fillna(0).values.reshape(side, side), np.ones(2))
                axes.set(title=title, xticks=[], yticks=[])
