"""The picture of one result: the samples, and the reconstruction with its edges."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fourier_edges.readers.recording import Recording
from fourier_edges.report.style import TRUTH, apply_theme, style

Z95 = 1.96


def picture(result: xr.Dataset, recording: Recording, title: str) -> Figure:
    apply_theme()
    figure = Figure((11, 4.6 if "image" in result else 3.8), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=[1, 1 if "image" in result else 1.7])
    figure.suptitle(title, parse_math=False)
    if "image" in result:
        from fourier_edges.report.image_plot import plot_edges

        left.plot(*recording.frequencies.T, ",", color=TRUTH, rasterized=True)
        left.set(aspect=1, title="samples", xlabel="cycles per field of view")
        image = np.linalg.norm(np.atleast_3d(result.image.values), axis=2)
        plot_edges(right, image, result.location.values)
        right.set_title("edges over the image")
    else:
        _samples(left, result, recording)
        _signal(right, result, recording.unit)
    return figure


def _size(values: np.ndarray) -> np.ndarray:
    return np.linalg.norm(np.column_stack([values]), axis=1)


def _samples(axes: Axes, result: xr.Dataset, recording: Recording) -> None:
    dots: dict[str, Any] = {"marker": ".", "linestyle": "", "markersize": 3, "rasterized": True}
    axes.plot(recording.frequencies, _size(recording.samples), color=TRUTH, label="samples", **dots)
    if "residual" in result:
        residual = _size(result.residual.values)
        axes.plot(recording.frequencies, residual, color="#aaa", label="residual", zorder=1, **dots)
    if recording.samples.any():
        axes.set_yscale("log")
    axes.set(xlabel="frequency (Hz)" if recording.unit == "s" else "frequency", ylabel="magnitude")
    axes.legend()


def _signal(axes: Axes, result: xr.Dataset, unit: str) -> None:
    """A complex or multi-channel signal is drawn by its size."""
    signed = result.signal.ndim == 1 and np.isrealobj(result.signal)
    signal = result.signal.values if signed else _size(result.signal.values)
    blue, orange = style("sbl")["color"], style("gridless")["color"]
    axes.plot(result.x, signal, color=blue, label="reconstruction")
    if "signal_std" in result:
        reach = Z95 * np.column_stack([result.signal_std]).max(axis=1)
        band = signal - reach, signal + reach
        axes.fill_between(result.x, *band, color=blue, alpha=0.25, linewidth=0, label="95% band")
    for index, (at, std) in enumerate(
        zip(result.location, result.location_std.fillna(0), strict=True)
    ):
        axes.axvline(at, color=orange, linewidth=0.8, label="_" if index else "edges, 95% interval")
        axes.axvspan(at - Z95 * std, at + Z95 * std, color=orange, alpha=0.2, linewidth=0)
    axes.set(xlabel=f"location ({unit})" if unit else "location", xlim=result.domain)
    axes.set_ylabel("signal" if signed else "magnitude of the signal")
    axes.legend()
