"""Turn the names of a configuration into functions, and try each before any job starts."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from fourier_edges.benchmark import config as settings
from fourier_edges.benchmark.adapters import (
    IMAGE_METHODS,
    bind_detector,
    bind_image_detector,
    model_options,
)
from fourier_edges.benchmark.identity import own_code
from fourier_edges.benchmark.plugins import (
    Function,
    Solver,
    check_call,
    code_of,
    load_plugin,
    plugin_options,
)
from fourier_edges.benchmark.stages.design import designs
from fourier_edges.benchmark.stages.generate import draw_modes, draw_noise, draw_signal
from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name, load, options_of
from fourier_edges.detectors.methods import METHODS, SPARSE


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
        found = Function(BUILT_IN[key][str(entry.family)], entry.options)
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


def is_image_solver(config: settings.Config, name: str) -> bool:
    entry = config.solvers.get(name) or settings.Solver(method=name)
    return bool(entry.image_detector) or entry.method in IMAGE_METHODS


def solver(
    config: settings.Config, name: str, swept: Mapping[str, Any]
) -> tuple[Solver, list[str]]:
    """A solver with those of the `swept` options that it takes, and their names."""
    check_name("solver", name, {**METHODS, **IMAGE_METHODS, **config.solvers})
    entry = config.solvers.get(name) or settings.Solver(method=name)
    [(kind, source)] = entry.model_dump(exclude={"options", "sweeps"}, exclude_none=True).items()
    if is_image_solver(config, name):
        code = code_of(source) if entry.is_plugin else ""
        bind_image_detector(found := Solver(kind, source, entry.options | dict(swept), code))
        return found, list(swept)
    if entry.is_plugin:
        paths, code, gridded = [SPARSE] * (kind == "solver"), code_of(source), kind == "solver"
        accepted = [*plugin_options(load_plugin(source), 2)]
    else:
        check_name("method", source, METHODS)
        method = METHODS[source]
        paths = [path for path in (method.detector, method.solver) if path]
        folder = "/".join(method.detector.split(".")[1:-1])
        accepted, code, gridded = [], own_code(folder), method.gridded
    accepted += [option for path in paths for option in options_of(load(path))]
    taken = {key: value for key, value in swept.items() if key in accepted}
    found = Solver(kind, source, entry.options | taken, code, gridded)
    bind_detector(found)
    if SPARSE in paths:
        model = model_options(load_plugin(source), found.options) if entry.solver else found.options
        found = found._replace(designs=designs(model))
    return found, list(taken)
