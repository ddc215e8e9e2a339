"""The top of the page: the problem, three findings, the ranking, and who wins where."""

import json

import numpy as np
import pandas as pd
import seaborn as sns
import xarray as xr

from fourier_edges.problems.noise import add_noise
from fourier_edges.problems.paper import f2
from fourier_edges.problems.sampling import jittered
from fourier_edges.report.explorer import payload
from fourier_edges.report.ranking import Draws, collect, finest, rank
from fourier_edges.report.section import Section, number
from fourier_edges.report.style import TRUTH, style

RULE = (
    "The loss of a case is the relative error of the heights, where missed and false edges count "
    "in full, capped at 1. A failed case has a loss of 1, and so has any edge on a signal without "
    "one. A method's rank is one more than the number that beat it in 97.5% of paired bootstrap "
    "resamples of the draws, so ties share a rank. Location error is not ranked: it is zero for a "
    "grid method whenever a jump lies on its grid."
)


def draw(section: Section, results: dict[str, xr.Dataset]) -> None:
    configurations = [json.loads(each.configuration) for each in results.values()]
    extra = list(dict.fromkeys(name for each in configurations for name in each.get("metrics", ())))
    everything = collect(results, extra)
    draws = finest(everything)
    table, (first, *others) = rank(draws), results
    section.place = "top"
    _problem(section)
    _findings(section, draws, table)
    halves = f" '{first}' weighs as much as {', '.join(others)} together." if others else ""
    text = f"{len(draws.labels):,} draws, each sweep at its finest grid.{halves} {RULE}"
    section.heading("Leaderboard", text)
    section.data("explorer", payload(everything, results))
    _table(section, everything, table, extra)
    _pareto(section, table.loss, draws.scores["cpu_time"].median())
    _wins(section, draws, list(table.index))
    _tuning(section, configurations)


def _problem(section: Section) -> None:
    caption = (
        "The problem: from noisy samples of a Fourier transform at uneven frequencies (left), find "
        "the jumps of the signal (right). Summing the samples gives the grey curve."
    )
    rng, x = np.random.default_rng(0), np.linspace(-1, 1, 1200)
    modes = jittered(rng, 128)
    samples = add_noise(f2().transform(modes), 0.01, rng)
    with section.figure("problem", caption, 1, 2, 2.6, width_ratios=[1, 1.6]) as ((left, right),):
        left.semilogy(modes, np.abs(samples), ".", color=TRUTH, markersize=3)
        left.set(xlabel="frequency, cycles per domain", ylabel="|sample|")
        right.plot(
            x, (np.exp(1j * np.pi * np.outer(x, modes)) @ samples).real, color="#ccc", lw=0.7
        )
        right.plot(x, f2()(x), color=TRUTH, linewidth=1)
        for at, height in zip(*f2().edges(), strict=True):
            middle = f2()(np.array([at]))[0]
            right.vlines(
                at, middle - height / 2, middle + height / 2, style("gridless")["color"], lw=3
            )
        right.set(xlabel="x", ylabel="signal")


def _problems(draws: Draws) -> pd.DataFrame:
    """Mean loss by solver, for each signal, each pattern and each noise model."""
    losses = draws.scores["loss"]
    parts = [
        losses.groupby(draws.labels[axis] + suffix, sort=False).mean()
        for axis, suffix in (("signal", ""), ("sampling", " sampling"), ("noise_model", " noise"))
        if axis == "signal" or draws.labels[axis].nunique() > 1
    ]
    return pd.concat(parts)


def _leaders(table: pd.DataFrame) -> str:
    tied = table[table["rank"] == table["rank"].min()]
    named = [f"{name} ({number(row.loss)})" for name, row in table.iterrows()]
    if len(tied) > 1:
        return f"{', '.join(named[: len(tied)])} are tied for the lowest mean loss"
    return f"{named[0]} has the lowest mean loss" + "".join(f", ahead of {n}" for n in named[1:2])


def _findings(section: Section, draws: Draws, table: pd.DataFrame) -> None:
    best, problems = table.index[0], _problems(draws)
    section.finding(f"Over all problems, {_leaders(table)}.")
    if draws.labels.half.nunique() == 2:
        sweeps = ", ".join(draws.labels.sweep[draws.labels.half == 1].unique())
        section.finding(
            f"On the second half alone ({sweeps}), {_leaders(rank(draws[draws.labels.half == 1]))}."
        )
    else:
        f1 = draws.mean("F1")
        section.finding(f"The highest mean F1 is that of {f1.idxmax()}: {number(f1.max())}.")
    gap = problems[best] - problems.min(axis=1)
    worst = gap.idxmax() if gap.max() > 0 else problems[best].idxmax()
    section.finding(
        f"{best} is not the best on {(gap > 0).sum()} of {len(gap)} kinds of problem. It does worst on "
        f"{worst}: {number(problems.at[worst, best])}, where the best is "
        f"{number(problems.loc[worst].min())} ({problems.loc[worst].idxmin()})."
    )


def _table(section: Section, everything: Draws, table: pd.DataFrame, extra: list[str]) -> None:
    draws = finest(everything)
    shared = table["rank"].duplicated(keep=False)
    places = [
        "–" if np.isnan(place) else f"{place:.0f}{'=' * tied}"
        for place, tied in zip(table["rank"], shared, strict=True)
    ]
    shown = table[["loss", "low", "high"]].assign(
        F1=draws.mean("F1"),
        **{name: draws.scores[name].median() for name in extra},
        seconds=draws.scores["cpu_time"].median(),
        failed=draws.scores["failed"].sum().astype(int),
    )
    shown.insert(0, "rank", places)
    caption = "The whole ranking, with 95% intervals, mean F1 and median CPU seconds."
    section.table("leaderboard", caption, shown.reset_index(names="solver"), folded=True)
    sizes = everything.labels.groupby("sweep").J.transform("nunique")
    if (varied := everything[sizes > 1]).labels.size:
        by_grid = (
            varied.scores["loss"].groupby(varied.labels.J.map("J = {}".format), sort=False).mean()
        )
        caption = "Mean loss at each grid size, in the sweeps that vary it."
        section.table("leaderboard-grids", caption, by_grid.T.reset_index(names="solver"), True)


def _pareto(section: Section, losses: pd.Series, seconds: pd.Series) -> None:
    points = pd.DataFrame({"loss": losses, "seconds": seconds}).dropna().sort_values("seconds")
    front = points[points.loss == points.loss.cummin()]
    caption = "Mean loss against median CPU time. No method beats those on the line in both."
    with section.figure("pareto", caption, 1, 2, 4.2, folded=True, merged=True) as ((axes,),):
        axes.step(front.seconds, front.loss, where="post", color="#bbb")
        for name, point in points.iterrows():
            axes.plot(
                point.seconds, point.loss, **style(str(name)) | {"markersize": 7, "linestyle": ""}
            )
        axes.set(xscale="log", xlabel="CPU seconds", ylabel="mean loss")
        axes.tick_params(axis="x", which="minor", labelbottom=False)
        axes.figure.legend(loc="outside right upper", frameon=False)


def _wins(section: Section, draws: Draws, solvers: list[str]) -> None:
    section.heading("Where each method wins and loses")
    problems = _problems(draws)[solvers]
    caption = "Mean loss on each kind of problem; lighter is better. A frame marks the best."
    height = 1.4 + 0.24 * len(problems)
    with section.figure("wins", caption, 1, 3, height, merged=True) as ((axes,),):
        sns.heatmap(problems, vmin=0, vmax=1, cmap="Blues", annot=True, fmt=".2f", cbar=False, ax=axes,
                    annot_kws={"size": 7}, xticklabels=True, yticklabels=True)  # fmt: skip
        for row, column in np.argwhere(problems.eq(problems.min(axis=1), axis=0)):
            x, y = column + np.array([0, 1, 1, 0, 0]), row + np.array([0, 0, 1, 1, 0])
            axes.plot(x, y, color=style("gridless")["color"], clip_on=False)
        axes.set(ylabel="")
    section.table("wins", "The same as a table.", problems.reset_index(names="problem"), True)


def _tuning(section: Section, configurations: list[dict]) -> None:
    rows = {
        (solver["solver"], place): options
        for each in configurations
        for solver in each.get("solvers", ())
        for place, options in solver.get("tuned", {}).items()
    }
    if rows:
        table = pd.DataFrame([[*key, value] for key, value in sorted(rows.items())])
        caption = (
            "The options that tuning changed from the defaults. Every method had the same budget of "
            "settings at each level of noise, on draws that are not scored."
        )
        section.table("tuning", caption, table.set_axis(["solver", "for", "options"], axis=1), True)
