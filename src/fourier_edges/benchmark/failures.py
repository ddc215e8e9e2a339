"""Failed cases: the notes that make Snakemake try them again, and their summary."""

import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fourier_edges.benchmark.identity import digest_values
from fourier_edges.benchmark.records import Answer
from fourier_edges.core.records import Labels
from fourier_edges.core.storage import write_atomically

if TYPE_CHECKING:
    import xarray as xr

NOTES = Path(".snakemake/fourier-edges/failures")


def note_failures(output: str, labels: Labels, answers: Sequence[Answer]) -> None:
    """A job's last note is one of its params, so a new one makes the next run repeat the job."""
    if reasons := [answer.reason for answer in answers if answer.status not in ("ok", "skipped")]:
        text = f"{len(reasons)} of {len(answers)} cases failed ({reasons[0]})"
        print(f"{output}: {text}", file=sys.stderr)
        with write_atomically(NOTES / digest_values(dict(labels))) as scratch:
            scratch.write_text(f"{text} at {datetime.now(UTC)}", encoding="utf-8")


def read_notes() -> dict[str, str]:
    """The notes of earlier runs, by the digest of their job's wildcards."""
    return {path.name: path.read_text(encoding="utf-8") for path in NOTES.glob("[!.]*")}


def count_failures(
    results: Mapping[str, "xr.Dataset"],
) -> tuple[Counter[tuple[str, str, str, str]], Counter[str]]:
    """Failed cases by result, solver, status and reason; and all cases by solver."""
    failed: Counter[tuple[str, str, str, str]] = Counter()
    cases: Counter[str] = Counter()
    for name, result in results.items():
        if "status" not in result:
            continue
        harmless = ["", "ok", "skipped"]  # a case that is not run has an empty status
        if "case" in result.dims:  # in the timings, running out of time is a measurement
            harmless.append("timeout")
        for solver in dict.fromkeys(result.solver.values.tolist()):
            is_own = {result.solver.dims[0]: result.solver == solver}
            own = result[["status", "reason"]].isel(is_own)
            cases[solver] += int((own.status != "").sum())
            bad = ~np.isin(own.status, harmless)
            if bad.any():
                pairs = zip(own.status.values[bad], own.reason.values[bad], strict=True)
                failed.update((name, solver, str(status), str(why)) for status, why in pairs)
    return failed, cases
