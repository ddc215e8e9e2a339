"""How trials are split into jobs, and what a job asks of a cluster."""

import re
from collections.abc import Collection, Iterator
from math import ceil
from pathlib import Path
from typing import NamedTuple

from fourier_edges.core.records import Labels, list_trials

MAX_BLOCK_VALUES = (
    1_500_000  # samples, grid points or pixels in one block, unless a single trial has more
)
BASE_MEGABYTES = 1000  # Snakemake and the numerical libraries
DENSE_LIMIT = 4097  # the size from which methods are linear in it, or refuse
TYPICAL_SIZE = 257
LARGEST_TESTBED_SIZE = 513  # samples in a draw of the test bed
TUNING_CASES = 100
SEARCH_SECONDS = 5  # for a case of gridless, whose search takes long even on few samples


class Resources(NamedTuple):
    megabytes: int
    minutes: int


def split_trials(
    folder: Path, labels: Labels, trials: int, batch: int, others: Collection[int] = ()
) -> Iterator[str]:
    """Blocks of at most `batch` trials that cover all, named by their first and last trial.

    The blocks of an earlier run in `folder` keep their bounds, so more trials add a block.
    A block also ends where any of the `others` sweeps of these cases does, so that all share it.
    """
    names = (re.fullmatch(r"trials(\d+)-(\d+)", path.stem) for path in folder.glob("*.nc"))
    earlier = [(int(name[1]), int(name[2])) for name in names if name]
    most, first = max(min(batch, MAX_BLOCK_VALUES // _count_values(labels)), 1), 0
    while first < trials:
        ends = [last for start, last in earlier if start == first and last < trials]
        stops = [(first // most + 1) * most, trials, *(count for count in others if count > first)]
        last = max(ends, default=min(stops) - 1)
        yield f"{first}-{last}"
        first = last + 1


def estimate_resources(labels: Labels, solving: bool) -> Resources:
    """Megabytes and minutes: a few times what the job takes on one core."""
    cases, size = len(list_trials(labels)), _count_values(labels)
    cases *= TUNING_CASES if solving and "noise" in labels and "trials" not in labels else 1
    if not solving:
        seconds, megabytes = cases * size * 1e-4, cases * size * 1e-3
    elif "trajectory" in labels:
        size *= min(int(labels["coils"]), 8)
        seconds, megabytes = cases * size * 5e-3, size * 8e-3
    else:
        dense = min(size, DENSE_LIMIT)
        seconds = cases * 0.5 * size * dense / TYPICAL_SIZE**2
        if labels.get("solver", "").startswith("gridless"):
            seconds = max(seconds, cases * SEARCH_SECONDS)
        megabytes = (100 * dense**2 + 20_000 * size + 100 * cases * size) / 1e6
    return Resources(BASE_MEGABYTES + ceil(megabytes), 1 + ceil(seconds / 60))


def _count_values(labels: Labels) -> int:
    """A case's samples, grid points or pixels."""
    if "size" in labels:
        return int(labels["size"]) ** (2 if "trajectory" in labels else 1)
    if "part" in labels:
        return LARGEST_TESTBED_SIZE
    if "points" in labels:
        return int(labels["points"])
    halves = [int(labels[key]) for key in ("M", "J") if labels.get(key, "").isdigit()]
    return 2 * max(halves) + 1 if halves else DENSE_LIMIT
