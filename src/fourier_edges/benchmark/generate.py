"""Stage 1: modes, exact samples and one draw of unit noise for each case."""

from typing import Any

import numpy as np

from fourier_edges.benchmark.identity import digest
from fourier_edges.benchmark.plugins import load_plugin
from fourier_edges.benchmark.records import Record, load_records, save_records
from fourier_edges.errors import InputError
from fourier_edges.problems.sampling import add_noise, sample_modes
from fourier_edges.problems.signal import Signal

POINTS = np.arange(-128, 129) / 128  # where signals and reconstructions are compared


def generator(*identity: object) -> np.random.Generator:
    """Random numbers that follow from what a draw is, and not from its place in a sweep."""
    return np.random.default_rng(int(digest(*identity), 16))


def draw_signal(spec: dict[str, Any], rng: np.random.Generator) -> Signal:
    """A user's function gives (breaks, pieces)."""
    try:
        drawn = load_plugin(spec["function"])(rng, **spec["options"])
        signal = drawn if isinstance(drawn, Signal) else Signal(*drawn)
        if np.iscomplexobj(values := signal(POINTS)) or not np.isfinite(values).all():
            raise ValueError("its values must be real and finite")
    except Exception as error:
        raise InputError(
            f"{spec['function']} gave no signal (breaks, pieces): {type(error).__name__}: {error}"
        ) from None
    return signal


def generate_modes(inputs: list[str], output: str, sampling: str, M: int, seed: int) -> None:
    modes = sample_modes(sampling, M, generator(seed, "modes", sampling, M))
    save_records(output, [{"sampling": sampling, "M": M, "modes": modes}])


def generate_samples(
    inputs: list[str], output: str, signals: dict[str, Any], trials: list[int], seed: int
) -> None:
    """A trial's signal is the same on every pattern, and its noise the same at every level."""
    patterns = [load_records(path)[0] for path in inputs]
    draws: list[Record] = []
    for name, spec in signals.items():
        for trial in range(*trials):
            signal = draw_signal(spec, generator(seed, "signal", name, trial))
            location, height = signal.edges()
            truth = {
                "true_location": location,
                "true_height": height,
                "true_signal": signal(POINTS),
            }
            for pattern in patterns:
                samples = signal.transform(pattern["modes"])[:, None]
                rng = generator(seed, "noise", name, pattern["sampling"], pattern["M"], trial)
                draw = {"samples": samples, "unit_noise": add_noise(0 * samples, 1.0, rng)}
                draws.append({"signal": name, "trial": trial, **pattern, **truth, **draw})
    save_records(output, draws)
