"""Does `gridless` know when it is wrong? Its probabilities, its warnings and its error bars."""

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.report.section import Section
from fourier_edges.report.statistics import mean, metric, present
from fourier_edges.report.style import TRUTH

BINS = [0, 0.2, 0.5, 0.8, 0.95, 0.999, 1]
POOR = 0.8  # an answer with a lower F1


def _families(results: dict[str, xr.Dataset]) -> list[tuple[str, float, xr.Dataset]]:
    """The cases of each signal, or of each noise model or pattern where only that varies."""
    found = []
    for result in results.values():
        varied = [a for a in ("signal", "noise_model", "sampling") if result.sizes.get(a, 0) > 1]
        axis = (varied or ["signal"])[0]
        for name in result[axis].values.tolist():
            label = name if axis == "signal" else f"{name} {axis.removesuffix('_model')}"
            found += [(label, s, result.sel({axis: name, "noise": s})) for s in result.noise.values]
    return found


def draw(section: Section, results: dict[str, xr.Dataset]) -> None:
    results = {n: r for n, r in results.items() if "warned" in r and "gridless" in r.solver}
    if not results:
        return
    section.heading("Probabilities and warnings")
    rows = []
    for name, noise, cases in _families(results):
        ours = cases.sel(solver="gridless")
        poor, warned = metric(ours, "f1") < POOR, ours.warned == 1
        scores = [present(ours.get(f"{q}_score", ours.f1 * np.nan)) for q in ("height", "location")]
        held = [np.mean(np.abs(each) < 1.96) if each.size else np.nan for each in scores]
        counts = [int(each.sum()) for each in (poor, poor & warned, ~poor, ~poor & warned)]
        rows.append([name, noise, mean(metric(ours, "f1")).item(), *held, *counts])
    columns = ["family", "σ", "F1", "height in 95%", "location in 95%"]
    table = pd.DataFrame(rows, columns=[*columns, "poor", "poor, warned", "good", "good, warned"])
    section.table("doubts", f"gridless by family. A poor answer has an F1 below {POOR}.", table)
    total = table.sum(numeric_only=True)
    section.finding(
        f"gridless warns of {total['poor, warned']:.0f} of its {total['poor']:.0f} poor answers, "
        f"and of {total['good, warned']:.0f} of its {total['good']:.0f} good ones."
    )
    _reliability(section, results)


def _reliability(section: Section, results: dict[str, xr.Dataset]) -> None:
    """`gridless-all` also lists the unlikely edges, where a sweep has it."""
    chosen = [
        r.sel(solver="gridless-all" if "gridless-all" in r.solver else "gridless")
        for r in results.values()
    ]
    edges = pd.concat(
        r[["probability", "matched", "warned"]].to_dataframe() for r in chosen
    ).dropna()
    answer = edges.warned.map({0: "without a warning", 1: "with a warning"}).rename("answer")
    groups = edges.groupby([answer.values, pd.cut(edges.probability.values, BINS)], observed=True)
    table = groups.agg(
        stated=("probability", "mean"), true=("matched", "mean"), edges=("matched", "size")
    )
    table = table.droplevel(1).rename_axis("answer").reset_index()
    caption = (
        "The share of found edges that are true, against their stated probability, over all "
        "families. Honest probabilities lie on the diagonal. Bars are two standard errors."
    )
    with section.figure("probability", caption, height=3.4) as grid:
        grid[0, 0].plot([0, 1], [0, 1], color=TRUTH, linewidth=0.8)
        for name, rows in table.groupby("answer"):
            share = (rows.true * rows.edges + 2) / (rows.edges + 4)  # Agresti and Coull's
            error = 2 * np.sqrt(share * (1 - share) / (rows.edges + 4))
            grid[0, 0].errorbar(rows.stated, rows.true, error, marker="o", label=f"answers {name}")
        grid[0, 0].set(xlabel="stated probability", ylabel="share that are true", ylim=(0, 1.02))
        grid[0, 0].legend(loc="upper left")
    section.table("probability", "The same, in numbers.", table, folded=True)


def held_out(section: Section, results: dict[str, xr.Dataset]) -> None:
    section.heading(
        "Held-out families",
        "The model of gridless was chosen without these. Its warnings were checked on them.",
    )
    rows = []
    for name, noise, cases in _families(results):
        f1 = mean(metric(cases, "f1"), ["solver"]).to_series()
        rivals = f1[~f1.index.str.startswith("gridless")]
        if "gridless" in f1 and rivals.size:
            rows.append([name, noise, f1["gridless"], rivals.max(), rivals.idxmax()])
    table = pd.DataFrame(rows, columns=["family", "σ", "gridless", "best rival", "its name"])
    section.table("held-out", "Mean F1. The best rival is chosen afresh in each row.", table)
