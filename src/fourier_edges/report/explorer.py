"""The numbers that the page's script filters, ranks and draws."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.benchmark.experiments import OWN_GRID
from fourier_edges.benchmark.outlines import outline_signal
from fourier_edges.report.ranking import (
    AXES,
    MIN_CLUSTERS,
    STUDENT,
    Draws,
    count_clusters,
    identify_draws,
    list_draws,
    stack_variants,
)
from fourier_edges.report.statistics import drop_padding
from fourier_edges.report.style import assign_looks
from fourier_edges.report.words import name_column, name_sweep

FLAT = "flat error"  # with a space, so that no metric of a user's has its name
MEASURES = {
    "loss": "heights",
    FLAT: "heights and locations (flat error)",
}  # by which the page ranks
FILTERS = ["sweep", "signal", "sampling", "noise_model", "noise", "J"]
MAX_SCORES = 60_000  # cases in the page; a larger run gives its first trials


def build_payload(
    draws: Draws, rankings: dict[str, pd.DataFrame], results: dict[str, xr.Dataset]
) -> dict[str, Any]:
    """Until a filter is set, the page shows the `rankings` of all `draws`, as its CSV files do."""
    trials = _count_trials_that_fit(results)
    results = {name: each.isel(trial=slice(trials)) for name, each in results.items()}
    kept = list_draws(results, [FLAT])
    solvers = list(kept.scores["loss"])
    outlines: dict[int, list[Any]] = {}
    cases = [
        case
        for name, result in results.items()
        for case in _list_cases(result, kept.labels[kept.labels.sweep == name], outlines)
    ]
    return {
        "solvers": solvers,
        "colours": list(assign_looks(solvers)[0].values()),
        "measures": [[measure, MEASURES[measure]] for measure in rankings],
        "rankings": {name: _describe_ranking(draws, name, each) for name, each in rankings.items()},
        "student": STUDENT.tolist(),
        "least_clusters": MIN_CLUSTERS,
        "trials": trials,
        "filters": [_describe_filter(key, kept.labels[key]) for key in FILTERS],
        "labels": kept.labels[["sweep", *AXES, "cluster"]].to_dict("list"),
        "identities": identify_draws(kept).tolist(),
        "scores": {name: _round_for_json(each, 6) for name, each in kept.scores.items()},
        "cases": cases,  # one for each draw
        "outlines": outlines,  # of each cluster's signal
    }


def _describe_ranking(draws: Draws, measure: str, ranking: pd.DataFrame) -> dict[str, Any]:
    cluster = draws.labels.cluster[draws.scores[measure].notna().any(axis=1)]
    known = ranking.astype(object).where(ranking.notna(), None)
    return {
        "rows": known.reset_index(names="solver").to_dict("records"),
        "draws": len(cluster),
        "clusters": cluster.nunique(),
        "effective": count_clusters(cluster),
    }


def _count_trials_that_fit(results: dict[str, xr.Dataset]) -> int | None:
    """None, if all do."""
    trials = np.arange(1, max(each.sizes["trial"] for each in results.values()) + 1)
    cases = sum(
        np.minimum(trials / each.sizes["trial"], 1) * each.status.size for each in results.values()
    )
    fitting = max(int(np.sum(cases <= MAX_SCORES)), 1)
    return fitting if fitting < trials.size else None


def _describe_filter(key: str, labels: pd.Series) -> dict[str, Any]:
    values = labels.drop_duplicates().tolist()
    if key in ("noise", "J"):
        values = sorted(value for value in values if key != "J" or value != OWN_GRID)
    titles = [name_sweep(value) if key == "sweep" else value for value in values]
    return {"key": key, "title": name_column(key), "values": values, "titles": titles}


def _list_cases(
    result: xr.Dataset, labels: pd.DataFrame, outlines: dict[int, list[Any]]
) -> Iterator[dict[str, Any] | None]:
    """The truth and each solver's edges in each of these draws, or None if the sweep kept no edges.

    A signal that is not yet in `outlines` is added there.
    """
    if "true_location" not in result:
        yield from [None] * len(labels)
        return
    names = {"location", "height", "true_location", "true_height", "true_signal"} & set(result)
    stacked = {key: stack_variants(result[key], result) for key in names}
    solvers = stacked["location"].variant.values.tolist()
    # Each as (draw, edge or x, solver).
    arrays = {key: each.values.reshape(-1, *each.shape[-2:]) for key, each in stacked.items()}
    status, reason = (
        stack_variants(result[key], result).values.reshape(-1, len(solvers))
        for key in ("status", "reason")
    )
    for label in labels.to_dict("records"):
        row = label["row"]
        # A solver that failed holds no truth, so take it from any that did not.
        truth = {key: np.fmax.reduce(arrays[key][row], axis=1) for key in names if "true" in key}
        location, height = drop_padding(truth["true_location"]), drop_padding(truth["true_height"])
        is_answered = status[row] == "ok"
        if "true_signal" in truth and is_answered.any() and label["cluster"] not in outlines:
            outline = outline_signal(result.x.values, truth["true_signal"], location, height)
            outlines[label["cluster"]] = [_round_for_json(each) for each in outline]
        found = zip(solvers, arrays["location"][row].T, arrays["height"][row].T, strict=True)
        yield {
            "title": _describe_case(label, result),
            "truth": [_round_for_json(location), _round_for_json(height)],
            "found": [
                [solver, _round_for_json(drop_padding(x)), _round_for_json(drop_padding(h))]
                for solver, x, h in found
            ],
            "failures": [
                f"{solvers[index]} has no answer ({status[row, index]}): {reason[row, index]}"
                for index in np.flatnonzero(~is_answered)
            ],
        }


def _describe_case(label: dict[Any, Any], result: xr.Dataset) -> str:
    signal = f"{label['signal']}, trial {label['trial']}"
    if "part" in result.coords:
        edges, background, values = (
            result[choice].sel(trial=label["trial"]).item()
            for choice in ("edges", "background", "values")
        )
        part = "" if values == "real" else " (real part)"
        signal = f"{signal}: edges {edges}, background {background}{part}"
    noise = (
        f"{label['noise_model']} noise, σ = {label['noise']:g}" if label["noise"] else "no noise"
    )
    return f"{signal}; {2 * label['M'] + 1} samples, {label['sampling']}; {noise}"


def _round_for_json(values: Any, decimals: int = 4) -> list[Any]:
    """Short numbers, and null for NaN, which JSON lacks."""
    values = np.asarray(values, float)
    return np.where(np.isfinite(values), values.round(decimals), np.array(None)).tolist()
