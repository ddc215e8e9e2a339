"""Faults of simulated cables: `detect_line` beside what instruments do."""

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.benchmark.experiments import BOARDS
from fourier_edges.report.charts import draw_curves
from fourier_edges.report.section import Section, format_number
from fourier_edges.report.statistics import mean, median, read_metric
from fourier_edges.report.words import format_count, join_words, name_sweep

RESOLVED = 0.9  # the share of sweeps in which a pair must show as two


def draw(section: Section, results: dict[str, xr.Dataset]) -> None:
    section.heading(
        "Cables",
        "Coaxial lines from scikit-rf, swept from 1 to 900 MHz. Loss is in dB at the top frequency, "
        "to the end and back. Each fault reflects, and should be listed once. A line called end is "
        "open or shorted, and a splice has a piece of another impedance. rough is a splice whose "
        "impedance wanders by 1%, and spikes is one with four bad samples. connector has a small "
        "inductance and a capacitance, and taper a slow change before a step. pair-2 has a piece "
        "that is 2 resolutions long. gridless is told the permittivity alone. peeled corrects for "
        "the true loss and peels the layers off, as a good instrument does. The windowed rivals "
        "pick the peaks of an inverse transform, and do not tell echoes from faults.",
    )
    for name, result in results.items():
        section.subheading(name_sweep(name))
        if name == BOARDS:
            _tabulate_boards(section, result.isel(solver=0))
            continue
        keep = [axis for axis in ("line", "points", "loss", "noise") if result.sizes[axis] > 1]
        _tabulate(section, name, result, [*keep, "solver"])
        pairs = [line for line in result.line.values.tolist() if line.startswith("pair-")]
        if len(pairs) > 1:
            _plot_pairs(section, name, result.sel(line=pairs))
        if len(pairs) < result.sizes["line"]:
            _state_findings(section, result.drop_sel(line=pairs))


def _tabulate(section: Section, name: str, result: xr.Dataset, keep: list[str]) -> None:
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


def _tabulate_boards(section: Section, result: xr.Dataset) -> None:
    names = {0: "short", np.inf: "open"}
    table = pd.DataFrame(
        {
            "board": result.board.values,
            "faults": result.faults.values,
            "trace (Ω)": result.trace_impedance.values,
            "its error (Ω)": result.trace_impedance_std.values,
            "scikit-rf (Ω)": result.reference_impedance.values,
            "behind the last (Ω)": [
                names.get(ohms, format_number(ohms)) for ohms in result.last_impedance.values
            ],
            "warned": result.warned.values,
            "CPU (s)": result.cpu_time.values,
        }
    )
    caption = (
        "detect_line on whole measured sweeps. The first trace's impedance stands beside the mean of "
        "scikit-rf's step response over it. It is blank where no fault lies before the trace."
    )
    section.table("lines-boards", caption, table)
    difference = np.abs(result.trace_impedance / result.reference_impedance - 1)
    if difference.notnull().any():
        section.finding(
            f"On the measured boards, gridless lists at most {result.faults.max().item():.0f} faults, "
            f"and each trace's impedance is within {difference.max().item():.1%} of scikit-rf's."
        )


def _state_findings(section: Section, result: xr.Dataset) -> None:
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


def _plot_pairs(section: Section, name: str, result: xr.Dataset) -> None:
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
    frame = share.to_dataframe("share resolved").reset_index()
    with draw_curves(
        section,
        f"lines-{name}",
        caption,
        frame,
        "line",
        "share resolved",
        hue="solver",
        log="x",
        mean=True,
        height=2.8,
    ) as grid:
        grid.set_xlabels("separation (resolutions)")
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
