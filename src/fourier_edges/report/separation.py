"""How close can two edges lie, and still be found as two?"""

import xarray as xr

from fourier_edges.report.section import Section
from fourier_edges.report.statistics import mean, median
from fourier_edges.report.style import (
    TRUTH,
    add_legend,
    choose_style,
    set_log_ticks,
)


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
    separations = median(gap, ["signal"])
    resolved, separations = resolved.sortby(separations), separations.sortby(separations)
    caption = (
        "Two unit edges: the share of trials with exactly one found edge within half the separation "
        "of each. The dotted line is one pixel, 1/M."
    )
    with section.figure("separation", caption, 1, result.sizes["noise"], sharey=True) as grid:
        for axes, noise in zip(grid[0], result.noise.values, strict=True):
            for solver in result.solver.values.tolist():
                axes.plot(
                    separations, resolved.sel(solver=solver, noise=noise), **choose_style(solver)
                )
            axes.axvline(1 / result.M.max(), color=TRUTH, linestyle=":")
            axes.set(title=f"σ = {noise:g}", xlabel="separation")
            set_log_ticks(axes, separations)
        grid[0, 0].set_ylabel("share resolved")
        add_legend(grid)
