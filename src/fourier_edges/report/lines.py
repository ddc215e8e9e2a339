"""Faults of simulated cables: `detect_line` beside the windowed inverse transform."""

import numpy as np
import xarray as xr

from fourier_edges.report.section import Section, number
from fourier_edges.report.statistics import mean, median, metric
from fourier_edges.report.style import legend, log_ticks, style

RESOLVED = 0.9  # the share of sweeps in which a pair must show as two


def draw(section: Section, results: dict[str, xr.Dataset]) -> None:
    section.heading(
        "Cables",
        "Coaxial lines from scikit-rf, swept from 1 to 900 MHz. Loss is in dB at the top frequency, "
        "to the end and back. gridless is detect_line, which is told the permittivity alone. The "
        "rivals pick the peaks of an inverse transform with a Kaiser window: an analyser's normal "
        "one (β = 6), or a sharper one (β = 3). They do not tell echoes from faults.",
    )
    for name, result in results.items():
        keep = [axis for axis in ("line", "points", "loss", "noise") if result.sizes[axis] > 1]
        _table(section, name, result, [*keep, "solver"])
        pairs = [line for line in result.line.values.tolist() if line.startswith("pair-")]
        if len(pairs) > 1:
            _pairs(section, name, result.sel(line=pairs))
        if len(pairs) < result.sizes["line"]:
            _finding(section, name, result.drop_sel(line=pairs))


def _table(section: Section, name: str, result: xr.Dataset, keep: list[str]) -> None:
    columns = {
        "one edge each": mean(metric(result, "one_each"), keep),
        "extra edges": mean(result.extra_edges, keep),
        "distance error (mm)": 1000 * median(result.distance_error, keep),
        "impedance error (%)": 100 * median(result.impedance_error, keep),
        "distance in 95%": mean(result.distance_coverage, keep),
        "impedance in 95%": mean(result.impedance_coverage, keep),
        "CPU (s)": median(metric(result, "cpu_time"), keep),
    }
    caption = (
        f"{name}: over {result.sizes['trial']} sweep(s) of each setting, the share with exactly one "
        "edge at each reflection, the median of a sweep's largest error, and how often intervals hold."
    )
    section.table(f"lines-{name}", caption, xr.Dataset(columns).to_dataframe(keep).reset_index())


def _finding(section: Section, name: str, result: xr.Dataset) -> None:
    for points in result.points.values:
        cases, parts = result.sel(points=points), []
        for solver in cases.solver.values:
            own = cases.sel(solver=solver)
            scores = (
                100 * mean(metric(own, "one_each")),
                1000 * median(own.distance_error),
                100 * median(own.impedance_error),
            )
            parts.append(
                "{} {}%, {} mm and {}%".format(solver, *(number(each.item()) for each in scores))
            )
        section.finding(
            f"On cables ({name}) with {points} frequencies, the sweeps with one edge per reflection, "
            f"and the median errors in distance and impedance: {'; '.join(parts)}."
        )


def _pairs(section: Section, name: str, result: xr.Dataset) -> None:
    gaps = [float(line.removeprefix("pair-")) for line in result.line.values]
    share = (
        mean(metric(result, "one_each"), ["solver", "line"]).assign_coords(line=gaps).sortby("line")
    )
    caption = f"{name}: how often two close reflections show as two. Their distance is in resolutions, v/2B."
    with section.figure(f"lines-{name}", caption) as grid:
        for solver in share.solver.values.tolist():
            grid[0, 0].plot(share.line, share.sel(solver=solver), **style(solver))
        log_ticks(grid[0, 0], share.line)
        grid[0, 0].set(xlabel="separation (resolutions)", ylabel="share resolved")
        legend(grid)
    least = []
    for solver in share.solver.values:
        resolved = np.minimum.accumulate(share.sel(solver=solver).values[::-1])[::-1] >= RESOLVED
        least.append(
            f"{solver} {f'from {share.line.values[resolved][0]:g}' if resolved.any() else 'at none of these'}"
        )
    section.finding(
        f"Two reflections show as two in {RESOLVED:.0%} of sweeps ({name}), in resolutions apart: "
        f"{'; '.join(least)}."
    )
