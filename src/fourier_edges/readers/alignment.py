"""Give each sample its frequency, however the two arrays are laid out."""

from dataclasses import replace

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers.variable import Variable, format_names

Grid = tuple[int, ...]  # how the frequencies are arranged, such as (spokes, readout)
NEARER = 2.0  # times nearer to zero frequency that the right order of samples brings their power


def arrange_frequencies(variables: list[Variable]) -> tuple[np.ndarray, Grid]:
    """(n,) in 1-D, or (n, axes)."""
    first = variables[0]
    if any(v.axes != first.axes or (v.is_complex and len(variables) > 1) for v in variables):
        raise InputError(f"{format_names(variables)} must be real, with one value for each sample")
    values = first.numbers(missing=True)
    first.refuse(np.isinf(values), "infinite")
    if len(variables) > 1:
        values = np.stack([values, *(v.numbers(missing=True) for v in variables[1:])], axis=-1)
    elif first.is_complex:
        values = np.stack([values.real, values.imag], axis=-1)
    elif values.ndim < 2:
        return values.ravel(), first.axes
    elif values.shape[-1] != 2 and values.shape[0] in (2, 3):
        values = np.moveaxis(values, 0, -1)
    if values.shape[-1] not in (2, 3):
        raise InputError(f"{first} has shape {first.shape}: frequencies are (n,) or (n, 2)")
    return values.reshape(-1, values.shape[-1]), values.shape[:-1]


def align_samples(variable: Variable, grid: Grid) -> np.ndarray:
    """(n, channels), whether the channels come last, first or not at all."""
    axes, rank, count = variable.axes, len(grid), int(np.prod(grid))
    if len(axes) <= rank + 1 and variable.size and axes != (count, count):
        if axes[:rank] == grid:
            return variable.numbers(missing=True).reshape(count, -1)
        if axes[1:] == grid:
            return variable.numbers(missing=True).reshape(-1, count).T
    raise InputError(
        f"unequal lengths: {variable} has shape {axes}, and needs one value for each of "
        f"{' × '.join(map(str, grid)) or 1} frequencies, in each channel"
    )


def match_trajectory(
    samples: Variable, trajectory: np.ndarray, grid: Grid, notes: list[str]
) -> Variable:
    """The samples over (*grid, channel), if only they or only the trajectory were flattened.

    NumPy flattens the last axis fastest, and MATLAB the first. Only the right one of the two puts
    the samples' power near zero frequency. A transposed array is mended in the same way.
    """
    axes, count, rank = samples.axes, len(trajectory), len(grid)
    if grid in (axes[:rank], axes[1:]) or not samples.size or samples.size % count:
        return samples
    channels = samples.size // count
    if channels > 1 and channels not in (axes[0], axes[-1]):
        return samples
    values = samples.numbers(missing=True)
    if channels == 1:
        values = values[..., None]
    elif axes[-1] != channels:
        values = np.moveaxis(values, 0, -1)
    layout = values.shape[:-1]
    if len(layout) > 1 and rank > 1 and layout[::-1] != grid:
        return samples

    reverse = (*range(len(layout) - 1, -1, -1), len(layout))
    if len(layout) > 1:
        orders = [values, values.transpose(reverse)]
    else:
        orders = [values, values.reshape(*grid, channels, order="F")]
    radius = np.linalg.norm(trajectory[:, :2], axis=1)
    spreads = [_mean_radius(radius, each.reshape(count, channels)) for each in orders]
    if not max(spreads) > NEARER * min(spreads):
        raise InputError(
            f"unequal lengths: {samples} has shape {axes} and its frequencies {grid}, and neither "
            "order of the samples clearly fits: save both in one shape"
        )
    best = orders[int(np.argmin(spreads))].reshape(*grid, channels)
    notes.append(
        f"Rearranged {samples} as its frequencies are, so that it peaks at zero frequency."
    )
    return replace(samples, shape=best.shape, load=lambda: best)


def _mean_radius(radius: np.ndarray, samples: np.ndarray) -> float:
    """Weighted by the squared power, so that the peak counts and noise does not."""
    power = np.sum(np.abs(samples) ** 2, axis=1)
    weight = (power / np.nanmax(power)) ** 2
    return float(np.nansum(weight * radius) / np.nansum(weight))
