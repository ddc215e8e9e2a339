"""`plot`: a result on the caller's axes."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from fourier_edges.api.line_plot import plot_line
from fourier_edges.core.errors import InputError
from fourier_edges.core.intervals import Z95

BLUE, ORANGE, GREY = "#0072B2", "#D55E00", "#777777"
CONTOUR = "#FF6A00"  # stands out on both black and white
WHITE = 0.995  # the quantile shown as white, so that a few bright pixels do not darken the rest
STRIP = 0.15  # of the axes' height, for the probability of an edge


def plot(result: xr.Dataset, axes: Axes | None = None) -> Axes:
    """Draw a result of `detect`, `reconstruct`, `detect_line` or `detect_image`.

    Args:
        result: as it was returned, or as xarray reopens it.
        axes: where to draw. The default is pyplot's current axes.

    Returns:
        The axes, with edges over the signal, faults over the impedance, or contours over the image.
    """
    if not isinstance(result, xr.Dataset) or not {"location", "height"} <= set(result):
        raise InputError("plot needs a result of detect, reconstruct, detect_line or detect_image")
    if axes is None:
        from matplotlib.pyplot import gca

        axes = gca()
    for name in [name for name in result.data_vars if "part" in result[name].dims]:
        result = result.assign({name: result[name] @ xr.DataArray([1, 1j], dims="part")})
    (_image if "image" in result else plot_line if "profile" in result else _signal)(axes, result)
    return axes


def size(values: np.ndarray) -> np.ndarray:
    """The root sum of squares over channels."""
    return np.hypot.reduce(np.abs(np.column_stack([values])), axis=1)


def _signed(values: xr.DataArray) -> np.ndarray:
    return values.values if values.ndim == 1 and np.isrealobj(values) else size(values.values)


def _signal(axes: Axes, result: xr.Dataset) -> None:
    """A complex or multi-channel signal is drawn by its size."""
    name = "signal" if "signal" in result else "height"
    shown, std = _signed(result[name]), result.location_std.fillna(0).values
    reach = Z95 * np.column_stack([result.get(f"{name}_std", 0 * shown)]).max(axis=1)
    if name == "height":
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.vlines(result.location, 0, shown, color=ORANGE, linewidth=1)
        axes.errorbar(
            result.location,
            shown,
            reach,
            Z95 * std,
            "o",
            color=ORANGE,
            label="edges, 95% intervals",
        )
    else:
        axes.plot(result.x, shown, color=BLUE, label="reconstruction")
        if reach.any():
            axes.fill_between(
                result.x,
                shown - reach,
                shown + reach,
                color=BLUE,
                alpha=0.25,
                linewidth=0,
                label="95% band",
            )
        for index, (at, half) in enumerate(zip(result.location.values, Z95 * std, strict=True)):
            axes.axvline(
                at, color=ORANGE, linewidth=0.8, label="_" if index else "edges, 95% interval"
            )
            axes.axvspan(at - half, at + half, color=ORANGE, alpha=0.2, linewidth=0)
    if "edge_probability" in result:
        _draw_edge_probability(axes, result)
    signed = result[name].ndim == 1 and np.isrealobj(result[name])
    axes.set(
        xlabel="location", xlim=result.domain, ylabel=name if signed else f"size of the {name}"
    )
    above_strip = 0, STRIP, 1, 1 - STRIP
    axes.legend(loc="best", bbox_to_anchor=above_strip, fontsize="small")


def _draw_edge_probability(axes: Axes, result: xr.Dataset) -> None:
    """In a strip below the signal, with its own scale at the right."""
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom - (top - bottom) * STRIP / (1 - STRIP), top)
    axes.fill_between(
        result.x,
        STRIP * result.edge_probability,
        transform=axes.get_xaxis_transform(),
        color=GREY,
        linewidth=0.5,
        label="probability of an edge",
    )
    axes.plot([0, 1], [STRIP, STRIP], transform=axes.transAxes, color=GREY, linewidth=0.5)
    for probability in 0, 1:
        axes.text(
            1.01, probability * STRIP, str(probability), transform=axes.transAxes, va="center"
        )


def show_image(axes: Axes, image: np.ndarray, half: np.ndarray) -> None:
    """`image` is (x, y[, channel]) over ±`half`, drawn with x to the right and y upwards."""
    level = np.hypot.reduce(np.abs(np.atleast_3d(image)), axis=2)
    white = np.quantile(level, WHITE) or level.max() or 1.0
    extent = -half[0], half[0], -half[1], half[1]
    axes.imshow(level.T, "gray", vmin=0, vmax=white, origin="lower", extent=extent)
    axes.grid(False)


def _image(axes: Axes, result: xr.Dataset) -> None:
    unit, half = (
        (" (mm)", result.field_of_view / 2) if "field_of_view" in result.attrs else ("", np.ones(2))
    )
    show_image(axes, result.image.values, half)
    points = result.location.values * half
    if "contour_index" not in result:  # the first release stored points alone
        axes.plot(*points.T, ".", color=CONTOUR, markersize=1)
    for index, closed in enumerate(result["closed"].values if "closed" in result else ()):
        path = points[result.contour_index.values == index]
        axes.plot(*np.r_[path, path[: int(closed)]].T, color=CONTOUR, linewidth=0.9)
    axes.set(xlabel=f"x{unit}", ylabel=f"y{unit}")
