"""Failed cases: the notes that make Snakemake try them again, and their summary."""

import json
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fourier_edges.benchmark.identity import digest_values
from fourier_edges.benchmark.records import Answer
from fourier_edges.benchmark.tuned_names import describe_solvers, name_solvers
from fourier_edges.core.records import Labels
from fourier_edges.core.storage import write_atomically

if TYPE_CHECKING:
    import xarray as xr

NOTES = Path(".snakemake/fourier-edges/failures")
Cell = frozenset[tuple[str, object]]  # the value on each axis but the trial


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
    """Failed cases by result, solver, status and reason; and all cases by solver.

    A case fails if it has no answer, as on the leaderboard. It counts once, although a result repeats
    it at each J if its solver has no grid, and although several results may hold it.
    """
    failed: Counter[tuple[str, str, str, str]] = Counter()
    cases: Counter[str] = Counter()
    counted: Counter[Cell] = Counter()  # the number of trials so far
    for name, result in results.items():
        if "status" not in result:
            continue
        # A case that is not run has no status. In the timings, running out of time is a measurement.
        harmless = ["", "ok", "timeout"] if "case" in result.dims else ["", "ok"]
        for solver, cell, status, reason in _list_cells(name, result):
            if not status[0]:
                continue
            new, counted[cell] = slice(counted[cell], None), max(counted[cell], status.size)
            cases[solver] += status[new].size
            bad = ~np.isin(status[new], harmless)
            pairs = zip(status[new][bad], reason[new][bad], strict=True)
            failed.update((name, solver, str(state), str(why)) for state, why in pairs)
    return failed, cases


def _list_cells(
    name: str, result: "xr.Dataset"
) -> Iterator[tuple[str, Cell, np.ndarray, np.ndarray]]:
    """For each solver in each cell: its name, what identifies its cases, and their status and reason."""
    names = name_solvers([result])
    gridless = {
        each["solver"] for each in describe_solvers(result) if not each["runs"].get("gridded")
    }
    axes = [str(axis) for axis in result.status.dims if axis != "trial"]
    status, reason = (result[key].transpose(*axes, ...).values for key in ("status", "reason"))
    common = {"noise_model": "white", "coils": 1}  # which a result may leave unsaid
    common |= {str(key): each.item() for key, each in result.status.coords.items() if not each.ndim}
    common["finds_edges"] = "f1" in result  # a reconstruction may have a detector's name
    common["redraw"] = json.loads(result.attrs.get("configuration", "{}")).get("redraw", False)
    labels = [result[axis].values.tolist() for axis in axes]
    solvers = result.solver.values
    for index in np.ndindex(status.shape[: len(axes)]):
        cell = common | {axis: each[i] for axis, each, i in zip(axes, labels, index, strict=True)}
        solver = str(solvers[index[axes.index(result.solver.dims[0])]] if solvers.ndim else solvers)
        if solver in gridless:
            cell.pop("J", None)
        cell |= {"solver": names[solver], "result": None if "trial" in result.dims else name}
        yield (
            names[solver],
            frozenset(cell.items()),
            np.ravel(status[index]),
            np.ravel(reason[index]),
        )
