"""The entries of a configuration: solvers, signals and the like, which its sweeps name or take in."""

from collections.abc import Sequence
from contextlib import nullcontext

from fourier_edges.benchmark import catalogue, registry
from fourier_edges.benchmark.catalogue import name_key_in_errors
from fourier_edges.benchmark.config import Config
from fourier_edges.benchmark.experiments import BOARDS, FILES, PEOPLE, SCAN, SPEED
from fourier_edges.benchmark.plugins import limit_loading
from fourier_edges.benchmark.presets import SWEEPS
from fourier_edges.benchmark.trainings import check_training
from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name
from fourier_edges.problems.phantoms import PHANTOMS

MIN_LOADING = 20  # seconds for a plug-in's import, however short `time_limit` is
# The axes whose values are names, and the key of the configuration that defines further ones.
ENTRY_KEYS = {
    "signal": "signals",
    "sampling": "samplings",
    "noise_model": "noise_models",
    "phantom": "phantoms",
}


def check_entries(config: Config) -> None:
    """Refuse a bad entry, even if no sweep names it."""
    seconds = max(config.time_limit, MIN_LOADING)
    sweeps = [name for key in SWEEPS for name in getattr(config, key)]
    for key in *catalogue.BUILT_IN, "solvers":
        for name, entry in getattr(config, key).items():
            limit = limit_loading(seconds) if entry.is_plugin else nullcontext()
            with name_key_in_errors(f"{key}.{name}"), limit:
                if key != "solvers":
                    catalogue.resolve_function(config, key, name)
                    continue
                registry.check_entry(config, name)
                if entry.train:
                    with name_key_in_errors("train"):
                        check_training(config, name)
        for name, entry in getattr(config, key).items():
            with name_key_in_errors(f"{key}.{name}.sweeps"):
                for joined in entry.sweeps or ():
                    check_name("sweep", joined, [*sweeps, FILES])
    for name, factor in config.factors.items():
        if factor.sweeps is not None:
            raise InputError(
                f"factors.{name}.sweeps: a sweep takes a factor by options: {{factor: [{name}]}}"
            )
    for phantom in config.tuning.phantom:
        with name_key_in_errors("tuning.phantom"):
            check_name("phantom", phantom, [*PHANTOMS, *config.phantoms])
    refuse_repeats("sweeps", [BOARDS, FILES, PEOPLE, SCAN, SPEED, *sweeps])
    refuse_repeats("data", list(config.data))


def list_entries(config: Config, sweep: str, key: str, named: Sequence[str]) -> list[str]:
    """The entries of a sweep under a `key`: those it names, and then those that join it."""
    entries = getattr(config, key)
    joining = [
        name
        for name, entry in entries.items()
        if (entry.is_plugin if entry.sweeps is None else sweep in entry.sweeps)
    ]
    built_in = PHANTOMS if key == "phantoms" else catalogue.BUILT_IN.get(key)
    for name in named if built_in else ():
        check_name(key.removesuffix("s").replace("_", " "), name, [*(built_in or ()), *entries])
    return refuse_repeats(key, list(dict.fromkeys([*named, *joining])))


def refuse_repeats(key: str, names: list[str]) -> list[str]:
    """Names become folders, and some file systems ignore their case."""
    for index, name in enumerate(names):
        if name.lower() in map(str.lower, names[:index]):
            raise InputError(f"{key}.{name}: this name is taken, and names must differ beyond case")
    return names
