"""The picture of a line: its impedance over the instrument's transform, with the faults marked."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from scipy.optimize import isotonic_regression

from fourier_edges.api.line_text import choose_length_unit, describe_fault

BLUE, ORANGE, GREY = "#0072B2", "#D55E00", "#999999"
LEAST_SPAN = 0.12  # of the impedance: the axis spans at least this, so that noise looks like noise
MARGIN = 0.25  # of the span, below the curve, for the legend
HEADROOM = 0.4  # and above it, for the labels
FONT = 8.0  # points
GLYPH = 0.62  # the width of a character over the font's size, a little more than the mean
LABEL_HEIGHT = 0.97  # of the axes, at the labels' top
LEGEND_WIDTH = 300.0  # points that the legend takes in one row
BEYOND = 0.25  # of the line's length, shown behind its last fault


def plot_line(axes: Axes, result: xr.Dataset) -> None:
    """Draw a result of `detect_line`, also one that an earlier release stored."""
    faults = result.isel(edge=~result.echo.values.astype(bool))
    end = _choose_end(result, faults)
    result = result.sel(x=slice(None, end))
    if "speed" in result.attrs:
        unit, metres = choose_length_unit(end * result.speed / 2)
        factor, label = result.speed / 2 / metres, f"distance ({unit})"
    else:
        factor, unit, label = 1e9, "ns", "round-trip time (ns)"
    x = factor * result.x.values

    if "transform" in result:
        name = f"{result.transform_mode} transform"
        axes.plot(x, result["transform"], color=GREY, linewidth=0.8, alpha=0.8, label=name)
    axes.plot(x, result.profile, color=BLUE, linewidth=1.6, label="impedance")
    axes.fill_between(
        x, result.profile_lower, result.profile_upper, color=BLUE, alpha=0.2, linewidth=0
    )
    axes.set(xlabel=label, ylabel="impedance (Ω)", xlim=x[[0, -1]], ylim=_choose_limits(result))
    if faults.sizes["edge"]:
        _mark_faults(axes, result, faults, factor, unit)
    columns = 3 if _measure_width(axes) > LEGEND_WIDTH else 1
    axes.legend(loc="lower center", ncols=columns, frameon=False, fontsize=FONT).set_in_layout(
        False
    )


def _measure_width(axes: Axes) -> float:
    """Of the axes, in points."""
    return float(72 * axes.bbox.width / axes.figure.dpi)


def _choose_end(result: xr.Dataset, faults: xr.Dataset) -> float:
    """The window also holds the multiple echoes, which say nothing about the line."""
    start, end = result.x.values[[0, -1]]
    if not faults.sizes["edge"]:
        return float(end)
    last = faults.location.values[-1]
    varying = result.x.values[
        np.abs(np.log(result.profile.values / result.profile.values[-1])) > 0.02
    ]
    last = max(last, varying.max(initial=last))
    return float(min(end, last + max(BEYOND * (last - start), 5 * result.time_resolution)))


def _choose_limits(result: xr.Dataset) -> tuple[float, float]:
    """A range that holds the profile, and the transform's peaks as far as they are near it."""
    ohms = result.reference_impedance
    levels = result.profile.values[
        (result.profile.values > ohms / 50) & (result.profile.values < 50 * ohms)
    ]
    low, high = (levels.min(), levels.max()) if levels.size else (ohms, ohms)
    reach = max(LEAST_SPAN * (low + high) / 2 - (high - low), 0) / 2
    low, high = low - reach, high + reach
    if "transform" in result:
        near = (high - low) / 2
        seen = result["transform"].values.clip(low - near, high + near)
        low, high = min(low, seen.min()), max(high, seen.max())
    return max(low - MARGIN * (high - low), 0), high + HEADROOM * (high - low)


def _mark_faults(
    axes: Axes, result: xr.Dataset, faults: xr.Dataset, factor: float, unit: str
) -> None:
    """A dot on the profile whose area shows the fault's size, and labels in one row for the largest."""
    size = np.abs(faults.get("magnitude", faults.reflection).values)
    place = factor * faults.location.values
    known = (
        np.isfinite(result.profile.values)
        & (result.profile.values > 0)
        & (result.profile.values < axes.get_ylim()[1])
    )
    level = np.full(place.size, result.reference_impedance)
    if known.any():
        curve = (
            factor * result.x.values[known],
            result.profile.values[known].clip(axes.get_ylim()[0]),
        )
        step = 2 * (curve[0][-1] - curve[0][0]) / known.sum()
        level = np.interp(place - step, *curve)
    area = 15 + 250 * size.clip(max=1)
    axes.scatter(place, level, area, ORANGE, edgecolors="white", zorder=3)
    axes.plot([], [], "o", color=ORANGE, label="faults, by size")

    decimals = max(1 - int(np.floor(np.log10(factor * result.time_resolution))), 0)
    names = [
        [f"{at:z.{decimals}f} {unit}", *describe_fault(faults.isel(edge=index))]
        for index, at in enumerate(place)
    ]
    points = _measure_width(axes)
    widths = np.array([(max(map(len, lines)) + 2) * GLYPH * FONT / points for lines in names])
    by_size = np.argsort(-size)
    labelled = np.sort(by_size[np.cumsum(widths[by_size]) <= 1])
    left, right = axes.get_xlim()
    centres = spread_labels((place[labelled] - left) / (right - left), widths[labelled])
    for index, centre in zip(labelled, centres, strict=True):
        axes.annotate(
            "\n".join(names[index]),
            (place[index], level[index]),
            (centre, LABEL_HEIGHT),
            textcoords="axes fraction",
            ha="center",
            va="top",
            fontsize=FONT,
            annotation_clip=False,
            in_layout=False,
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1},
            arrowprops={"arrowstyle": "-", "color": ORANGE, "linewidth": 0.6, "relpos": (0.5, 0)},
        )


def spread_labels(wanted: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """The centres nearest to the `wanted` ones at which labels of these widths do not overlap in [0, 1].

    Less the room that the labels before it take, each centre must be at least the last one. So this
    is an isotonic regression.
    """
    if not wanted.size:
        return wanted
    taken = np.cumsum(widths) - widths / 2
    return taken + isotonic_regression(wanted - taken).x.clip(0, 1 - widths.sum())
