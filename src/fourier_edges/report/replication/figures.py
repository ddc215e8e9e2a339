"""The paper's figures, drawn from one version's first trial or with the spread over its trials."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from fourier_edges.report.charts import draw_curves
from fourier_edges.report.jumps import plot_case, plot_signal
from fourier_edges.report.published import NOISY, PATTERNS, RECONSTRUCTION, TABLE_1
from fourier_edges.report.replication.cases import Cases, Key
from fourier_edges.report.replication.claims import read_reconstructions
from fourier_edges.report.replication.numbers import read_bound
from fourier_edges.report.section import Section, format_number
from fourier_edges.report.statistics import drop_padding, read_metric
from fourier_edges.report.style import TRUTH, assign_looks

METHODS = ("l1", "sbl")


def plot_modes(section: Section, versions: Sequence[Cases]) -> None:
    tables = (cases for version in versions for cases in version.exact.values())
    if not (cases := next((each for each in tables if _has_curves(each)), None)):
        return
    caption = (
        "Figure 1: the three patterns. Quadratic and logarithmic modes crowd near zero and leave "
        "wide gaps at high frequency."
    )
    with section.figure("paper-01-modes", caption, 1, 3, 2.4, sharey=True) as grid:
        for axes, pattern in zip(grid[0], PATTERNS, strict=True):
            modes = drop_padding(cases["f1", pattern, 0].modes.isel(trial=0))
            axes.plot(
                np.arange(modes.size) - modes.size // 2, modes, ".", color=TRUTH, markersize=2
            )
            axes.set(title=pattern, xlabel="k")
        grid[0, 0].set_ylabel("mode λ")


def plot_resolution(section: Section, results: Sequence[xr.Dataset]) -> None:
    """Every solver of the sweeps that vary J, with a panel for each level of noise."""
    levels = sorted(
        {noise for each in results for noise in each.noise.values.tolist()}, reverse=True
    )
    if not levels:
        return
    caption = (
        "Figure 11: the median error against the grid size J, with its quartiles. The paper's curve "
        "falls as J grows. A dotted line is the Cramér-Rao bound."
    )
    frame = pd.concat(
        read_metric(each, "relative_error").to_dataframe("relative error").reset_index()
        for each in results
    )
    frame = frame.sort_values("noise", ascending=False, kind="stable", ignore_index=True)
    frame["level"] = frame.noise.map("σ = {:g}".format)
    with draw_curves(
        section,
        "paper-11-resolution",
        caption,
        frame,
        "J",
        "relative error",
        facet="level",
        hue="solver",
        log="xy",
        height=2.8,
        sharey=False,
    ) as grid:
        for axes, noise in zip(grid.axes.flat, levels, strict=True):
            first = next(each.sel(noise=noise) for each in results if noise in each.noise)
            if (bound := read_bound(first, "degree 12")) > 0:
                axes.axhline(bound, color=TRUTH, linestyle=":")


def plot_version(section: Section, cases: Cases, suffix: str) -> None:
    """Figures 2 to 10, 12 and 13. `suffix` tells the files of this version from the others'."""
    exact = [method for method in METHODS if _has_curves(cases.exact.get(method, {}))]
    has_noisy = all(_has_curves(cases.noisy.get(method, {})) for method in METHODS)
    if exact or has_noisy:
        section.subheading(f"The paper's figures, {cases.title}")
    for method in exact:
        _plot_exact(section, cases.exact[method], method, suffix)
    if has_noisy:
        _plot_noisy(section, cases, suffix)
        _plot_thresholds(section, cases, suffix)
        if all(read_reconstructions(cases.noisy[method]) for method in METHODS):
            _plot_reconstructions(section, cases, suffix)


def _has_curves(cases: dict[Key, xr.Dataset]) -> bool:
    return bool(cases) and all(
        "jump" in case and (case.status == "ok").all() for case in cases.values()
    )


def _plot_exact(section: Section, cases: dict[Key, xr.Dataset], method: str, suffix: str) -> None:
    figures, algorithm = ("2-4", 2) if method == "l1" else ("6-8", 3)
    caption = (
        f"Figures {figures}: the jump function from Algorithm {algorithm} "
        f"({next(iter(cases.values())).solver.item()}), with the true jumps as circles and the signal in "
        "grey. Look for spikes away from the circles."
    )
    name = f"paper-{figures.zfill(4)}-{method}{suffix}"
    with section.figure(name, caption, 3, 3, 2.2, folded=True, sharex=True, sharey="row") as grid:
        for axes, (key, trials), paper in zip(
            grid.flat, cases.items(), np.ravel(TABLE_1[method]), strict=True
        ):
            case = trials.isel(trial=0)
            plot_signal(axes, case, color="#bbbbbb", linewidth=0.8)
            plot_case(axes, case)
            error = format_number(case.relative_error.item())
            axes.set_title(f"{key[0]}, {key[1]}: error {error} (paper {format_number(paper)})")
        for left, bottom in zip(grid[:, 0], grid[-1], strict=True):
            left.set_ylabel("jump")
            bottom.set_xlabel("x")


def _plot_noisy(section: Section, cases: Cases, suffix: str) -> None:
    def plot_panel(axes: Axes, key: Key, method: str) -> None:
        trials = cases.noisy[method][key]
        plot_case(axes, case := trials.isel(trial=0))
        error, bound = format_number(case.relative_error.item()), read_bound(trials, "degree 12")
        beside = f"paper {NOISY[key][method]}" + f", bound {format_number(bound)}" * (bound > 0)
        title = f"{key[0]}, {key[1]}, {case.solver.item()}\nerror {error} ({beside})"
        axes.set(title=title, xlabel="x", ylabel="jump")

    *usual, noisiest = NOISY
    for figure, method in (5, "l1"), (9, "sbl"):
        caption = (
            f"Figure {figure}: {method} in the first trial. Spikes away from the circles are noise."
        )
        with section.figure(
            f"paper-{figure:02}-{method}-noise{suffix}", caption, 1, 3, 2.6
        ) as grid:
            for axes, key in zip(grid[0], usual, strict=True):
                plot_panel(axes, key, method)
    caption = "Figure 10: the data with four times the noise, and both methods' answers."
    with section.figure(f"paper-10-more-noise{suffix}", caption, 1, 3, 2.6) as grid:
        data = cases.noisy["sbl"][noisiest].isel(trial=0)
        size = np.hypot(drop_padding(data.samples_real), drop_padding(data.samples_imag))
        grid[0, 0].semilogy(drop_padding(data.modes), size, ".", color=TRUTH, markersize=3)
        grid[0, 0].set(title="f1, logarithmic: data", xlabel="mode λ", ylabel="|sample|")
        for axes, method in zip(grid[0, 1:], METHODS, strict=True):
            plot_panel(axes, noisiest, method)


def _plot_thresholds(section: Section, cases: Cases, suffix: str) -> None:
    caption = (
        "Figure 12: grid points above a threshold, for f1 with logarithmic modes. "
        "A good method stays at the true count of two, which is dotted, over a wide range."
    )
    chosen = (each["f1", "logarithmic", 0.02] for each in cases.noisy.values())
    frame = pd.concat(
        case.jump_count.to_dataframe().reset_index() for case in chosen if "jump_count" in case
    )
    with draw_curves(
        section,
        f"paper-12-threshold{suffix}",
        caption,
        frame.reset_index(drop=True),
        "jump_threshold",
        "jump_count",
        hue="solver",
        log="x",
        height=2.8,
    ) as grid:
        grid.refline(y=2, color=TRUTH, linestyle=":")
        grid.set(yscale="symlog", ylim=(0, None)).set_axis_labels("threshold", "jumps counted")


def _plot_reconstructions(section: Section, cases: Cases, suffix: str) -> None:
    caption = "Figure 13: reconstructions of order m in the first trial, and their pointwise error."
    with section.figure(
        f"paper-13-reconstruction{suffix}", caption, 2, 3, 2.5, sharex=True
    ) as grid:
        for (top, bottom), (signal, pattern, order) in zip(grid.T, RECONSTRUCTION, strict=True):
            both = [
                cases.noisy[method][signal, pattern, 0.02].sel(order=order).isel(trial=0)
                for method in METHODS
            ]
            colours, _ = assign_looks(case.solver.item() for case in both)
            for case in both:
                look = {"color": colours[case.solver.item()], "label": case.solver.item()}
                top.plot(case.x, case.reconstruction, linewidth=1, **look)
                error = abs(case.reconstruction - case.true_signal)
                bottom.semilogy(case.x, error, linewidth=0.7, **look)
            plot_signal(top, case, color=TRUTH, linewidth=1, label="signal")
            top.set(title=f"{signal}, {pattern}, m = {order}", ylabel="f")
            bottom.set(xlabel="x", ylabel="|error|")
        top.figure.legend(
            *top.get_legend_handles_labels(), loc="outside right upper", frameon=False
        )
