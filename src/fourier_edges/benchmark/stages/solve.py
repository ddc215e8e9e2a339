"""One solver on a block of draws. It sees their samples, and never their truth."""

import hashlib
import json
import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fourier_edges.benchmark.failures import note_failures
from fourier_edges.benchmark.isolation import run_isolated
from fourier_edges.benchmark.plugins import Solver, load_plugin
from fourier_edges.benchmark.records import Answer, Draw, DrawWithEdges, Setting
from fourier_edges.benchmark.stages.train import load_model
from fourier_edges.core.records import Labels, list_trials, load_records, save_records
from fourier_edges.model.setup_time import count_as_setup


def solve_cases(
    output: str,
    labels: Labels,
    samples: str,
    solver: Solver,
    time_limit: float,
    theta: Sequence[str] = (),
    tuning: Sequence[str] = (),
    model: Sequence[str] = (),
    edges: Sequence[str] = (),
) -> None:
    """Store a solver's answer to each draw in the file `samples`.

    `theta` are the files of the paper's model, for the solvers that use it. `tuning` holds the file of
    the solver's tuning, if it is tuned. `time_limit` is in seconds for each case. `model` holds
    the file of its training, and `edges` that of the answers which a reconstruction is given.
    """
    draws = load_draws([samples], edges)
    solver, seconds = give_model(solver, model)
    options, setting = read_tuning(tuning[0]) if tuning else ({}, "")
    solver = solver._replace(options={**solver.options, **options})
    answers = answer_draws(solver, draws, labels, time_limit, theta)
    for index, trial in enumerate(list_trials(labels)):
        if trial:  # only a first trial is ever pictured
            answers[index] = replace(answers[index], image=np.zeros(0))
    note_failures(output, labels, answers)
    notes = {"tuned": json.dumps(options), "tuned_for": setting, "training_time": str(seconds)}
    save_records(output, {**labels, **notes}, answers)


def load_draws(samples: Sequence[str], edges: Sequence[str]) -> list[Draw]:
    """The draws of some blocks, each with its answer in the blocks `edges` if there are any."""
    draws = [draw for path in samples for draw in load_records(path, Draw)[1]]
    if not edges:
        return draws
    answers = [answer for path in edges for answer in load_records(path, Answer)[1]]
    return [
        DrawWithEdges(**vars(draw), found=answer)
        for draw, answer in zip(draws, answers, strict=True)
    ]


def give_model(solver: Solver, model: Sequence[str]) -> tuple[Solver, float]:
    """A trained solver with its model as an option, and the CPU seconds of that training."""
    if not model:
        return solver, 0.0
    arrays, seconds = load_model(model[0])
    return solver._replace(options={**solver.options, "model": arrays}), seconds


def read_tuning(path: str) -> tuple[dict[str, Any], str]:
    """The best options in the file of a tuning, and in words the setting that they are for."""
    labels, settings = load_records(path, Setting)
    best = [setting for setting in settings if setting.kept][-1]
    return json.loads(best.options), labels["tuned_for"]


def answer_draws(
    solver: Solver, draws: Sequence[Draw], labels: Labels, time_limit: float, theta: Sequence[str]
) -> list[Answer]:
    """Solve each draw in a child process. A case that fails has a `status` and a `reason`."""
    if solver.preload:
        load_plugin(solver.preload)(theta, solver)
    grid = labels.get("J", "") if solver.gridded else ""
    keys = [_identify_case(draw, grid) for draw in draws]
    # Without noise, the trials of a fixed signal are copies, so each is solved once.
    distinct = dict(zip(keys, draws, strict=True))
    if solver.kind == "command":
        found = load_plugin(solver.adapter)(solver, list(distinct.values()), time_limit)
    else:
        solve = load_plugin(solver.adapter)(solver, labels)
        cases = [partial(_solve_seeded, solve, key, draw) for key, draw in distinct.items()]
        found = run_isolated(cases, time_limit)
    answers = dict(zip(distinct, found, strict=True))
    return [_add_time_of_edges(answers[key], draw) for key, draw in zip(keys, draws, strict=True)]


def _add_time_of_edges(answer: Answer, draw: Draw) -> Answer:
    if isinstance(draw, DrawWithEdges):
        return replace(answer, cpu_time=answer.cpu_time + draw.found.cpu_time)
    return answer


def _identify_case(draw: Draw, grid: str) -> str:
    """A hash of all that a solver is given."""
    setting = "" if draw.size else repr((int(grid) if grid.isdigit() else 0, bool(draw.derivative)))
    arrays = (each.tobytes() for each in (draw.modes, draw.samples, draw.stated_noise))
    return hashlib.sha256(b"".join([setting.encode(), *arrays])).hexdigest()


def _solve_seeded(solve: Callable[[Draw], Answer], key: str, draw: Draw) -> Answer:
    """Seed the global generators by the case, for plug-ins that draw from them."""
    with count_as_setup():
        np.random.seed(int(key[:8], 16))  # noqa: NPY002
        random.seed(key)
    return solve(draw)
