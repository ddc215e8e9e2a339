"""The edges that each solver finds in the configured data files."""

import json

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.benchmark.experiments import FILES
from fourier_edges.benchmark.metrics import match_edges
from fourier_edges.report.jumps import plot_case
from fourier_edges.report.section import Section, format_number
from fourier_edges.report.statistics import drop_padding
from fourier_edges.report.words import format_count, join_words

LISTED = 4  # the strongest edges of each solver, for a file without known edges
PER_ROW = 4  # panels


def draw_files(section: Section, results: dict[str, xr.Dataset]) -> None:
    section.heading(
        "Data files",
        "The edges that each method finds in files of samples. Locations are in each file's own "
        "units: round-trip seconds for a line, so 1e-09 is 1 ns. Complex or multi-channel heights "
        "are shown by size.",
    )
    result = results[FILES]
    tolerance = json.loads(result.configuration)["tolerance"]
    for name in result.signal.values.tolist():
        cases = result.sel(signal=name, drop=True)
        if not (cases.status == "ok").any():
            continue
        start, end = cases.domain.max("solver").values
        # The power of 1,000 that is nearest to the domain's size, such as 1e-09 for a short line.
        unit = 1000.0 ** np.floor(np.log10(max(abs(start), abs(end))) / 3 + 0.5)
        section.subheading(f"File “{name}”")
        _plot_edges(section, name, cases, unit)
        if "true_location" in cases and cases.true_location.notnull().any():
            _compare_with_known_edges(section, name, cases, unit, tolerance * (end - start) / 2)
        else:
            _list_strongest_edges(section, name, cases, unit)


def _describe_unit(unit: float) -> str:
    return "" if unit == 1 else f" in units of {unit:g}"


def _plot_edges(section: Section, name: str, cases: xr.Dataset, unit: float) -> None:
    solvers = cases.solver.values.tolist()
    count = int(cases.modes.notnull().sum("sample").max())
    caption = (
        f"From {format_count(count, 'sample')}. Circles mark the reference edges, where known."
    )
    shape = -(-len(solvers) // PER_ROW), min(len(solvers), PER_ROW)
    with section.figure(f"file-{name}", caption, *shape, 2.3, sharex=True, sharey=True) as grid:
        for axes, solver in zip(grid.flat, solvers, strict=False):
            plot_case(axes, cases.sel(solver=solver), unit)
            axes.set(title=solver, xlabel="location" + _describe_unit(unit))
        for axes in grid.flat[len(solvers) :]:
            axes.set_axis_off()
        grid[0, 0].set_ylabel("jump")


def _list_strongest_edges(section: Section, name: str, cases: xr.Dataset, unit: float) -> None:
    columns = ["location", "location_std", "height", "height_std"]
    table = cases[columns].to_dataframe().dropna(subset="location").reset_index()
    table = table[table.height.abs().groupby(table.solver).rank(ascending=False) <= LISTED]
    table = table.assign(location=table.location / unit, location_std=table.location_std / unit)
    caption = f"The strongest edges, with locations{_describe_unit(unit)}."
    section.table(f"file-{name}", caption, table[["solver", *columns]])


def _compare_with_known_edges(
    section: Section, name: str, cases: xr.Dataset, unit: float, tolerance: float
) -> None:
    locations = drop_padding(cases.true_location.max("solver"))
    heights = drop_padding(cases.true_height.max("solver"))
    rows = []
    for solver in cases.solver.values.tolist():
        location, height = (
            drop_padding(cases[v].sel(solver=solver)) for v in ("location", "height")
        )
        found, true = match_edges(location, locations, tolerance)
        paired = np.full((locations.size, 2), np.nan)
        paired[true] = np.column_stack([location[found] / unit, height[found]])
        rows += [[solver, *row] for row in np.column_stack([locations / unit, heights, paired])]
    columns = ["solver", "reference", "reference height", "location", "height"]
    table = pd.DataFrame(rows, columns=columns)
    caption = f"Each reference edge and its match, with locations{_describe_unit(unit)}."
    section.table(f"file-{name}", caption, table)

    steps = []
    for index in np.argsort(-abs(heights))[:2]:  # the first solver's, at the two largest edges
        _, true, true_height, location, height = rows[index]
        reference = f"{true_height:g} at {true:g}"
        if np.isnan(location):
            steps.append(f"nothing for the reference's {reference}")
        else:
            jump = f"{format_number(height)} at {format_number(location)}"
            steps.append(f"a jump of {jump} (reference {reference})")
    scale = _describe_unit(unit) and f", with locations{_describe_unit(unit)}"
    section.finding(f"{rows[0][0]} finds {join_words(steps)}{scale}.")
