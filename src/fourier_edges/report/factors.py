"""The concentration factors of a sweep: each one's σ, its kernel, its gain in noise, and its scores."""

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.benchmark.frames import list_options, to_frame
from fourier_edges.benchmark.tuned_names import describe_solvers
from fourier_edges.report.charts import draw_curves
from fourier_edges.report.section import Section, format_number

NEAR = 0.15  # the distance from the jump up to which a kernel is drawn


def draw_factors(section: Section, name: str, result: xr.Dataset) -> None:
    if "design" not in result.dims:
        section.heading("Concentration factors")
        return
    section.heading(
        "Concentration factors",
        "A factor σ weights the samples, so that their sum peaks at each jump. Its kernel is the peak of a "
        "unit jump. A narrow kernel separates close jumps, but raises the gain: the rms of the same sum for "
        "noise of rms 1. A factor's name ends in any mu, band or N that the sweep sets.",
    )
    designs = result[[key for key in result if str(key).startswith("design_")]].reset_coords(
        drop=True
    )
    designs = designs.rename({key: str(key).removeprefix("design_") for key in designs})
    designs.coords["x"] = "design_x", np.linspace(-1, 1, designs.sizes["design_x"])
    designs["pattern"] = (
        "design",
        [f"{each.sampling.item()}, M = {each.M.item()}" for each in _split(designs)],
    )
    _plot_factors(section, designs)
    table = _tabulate_designs(designs)
    caption = "Each factor's frame, the width of its kernel at half height, and its gain in noise."
    section.table("factors", caption, table)
    _tabulate_scores(section, result)


def _split(designs: xr.Dataset) -> list[xr.Dataset]:
    return [designs.isel(design=index) for index in range(designs.sizes["design"])]


def _plot_factors(section: Section, designs: xr.Dataset) -> None:
    factors = to_frame(designs.drop_dims("design_x"), "design_sample").query("modes >= 0")
    kernels = to_frame(designs.drop_dims("design_sample"), "design_x")
    kernels = kernels[kernels.x.abs() <= NEAR].dropna(subset="kernel")
    for name, caption, frame, x, y, labels in (
        (
            "factors",
            "Each factor σ, which is imaginary and odd.",
            factors,
            "modes",
            "factor",
            ("frequency λ", "σ/i"),
        ),
        (
            "factor-kernels",
            "Each kernel, near its jump at 0.",
            kernels,
            "x",
            "kernel",
            ("x", "kernel"),
        ),
    ):
        if len(frame):
            with draw_curves(
                section,
                name,
                caption,
                frame,
                x,
                y,
                facet="pattern",
                hue="name",
                mean=True,
                sharex=False,
                sharey=False,
            ) as grid:
                grid.set_axis_labels(*labels)


def _tabulate_designs(designs: xr.Dataset) -> pd.DataFrame:
    right = designs.kernel.isel(design_x=slice(designs.sizes["design_x"] // 2, None))
    width = 2 * right.x.where(right <= 0.5).min("design_x")  # the kernel is even
    columns = {"factor": designs["name"], "pattern": designs.pattern, "N": designs.N}
    columns |= {"width": width, "gain in noise": designs.noise_gain}
    return pd.DataFrame({title: each.values for title, each in columns.items()})


def _tabulate_scores(section: Section, result: xr.Dataset) -> None:
    """The configuration lists a solver for each combination of options, in the order of the result's axes."""
    axes, described = ["solver", *list_options(result)], describe_solvers(result)
    used = [" and ".join(each["runs"]["designs"]) for each in described]
    factor = xr.DataArray(np.reshape(used, [result.sizes[axis] for axis in axes]), dims=axes)
    frame = to_frame(
        result[["status", "edge_error", "f1"]].assign(design=factor).sel(J=[result.J.max().item()])
    )
    frame = frame[frame.design != ""]
    frame = frame.assign(solver=frame.solver.str.split(", ").str[0], f1=frame.f1.fillna(0))
    table = (
        frame.groupby(["noise", "solver", "design"], sort=False)[["loss", "f1"]]
        .mean()
        .reset_index()
    )
    table = table.rename(columns={"design": "factor", "f1": "F1"}).sort_values(
        ["noise", "solver", "loss"]
    )
    section.table("factor-scores", "Mean loss and F1 with each factor, at the finest grid.", table)
    for row in table.loc[table.groupby("noise").loss.idxmin()].itertuples():
        section.finding(
            f"At σ = {row.noise:g} the lowest mean loss is {format_number(row.loss)}, "
            f"of {row.solver} with the factor {row.factor}."
        )
