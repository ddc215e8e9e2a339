"""Draw one case: what a method found, over the true edges."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from fourier_edges.benchmark.outlines import outline_signal
from fourier_edges.core.intervals import Z95
from fourier_edges.report.statistics import drop_padding
from fourier_edges.report.style import TRUTH, choose_colour


def plot_signal(axes: Axes, case: xr.Dataset, **look: Any) -> None:
    """The true signal of a case, with vertical jumps where the sweep kept its edges."""
    edges = (drop_padding(case.get(name, np.zeros(0))) for name in ("true_location", "true_height"))
    axes.plot(*outline_signal(case.x.values, case.true_signal.values, *edges), **look)


def plot_case(axes: Axes, case: xr.Dataset, unit: float = 1.0) -> None:
    """The jump function if the method has one, and otherwise its edges with 95% intervals."""
    colour = choose_colour(str(case.solver.item()))
    if case.status != "ok":
        axes.text(0.5, 0.5, str(case.status.item()), ha="center", transform=axes.transAxes)
        return
    if "jump" in case and (jump := drop_padding(case.jump)).size:
        start, end = case.domain.values if "domain" in case else (-1, 1)
        x = np.linspace(start, end, jump.size)
        axes.plot(x / unit, jump, color=colour, linewidth=1, label="jump function")
    elif "location" in case:
        location, height = case.location.values / unit, case.height.values
        axes.vlines(location, 0, height, color=colour, linewidth=1)
        errors = Z95 * case.height_std.values, Z95 * case.location_std.values / unit
        axes.errorbar(location, height, *errors, fmt=".", color=colour, label="edges")
        axes.plot(case.domain.values / unit, [0, 0], color=colour, linewidth=1)
    axes.locator_params("x", nbins=5)
    if "true_location" in case:
        truth = case.true_location / unit, case.true_height
        axes.plot(*truth, "o", markerfacecolor="none", color=TRUTH, label="true jump")
