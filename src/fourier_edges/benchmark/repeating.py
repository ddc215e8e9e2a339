"""What a result records so that it can be repeated: a whole configuration, and its plug-ins."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from fourier_edges.benchmark.code_digests import digest_file
from fourier_edges.benchmark.commands import list_files
from fourier_edges.benchmark.config import Config, Solver
from fourier_edges.benchmark.experiments import FILES, SPEED, Experiment
from fourier_edges.benchmark.plugins import IN_CONDA, digest_function
from fourier_edges.benchmark.presets import JOINING, NO_PATHS, SWEEPS


def describe_run(
    config: Config, name: str, experiments: Mapping[str, Experiment]
) -> dict[str, str]:
    """The attributes `repeat` and `plugins` of the result of this name, as JSON."""
    given = config.model_dump(mode="json", exclude_unset=True, exclude_none=True, round_trip=True)
    kept = {key: given[key] for key in ("seed", "tolerance", "time_limit", "tuning")} | {
        "preset": "none"
    }
    key = next((key for key in SWEEPS if name in given.get(key, ())), None)
    if key:
        # Sweeps that share a case use the tuning of the first, so the earlier tuned ones belong to it.
        names = list(given[key])
        is_tuned = given[key][name].get("tuned")
        included = [
            each
            for each in names[: names.index(name)]
            if is_tuned and given[key][each].get("tuned")
        ] + [name]
        kept[key] = {each: given[key][each] for each in included}
    else:
        included = [name]
        own = {FILES: ["data", "data_solvers"], SPEED: ["speed"]}.get(
            name, ["measured", "scan", "images", "lines"]
        )
        kept |= {key: given[key] for key in own if key in given}
    used = [
        [each.grid.axes, each.solver_axes, [*each.grid.metrics]]
        for each in map(experiments.__getitem__, included)
    ]
    entries = _select_entries(given, [used, kept], included)
    return {
        "repeat": json.dumps(kept | entries),
        "plugins": json.dumps(dict(_list_plugins(config, entries))),
    }


def _select_entries(
    given: Mapping[str, Any], roots: Any, sweeps: list[str]
) -> dict[str, dict[str, Any]]:
    """The entries whose names occur in `roots`, and then in those entries."""
    selected: dict[str, dict[str, Any]] = {key: {} for key in JOINING}
    names, count = set(_list_words(roots)), -1
    while count < len(names):
        count = len(names)
        for key in JOINING:
            selected[key] = {
                name: dict(entry) for name, entry in given.get(key, {}).items() if name in names
            }
        names |= set(_list_words(selected))
    for entry in (
        entry for entries in selected.values() for entry in entries.values() if "sweeps" in entry
    ):
        entry["sweeps"] = [name for name in entry["sweeps"] if name in sweeps]
    return {key: entries for key, entries in selected.items() if entries}


def _list_words(value: Any) -> Iterator[str]:
    """All the text among the values of nested lists and mappings."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from _list_words(each)


def _list_plugins(
    config: Config, entries: Mapping[str, Mapping[str, Any]]
) -> Iterator[tuple[str, str]]:
    """The path and the digest of each function, source file and environment."""
    for key, named in entries.items():
        for name, keys in named.items():
            paths = [path for field, path in keys.items() if field not in {*NO_PATHS, "command"}]
            paths += [keys["train"]["function"]] if "train" in keys else []
            yield from (
                (path, digest_function(IN_CONDA * ("conda" in keys) + path)) for path in paths
            )
            if key == "solvers":
                yield from (
                    (str(file), digest_file(file)) for file in _list_files(config.solvers[name])
                )


def _list_files(entry: Solver) -> list[Path]:
    environment = [Path(entry.conda)] if entry.conda and Path(entry.conda).is_file() else []
    sources = (
        list_files(entry.command, entry.folder, entry.sources)
        if entry.command and entry.folder
        else []
    )
    return [*environment, *sources]
