"""Choose a solver's options on draws that are never scored, with a budget that all solvers share."""

import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, zip_longest
from typing import Any

import numpy as np

from fourier_edges.benchmark.failures import note_failures
from fourier_edges.benchmark.plugins import Solver, load_plugin
from fourier_edges.benchmark.records import Answer, Setting
from fourier_edges.benchmark.stages.solve import answer_draws, give_model, load_draws
from fourier_edges.core.records import Labels, save_records


def tune_solver(
    output: str,
    labels: Labels,
    samples: Sequence[str],
    solver: Solver,
    loss: str,
    budget: int,
    tolerance: float,
    time_limit: float,
    J: str = "",
    theta: Sequence[str] = (),
    model: Sequence[str] = (),
    edges: Sequence[str] = (),
) -> None:
    """Change one option at a time, and keep each change that lowers the loss beyond its noise.

    The search starts from the solver's own options, and stops after `budget` settings. `loss` is
    the import path of the function that scores a case. A failed case has a loss of 1.
    """
    draws, solver = load_draws(samples, edges), give_model(solver, model)[0]
    every_answer: list[Answer] = []

    def measure_losses(options: Mapping[str, Any]) -> np.ndarray:
        candidate = solver._replace(options={**solver.options, **options})
        answers = answer_draws(candidate, draws, {**labels, "J": J}, time_limit, theta)
        every_answer.extend(answers)
        return np.array(
            [
                load_plugin(loss)(draw, answer, tolerance) if answer.status == "ok" else 1.0
                for draw, answer in zip(draws, answers, strict=True)
            ]
        )

    best: dict[str, Any] = {}
    least = measure_losses(best)
    settings = [Setting("{}", least.mean(), kept=True)]
    for change in islice(list_changes(solver.space), budget - 1):
        losses = measure_losses(best | change)
        kept = is_gain(least - losses)
        settings.append(Setting(json.dumps(best | change), losses.mean(), kept))
        if kept:
            best, least = best | change, losses
    note_failures(output, labels, every_answer)
    stored = {**labels, "trials": f"0-{len(settings) - 1}", "tuned_for": _describe_setting(labels)}
    save_records(output, stored, settings)


def list_changes(space: Mapping[str, Sequence[Any]]) -> Iterator[dict[str, Any]]:
    """Each option's first value, then each one's second, and so on. A small budget so reaches most."""
    by_option = ([{option: value} for value in values] for option, values in space.items())
    return (change for changes in zip_longest(*by_option) for change in changes if change)


def is_gain(gains: np.ndarray) -> bool:
    """Whether the mean gain over the draws exceeds its standard error.

    On a few draws, the setting with the least loss is often worse than the defaults on others.
    """
    error = gains.std(ddof=1) / np.sqrt(gains.size) if gains.size > 1 else 0.0
    return bool(gains.mean() > error and not np.isclose(gains.mean(), error))


def _describe_setting(labels: Labels) -> str:
    """Such as "sweep main, M 128, noise 0.02"."""
    words = [f"{axis} {value}" for axis, value in labels.items() if axis not in ("solver", "scope")]
    sweep = [f"sweep {labels['scope'].split('/')[1]}"] if labels["scope"] else []
    return ", ".join([*sweep, *words]) or "the test bed"
