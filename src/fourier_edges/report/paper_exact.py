"""The paper's results on exact data: Table 1, and Figures 1 to 4 and 6 to 8."""

from itertools import product

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.report.jumps import plot_case, plot_signal
from fourier_edges.report.published import PATTERNS, SIGNALS, TABLE_1
from fourier_edges.report.section import Section, format_number
from fourier_edges.report.statistics import drop_padding, geometric_mean, read_metric, select_cases
from fourier_edges.report.style import TRUTH


def draw_exact_data(section: Section, name: str, result: xr.Dataset) -> None:
    section.heading(
        "The paper: exact data",
        "The three signals of V. Churchill and A. Gelb, “Detecting edges from non-uniform Fourier data "
        "via sparse Bayesian learning”, from 257 samples without noise. The algorithms are mended "
        "as docs/departures.md describes, with one set of defaults for all nine cells.",
    )
    solvers = result.solver.values.tolist()
    cells = select_cases(
        result, signal=list(SIGNALS), sampling=list(PATTERNS), noise=0, solver=solvers
    )
    if cells is None:
        return
    cells = cells.isel(trial=0).transpose("signal", "sampling", ...)
    errors = {
        name: read_metric(cells, "relative_error").sel(solver=name).values for name in solvers
    }
    _tabulate_errors(section, errors)
    _judge_claims(section, errors)
    if "modes" in cells:
        _plot_modes(section, cells)
        for solver, figures, algorithm in ("l1", "2-4", 2), ("sbl", "6-8", 3):
            if solver in solvers:
                _plot_jump_functions(section, cells.sel(solver=solver), figures, algorithm)


def _tabulate_errors(section: Section, errors: dict[str, np.ndarray]) -> None:
    columns = {}
    for name, values in errors.items():
        if name in TABLE_1:
            columns[f"{name} (paper)"] = np.ravel(TABLE_1[name])
        columns[name] = values.ravel()
    table = pd.DataFrame(product(SIGNALS, PATTERNS), columns=["signal", "sampling"]).assign(
        **columns
    )
    table.loc[len(table)] = ["all", "geometric mean", *map(geometric_mean, columns.values())]
    caption = (
        "Table 1: relative error of the jump function, which is each jump's height at its grid point "
        "and zero elsewhere. Columns marked (paper) are as published."
    )
    section.table("table1", caption, table)


def _judge_claims(section: Section, errors: dict[str, np.ndarray]) -> None:
    if "gridless" in errors:
        section.finding(
            f"On the exact data of Table 1, the largest error of gridless is "
            f"{format_number(errors['gridless'].max())}. The paper's errors run from "
            f"{np.min(TABLE_1['sbl']):.2g} to {np.max(TABLE_1['sbl']):.2g}."
        )
    if "sbl" not in errors:
        return
    ours, paper = errors["sbl"], np.array(TABLE_1["sbl"])
    text = (
        f"Our geometric mean is {format_number(geometric_mean(ours))} against the paper's "
        f"{format_number(geometric_mean(paper))}, and {np.sum(ours <= paper)} of 9 cells are at or below it."
    )
    if "sbl-plain" in errors:
        text += (
            f" Without our refit the mean is {format_number(geometric_mean(errors['sbl-plain']))}."
        )
    section.verdict(
        "On exact data SBL reaches the errors of Table 1.",
        geometric_mean(ours) <= geometric_mean(paper),
        text,
        "our geometric mean is no higher",
    )
    if "l1" in errors:
        wins = int(np.sum(ours < errors["l1"]))
        section.verdict(
            "On exact data SBL beats ℓ1.",
            wins > 4,
            f"It does in {wins} of 9 cells.",
            "it does in most cells",
        )


def _plot_modes(section: Section, cells: xr.Dataset) -> None:
    caption = (
        "Figure 1: the three patterns. Quadratic and logarithmic modes crowd near zero and leave "
        "wide gaps at high frequency."
    )
    with section.figure("paper-01-modes", caption, 1, 3, 2.4, sharey=True) as grid:
        for axes, pattern in zip(grid[0], PATTERNS, strict=True):
            modes = drop_padding(cells.modes.sel(sampling=pattern).max(["signal", "solver"]))
            axes.plot(
                np.arange(modes.size) - modes.size // 2, modes, ".", color=TRUTH, markersize=2
            )
            axes.set(title=pattern, xlabel="k")
        grid[0, 0].set_ylabel("mode λ")


def _plot_jump_functions(section: Section, cells: xr.Dataset, figures: str, algorithm: int) -> None:
    solver = str(cells.solver.item())
    caption = (
        f"Figures {figures}: the jump function from Algorithm {algorithm} ({solver}), with the "
        "true jumps as circles and the signal in grey. Look for spikes away from the circles."
    )
    name = f"paper-{figures.zfill(4)}-{solver}"
    with section.figure(name, caption, 3, 3, 2.2, sharex=True, sharey="row") as grid:
        for (i, signal), (j, pattern) in product(enumerate(SIGNALS), enumerate(PATTERNS)):
            case = cells.sel(signal=signal, sampling=pattern)
            plot_signal(grid[i, j], case, color="#bbbbbb", linewidth=0.8)
            plot_case(grid[i, j], case)
            error, paper = (
                format_number(case.relative_error.item()),
                format_number(TABLE_1[solver][i][j]),
            )
            grid[i, j].set_title(f"{signal}, {pattern}: error {error} (paper {paper})")
            grid[i, 0].set_ylabel("jump")
            grid[-1, j].set_xlabel("x")
