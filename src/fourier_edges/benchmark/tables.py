"""Cases as labelled datasets."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from fourier_edges.benchmark.experiments import Grid
from fourier_edges.benchmark.metrics import DETAILS
from fourier_edges.benchmark.records import Answer, Draw

Index = tuple[int, ...]
Scores = dict[str, float | np.ndarray]  # by the name of a variable


class Case(NamedTuple):
    """One solver's answer to one draw."""

    position: dict[str, int]  # along each axis of the grid
    draw: Draw
    answer: Answer


def tabulate_scores(
    grid: Grid, metrics: Mapping[str, str], scored: Iterable[tuple[Case, Scores]]
) -> xr.Dataset:
    """Scores over the grid's axes. What a case lacks is NaN, and a case not run has no status."""
    axes, shape = list(grid.axes), tuple(map(len, grid.axes.values()))
    numbers = {name: np.full(shape, np.nan) for name in metrics}
    status, reason = np.full((2, *shape), "", object)
    details: dict[str, dict[Index, np.ndarray]] = {}
    texts: dict[str, str] = {}  # a million cases share a few strings
    for (position, _, answer), scores in scored:
        index = tuple(position[axis] for axis in axes)
        status[index] = texts.setdefault(answer.status, answer.status)
        reason[index] = texts.setdefault(answer.reason, answer.reason)
        for name, value in scores.items():
            if name in numbers:
                numbers[name][index] = value
            else:
                details.setdefault(name, {})[index] = np.asarray(value)
    variables: dict[str, Any] = {
        name: (axes, values, {"long_name": metrics[name]}) for name, values in numbers.items()
    }
    variables |= {"status": (axes, status), "reason": (axes, reason)}
    for name in sorted(details):
        variables[name] = [*axes, *DETAILS[name]], stack_padded(details[name], shape)
    return xr.Dataset(variables, {axis: list(values) for axis, values in grid.axes.items()})


def stack_padded(parts: Mapping[Index, np.ndarray], shape: Sequence[int]) -> np.ndarray:
    """Arrays of unequal size, each at its index, with NaN in the gaps."""
    sizes = np.max([part.shape for part in parts.values()], axis=0).clip(1).astype(int)
    kind = next(iter(parts.values())).dtype
    kind = np.dtype(object) if kind.kind == "U" else kind  # NaN needs a float or an object
    whole = np.full((*shape, *sizes), np.nan, kind if kind.kind in "fO" else float)
    for index, part in parts.items():
        place: Any = (*index, *map(slice, part.shape))
        whole[place] = part
    return whole
