"""How trials are split into jobs, and what a job asks of a cluster."""

import re
from collections.abc import Collection, Iterator
from math import ceil
from pathlib import Path
from typing import NamedTuple

from fourier_edges.core.records import Labels, list_trials

# Samples, grid points or pixels in one block, unless a single trial has more: some 25 MB of them.
MAX_BLOCK_VALUES = 1_500_000
BASE_MEGABYTES = 1000  # Snakemake and the numerical libraries
DENSE_LIMIT = 4097  # the size from which methods are linear in it, or refuse
TYPICAL_SIZE = 257  # samples, as in the paper
TYPICAL_SECONDS = 0.5  # for a case of that size, with a margin
LARGEST_TESTBED_SIZE = 513  # samples in a draw of the test bed
TUNING_CASES = 100  # in a tuning: its draws times its settings
SEARCH_SECONDS = 5  # for a case of gridless, whose search takes long even on few samples


class Resources(NamedTuple):
    megabytes: int
    minutes: int


def split_trials(
    folder: Path, labels: Labels, trials: int, batch: int, others: Collection[int] = ()
) -> Iterator[str]:
    """Blocks of at most `batch` trials that cover all, named by their first and last trial.

    The blocks of an earlier run in `folder` keep their bounds, so more trials add a block.
    `others` are the numbers of trials that other sweeps ask of the same cell. A block also ends at
    each of those, so that the sweeps share their blocks.
    """
    names = (re.fullmatch(r"trials(\d+)-(\d+)", path.stem) for path in folder.glob("*.nc"))
    stored = [(int(name[1]), int(name[2])) for name in names if name]
    length = max(min(batch, MAX_BLOCK_VALUES // _count_values(labels)), 1)
    first = 0
    while first < trials:
        reusable = [last for start, last in stored if start == first and last < trials]
        next_multiple = (first // length + 1) * length
        stop = min(next_multiple, trials, *(count for count in others if count > first))
        last = max(reusable, default=stop - 1)
        yield f"{first}-{last}"
        first = last + 1


def estimate_resources(labels: Labels, solving: bool) -> Resources:
    """A few times what the job with these wildcards takes on one core.

    Drawing and scoring cost in proportion to the number of values, and so do the methods for
    images. The 1-D methods hold square matrices, so their cost is quadratic up to DENSE_LIMIT.
    """
    cases, size = len(list_trials(labels)), _count_values(labels)
    is_tuning = solving and "noise" in labels and "trials" not in labels
    if is_tuning:
        cases *= TUNING_CASES
    if not solving:
        seconds, megabytes = cases * size * 1e-4, cases * size * 1e-3
    elif "trajectory" in labels:
        size *= min(int(labels["coils"]), 8)
        seconds, megabytes = cases * size * 5e-3, size * 8e-3
    else:
        dense = min(size, DENSE_LIMIT)
        seconds = cases * TYPICAL_SECONDS * size * dense / TYPICAL_SIZE**2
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
