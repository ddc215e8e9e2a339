"""The numbers that page.js filters, ranks and draws."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.report.jumps import outline_signal
from fourier_edges.report.ranking import (
    OWN_GRID,
    STUDENT,
    collect_draws,
    label_draws,
    stack_variants,
)
from fourier_edges.report.statistics import drop_padding
from fourier_edges.report.style import choose_style
from fourier_edges.report.words import name_column, name_sweep

FILTERS = ["sweep", "signal", "sampling", "noise_model", "noise", "J"]
MAX_SCORES = 60_000  # cases in the page; a larger run gives its first trials
MAX_CASES = 300  # that can be looked at, in each sweep


def build_payload(ranking: pd.DataFrame, results: dict[str, xr.Dataset]) -> dict[str, Any]:
    """Until a filter is set, the page shows `ranking` itself, and so agrees with its CSV file."""
    trials = _count_trials_that_fit(results)
    kept = collect_draws(
        {name: each.isel(trial=slice(trials)) for name, each in results.items()}, []
    )
    solvers = list(kept.scores["loss"])
    known = ranking.astype(object).where(ranking.notna(), None)
    return {
        "solvers": solvers,
        "colours": [choose_style(name)["color"] for name in solvers],
        "ranking": known.reset_index(names="solver").to_dict("records"),
        "student": STUDENT.tolist(),
        "trials": trials,
        "filters": [_describe_filter(key, kept.labels[key]) for key in FILTERS],
        "labels": kept.labels[[*FILTERS, "half"]].to_dict("list"),
        **{name: _round_for_json(kept.scores[name], 6) for name in ("loss", "F1", "cpu_time")},
        "cases": [
            case
            for name, result in results.items()
            if "true_location" in result
            for case in _list_cases(name, result)
        ],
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


def _list_cases(name: str, result: xr.Dataset) -> list[dict[str, Any]]:
    """The truth and each solver's edges, in each setting's first trial or the test bed's first draws."""
    first = result.isel(trial=slice(MAX_CASES if "part" in result.coords else 1))
    names = {"location", "height", "true_location", "true_height", "true_signal"} & set(result)
    stacked = {key: stack_variants(first[key], first) for key in names}
    solvers = stacked["location"].variant.values.tolist()
    # Each as (draw, edge or x, solver).
    arrays = {key: each.values.reshape(-1, *each.shape[-2:]) for key, each in stacked.items()}
    finest_first = label_draws(name, first).sort_values("J", ascending=False, kind="stable")
    cases = []
    for row, label in finest_first.head(MAX_CASES).to_dict("index").items():
        # A solver that failed holds no truth, so take it from any that did not.
        truth = {key: np.fmax.reduce(arrays[key][row], axis=1) for key in names if "true" in key}
        location, height = drop_padding(truth["true_location"]), drop_padding(truth["true_height"])
        found = zip(solvers, arrays["location"][row].T, arrays["height"][row].T, strict=True)
        case = {key: label[key] for key in FILTERS} | {
            "title": _describe_case(label, first),
            "truth": [_round_for_json(location), _round_for_json(height)],
            "found": [
                [solver, _round_for_json(drop_padding(x)), _round_for_json(drop_padding(h))]
                for solver, x, h in found
            ],
        }
        if "true_signal" in truth:
            outline = outline_signal(result.x.values, truth["true_signal"], location, height)
            case["signal_outline"] = [_round_for_json(each) for each in outline]
        cases.append(case)
    return cases


def _describe_case(label: dict[Any, Any], result: xr.Dataset) -> str:
    signal = label["signal"]
    if "part" in result.coords:
        edges, background, values = (
            result[choice].sel(trial=label["trial"]).item()
            for choice in ("edges", "background", "values")
        )
        part = "" if values == "real" else " (real part)"
        signal = f"{signal} {label['trial']}: edges {edges}, background {background}{part}"
    noise = (
        f"{label['noise_model']} noise, σ = {label['noise']:g}" if label["noise"] else "no noise"
    )
    return f"{signal}; {2 * label['M'] + 1} samples, {label['sampling']}; {noise}"


def _round_for_json(values: Any, decimals: int = 4) -> list[Any]:
    """Short numbers, and null for NaN, which JSON lacks."""
    values = np.asarray(values, float)
    return np.where(np.isfinite(values), values.round(decimals), np.array(None)).tolist()
