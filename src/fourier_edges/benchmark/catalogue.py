"""Turn the names of a configuration into functions, and try each before any job starts."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import get_args

import numpy as np

from fourier_edges.benchmark import config as settings
from fourier_edges.benchmark.factors import Factor, parse_design
from fourier_edges.benchmark.plugins import (
    Function,
    check_call,
    digest_function,
    load_plugin,
)
from fourier_edges.benchmark.stages.generate import draw_modes, draw_noise, draw_signal
from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name
from fourier_edges.model.concentration import MU
from fourier_edges.model.factors import FactorName, OwnFactor, compute_factor
from fourier_edges.problems.polygons import read_polygons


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
    "factors": {"regularised": "fourier_edges.model.factors:regularised"},
    "phantoms": {},  # the built-in ones need no entry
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
    if path := entry.function or getattr(entry, "template", None):
        found = Function(path, entry.options, digest_function(path))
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
        case "phantoms":
            read_polygons(found.call(rng))
        case "factors":
            _check_factor(
                name, OwnFactor(found.call, bool(getattr(entry, "template", None))), modes
            )
        case "metrics":
            given = "location", "height", "true_location", "true_height"
            check_call(load_plugin(found.path), given, found.options)
    return found


def _check_factor(name: str, factor: OwnFactor, modes: np.ndarray) -> None:
    if name in ("s1", "s2", "both") or parse_design(name).factor != name:
        raise InputError(
            "a factor cannot be named s1, s2 or both, or end as -mu10, -band24 or -N32 do"
        )
    if factor.is_template:  # its design takes a second
        factor(modes / CHECKED_M)
    else:
        compute_factor(modes, factor, MU, 0)


def find_design(config: settings.Config, design: str) -> dict[str, Factor]:
    """The entry of `factors` that a design uses, if any. An unknown factor is refused."""
    name = parse_design(design).factor
    check_name("factor", name, [*get_args(FactorName), *config.factors])
    return find_factors(config, name)


def find_factors(config: settings.Config, name: object) -> dict[str, Factor]:
    """The entry of `factors` that has this name, if there is one."""
    if not isinstance(name, str) or not (entry := config.factors.get(name)):
        return {}
    return {name: Factor(resolve_function(config, "factors", name), bool(entry.template))}
