"""Faults of simulated cables: `detect_line` beside the windowed inverse transform."""

import numpy as np
import xarray as xr

from fourier_edges.report.section import Section, format_number
from fourier_edges.report.statistics import mean, median, read_metric
from fourier_edges.report.style import add_legend, choose_style, set_log_ticks
from fourier_edges.report.words import format_count, join_words, name_sweep

RESOLVED = 0.9  # the share of sweeps in which a pair must show as two


def draw(section: Section, results: dict[str, xr.Dataset]) -> None:
    section.heading(
        "Cables",
        "Coaxial lines from scikit-rf, swept from 1 to 900 MHz. Loss is in dB at the top frequency, "
        "to the end and back. Each change of impedance reflects, and should give one edge. A line "
        "called end is open or shorted, a splice has a piece of another impedance, and pair-2 has "
        "such a piece that is 2 resolutions long. gridless is told the permittivity alone. The "
        "rivals pick the peaks of an inverse transform with a Kaiser window: an analyser's normal "
        "one (β = 6), or a sharper one (β = 3). They do not tell echoes from faults.",
    )
    for name, result in results.items():
        section.subheading(name_sweep(name))
        keep = [axis for axis in ("line", "points", "loss", "noise") if result.sizes[axis] > 1]
        _table(section, name, result, [*keep, "solver"])
        pairs = [line for line in result.line.values.tolist() if line.startswith("pair-")]
        if len(pairs) > 1:
            _pairs(section, name, result.sel(line=pairs))
        if len(pairs) < result.sizes["line"]:
            _finding(section, result.drop_sel(line=pairs))


def _table(section: Section, name: str, result: xr.Dataset, keep: list[str]) -> None:
    columns = {
        "one edge each": mean(read_metric(result, "one_each"), keep),
        "extra edges": mean(result.extra_edges, keep),
        "distance error (mm)": 1000 * median(result.distance_error, keep),
        "impedance error (%)": 100 * median(result.impedance_error, keep),
        "distance in 95%": mean(result.distance_coverage, keep),
        "impedance in 95%": mean(result.impedance_coverage, keep),
        "CPU (s)": median(read_metric(result, "cpu_time"), keep),
    }
    caption = (
        f"Over {format_count(result.sizes['trial'], 'trial')} of each setting: the share with exactly one "
        "edge at each reflection, the median of a trial's largest error, and how often intervals hold."
    )
    section.table(f"lines-{name}", caption, xr.Dataset(columns).to_dataframe(keep).reset_index())


def _finding(section: Section, result: xr.Dataset) -> None:
    for points in result.points.values:
        sentences = []
        for solver in result.solver.values:
            own = result.sel(points=points, solver=solver)
            share = mean(read_metric(own, "one_each")).item()
            millimetres = format_number(1000 * median(own.distance_error).item())
            percent = format_number(100 * median(own.impedance_error).item())
            sentences.append(
                f"{solver} has one edge at each reflection in {share:.0%} of the trials, with median "
                f"errors of {millimetres} mm in distance and {percent}% in impedance."
            )
        section.finding(f"With {points:,} frequencies, {' '.join(sentences)}")


def _pairs(section: Section, name: str, result: xr.Dataset) -> None:
    gaps = [float(line.removeprefix("pair-")) for line in result.line.values]
    share = (
        mean(read_metric(result, "one_each"), ["solver", "line"])
        .assign_coords(line=gaps)
        .sortby("line")
    )
    caption = (
        "How often two close reflections show as two. A resolution is the speed in the cable over "
        "twice the bandwidth."
    )
    with section.figure(f"lines-{name}", caption) as grid:
        for solver in share.solver.values.tolist():
            grid[0, 0].plot(share.line, share.sel(solver=solver), **choose_style(solver))
        set_log_ticks(grid[0, 0], share.line)
        grid[0, 0].set(xlabel="separation (resolutions)", ylabel="share resolved")
        add_legend(grid)
    least = []
    for solver in share.solver.values:
        resolved = np.minimum.accumulate(share.sel(solver=solver).values[::-1])[::-1] >= RESOLVED
        least.append(
            f"for {solver} from {share.line.values[resolved][0]:g} resolutions apart"
            if resolved.any()
            else f"for {solver} at none of these distances"
        )
    section.finding(
        f"Two reflections show as two in at least {RESOLVED:.0%} of the trials {join_words(least)}."
    )
