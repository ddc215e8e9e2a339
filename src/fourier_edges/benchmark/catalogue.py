"""Turn the names of a configuration into functions, and try each before any job starts."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fourier_edges.benchmark import config as settings
from fourier_edges.benchmark.plugins import (
    Function,
    check_call,
    digest_function,
    load_plugin,
)
from fourier_edges.benchmark.stages.generate import draw_modes, draw_noise, draw_signal
from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name


def _list_paths(module: str, names: str) -> dict[str, str]:
    """The import path of each of these names, which are functions of a module of `problems`."""
    prefix = f"fourier_edges.problems.{module}:"
    return {name: prefix + name.replace("-", "_") for name in names.split()}


BUILT_IN = {
    "signals": _list_paths("paper", "f1 f2 f3")
    | _list_paths("families", "random pieces smooth kinks crowded texture blurred pair")
    | _list_paths("families", "waves narrow-bumps chirp steps")
    | _list_paths(
        "classic", "blocks bumps heavisine doppler piece-regular piece-polynomial phantom-line"
    ),
    "samplings": _list_paths(
        "sampling", "uniform jittered quadratic logarithmic random gapped one-sided"
    ),
    "noise_models": _list_paths("noise", "white growing outliers mode-errors"),
    "metrics": {},
}
CHECKED_M = 128  # the M at which a pattern or a noise model is tried


@contextmanager
def name_key_in_errors(key: str) -> Iterator[None]:
    """Name the configuration key in any error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def resolve_function(config: settings.Config, key: str, name: str) -> Function:
    """The function of the entry `name`, under a `key` of BUILT_IN such as `signals`.

    It is called once here, so that a mistake shows before any job starts.
    """
    entries = getattr(config, key)
    check_name(key.removesuffix("s").replace("_", " "), name, {**BUILT_IN[key], **entries})
    entry = entries.get(name) or settings.Source(family=name)
    if entry.function:
        found = Function(entry.function, entry.options, digest_function(entry.function))
    else:
        check_name("family", entry.family, BUILT_IN[key])
        path = BUILT_IN[key][str(entry.family)]
        found = Function(path, entry.options, digest_function(path))
    rng, modes = np.random.default_rng(0), np.arange(-CHECKED_M, CHECKED_M + 1.0)
    match key:
        case "signals":
            draw_signal(found, rng)
        case "samplings":
            draw_modes(found, rng, CHECKED_M)
        case "noise_models":
            draw_noise(found, rng, modes, np.sinc(modes) + 0j, 0.01, lambda at: np.sinc(at) + 0j)
        case "metrics":
            given = "location", "height", "true_location", "true_height"
            check_call(load_plugin(found.path), given, found.options)
    return found
