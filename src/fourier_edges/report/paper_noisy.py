"""The paper's results in noise: Figures 5 and 9 to 13, with the spread over trials."""

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.report.jumps import plot_case
from fourier_edges.report.published import NOISY, RECONSTRUCTION
from fourier_edges.report.section import Section, number
from fourier_edges.report.statistics import median, metric, present, quartiles, select
from fourier_edges.report.style import TRUTH, legend, log_scale, plot_spread, style

PAIR = {"l1": "l1-fast", "sbl": "sbl"}  # the paper's two methods, by our names


def draw(section: Section, name: str, result: xr.Dataset) -> None:
    section.heading(
        "The paper: noisy data",
        "Each published number is one draw. Curves show our first trial; tables and bands show "
        "the median and quartiles of all trials.",
    )
    if cases := _published_cases(result):
        _errors(section, cases)
    if cases and "jump" in result:
        _jumps(section, cases)
        _thresholds(section, cases["f1", "logarithmic", 0.02])
        if {1, 2, 3} <= set(np.atleast_1d(result.get("order", []))):
            _reconstructions(section, cases)


Cases = dict[tuple[str, str, float], xr.Dataset]


def _published_cases(result: xr.Dataset) -> Cases:
    """Every solver on the paper's four noisy cases, or nothing if the sweep lacks any."""
    solvers = list(dict.fromkeys([*PAIR.values(), *result.solver.values.tolist()]))
    found = {
        key: select(result, signal=key[0], sampling=key[1], noise=key[2], solver=solvers)
        for key in NOISY
    }
    cases = {key: case for key, case in found.items() if case is not None}
    return cases if len(cases) == len(found) else {}


def _spread_table(rows: dict[str, tuple[xr.DataArray, dict[str, float]]]) -> pd.DataFrame:
    """The quartiles of each solver's errors in each case, beside the published number."""
    table = []
    for case, (errors, published) in rows.items():
        paper = {PAIR[method]: error for method, error in published.items()}
        for solver in errors.solver.values.tolist():
            low, middle, high = quartiles(errors.sel(solver=solver)).values
            table.append([case, solver, paper.get(solver, np.nan), middle, low, high])
    columns = ["case", "solver", "paper", "median", "lower quartile", "upper quartile"]
    return pd.DataFrame(table, columns=columns)


def _wins(table: pd.DataFrame, solver: str, other: str) -> int:
    medians = table.pivot(index="case", columns="solver", values="median")
    return int((medians[solver] < medians[other]).sum())


def _errors(section: Section, cases: Cases) -> None:
    errors = {key: metric(case, "relative_error") for key, case in cases.items()}
    table = _spread_table(
        {"{}, {}, σ = {}".format(*key): (errors[key], NOISY[key]) for key in cases}
    )
    section.table("noisy", "Relative error of the jump function in Figures 5, 9 and 10.", table)

    reached = np.concatenate([errors[key].sel(solver="sbl") <= NOISY[key]["sbl"] for key in cases])
    ours = table[table.solver == "sbl"]
    section.finding(
        f"In noise SBL has the errors {', '.join(map(number, ours.paper))}: our medians are "
        f"{', '.join(map(number, ours['median']))}, and {reached.sum()} of {reached.size} trials "
        "reach the published number. The concentration factor colours the noise, and Algorithm 3 "
        "takes it as white.",
        reached.mean() >= 0.25,
    )
    wins = _wins(table, "sbl", "l1-fast")
    text = f"In noise SBL beats ℓ1: its median is lower in {wins} of {len(cases)} cases"
    if {"sbl-narrow", "l1-narrow"} <= set(table.solver):
        text += f", and in {_wins(table, 'sbl-narrow', 'l1-narrow')} when both use only low modes"
    section.finding(text + ".", wins / len(cases))
    if "sbl-agree" in set(table.solver):
        wins = _wins(table, "sbl-agree", "sbl")
        section.finding(
            "Sign agreement between two concentration factors improves SBL in noise: it lowers "
            f"the median in {wins} of {len(cases)} cases.",
            wins / len(cases),
        )


def _jumps(section: Section, cases: Cases) -> None:
    def panel(axes: np.ndarray, key: tuple[str, str, float], method: str) -> None:
        case = cases[key].sel(solver=PAIR[method]).isel(trial=0)
        plot_case(axes.item(), case)
        error, paper = number(case.relative_error.item()), NOISY[key][method]
        title = f"{key[0]}, {key[1]}, {method}: error {error} (paper {paper})"
        axes.item().set(title=title, xlabel="x", ylabel="jump")

    *usual, loud = cases
    for figure, method in (5, "l1"), (9, "sbl"):
        caption = f"Figure {figure}: {method} at σ = 0.02. Spikes away from the circles are noise."
        with section.figure(f"paper-{figure:02}-{method}-noise", caption, 1, 3, 2.5) as grid:
            for column, key in enumerate(usual):
                panel(grid[:, column], key, method)
    caption = "Figure 10: the data at σ = 0.08, where only the lowest modes stand above the noise."
    with section.figure("paper-10-more-noise", caption, 1, 3, 2.5) as grid:
        data = cases[loud].isel(trial=0).max("solver")
        size = np.hypot(present(data.samples_real), present(data.samples_imag))
        grid[0, 0].semilogy(present(data.modes), size, ".", color=TRUTH, markersize=3)
        grid[0, 0].set(title="f1, logarithmic: data", xlabel="mode λ", ylabel="|sample|")
        for column, method in enumerate(PAIR, 1):
            panel(grid[:, column], loud, method)


def resolution(section: Section, name: str, result: xr.Dataset) -> None:
    section.heading("The paper: finer grids")
    errors = quartiles(metric(result, "relative_error"), ["solver", "J"]).sortby("J")
    caption = "Figure 11: error against the grid size J. The paper's curve falls as J grows."
    with section.figure("paper-11-resolution", caption) as grid:
        for solver in errors.solver.values.tolist():
            plot_spread(grid[0, 0], errors.J, errors.sel(solver=solver), solver)
        grid[0, 0].set(xlabel="J", ylabel="relative error")
        log_scale(grid[0, 0])
        legend(grid)
    if "sbl" in errors.solver and errors.J.size > 1:
        first, last = errors.sel(solver="sbl")[1, [0, -1]]
        section.finding(
            f"SBL's error falls as the grid is refined: its median is {number(first.item())} at "
            f"J = {first.J.item()} and {number(last.item())} at J = {last.J.item()}.",
            last.item() < first.item(),
        )


def _thresholds(section: Section, case: xr.Dataset) -> None:
    caption = (
        "Figure 12: grid points above a threshold, for f1 with logarithmic modes at σ = 0.02. "
        "A good method stays at the true count of two over a wide range."
    )
    counts = case.jump_count.dropna("solver", how="all")
    with section.figure("paper-12-threshold", caption) as grid:
        for solver in counts.solver.values.tolist():
            spread = quartiles(counts.sel(solver=solver), ["jump_threshold"])
            plot_spread(grid[0, 0], counts.jump_threshold, spread, solver)
        grid[0, 0].axhline(2, color=TRUTH, linestyle=":", label="true count")
        grid[0, 0].set(xscale="log", yscale="symlog", xlabel="threshold", ylabel="jumps counted")
        grid[0, 0].set_ylim(bottom=0)
        legend(grid)
    step = np.diff(np.log10(counts.jump_threshold))[0]
    decades = median((case.jump_count == 2).sum("jump_threshold") * step, ["solver"])
    sbl, l1 = (decades.sel(solver=name).item() for name in ("sbl", "l1-fast"))
    section.finding(
        f"SBL counts two jumps over a much wider range of thresholds than ℓ1: the median range is "
        f"{number(sbl)} decades against {number(l1)}.",
        sbl > 2 * l1,
    )


def _reconstructions(section: Section, cases: Cases) -> None:
    chosen = {key: cases[key[0], key[1], 0.02].sel(order=key[2]) for key in RECONSTRUCTION}
    caption = "Figure 13: reconstructions at σ = 0.02, and their pointwise error, largest at edges."
    with section.figure("paper-13-reconstruction", caption, 2, 3, 2.5, sharex=True) as grid:
        for (top, bottom), (key, case) in zip(grid.T, chosen.items(), strict=True):
            first = case.isel(trial=0)
            truth = first.true_signal.max("solver")
            top.plot(first.x, truth, color=TRUTH, linewidth=1, label="signal")
            for solver in (name for name in (*PAIR.values(), "gridless") if name in first.solver):
                signal, look = (
                    first.reconstruction.sel(solver=solver),
                    style(solver) | {"marker": ""},
                )
                top.plot(first.x, signal, linewidth=1, **look)
                bottom.semilogy(first.x, abs(signal - truth), linewidth=0.7, **look)
            top.set(title="{}, {}, m = {}".format(*key), ylabel="f")
            bottom.set(xlabel="x", ylabel="|error|")
        legend(grid)
    table = _spread_table(
        {
            "{}, {}, m = {}".format(*key): (
                metric(case, "reconstruction_error"),
                RECONSTRUCTION[key],
            )
            for key, case in chosen.items()
        }
    )
    caption = (
        "Relative error of the signal in Figure 13. Grid methods give their edges to Algorithm 4."
    )
    section.table("reconstruction", caption, table)
    if "gridless" in set(table.solver):
        ours = ", ".join(map(number, table[table.solver == "gridless"]["median"]))
        paper = ", ".join(str(errors["sbl"]) for errors in RECONSTRUCTION.values())
        section.finding(
            f"gridless reconstructs Figure 13's signals with median errors {ours}; the paper has {paper}."
        )
    wins = _wins(table, "sbl", "l1-fast")
    section.finding(
        f"Algorithm 4 reconstructs better from SBL's edges than from ℓ1's: it does in "
        f"{wins} of 3 cases.",
        wins / 3,
    )
