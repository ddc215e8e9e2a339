"""Simulated data. Each draw is seeded by its identity, so no other axis changes it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from fourier_edges.benchmark.identity import seed_generator
from fourier_edges.benchmark.plugins import Function, list_parameters, load_plugin
from fourier_edges.benchmark.records import Draw, Modes
from fourier_edges.core.errors import InputError
from fourier_edges.core.records import SIGNAL_GRID, Labels, list_trials, load_records, save_records
from fourier_edges.problems.signal import Signal


def generate_modes(output: str, labels: Labels, pattern: Function, seed: int) -> None:
    """The frequencies that all trials of a sampling pattern share."""
    name, m = _parse_pattern(labels)
    save_records(
        output, labels, [Modes(draw_modes(pattern, seed_generator(seed, "modes", name, m), m))]
    )


def transform_signals(
    output: str, labels: Labels, modes: list[str], signal: Function, pattern: Function, seed: int
) -> None:
    """A trial's signal is the same on every pattern. Without a file of `modes`, each draws its own."""
    shared, (name, m) = (
        [load_records(path, Modes)[1][0].modes for path in modes],
        _parse_pattern(labels),
    )
    draws = []
    for trial in list_trials(labels):
        drawn = draw_signal(signal, seed_generator(seed, "signal", labels["signal"], trial))
        [at] = shared or [draw_modes(pattern, seed_generator(seed, "modes", name, m, trial), m)]
        location, height = drawn.edges()
        draw = Draw(at, drawn.transform(at)[:, None], true_signal=drawn(SIGNAL_GRID))
        draws.append(replace(draw, true_location=location, true_height=height))
    save_records(output, labels, draws)


def generate_samples(
    output: str, labels: Labels, exact: str, signal: Function, model: Function, seed: int
) -> None:
    """A trial's noise comes from the same random numbers at every level."""

    def transform(trial: int, modes: np.ndarray) -> np.ndarray:
        return draw_signal(
            signal, seed_generator(seed, "signal", labels["signal"], trial)
        ).transform(modes)

    draws, sigma = [], float(labels["noise"])
    for trial, draw in zip(list_trials(labels), load_records(exact, Draw)[1], strict=True):
        rng = seed_generator(seed, "noise", labels["signal"], *_parse_pattern(labels), trial)
        noisy = draw_noise(
            model, rng, draw.modes, draw.samples[:, 0], sigma, partial(transform, trial)
        )
        draws.append(
            replace(
                draw, samples=noisy[:, None], exact_rms=np.sqrt(np.mean(np.abs(draw.samples) ** 2))
            )
        )
    save_records(output, labels, draws)


def generate_cases(
    output: str, labels: Labels, draw: str, seed: int, source: Function | None
) -> None:
    """A block of any other simulated kind. `draw` is the path of its function for one trial.

    `source` is the user's function for the phantom, if there is one.
    """
    own = [source] if source else []
    save_records(
        output,
        labels,
        [load_plugin(draw)(labels, seed, trial, *own) for trial in list_trials(labels)],
    )


def add_truth(
    output: str, labels: Labels, samples: str, truth: str, seed: int, source: Function | None
) -> None:
    """A block for reconstruction. `truth` is the path of the function that gives one trial's."""
    draws = zip(list_trials(labels), load_records(samples, Draw)[1], strict=True)
    evaluate = partial(load_plugin(truth), labels, seed)
    save_records(
        output,
        labels,
        [replace(draw, true_values=evaluate(trial, source)) for trial, draw in draws],
    )


def _parse_pattern(labels: Labels) -> tuple[str, int]:
    """The name of the sampling pattern, without `+redrawn`, and M."""
    return labels["sampling"].partition("+")[0], int(labels["M"])


def draw_signal(function: Function, rng: np.random.Generator) -> Signal:
    """A family's signal. A user's function gives it as (breaks, pieces)."""
    drawn = function.call(rng)
    try:
        signal = drawn if isinstance(drawn, Signal) else Signal(*drawn)
        if np.iscomplexobj(values := signal(SIGNAL_GRID)) or not np.isfinite(values).all():
            raise ValueError("its values must be real and finite")
    except Exception as error:
        raise InputError(
            f"{function.path} gave no signal (breaks, pieces): {type(error).__name__}: {error}"
        ) from None
    return signal


def draw_modes(function: Function, rng: np.random.Generator, m: int) -> np.ndarray:
    """A pattern's frequencies for this M, in cycles over the domain, checked as a user's must be."""
    modes = np.asarray(function.call(rng, m))
    if modes.ndim != 1 or not modes.size or not _is_finite(modes, "fiu"):
        raise InputError(f"{function.path} must return a list of real, finite frequencies")
    return modes.astype(float)


def draw_noise(
    function: Function,
    rng: np.random.Generator,
    modes: np.ndarray,
    samples: np.ndarray,
    sigma: float,
    transform: Callable[[np.ndarray], np.ndarray],
) -> np.ndarray:
    """A function with a parameter `transform` can take samples at other frequencies."""
    wanted = "transform" in list_parameters(load_plugin(function.path), 4)
    told = {"transform": transform} if wanted else {}
    noisy = np.asarray(function.call(rng, modes.copy(), samples.copy(), sigma, **told))
    if noisy.shape != samples.shape or not _is_finite(noisy, "fc"):
        raise InputError(f"{function.path} must return one finite sample for each frequency")
    return noisy.astype(complex)


def _is_finite(values: np.ndarray, kinds: str) -> bool:
    return values.dtype.kind in kinds and bool(np.isfinite(values).all())
