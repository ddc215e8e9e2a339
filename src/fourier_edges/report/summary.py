"""The failures and the provenance, at the end of the page."""

import json

import pandas as pd
import xarray as xr

from fourier_edges.benchmark.failures import count_failures
from fourier_edges.benchmark.metrics import METRICS
from fourier_edges.report.section import Section

LISTED_FAILURES = 40


def _failures(section: Section, results: dict[str, xr.Dataset]) -> None:
    counts, cases = count_failures(results)
    text = f"{counts.total():,} of {cases.total():,} cases failed."
    section.heading("Failures", text)
    if counts:
        rows = [[*key, count] for key, count in counts.most_common(LISTED_FAILURES)]
        table = pd.DataFrame(rows, columns=["sweep", "solver", "status", "reason", "cases"])
        section.table("failures", "The most frequent reasons. The datasets hold them all.", table)


def provenance(section: Section, results: dict[str, xr.Dataset]) -> None:
    _failures(section, results)
    first = next(iter(results.values()))
    versions = ", ".join(f"{name} {number}" for name, number in json.loads(first.versions).items())
    section.heading(
        "Provenance",
        f"Preset {first.attrs.get('preset')}, seed {first.seed}, format version {first.format_version}, on "
        f"{first.cpu}. Versions: {versions}. Each dataset holds its whole configuration.",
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
