"""Choose a solver's options on draws that are never scored, with a budget that all solvers share."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fourier_edges.benchmark.failures import note_failures
from fourier_edges.benchmark.plugins import Solver, load_plugin
from fourier_edges.benchmark.records import Answer, Draw, Setting
from fourier_edges.benchmark.stages.solve import answer_draws, choose_best_options
from fourier_edges.core.records import Labels, load_records, save_records


def tune_solver(
    output: str,
    labels: Labels,
    samples: Sequence[str],
    solver: Solver,
    loss: str,
    budget: int,
    tolerance: float,
    time_limit: float,
    theta: Sequence[str] = (),
) -> None:
    """Search one option at a time: try each of its values, and keep the best before the next option.

    The search starts from the solver's own options, and stops after `budget` settings. `loss` is
    the import path of the function that scores a case. A failed case has a loss of 1.
    """
    draws = [draw for path in samples for draw in load_records(path, Draw)[1]]
    at_full_grid = {**labels, "J": labels.get("M", "")}
    solved: dict[str, list[Answer]] = {}  # by the options of the solve, as JSON
    # An option that only drops edges is solved once, at its lowest value, and applied afterwards.
    selecting = {option: own for option, own in solver.selecting.items() if option in solver.space}
    lowest = {option: min(own, *solver.space[option]) for option, own in selecting.items()}

    def try_options(options: Mapping[str, Any]) -> Setting:
        key = json.dumps({**options, **lowest}, sort_keys=True)
        if key not in solved:
            candidate = solver._replace(options={**solver.options, **options, **lowest})
            solved[key] = answer_draws(candidate, draws, at_full_grid, time_limit, theta)
        answers = solved[key]
        for option, own in selecting.items():
            answers = [select_edges(each, option, options.get(option, own)) for each in answers]
        losses = [
            load_plugin(loss)(draw, answer, tolerance) if answer.status == "ok" else 1.0
            for draw, answer in zip(draws, answers, strict=True)
        ]
        return Setting(json.dumps(options), float(np.mean(losses)))

    settings = [try_options({})]
    for option, values in solver.space.items():
        best, affordable = choose_best_options(settings), values[: budget - len(settings)]
        settings += [try_options(best | {option: value}) for value in affordable]
    note_failures(output, labels, [answer for answers in solved.values() for answer in answers])
    setting = ", ".join(f"{axis} {value}" for axis, value in labels.items() if axis != "solver")
    stored = {**labels, "trials": f"0-{len(settings) - 1}", "tuned_for": setting or "the test bed"}
    save_records(output, stored, settings)


def select_edges(answer: Answer, option: str, value: float) -> Answer:
    """The locations and heights that a method would list at a higher `probability` or `threshold`."""
    if not answer.location.size:
        return answer
    size = np.linalg.norm(answer.height, axis=1)
    kept = answer.probability >= value if option == "probability" else size > value * size.max()
    return replace(answer, location=answer.location[kept], height=answer.height[kept])
