"""The first view: the problem, three findings, the ranking, and who wins where."""

import json

import numpy as np
import pandas as pd
import seaborn as sns
import xarray as xr
from matplotlib.patches import Rectangle

from fourier_edges.benchmark.tuned_names import describe_solvers, strip_label
from fourier_edges.problems.noise import add_noise
from fourier_edges.problems.paper import f2
from fourier_edges.problems.sampling import jittered
from fourier_edges.report.explorer import FLAT, MEASURES, build_payload
from fourier_edges.report.ranking import (
    MIN_CLUSTERS,
    TEST_BED,
    Draws,
    collect_draws,
    count_clusters,
    rank_solvers,
    select_finest_grid,
)
from fourier_edges.report.section import Section, format_number
from fourier_edges.report.statistics import read_flat_error
from fourier_edges.report.style import TRUTH, assign_looks, choose_colour, plot_shares
from fourier_edges.report.words import format_count, join_words, name_sweep

RULE = (
    "Methods are in order of mean loss. One shares the rank above it, marked =, unless the first "
    "method of that rank beats it beyond chance, by a paired test at 5%. The draws of one signal in one "
    "trial count as one cluster in that test and in the intervals."
)


def draw_leaderboard(section: Section, results: dict[str, xr.Dataset]) -> None:
    configurations = [json.loads(each.configuration) for each in results.values()]
    extra = list(dict.fromkeys(name for each in configurations for name in each.get("metrics", ())))
    results = {name: _add_flat_error(result) for name, result in results.items()}
    draws = collect_draws(select_finest_grid(results), [FLAT, *extra])
    rankings = {
        measure: _tabulate_ranking(draws, measure, extra)
        for measure in MEASURES
        if draws.scores[measure].notna().any(axis=None)
    }
    ranking = rankings["loss"]
    section.place = "top"
    _draw_problem(section)
    _state_findings(section, draws, rankings)
    section.heading("Leaderboard", f"{_describe_draws(draws, configurations)} {RULE}")
    section.data("explorer", build_payload(draws, rankings, results))
    _list_sweeps(section, draws)
    save_ranking(section, "leaderboard", "The whole ranking, as a file.", ranking)
    if FLAT in rankings:
        caption = "The whole ranking by the flat error, as a file."
        save_ranking(section, "leaderboard-flat", caption, rankings[FLAT])
    _compare_grids(section, results)
    _draw_pareto(section, ranking)
    _list_tuning(section, results)
    _list_training(section, results)
    _show_wins(section, draws, list(ranking.index))


def _add_flat_error(result: xr.Dataset) -> xr.Dataset:
    """It needs the edges, which a sweep keeps only on request."""
    if "true_location" not in result:
        return result
    tolerance = json.loads(result.configuration)["tolerance"]
    return result.assign({FLAT: read_flat_error(result, tolerance)})


def _tabulate_ranking(draws: Draws, measure: str, extra: list[str]) -> pd.DataFrame:
    draws = draws[draws.scores[measure].notna().any(axis=1)]
    return rank_solvers(draws, measure).assign(
        F1=draws.scores["F1"].mean(),
        **{name: draws.scores[name].median() for name in extra},
        seconds=draws.scores["cpu_time"].median(),
        failed=draws.scores["failed"].sum().astype(int),
    )


def _describe_draws(draws: Draws, configurations: list[dict]) -> str:
    count, clusters = len(draws.labels), draws.labels.cluster.nunique()
    text = f"The ranking rests on {format_count(count, 'draw')} of equal weight, "
    text += f"in {format_count(clusters, 'cluster')}."
    budgets = {each["budget"] for each in configurations if "budget" in each}
    if budgets and any(name != strip_label(name) for name in draws.scores["loss"]):
        text += f" Each tuned method was tried at up to {format_count(max(budgets), 'setting')}."
    return text


def _draw_problem(section: Section) -> None:
    caption = (
        "The problem: from noisy samples of a Fourier transform at uneven frequencies (left), find "
        "the jumps of the signal, its edges (right, in orange). Summing the samples gives the grey curve."
    )
    rng, x = np.random.default_rng(0), np.linspace(-1, 1, 1200)
    modes = jittered(rng, 128)
    samples = add_noise(f2().transform(modes), 0.01, rng)
    summed = (np.exp(1j * np.pi * np.outer(x, modes)) @ samples).real
    location, height = f2().edges()
    middle = f2()(location)
    with section.figure("problem", caption, 1, 2, 2.2, width_ratios=[1, 1.6]) as ((left, right),):
        left.semilogy(modes, np.abs(samples), ".", color=TRUTH, markersize=3)
        left.set(xlabel="frequency, cycles per domain", ylabel="|sample|")
        right.plot(x, summed, color="#ccc", linewidth=0.7)
        right.plot(x, f2()(x), color=TRUTH, linewidth=1)
        orange = choose_colour("gridless")
        right.vlines(location, middle - height / 2, middle + height / 2, orange, linewidth=3)
        right.set(xlabel="x", ylabel="signal")


def _group_losses(draws: Draws) -> tuple[pd.DataFrame, pd.Series]:
    """Mean loss by solver, and the number of draws, for each signal, pattern and kind of noise.

    The test bed counts as one signal here, since its own view cuts it by each choice.
    """
    swept = draws[~draws.labels.signal.isin(TEST_BED.values())]
    cuts = [
        (draws, "signal", "{}"),
        (swept, "sampling", "{} sampling"),
        (swept, "noise_model", "{} noise"),
    ]
    means, counts = [], []
    for some, axis, title in cuts:
        if axis == "signal" or some.labels[axis].nunique() > 1:
            groups = some.scores["loss"].groupby(some.labels[axis], sort=False, observed=True)
            means.append(groups.mean().rename(index=title.format))
            counts.append(groups.size().rename(index=title.format))
    return pd.concat(means), pd.concat(counts)


def name_leaders(ranking: pd.DataFrame) -> str:
    names, losses = list(ranking.index), list(map(format_number, ranking.loss))
    tied = int((ranking["rank"] == 1).sum())
    if 1 < tied <= 3:
        return f"{join_words(names[:tied])} are tied for the lowest mean loss ({join_words(losses[:tied])})"
    lead = f"{names[0]} has the lowest mean loss ({losses[0]})"
    if tied > 3:
        return f"{lead}, but {tied - 1} others are within chance of it"
    return f"{lead}, and {names[1]} is next with {losses[1]}" if names[1:] else lead


def _state_findings(section: Section, draws: Draws, rankings: dict[str, pd.DataFrame]) -> None:
    ranking = rankings["loss"]
    too_few = count_clusters(draws.labels.cluster) < MIN_CLUSTERS
    caution = " These are too few independent draws for a firm ranking." * too_few
    section.finding(f"Over all problems, {name_leaders(ranking)}.{caution}")
    if FLAT in rankings:
        section.finding(
            f"By the flat error, which counts location too, {name_leaders(rankings[FLAT])}."
        )
    else:
        f1 = ranking.F1
        section.finding(f"The highest mean F1 is that of {f1.idxmax()}: {format_number(f1.max())}.")
    best, (problems, _) = ranking.index[0], _group_losses(draws)
    own, least = problems[best].round(2), problems.min(axis=1).round(2)
    kinds = f"{format_count(len(problems), 'kind')} of problem"
    if (own > least).any():
        worst = (own - least).idxmax()
        section.finding(
            f"Another method does better than {best} on {(own > least).sum()} of {kinds}. The gap is "
            f"widest on {worst}: a loss of {own[worst]:.2f}, against {least[worst]:.2f} for "
            f"{problems.loc[worst].idxmin()}."
        )
    elif len(ranking) > 1 and len(problems) > 1:
        section.finding(
            f"No method does better than {best} on any of the {kinds}. Its highest loss is on "
            f"{own.idxmax()}: {own.max():.2f}."
        )


def _list_sweeps(section: Section, draws: Draws) -> None:
    axes = ["signal", "sampling", "noise_model", "noise"]
    rows = [
        [
            name_sweep(str(name)),
            len(own),
            *(join_words(map(format_number, own[a].unique())) for a in axes),
        ]
        for name, own in draws.labels.groupby("sweep", sort=False, observed=True)
    ]
    table = pd.DataFrame(rows, columns=["sweep", "draws", *axes])
    caption = "The sets of problems, each at its finest grid."
    section.table("leaderboard-draws", caption, table, folded=True)


def save_ranking(
    section: Section, name: str, caption: str, ranking: pd.DataFrame, folded: bool = True
) -> None:
    shared = ranking["rank"].duplicated(keep=False)
    places = [
        "–" if np.isnan(place) else f"{place:.0f}{'=' * tied}"
        for place, tied in zip(ranking["rank"], shared, strict=True)
    ]
    table = ranking.assign(rank=places).reset_index(names="solver")
    section.table(name, caption, table, folded)


def _compare_grids(section: Section, results: dict[str, xr.Dataset]) -> None:
    varied = {name: result for name, result in results.items() if result.sizes.get("J", 0) > 1}
    means = {}
    for J in sorted({J for result in varied.values() for J in result.J.values}):
        at_this_grid = {name: each.sel(J=[J]) for name, each in varied.items() if J in each.J}
        means[f"J = {J}"] = collect_draws(at_this_grid, []).scores["loss"].mean()
    if means:
        caption = "Mean loss at each grid size, in the sweeps that vary it."
        table = pd.DataFrame(means).reset_index(names="solver")
        section.table("leaderboard-grids", caption, table, folded=True)


def _draw_pareto(section: Section, ranking: pd.DataFrame) -> None:
    points = ranking[["loss", "seconds"]].dropna()
    by_time = points.sort_values("seconds")
    front = by_time[by_time.loss == by_time.loss.cummin()]
    caption = "Mean loss against median CPU time, as a file."
    height = max(3.6, 0.22 * len(points))  # room for the legend
    with section.figure("pareto", caption, 1, 2, height, folded=True, merged=True) as ((axes,),):
        axes.step(front.seconds, front.loss, where="post", color="#bbb")
        colours, markers = assign_looks(points.index)
        frame = points.reset_index(names="method")
        sns.scatterplot(
            frame,
            x="seconds",
            y="loss",
            hue="method",
            style="method",
            palette=colours,
            markers=markers,
            s=60,
            ax=axes,
        )
        axes.set(xscale="log", xlabel="median CPU seconds", ylabel="mean loss")
        if len(frame):
            sns.move_legend(axes, "upper left", bbox_to_anchor=(1, 1), title=None, frameon=False)


def _show_wins(section: Section, draws: Draws, solvers: list[str]) -> None:
    section.heading("Where each method wins and loses")
    means, counts = _group_losses(draws)
    means = means[solvers]
    table = pd.concat([counts.rename("draws"), means], axis=1).reset_index(names="problem")
    caption = "Mean loss on each kind of problem. Lighter is better, and a frame marks the best."
    section.table("wins", caption, table, badness=means)
    height = 1.4 + 0.24 * len(means)
    with section.figure("wins", "The same as a figure.", 1, 3, height, True, True) as ((axes,),):
        plot_shares(axes, means)
        for row, column in np.argwhere(means.eq(means.min(axis=1), axis=0)):
            corner, orange = (column, row), choose_colour("gridless")
            frame = Rectangle(corner, 1, 1, fill=False, edgecolor=orange, linewidth=1.5, zorder=3)
            axes.add_patch(frame).set_clip_on(False)


def _list_training(section: Section, results: dict[str, xr.Dataset]) -> None:
    seconds = {
        solver["solver"]: solver["training_time"]
        for result in results.values()
        for solver in describe_solvers(result)
        if solver["runs"].get("trained")
    }
    if seconds:
        caption = "The time of training, once and on draws that are not scored. The ranking leaves it out."
        section.table(
            "training", caption, pd.DataFrame(seconds.items(), columns=["solver", "seconds"])
        )


def _list_tuning(section: Section, results: dict[str, xr.Dataset]) -> None:
    rows = {
        (solver["solver"], place): json.loads(options)
        for result in results.values()
        for solver in describe_solvers(result)
        for place, options in solver.get("tuned", {}).items()
    }
    if rows:
        table = pd.DataFrame(
            [
                [*key, ", ".join(map("{} = {}".format, options, options.values())) or "none"]
                for key, options in sorted(rows.items())
            ],
            columns=["solver", "for", "options"],
        )
        caption = (
            "The options that tuning changed from the defaults. Every method had the same budget of "
            "settings, on draws that are not scored. A method that is not marked as tuned has its defaults."
        )
        section.table("tuning", caption, table, folded=True)
