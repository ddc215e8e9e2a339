"""Does `gridless` know when it is wrong? Its probabilities, its warnings and its error bars."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import seaborn as sns
import xarray as xr

from fourier_edges.benchmark.tuned_names import find_solver
from fourier_edges.core.intervals import Z95
from fourier_edges.report.section import Section
from fourier_edges.report.statistics import POOR_F1, drop_padding, label_clusters, mean, read_metric
from fourier_edges.report.style import TRUTH
from fourier_edges.report.words import format_count, join_words

BINS = [0, 0.2, 0.5, 0.8, 0.95, 0.999, 1]  # of the stated probability
COUNTS_CAPTION = f"The last four columns count answers. A poor one has an F1 below {POOR_F1}."


def _split_families(results: dict[str, xr.Dataset]) -> list[tuple[str, float, xr.Dataset]]:
    """The cases of each signal, or of each noise model or pattern where only that varies."""
    found = []
    for result in results.values():
        varied = [a for a in ("signal", "noise_model", "sampling") if result.sizes.get(a, 0) > 1]
        axis = (varied or ["signal"])[0]
        for name in result[axis].values.tolist():
            label = name if axis == "signal" else f"{name} {axis.removesuffix('_model')}"
            found += [(label, s, result.sel({axis: name, "noise": s})) for s in result.noise.values]
    return found


def draw_warnings(section: Section, results: dict[str, xr.Dataset]) -> None:
    results = {n: r for n, r in results.items() if "warned" in r and find_solver(r, "gridless")}
    if not results:
        return
    solver = join_words(dict.fromkeys(find_solver(each, "gridless") for each in results.values()))
    section.heading(
        "Probabilities and warnings",
        "gridless gives each edge a probability, and warns when its answer may be wrong. Does it know?",
    )
    rows = [
        {
            "family": name,
            "σ": noise,
            **count_warnings(cases.sel(solver=find_solver(cases, "gridless"))),
        }
        for name, noise, cases in _split_families(results)
    ]
    table = pd.DataFrame(rows)
    # The file keeps the name under which users' documents include it.
    section.table("doubts", f"{solver} on each family of problems. {COUNTS_CAPTION}", table)
    section.finding(describe_warnings(solver, table.sum(numeric_only=True).to_dict()))
    # `gridless-all` also lists the unlikely edges, where a sweep has it.
    answers = [
        result.sel(solver=find_solver(result, "gridless-all") or find_solver(result, "gridless"))
        for result in results.values()
    ]
    draw_reliability(section, "probability", solver, answers)


def count_warnings(cases: xr.Dataset) -> dict[str, float]:
    """One method's F1 and coverage, and how many of its poor and good answers it warned of."""
    f1, warned = read_metric(cases, "f1"), cases.warned == 1
    row = {"F1": mean(f1).item()}
    for quantity in "height", "location":
        scores = drop_padding(cases.get(f"{quantity}_score", np.zeros(0)))
        row[f"{quantity} in 95%"] = np.mean(np.abs(scores) < Z95) if scores.size else np.nan
    for name, answers in {"poor": f1 < POOR_F1, "good": f1 >= POOR_F1}.items():
        row |= {name: int(answers.sum()), f"{name}, warned": int((answers & warned).sum())}
    return row


def describe_warnings(solver: str, counts: Mapping[str, float]) -> str:
    poor, good = (
        f"{counts[f'{name}, warned']:.0f} of its {format_count(counts[name], f'{name} answer')}"
        for name in ("poor", "good")
    )
    if not counts["poor"]:
        return f"{solver} gives no poor answer, and warns of {good}."
    return f"{solver} warns of {poor}" + (f", and of {good}." if counts["good"] else ".")


def draw_reliability(
    section: Section, name: str, solver: str, answers: Sequence[xr.Dataset]
) -> None:
    """How often an edge is true, against the probability that one method stated for it."""
    columns = ["probability", "matched", "warned", "cluster"]
    clustered = (each.assign(cluster=label_clusters(each)) for each in answers)
    edges = pd.concat(each[columns].to_dataframe()[columns] for each in clustered).dropna()
    if edges.empty:
        return
    answer = edges.warned.map({0: "without a warning", 1: "with a warning"}).rename("answer")
    groups = edges.groupby([answer.values, pd.cut(edges.probability.values, BINS)], observed=True)
    table = groups.agg(
        stated=("probability", "mean"),
        true=("matched", "mean"),
        edges=("matched", "size"),
        clusters=("cluster", "nunique"),
    )
    table = table.droplevel(1).rename_axis("answer").reset_index()
    caption = (
        f"The share of the edges from {solver} that are true, against their stated probability. Honest "
        "probabilities lie on the diagonal. Bars are 95% intervals, which count one cluster's edges as one."
    )
    with section.figure(name, caption, height=3.4) as ((axes,),):
        axes.plot([0, 1], [0, 1], color=TRUTH, linewidth=0.8)
        share = (table.true * table.clusters + 2) / (table.clusters + 4)  # as Agresti and Coull do
        margin = 2 * np.sqrt(share * (1 - share) / (table.clusters + 4))
        axes.vlines(table.stated, *np.clip([share - margin, share + margin], 0, 1), "#999")
        sns.lineplot(
            table, x="stated", y="true", hue="answer", style="answer", markers=True, ax=axes
        )
        axes.set(xlabel="stated probability", ylabel="share that are true", ylim=(-0.03, 1.03))
        sns.move_legend(axes, "upper left")
    section.table(name, "The same, in numbers.", table, folded=True)


def draw_held_out(section: Section, results: dict[str, xr.Dataset]) -> None:
    section.heading(
        "Classic test signals",
        "These come from the literature on wavelets and imaging. The model of gridless was designed "
        "with them in view, so only the kinds that the test bed sets aside are new to it.",
    )
    rows = []
    for name, noise, cases in _split_families(results):
        f1 = mean(read_metric(cases, "f1"), ["solver"]).to_series()
        rivals = f1[~f1.index.str.startswith("gridless")]
        if (ours := find_solver(cases, "gridless")) and rivals.size:
            best = rivals.idxmax() if rivals.max() else "–"
            rows.append(
                {
                    "family": name,
                    "σ": noise,
                    ours: f1[ours],
                    "best rival": rivals.max(),
                    "its name": best,
                }
            )
    table = pd.DataFrame(rows)
    section.table("held-out", "Mean F1. The best rival is chosen afresh in each row.", table)
