"""Merge the defaults, a preset and the user's keys into one validated configuration."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from fourier_edges.benchmark.catalogue import name_key_in_errors
from fourier_edges.benchmark.commands import choose_folder
from fourier_edges.benchmark.config import (
    SETTINGS,
    Config,
    Entry,
    ImageReconstructionSweep,
    ImageSweep,
    LineSweep,
    ReconstructionSweep,
    Section,
    Solver,
    Sweep,
    TestbedSweep,
)
from fourier_edges.benchmark.plugins import locate_file, locate_plugin
from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name

# The keys of the configuration that hold sweeps, and the class of each key's entries.
SWEEPS: dict[str, type[Section]] = {
    "sweeps": Sweep,
    "testbed": TestbedSweep,
    "images": ImageSweep,
    "lines": LineSweep,
    "reconstructions": ReconstructionSweep,
    "image_reconstructions": ImageReconstructionSweep,
}
# The keys whose entries have the key `sweeps`.
JOINING = ("solvers", "signals", "samplings", "noise_models", "metrics", "factors", "phantoms")
# Sweeps that the presets of the third release lacked. A user's whole sweep may already have such a name.
NEWER_SWEEPS = (
    r"ladder|noisier|noisy-printed|external(-set-aside)?|(nearest|readings)-.*|factors|convergence"
)
NO_PATHS = {"method", "release", "family", *SETTINGS}  # their keys that name no plug-in


def load_config(folder: Path, user: Mapping[str, Any], beside: Sequence[Path] = ()) -> Config:
    """`folder` holds the defaults and presets/. A null entry removes a default.

    A plug-in that is not in the working folder is looked for in the folders `beside`.
    """
    merged = _read_yaml(folder / "config.yaml")
    preset = user.get("preset", merged["preset"])
    check_name("preset", preset, sorted(path.stem for path in folder.glob("presets/*.yaml")))
    merged = _merge_layers(merged, _read_yaml(folder / "presets" / f"{preset}.yaml"))
    former = _read_yaml(folder / "former.yaml").get(preset, {})
    merged = _drop_clashing_sweeps(
        _merge_layers(merged, _restore_former_sweeps(former, user)), user
    )
    merged = _give_way_to_users_solvers(merged, user)
    if measured := user.get("measured", merged["measured"]):
        if not Path(str(measured)).is_dir():
            raise InputError(f"measured: {measured} is not a folder")
        files = _read_yaml(folder / "measured.yaml")
        for entry in files.values():
            entry["path"] = Path(measured, entry["path"])
        merged = _merge_layers(
            merged, {"data": {n: f for n, f in files.items() if f["path"].exists()}}
        )
        if not merged["data"]:
            raise InputError(
                f"measured: {measured} holds none of the files of config/measured.yaml"
            )
    try:
        config = Config.model_validate(_drop_nulls(_merge_layers(merged, user)))
    except ValidationError as error:
        raise InputError("; ".join(map(_explain_error, error.errors()))) from None
    return config.model_copy(update={key: _locate_plugins(config, key, beside) for key in JOINING})


def _locate_plugins(config: Config, key: str, folders: Sequence[Path]) -> dict[str, Entry]:
    """The entries under a key, with paths by which every job finds their functions."""
    entries = {}
    for name, entry in getattr(config, key).items():
        paths = entry.model_dump(exclude={*NO_PATHS, "command"}, exclude_none=True)
        with name_key_in_errors(f"{key}.{name}"):
            located = {field: locate_plugin(path, folders) for field, path in paths.items() if path}
            files = _locate_files(entry, folders) if isinstance(entry, Solver) else {}
        entries[name] = entry.model_copy(update=located | files)
    return entries


def _locate_files(entry: Solver, folders: Sequence[Path]) -> dict[str, Any]:
    """The same for a solver's environment, its function for training, and its command's folder."""
    located: dict[str, Any] = {}
    if entry.conda and entry.conda.endswith((".yaml", ".yml")):  # else it names an environment
        located["conda"] = str(locate_file(entry.conda, folders))
    if entry.train:
        function = locate_plugin(entry.train.function, folders)
        located["train"] = entry.train.model_copy(update={"function": function})
    if entry.folder:
        located["folder"] = locate_file(str(entry.folder), folders)
    elif entry.command:
        located["folder"] = choose_folder(entry.command, [Path.cwd(), *folders])
    return located


def _list_entries(layer: Mapping[str, Any], key: str) -> dict[str, Mapping[str, Any]]:
    """The well-formed entries under a key of a layer that is not validated yet."""
    entries = layer.get(key)
    named = entries.items() if isinstance(entries, Mapping) else ()
    return {name: entry for name, entry in named if isinstance(entry, Mapping)}


def _is_whole(key: str, entry: Mapping[str, Any]) -> bool:
    """Whether a user's sweep stands on its own, and so is more than a change to a preset's."""
    fields = SWEEPS[key].model_fields
    return all(name in entry for name in fields if fields[name].is_required())


def _restore_former_sweeps(former: Mapping[str, Any], user: Mapping[str, Any]) -> dict[str, Any]:
    """The sweeps that a preset had only in an earlier release, if the user's keys refer to them.

    That is so if the user changes one in part, or has an entry join it. A whole sweep of the user's
    under the same name stands on its own.
    """
    is_whole = {
        name: _is_whole(key, each)
        for key in SWEEPS
        for name, each in _list_entries(user, key).items()
    }
    lists = [entry.get("sweeps") for key in JOINING for entry in _list_entries(user, key).values()]
    joined = [name for names in lists if isinstance(names, list) for name in names]

    def is_wanted(name: str) -> bool:
        return not is_whole[name] if name in is_whole else name in joined

    return {
        key: {name: each for name, each in sweeps.items() if is_wanted(name)}
        for key, sweeps in former.items()
    }


def _drop_clashing_sweeps(preset: Mapping[str, Any], user: Mapping[str, Any]) -> dict[str, Any]:
    """Drop each sweep of the preset whose name the user has given to a sweep of their own.

    That is a sweep of another kind, or a whole one under a name that is newer than it may be.
    """
    users = {name: (key, each) for key in SWEEPS for name, each in _list_entries(user, key).items()}

    def clashes(key: str, name: str) -> bool:
        kind, entry = users.get(name, (key, {}))
        return kind != key or (_is_whole(key, entry) and bool(re.fullmatch(NEWER_SWEEPS, name)))

    return dict(preset) | {
        key: {name: each for name, each in preset[key].items() if not clashes(key, name)}
        for key in SWEEPS.keys() & preset.keys()
    }


def _give_way_to_users_solvers(
    preset: Mapping[str, Any], user: Mapping[str, Any]
) -> dict[str, Any]:
    """Adapt the defaults' spaces of tuning to the user's keys.

    A plug-in that has a built-in method's name does not get that method's space. The options that a
    user lists come first in theirs, so that a small budget reaches them.
    """
    tuning = user.get("tuning")
    own = _list_entries(tuning, "spaces") if isinstance(tuning, Mapping) else {}
    solvers = _list_entries(user, "solvers")
    spaces = {
        name: dict.fromkeys(own.get(name, {})) | space
        for name, space in preset["tuning"]["spaces"].items()
        if solvers.get(name, {}).keys() <= NO_PATHS
    }
    return {**preset, "tuning": {**preset["tuning"], "spaces": spaces}}


def _drop_nulls(merged: Mapping[str, Any]) -> dict[str, Any]:
    """Removing a sweep, a solver or a key of tuning is no error where today's defaults lack it."""

    def present(values: Any, depth: int) -> Any:
        if not depth or not isinstance(values, Mapping):
            return values
        return {key: present(each, depth - 1) for key, each in values.items() if each is not None}

    depths = dict.fromkeys(SWEEPS, 2) | {"solvers": 1, "tuning": 3}
    return dict(merged) | {
        key: present(merged[key] or {}, depth) for key, depth in depths.items() if key in merged
    }


def _read_yaml(path: Path) -> dict[str, Any]:
    return yaml.safe_load(path.read_text(encoding="utf-8")) or {}


def _merge_layers(base: Mapping[str, Any], update: Mapping[str, Any]) -> dict[str, Any]:
    """Merge mappings key by key, at every depth. A null in `update` removes its key."""
    merged = dict(base)
    for key, value in update.items():
        if value is None and key in merged:
            del merged[key]
        elif isinstance(value, Mapping) and isinstance(merged.get(key), Mapping):
            merged[key] = _merge_layers(merged[key], value)
        else:
            merged[key] = value
    return merged


def _explain_error(error: Any) -> str:
    """One of pydantic's errors in plain words, after the key that it is about."""
    key = ".".join(str(part) for part in error["loc"] if part != "[key]")
    if error["type"] == "string_pattern_mismatch" and "line" in error["loc"][1:]:
        return (
            f"{key}: a line is end, splice, rough, connector, taper, spikes, or a pair such as "
            f"pair-0.5, not {error['input']!r}"
        )
    reasons = {
        "extra_forbidden": "unknown key",
        "missing": "this key is required",
        "too_short": "needs at least one value",
        "string_pattern_mismatch": "a name may hold only letters, digits, '-', '_' and '.'",
    }
    if error["type"] == "value_error":
        return f"{key}: {error['ctx']['error']}"
    return f"{key}: {reasons.get(error['type']) or '{msg}, not {input!r}'.format(**error)}"
