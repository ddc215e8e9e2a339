"""Turn the names of a configuration into functions, and try each before any job starts."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fourier_edges.benchmark import config as settings
from fourier_edges.benchmark.plugins import (
    Function,
    check_call,
    code_of,
    load_plugin,
)
from fourier_edges.benchmark.stages.generate import draw_modes, draw_noise, draw_signal
from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name


def _in(module: str, names: str) -> dict[str, str]:
    prefix = f"fourier_edges.problems.{module}:"
    return {name: prefix + name.replace("-", "_") for name in names.split()}


BUILT_IN = {
    "signals": _in("paper", "f1 f2 f3")
    | _in("families", "random pieces smooth kinks crowded texture blurred pair")
    | _in("families", "waves narrow-bumps chirp steps")
    | _in("classic", "blocks bumps heavisine doppler piece-regular piece-polynomial phantom-line"),
    "samplings": _in("sampling", "uniform jittered quadratic logarithmic random gapped one-sided"),
    "noise_models": _in("noise", "white growing outliers mode-errors"),
    "metrics": {},
}
TRIED = 128  # the M at which a pattern or a noise model is tried


@contextmanager
def at(key: str) -> Iterator[None]:
    """Name the configuration key in any error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def function(config: settings.Config, key: str, name: str) -> Function:
    """The entry `name` under a `key` of BUILT_IN."""
    entries = getattr(config, key)
    check_name(key.removesuffix("s").replace("_", " "), name, {**BUILT_IN[key], **entries})
    entry = entries.get(name) or settings.Source(family=name)
    if entry.function:
        found = Function(entry.function, entry.options, code_of(entry.function))
    else:
        check_name("family", entry.family, BUILT_IN[key])
        path = BUILT_IN[key][str(entry.family)]
        found = Function(path, entry.options, code_of(path))
    rng, modes = np.random.default_rng(0), np.arange(-TRIED, TRIED + 1.0)
    match key:
        case "signals":
            draw_signal(found, rng)
        case "samplings":
            draw_modes(found, rng, TRIED)
        case "noise_models":
            draw_noise(found, rng, modes, np.sinc(modes) + 0j, 0.01, lambda at: np.sinc(at) + 0j)
        case "metrics":
            given = "location", "height", "true_location", "true_height"
            check_call(load_plugin(found.path), given, found.options)
    return found
