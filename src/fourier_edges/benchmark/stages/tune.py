"""Choose a solver's options on draws that are never scored, with a budget that all solvers share."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from fourier_edges.benchmark.metrics import loss, score_edges, score_points
from fourier_edges.benchmark.plugins import Solver
from fourier_edges.benchmark.records import Answer, Draw, Setting
from fourier_edges.benchmark.stages.solve import answer_draws
from fourier_edges.core.records import Labels, load, save


def tune_solver(
    output: str,
    labels: Labels,
    samples: Sequence[str],
    solver: Solver,
    budget: int,
    tolerance: float,
    time_limit: float,
    theta: Sequence[str] = (),
) -> None:
    """From the defaults, try each option's values in turn, and keep the best before the next."""
    draws = [draw for path in samples for draw in load(path, Draw)[1]]

    def tried(options: Mapping[str, Any]) -> Setting:
        candidate = solver._replace(options={**solver.options, **options})
        answers = answer_draws(candidate, draws, labels.get("M", ""), time_limit, theta)
        losses = [_loss(*pair, tolerance) for pair in zip(draws, answers, strict=True)]
        return Setting(json.dumps(options), float(np.mean(losses)))

    settings = [tried({})]
    for option, values in solver.space.items():
        best = json.loads(min(settings, key=lambda each: each.loss).options)
        settings += [tried(best | {option: value}) for value in values[: budget - len(settings)]]
    save(output, {**labels, "trials": f"0-{len(settings) - 1}"}, settings)


def _loss(draw: Draw, answer: Answer, tolerance: float) -> float:
    """In an image, a tenth of a pixel in location weighs as much as a hundredth in F1."""
    if answer.status != "ok":
        return 1.0
    if draw.modes.ndim == 2:
        scores = score_points(answer.location, KDTree(draw.true_location), 2 / draw.size)
        return 1 - scores["f1"] + np.nan_to_num(scores["location_error"]) / 10
    edges = answer.location, answer.height.real.ravel(), draw.true_location, draw.true_height
    scores = score_edges(*edges, tolerance)
    return float(loss(scores["edge_error"], scores["f1"]))
