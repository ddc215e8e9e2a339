"""What a trained detector learns from."""

import numpy as np

from fourier_edges.benchmark.catalogue import resolve_function
from fourier_edges.benchmark.config import Config
from fourier_edges.benchmark.experiments import spell_value
from fourier_edges.benchmark.plugins import (
    IN_CONDA,
    Function,
    check_call,
    digest_function,
    load_plugin,
)
from fourier_edges.benchmark.stages.generate import draw_signal
from fourier_edges.benchmark.stages.train import FIRST_TRIAL
from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name

AXES = ("signal", "sampling", "M", "noise_model", "noise")


def find_trainer(config: Config, name: str) -> Function:
    """The function that trains the solver of this name."""
    check_name(
        "trained solver", name, [key for key, entry in config.solvers.items() if entry.train]
    )
    entry = config.solvers[name]
    assert entry.train
    path = IN_CONDA * bool(entry.conda) + entry.train.function
    check_call(load_plugin(path), ("examples", "seed"), entry.train.options)
    return Function(path, entry.train.options, digest_function(path))


def list_training_axes(config: Config, name: str) -> dict[str, list[str]]:
    """The values of each wildcard in the paths of the examples."""
    training = config.solvers[name].train
    assert training
    axes = {axis: list(map(spell_value, getattr(training, axis))) for axis in AXES}
    return axes | {"trials": [f"{FIRST_TRIAL}-{FIRST_TRIAL + training.trials - 1}"]}


def check_training(config: Config, name: str) -> None:
    """Refuse an unknown name, and a signal whose edges would give away those that are scored."""
    find_trainer(config, name)
    axes = list_training_axes(config, name)
    for axis in "sampling", "noise_model":
        for each in axes[axis]:
            resolve_function(config, f"{axis}s", each)
    for signal in axes["signal"]:
        function = resolve_function(config, "signals", signal)
        one, other = (
            draw_signal(function, np.random.default_rng(seed)).edges()[0] for seed in (0, 1)
        )
        if one.size and np.array_equal(one, other):
            raise InputError(
                f"{signal} has the same edges in every trial, so training on it would show the truth"
            )
