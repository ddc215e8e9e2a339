"""Stage 5: score each result against the truth, which no solver has seen."""

from typing import Any

import numpy as np

from fourier_edges.benchmark.bounds import cramer_rao
from fourier_edges.benchmark.metrics import METRICS, match, on_grid, relative_error, score_edges
from fourier_edges.benchmark.records import Record, load_records, save_records
from fourier_edges.detectors.grid import count_jumps

THRESHOLDS = np.logspace(-4, 0.5, 46)  # at which jumps are counted
COORDINATES = ("signal", "sampling", "M", "trial", "J", "noise")


def postprocess_cases(
    inputs: list[str], output: str, draws: int, labels: list[Any], tolerance: float, keep: list[str]
) -> None:
    """`labels` pairs each file of results with its solver's coordinates."""
    block = [draw for path in inputs[:draws] for draw in load_records(path)]
    rows = []
    for variant, (path, _) in enumerate(labels):
        for result in load_records(path):
            case = block[result["draw"]] | result
            row = {name: case[name] for name in (*COORDINATES, "status", "reason") if name in case}
            row |= dict.fromkeys(METRICS, np.nan) | {"variant": variant}
            if case["status"] == "ok":
                row |= _score(case, tolerance)
                row |= _edges(case, tolerance) if "edges" in keep else {}
                row |= cramer_rao(case) if "bounds" in keep else {}
                row |= _curves(case) if "curves" in keep else {}
            rows.append(row)
    save_records(output, rows)


def _one_channel(values: np.ndarray) -> np.ndarray:
    """Real values of a single channel as they are; otherwise their size over all channels."""
    single = values.shape[1] == 1 and np.isrealobj(values)
    return values[:, 0] if single else np.linalg.norm(values, axis=1)


def _score(case: Record, tolerance: float) -> Record:
    scores = {"cpu_time": case["cpu_time"], "converged": float(case["converged"])}
    if "true_location" in case:
        found = case["location"], _one_channel(case["height"])
        truth = case["true_location"], case["true_height"]
        jump = _one_channel(case["jump"]) if "jump" in case else on_grid(*found, case["J"])
        scores["relative_error"] = relative_error(jump, on_grid(*truth, case["J"]))
        scores |= score_edges(*found, *truth, tolerance)
    if "reconstruction" in case:
        errors = [relative_error(signal, case["true_signal"]) for signal in case["reconstruction"]]
        scores["reconstruction_error"] = np.array(errors)
    return scores


def _edges(case: Record, tolerance: float) -> Record:
    """Found and true edges in the user's units, and each true edge's errors in its own stds."""
    centre, half = case.get("centre", 0.0), case.get("half", 1.0)
    location, height = case["location"], _one_channel(case["height"])
    location_std = case.get("location_std", np.nan * location)
    height_std = _one_channel(case.get("height_std", np.nan * case["height"]))
    kept = {
        "location": centre + half * location,
        "height": height,
        "location_std": half * location_std,
        "height_std": height_std,
        "domain": centre + half * np.array([-1.0, 1.0]),
    }
    if "true_location" in case:
        found, true = match(location, case["true_location"], tolerance)
        kept |= {"true_location": centre + half * case["true_location"]}
        kept |= {"true_height": case["true_height"]}
        for name, value, std in (
            ("location", location, location_std),
            ("height", height, height_std),
        ):
            kept[f"{name}_score"] = scores = np.full(case["true_height"].size, np.nan)
            with np.errstate(divide="ignore", invalid="ignore"):
                scores[true] = (value[found] - case[f"true_{name}"][true]) / std[found]
    return kept


def _curves(case: Record) -> Record:
    samples = (
        case["samples"][:, 0] + case["noise"] * case.get("unit_noise", 0 * case["samples"])[:, 0]
    )
    kept = {"modes": case["modes"], "samples_real": samples.real, "samples_imag": samples.imag}
    kept |= {name: case[name] for name in ("true_signal", "reconstruction") if name in case}
    if "jump" in case:
        jump = _one_channel(case["jump"])
        kept |= {"jump": jump, "jump_count": count_jumps(jump, THRESHOLDS)}
    return kept
