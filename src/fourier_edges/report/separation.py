"""How close can two edges lie, and still be found as two?"""

import xarray as xr

from fourier_edges.report.charts import draw_curves
from fourier_edges.report.section import Section
from fourier_edges.report.statistics import mean, median
from fourier_edges.report.style import TRUTH


def draw_separation(section: Section, name: str, result: xr.Dataset) -> None:
    """A pair is resolved if each true edge has exactly one found edge within half their gap."""
    section.heading("Close edges")
    if "true_location" not in result:
        return
    edges = result.true_location.count("true_edge")
    is_pair = edges.max([axis for axis in edges.dims if axis != "signal"]) == 2
    if not is_pair.any():
        return
    result = result.sel(signal=is_pair)
    first, second = (result.true_location.isel(true_edge=i) for i in (0, 1))
    gap = second - first
    near = [(abs(result.location - true) < gap / 2).sum("edge") for true in (first, second)]
    resolved = mean((near[0] == 1) & (near[1] == 1), ["signal", "solver", "noise"])
    frame = (
        resolved.assign_coords(separation=median(gap, ["signal"]))
        .to_dataframe("share resolved")
        .reset_index()
    )
    frame["level"] = frame.noise.map("σ = {:g}".format)
    caption = (
        "Two unit edges: the share of trials with exactly one found edge within half the separation "
        "of each. The dotted line is one pixel, 1/M."
    )
    with draw_curves(
        section,
        "separation",
        caption,
        frame,
        "separation",
        "share resolved",
        facet="level",
        hue="solver",
        log="x",
        mean=True,
        height=2.8,
    ) as grid:
        grid.refline(x=1 / result.M.max().item(), color=TRUTH, linestyle=":")
