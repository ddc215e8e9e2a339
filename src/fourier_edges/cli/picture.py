"""The picture of `--plot`: for each result, the samples beside what was found in them."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fourier_edges.api.plots import GREY, along_line, plot, size
from fourier_edges.cli.fitting import Analysis
from fourier_edges.lines.window import guided
from fourier_edges.lines.windowed import windowed
from fourier_edges.readers.recording import Recording
from fourier_edges.report.style import TRUTH, apply_theme


def draw_picture(analyses: list[Analysis]) -> Figure:
    apply_theme()
    figure = Figure((11, 4.4 * len(analyses)), layout="constrained")
    for panel, each in zip(
        figure.subfigures(len(analyses), squeeze=False).flat, analyses, strict=True
    ):
        result, recording = each.result, each.recording
        left, right = panel.subplots(1, 2, width_ratios=[1, 1 if "image" in result else 1.6])
        panel.suptitle(each.title, parse_math=False)
        plot(result, right)
        if "image" in result:
            left.plot(*recording.frequencies.T, ",", color=TRUTH, rasterized=True)
            left.set(aspect=1, title="samples", xlabel="cycles per field of view")
            right.set_title("contours over the image")
        elif "profile" in result:
            _plot_windowed_transform(left, result, recording)
        else:
            _plot_samples(left, result, recording)
            right.set_xlabel(f"location ({recording.unit})" if recording.unit else "location")
    return figure


def _plot_windowed_transform(axes: Axes, result: xr.Dataset, recording: Recording) -> None:
    hertz, cutoff = np.abs(recording.frequencies), result.attrs.get("cutoff")
    s11 = np.where(
        recording.frequencies < 0, recording.samples.ravel().conj(), recording.samples.ravel()
    )
    times, impulse, step = windowed(
        guided(hertz, cutoff) if cutoff else hertz, s11, np.abs(result.domain).max()
    )
    factor, label = along_line(result)
    axes.plot(factor * times, impulse, color=GREY, linewidth=0.8, label="impulse response")
    if hertz.min() < 0.1 * hertz.max():  # a step needs the low frequencies
        axes.plot(factor * times, step, color=TRUTH, linewidth=1, label="step response")
    axes.set(
        xlabel=label,
        ylabel="reflection",
        xlim=factor * result.domain,
        title="windowed inverse transform",
    )
    axes.legend()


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
