"""The leaderboard at the top of the page; the failures and provenance at its end."""

import json

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.benchmark.failures import count_failures
from fourier_edges.benchmark.metrics import METRICS
from fourier_edges.report.section import Section, number
from fourier_edges.report.statistics import geometric_mean, mean, median, metric

LISTED_FAILURES = 40


def leaderboard(section: Section, name: str, result: xr.Dataset) -> None:
    cases = result.status.size // result.sizes["solver"]
    text = f"Preset {result.preset}: {cases:,} cases per solver in '{name}', on the same draws."
    section.heading("Leaderboard", text, "top")
    others = [dimension for dimension in result.status.dims if dimension != "solver"]
    errors = median(metric(result, "edge_error"), ["solver", "noise"])
    levels = (
        {f"edge error, σ = {level:g}": errors.sel(noise=level) for level in errors.noise.values}
        if "noise" in errors.dims
        else {"edge error": errors}
    )
    columns = levels | {
        "relative error": median(metric(result, "relative_error"), ["solver"]),
        "F1": mean(metric(result, "f1"), ["solver"]),
        "location error": median(metric(result, "location_error"), ["solver"]),
        **{
            name: median(result[name], ["solver"])
            for name in json.loads(result.configuration).get("metrics", ())
        },
        "CPU seconds": median(result.cpu_time, ["solver"]),
        "converged": mean(metric(result, "converged"), ["solver"]),
        "failed": (result.status != "ok").sum(others),
    }
    table = pd.DataFrame({"solver": result.solver} | {key: v.values for key, v in columns.items()})
    table = table.iloc[np.argsort(table[list(levels)].apply(geometric_mean, axis=1), kind="stable")]
    section.table(
        "leaderboard",
        "Medians, except for the means F1 and converged; ranked by the geometric mean of the edge "
        "errors. A failed case counts as an infinite error and an F1 of zero.",
        table,
    )
    for column in levels:
        best = table.dropna(subset=column).sort_values(column).head(2)
        if len(best) == 2:
            (first, second), (low, high) = best.solver, map(number, best[column])
            section.finding(
                f"Lowest median {column}: {first} with {low}, then {second} with {high}."
            )


def _failures(section: Section, results: dict[str, xr.Dataset]) -> None:
    counts, cases = count_failures(results)
    text = f"{counts.total():,} of {cases.total():,} cases failed."
    section.heading("Failures", text, "end")
    if counts:
        section.finding(text + " The Failures section gives the reasons.")
        rows = [[*key, count] for key, count in counts.most_common(LISTED_FAILURES)]
        table = pd.DataFrame(rows, columns=["sweep", "solver", "status", "reason", "cases"])
        section.table("failures", "The most frequent reasons. The datasets hold them all.", table)


def provenance(section: Section, results: dict[str, xr.Dataset]) -> None:
    _failures(section, results)
    first = next(iter(results.values()))
    versions = ", ".join(f"{name} {number}" for name, number in json.loads(first.versions).items())
    section.heading(
        "Provenance",
        f"Preset {first.preset}, seed {first.seed}, format version {first.format_version}, on "
        f"{first.cpu}. Versions: {versions}. Each dataset holds its whole configuration.",
        "end",
    )
    rows = [
        [
            f"data/results/{name}.nc",
            " × ".join(
                f"{size} {axis}" for axis, size in result.get("status", result).sizes.items()
            ),
            result.created,
        ]
        for name, result in results.items()
    ]
    section.table(
        "provenance", "The datasets.", pd.DataFrame(rows, columns=["file", "axes", "created"])
    )
    section.table(
        "metrics", "The metrics.", pd.DataFrame(METRICS.items(), columns=["name", "meaning"])
    )
