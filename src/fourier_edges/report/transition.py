"""The phase transition: how many samples it takes to recover so many jumps."""

import xarray as xr

from fourier_edges.report.section import Section
from fourier_edges.report.statistics import mean, read_metric
from fourier_edges.report.style import plot_shares
from fourier_edges.report.words import format_count

EXACT = 0.05  # the edge error of a recovery, which leaves a grid method room for its grid


def draw_transition(section: Section, name: str, result: xr.Dataset) -> None:
    if "M" not in result.dims or "true_location" not in result:
        section.heading("Phase transition")
        return
    section.heading(
        "Phase transition", "How many samples does a method need to find so many jumps?"
    )
    exact = (read_metric(result, "f1") == 1) & (read_metric(result, "edge_error") < EXACT)
    shares = mean(exact.sel(J=result.J.max()), ["solver", "signal", "M"])
    jumps = result.true_location.count("true_edge")
    shares = shares.assign_coords(
        signal=jumps.max([axis for axis in jumps.dims if axis != "signal"]).values,
        M=2 * result.M.values + 1,
    ).sortby("signal", ascending=False)
    caption = (
        f"The share of trials that find every jump and no other, with heights within {EXACT:.0%}. "
        f"Dark is success. Each cell has {format_count(result.sizes['trial'], 'trial')}."
    )
    solvers = result.solver.values.tolist()
    with section.figure("transition", caption, 1, len(solvers), 2.8, sharey=True) as (row,):
        for axes, solver in zip(row, solvers, strict=True):
            table = shares.sel(solver=solver).transpose("signal", "M").to_pandas()
            plot_shares(axes, table)
            axes.set(title=solver, xlabel="samples", ylabel="jumps" if axes is row[0] else "")
