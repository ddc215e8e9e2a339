"""The picture of `--plot`: for each result, the samples beside what was found in them."""

from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fourier_edges.api.plots import plot, size
from fourier_edges.cli.fitting import Analysis
from fourier_edges.readers.recording import Recording
from fourier_edges.report.style import TRUTH, apply_theme


def draw_picture(analyses: list[Analysis]) -> Figure:
    apply_theme()
    figure = Figure((11, 4.4 * len(analyses)), layout="constrained")
    for panel, each in zip(
        figure.subfigures(len(analyses), squeeze=False).flat, analyses, strict=True
    ):
        result, recording = each.result, each.recording
        panel.suptitle(each.title, parse_math=False)
        if "profile" in result:  # a line's plot holds the instrument's view too
            plot(result, panel.subplots())
            continue
        left, right = panel.subplots(1, 2, width_ratios=[1, 1 if "image" in result else 1.6])
        plot(result, right)
        if "image" in result:
            left.plot(*recording.frequencies.T, ",", color=TRUTH, rasterized=True)
            left.set(aspect=1, title="samples", xlabel="cycles per field of view")
            right.set_title("contours over the image")
        else:
            _plot_samples(left, result, recording)
            right.set_xlabel(f"location ({recording.unit})" if recording.unit else "location")
    return figure


def _plot_samples(axes: Axes, result: xr.Dataset, recording: Recording) -> None:
    dots: dict[str, Any] = {"marker": ".", "linestyle": "", "markersize": 3, "rasterized": True}
    axes.plot(recording.frequencies, size(recording.samples), color=TRUTH, label="samples", **dots)
    if "residual" in result:
        residual = size(result.residual.values)
        axes.plot(recording.frequencies, residual, color="#aaa", label="residual", zorder=1, **dots)
    if recording.samples.any():
        axes.set_yscale("log")
    axes.set(xlabel="frequency (Hz)" if recording.unit == "s" else "frequency", ylabel="magnitude")
    axes.legend()
