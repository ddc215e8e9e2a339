"""Time, error and memory of our methods beside their peers."""

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.report.charts import draw_curves
from fourier_edges.report.section import Section, format_number

BAYESIAN_PEERS = ["ard", "fastrvm"]
PANELS = {
    "sparse": "regression, by columns",
    "samples": "signal, by samples",
    "grid": "signal, by samples and grid",
}
CAPTION = (
    "Medians over trials. Three problems are regressions on jittered Fourier rows over half the "
    "band: sparse has 10 spikes and noise of 0.005, noise-free has none of that noise, and dense has "
    "30 spikes. The problem samples is a random signal at σ = 0.002, "
    "and grid is the paper's f2 without noise. "
    "The oracles are told the number of spikes or the noise. A wrong trial has an error above 0.1. "
    "Memory is that of the whole process."
)


def draw_speed(section: Section, results: dict[str, xr.Dataset]) -> None:
    result = results["speed"]
    section.heading("Speed", f"CPU time on one thread of {result.cpu}, with no other job running.")
    cases = result.to_dataframe()
    failed = cases.status != "ok"
    cases.loc[failed & (cases.status != "skipped"), ["cpu_time", "error"]] = np.inf
    groups = cases.assign(wrong=cases.error > 0.1).groupby(
        ["problem", "size", "solver"], sort=False
    )
    table = groups.agg(
        trials=("trial", "count"),
        seconds=("cpu_time", "median"),
        error=("error", "median"),
        wrong=("wrong", "sum"),
        MB=("peak_memory", "max"),
        failure=("reason", "max"),
    ).reset_index()
    _plot_speed(section, table)
    section.table("speed", CAPTION, table)
    for size, rows in table[table.problem == "sparse"].groupby("size"):
        _compare_with_peers(section, size, rows.set_index("solver"))
    _state_growth(section, cases[~failed], table)


def _plot_speed(section: Section, table: pd.DataFrame) -> None:
    caption = (
        "Median CPU time (with set-up) and error against size. A missing point ran out of time."
    )
    shown = table[table.problem.isin(PANELS)].melt(
        ["problem", "size", "solver"], ["seconds", "error"], "quantity"
    )
    shown["panel"] = shown.quantity + ": " + shown.problem.map(PANELS)
    with draw_curves(
        section,
        "speed",
        caption,
        shown,
        "size",
        "value",
        facet="panel",
        hue="solver",
        log="xy",
        sharex=False,
        sharey=False,
    ) as grid:
        grid.set_ylabels("")


def _compare_with_peers(section: Section, size: object, rows: pd.DataFrame) -> None:
    ours, peers = rows.loc["sbl-fast"], rows.reindex(BAYESIAN_PEERS)
    if np.isfinite(peers.seconds).any():
        section.finding(
            f"At {size} columns sbl-fast takes {format_number(ours.seconds / peers.seconds.min())} times as "
            f"long as the fastest Bayesian peer. Its error is {format_number(ours.error)}, and the "
            f"lowest of such a peer {format_number(peers.error.min())}. The fastest of all is "
            f"{rows.seconds.idxmin()}."
        )


def _state_growth(section: Section, cases: pd.DataFrame, table: pd.DataFrame) -> None:
    runs = cases[cases.problem == "samples"]
    ard = table.query("problem == 'sparse' and solver == 'ard'").set_index("size").seconds.dropna()
    for size in ard.index.intersection(runs["size"]):
        seconds = (runs.cpu_time - runs.setup_time)[runs["size"] == size].median()
        section.finding(
            f"Once set up, gridless takes {format_number(seconds)} s on {size} samples: "
            f"{format_number(seconds / ard[size])} times as long as ard on as many columns."
        )
    times = runs.pivot(index="trial", columns="size", values="cpu_time").iloc[:, -2:].dropna()
    if times.shape[1] == 2:
        (few, short), (many, long) = times.median().items()
        section.finding(
            f"From {few:,} to {many:,} samples gridless takes {format_number(long / short)} times "
            f"as long: {format_number(long)} s, in {runs.peak_memory.max():.0f} MB."
        )
    for run in cases[cases.problem == "grid"].nlargest(1, "size").to_dict("records"):
        section.finding(
            f"sbl-fast takes {format_number(run['cpu_time'])} s and {run['peak_memory']:.0f} MB on "
            f"{run['size']:,} samples and grid points."
        )
