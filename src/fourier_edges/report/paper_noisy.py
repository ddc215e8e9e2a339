"""The paper's results in noise: Figures 5 and 9 to 13, with the spread over trials."""

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.report.jumps import plot_case, plot_signal
from fourier_edges.report.published import NOISY, RECONSTRUCTION
from fourier_edges.report.section import Section, format_number
from fourier_edges.report.statistics import (
    drop_padding,
    median,
    quartiles,
    read_metric,
    select_cases,
)
from fourier_edges.report.style import TRUTH, add_legend, choose_style, plot_spread, set_log_scale
from fourier_edges.report.words import format_count, join_words

PAPER_METHODS = {"l1": "l1-fast", "sbl": "sbl"}  # the paper's two methods, by our names
UNITARY_SCALE = 16  # about √257, by which the paper's noise is smaller if its transform is unitary
NOISE_DIVISORS = {"as printed": 1, "16 times smaller": UNITARY_SCALE}
Cases = dict[tuple[str, str, float], xr.Dataset]  # by signal, sampling pattern and printed σ


def draw_noisy_data(section: Section, name: str, result: xr.Dataset) -> None:
    section.heading(
        "The paper: noisy data",
        "The paper does not say how its transform is scaled when it adds noise, so there are two "
        "readings: σ as printed, or about √257 times smaller, as a unitary transform would give. "
        "Each published number is one draw. Curves show our first trial, with σ as printed.",
    )
    found = {
        reading: _select_published_cases(result, scale) for reading, scale in NOISE_DIVISORS.items()
    }
    if readings := {reading: cases for reading, cases in found.items() if cases}:
        _compare_errors(section, readings)
    if (cases := found["as printed"]) and "jump" in result:
        _plot_jump_functions(section, cases)
        _compare_thresholds(section, cases["f1", "logarithmic", 0.02])
        if {1, 2, 3} <= set(np.atleast_1d(result.get("order", []))):
            _compare_reconstructions(section, cases)


def _select_published_cases(result: xr.Dataset, scale: float) -> Cases:
    """Every solver on the paper's four noisy cases, or nothing if the sweep lacks any."""
    solvers = list(dict.fromkeys([*PAPER_METHODS.values(), *result.solver.values.tolist()]))
    found = {
        key: select_cases(
            result, signal=key[0], sampling=key[1], noise=key[2] / scale, solver=solvers
        )
        for key in NOISY
    }
    cases = {key: case for key, case in found.items() if case is not None}
    return cases if len(cases) == len(found) else {}


def _tabulate_quartiles(rows: dict[str, tuple[xr.DataArray, dict[str, float]]]) -> pd.DataFrame:
    """The quartiles of each solver's errors in each case, beside the published number."""
    table = []
    for case, (errors, published) in rows.items():
        paper = {PAPER_METHODS[method]: error for method, error in published.items()}
        for solver in errors.solver.values.tolist():
            ours, theirs = errors.sel(solver=solver), paper.get(solver, np.nan)
            low, middle, high = quartiles(ours).values
            below = (ours <= theirs).mean().item() if solver in paper else np.nan
            table.append([case, solver, theirs, below, middle, low, high])
    columns = [
        "case",
        "solver",
        "paper",
        "share below",
        "median",
        "lower quartile",
        "upper quartile",
    ]
    return pd.DataFrame(table, columns=columns)


def _judge_whether_better(
    section: Section, claim: str, table: pd.DataFrame, solver: str, other: str
) -> None:
    """A verdict on the `claim` that `solver` has a lower median error than `other`."""
    medians = table.pivot(index="case", columns="solver", values="median")
    if {solver, other} <= set(medians):
        wins = int((medians[solver] < medians[other]).sum())
        text = f"Its median error is lower in {wins or 'none'} of the {len(medians)} cases."
        section.verdict(claim, wins > len(medians) / 2, text, "it is lower in more than half")


def _compare_errors(section: Section, readings: dict[str, Cases]) -> None:
    tables = {}
    for reading, cases in readings.items():
        errors = {key: read_metric(case, "relative_error") for key, case in cases.items()}
        table = tables[reading] = _tabulate_quartiles(
            {"{}, {}, σ = {}".format(*key): (errors[key], NOISY[key]) for key in cases}
        )
        ours, trials = table[table.solver == "sbl"], next(iter(errors.values())).sizes["trial"]
        reached = int((ours["share below"] > 0).sum())
        section.verdict(
            f"With the noise {reading}, SBL reaches the published errors.",
            reached > len(ours) / 2,
            f"With {format_count(trials, 'trial')} each, it does in {reached or 'none'} of the {len(ours)} "
            f"cases. Our medians are {join_words(map(format_number, ours['median']))}, and the paper has "
            f"{join_words(map(format_number, ours.paper))}.",
            "in more than half of the cases, some trial reaches the published number",
        )
        _judge_whether_better(
            section, f"With the noise {reading}, SBL beats ℓ1.", table, "sbl", "l1-fast"
        )
        claim = f"With the noise {reading}, sign agreement between two factors improves SBL."
        _judge_whether_better(section, claim, table, "sbl-agree", "sbl")
    caption = (
        "Relative error of the jump function in Figures 5, 9 and 10, and the share of our trials "
        "below the published number."
    )
    section.table("noisy", caption, pd.concat(tables, names=["noise", None]).reset_index(0))


def _plot_jump_functions(section: Section, cases: Cases) -> None:
    def panel(axes: np.ndarray, key: tuple[str, str, float], method: str) -> None:
        case = cases[key].sel(solver=PAPER_METHODS[method]).isel(trial=0)
        plot_case(axes.item(), case)
        error, paper = format_number(case.relative_error.item()), NOISY[key][method]
        title = f"{key[0]}, {key[1]}, {method}: error {error} (paper {paper})"
        axes.item().set(title=title, xlabel="x", ylabel="jump")

    *usual, noisiest = cases
    for figure, method in (5, "l1"), (9, "sbl"):
        caption = f"Figure {figure}: {method} at σ = 0.02. Spikes away from the circles are noise."
        with section.figure(f"paper-{figure:02}-{method}-noise", caption, 1, 3, 2.5) as grid:
            for column, key in enumerate(usual):
                panel(grid[:, column], key, method)
    caption = "Figure 10: the data at σ = 0.08, where only the lowest modes stand above the noise."
    with section.figure("paper-10-more-noise", caption, 1, 3, 2.5) as grid:
        data = cases[noisiest].isel(trial=0).max("solver")
        size = np.hypot(drop_padding(data.samples_real), drop_padding(data.samples_imag))
        grid[0, 0].semilogy(drop_padding(data.modes), size, ".", color=TRUTH, markersize=3)
        grid[0, 0].set(title="f1, logarithmic: data", xlabel="mode λ", ylabel="|sample|")
        for column, method in enumerate(PAPER_METHODS, 1):
            panel(grid[:, column], noisiest, method)


def draw_resolution(section: Section, name: str, result: xr.Dataset) -> None:
    section.heading("The paper: finer grids")
    errors = quartiles(read_metric(result, "relative_error"), ["solver", "J"]).sortby("J")
    caption = "Figure 11: error against the grid size J. The paper's curve falls as J grows."
    with section.figure("paper-11-resolution", caption) as grid:
        for solver in errors.solver.values.tolist():
            plot_spread(grid[0, 0], errors.J, errors.sel(solver=solver), solver)
        grid[0, 0].set(xlabel="grid size J", ylabel="relative error")
        set_log_scale(grid[0, 0])
        add_legend(grid)
    if "sbl" in errors.solver and errors.J.size > 1:
        first, last = errors.sel(solver="sbl")[1, [0, -1]]
        section.verdict(
            "SBL's error falls as the grid is refined.",
            last.item() < first.item(),
            f"Its median is {format_number(first.item())} at J = {first.J.item()} and "
            f"{format_number(last.item())} at J = {last.J.item()}.",
            "the median is lower on the finest grid than on the coarsest",
        )


def _compare_thresholds(section: Section, case: xr.Dataset) -> None:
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
        add_legend(grid)
    step = np.diff(np.log10(counts.jump_threshold))[0]
    decades = median((case.jump_count == 2).sum("jump_threshold") * step, ["solver"])
    sbl, l1 = (decades.sel(solver=name).item() for name in ("sbl", "l1-fast"))
    section.verdict(
        "SBL counts two jumps over a much wider range of thresholds than ℓ1.",
        sbl > 2 * l1,
        f"With σ as printed, the median range is {format_number(sbl)} decades against {format_number(l1)}.",
        "it is more than twice as wide",
    )


def _compare_reconstructions(section: Section, cases: Cases) -> None:
    chosen = {key: cases[key[0], key[1], 0.02].sel(order=key[2]) for key in RECONSTRUCTION}
    caption = (
        "Figure 13: reconstructions of order m at σ = 0.02, and their pointwise error, which is "
        "largest at the edges."
    )
    with section.figure("paper-13-reconstruction", caption, 2, 3, 2.5, sharex=True) as grid:
        for (top, bottom), (key, case) in zip(grid.T, chosen.items(), strict=True):
            first = case.isel(trial=0)
            truth = first[[name for name in first if str(name).startswith("true_")]].max("solver")
            plot_signal(top, truth, color=TRUTH, linewidth=1, label="signal")
            for solver in (
                name for name in (*PAPER_METHODS.values(), "gridless") if name in first.solver
            ):
                signal, look = (
                    first.reconstruction.sel(solver=solver),
                    choose_style(solver) | {"marker": ""},
                )
                top.plot(first.x, signal, linewidth=1, **look)
                bottom.semilogy(first.x, abs(signal - truth.true_signal), linewidth=0.7, **look)
            top.set(title="{}, {}, m = {}".format(*key), ylabel="f")
            bottom.set(xlabel="x", ylabel="|error|")
        add_legend(grid)
    table = _tabulate_quartiles(
        {
            "{}, {}, m = {}".format(*key): (
                read_metric(case, "reconstruction_error"),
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
        ours = join_words(map(format_number, table[table.solver == "gridless"]["median"]))
        paper = join_words(errors["sbl"] for errors in RECONSTRUCTION.values())
        section.finding(
            f"gridless reconstructs Figure 13's signals with median errors of {ours}. The paper has {paper}."
        )
    claim = "Algorithm 4 reconstructs better from SBL's edges than from ℓ1's."
    _judge_whether_better(section, claim, table, "sbl", "l1-fast")
