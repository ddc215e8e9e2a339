"""Join the stored results of several runs into those of one.

Results of the same sweep become one, which holds every method on the cases that all of them ran. A
method that several runs have counts once. Two different methods with one name are told apart by the
names of their runs.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any

import numpy as np
import xarray as xr

from fourier_edges.benchmark.frames import list_options, name_methods
from fourier_edges.benchmark.tuned_names import describe_solvers
from fourier_edges.core.errors import InputError
from fourier_edges.report.sections import RANKED
from fourier_edges.report.words import format_count, join_words

UNSAID = {"noise_model": "white", "coils": 1}  # axes that a result with only this value lacks
SCORES = ("f1", "edge_error", "error", "one_each")  # by which two methods' answers are the same
RELATIVE, ABSOLUTE = 1e-5, 1e-7  # differences that another processor's rounding may make


@dataclass(frozen=True)
class Part:
    """One result of one run."""

    run: str
    name: str
    result: xr.Dataset

    @property
    def configuration(self) -> dict[str, Any]:
        return json.loads(self.result.attrs["configuration"])

    @property
    def kind(self) -> tuple[Any, ...]:
        """What two results must share to be of the same sweep."""
        task = [name in self.result for name in SCORES]
        part = self.result.part.item() if "part" in self.result.coords else ""
        return (
            set(self.result.status.dims) - {"M", *UNSAID},
            task,
            part,
            self.configuration.get("redraw"),
            self.configuration.get("J_per_M") or 0,
        )


def merge_runs(
    runs: Mapping[str, Mapping[str, xr.Dataset]],
) -> tuple[dict[str, xr.Dataset], list[str]]:
    """The joined results by name, and a sentence on each thing that is renamed or left out."""
    parts = [
        Part(run, name, result) for run, results in runs.items() for name, result in results.items()
    ]
    _check_draws(parts)
    notes = [
        f"The run {run} does not record its draws, so only its seed was compared."
        for run, results in runs.items()
        if any("draws" not in each.attrs for each in results.values())
    ]
    groups = _group_sweeps([_flatten_options(part) for part in parts if _has_trials(part.result)])
    renamed = _find_namesakes(groups)
    notes += [
        f"The {old} of {run} differs from another of that name, and is now {new}."
        for (run, old), new in renamed.items()
    ]
    merged = {}
    for group in groups:
        name = group[0].name if group[0].name not in merged else f"{group[0].name}-{group[0].run}"
        merged[name] = _join_parts([_rename_solvers(part, renamed) for part in group], name, notes)
    for part in (part for part in parts if not _has_trials(part.result)):
        if merged.setdefault(part.name, part.result) is not part.result:
            notes.append(
                f"The result {part.name} cannot be joined, so that of {part.run} is left out."
            )
    _keep_rankings_whole(merged, notes)
    return merged, notes


def _has_trials(result: xr.Dataset) -> bool:
    return {"solver", "trial"} <= set(result.dims)


def _check_draws(parts: Sequence[Part]) -> None:
    """Refuse runs whose cases would look the same and not be."""
    for key in "seed", "tolerance":
        values = {
            str(part.configuration[key]): part.run for part in parts if key in part.configuration
        }
        if len(values) > 1:
            which = join_words(f"{value} in {run}" for value, run in values.items())
            raise InputError(f"the runs cannot be compared, since their {key} is {which}")
    first: dict[tuple[str, str], tuple[float, str]] = {}
    for part in parts:
        for cell, trials in json.loads(part.result.attrs.get("draws", "{}")).items():
            for trial, fingerprint in trials.items():
                known, run = first.setdefault((cell, trial), (fingerprint, part.run))
                if not np.isclose(known, fingerprint, RELATIVE, ABSOLUTE):
                    raise InputError(
                        f"the draws of {run} and {part.run} differ, as in trial {trial} of {cell}: do they "
                        "define its signal, pattern or noise in different ways?"
                    )


def _flatten_options(part: Part) -> Part:
    """Each solver with each choice of the swept options that it takes, as a solver of its own."""
    result, options = part.result, list_options(part.result)
    if not options:
        return part
    stacked = result.stack(variant=["solver", *options])
    names = name_methods(stacked.indexes["variant"].to_frame(index=False), result)
    first = np.flatnonzero(~names.duplicated())
    flat = (
        stacked.drop_vars(["variant", "solver", *options])
        .rename(variant="solver")
        .isel(solver=first)
    )
    axes = [axis for axis in result.status.dims if axis not in options]
    flat = flat.assign_coords(solver=names[first].tolist()).transpose(*axes, ...)
    described = [describe_solvers(result)[index] | {"solver": names[index]} for index in first]
    return Part(part.run, part.name, _describe_anew(flat, solvers=described))


def _describe_anew(result: xr.Dataset, **changes: Any) -> xr.Dataset:
    return result.assign_attrs(configuration=json.dumps(json.loads(result.configuration) | changes))


def _group_sweeps(parts: Sequence[Part]) -> list[list[Part]]:
    """Results of different runs are of one sweep if they share its name, or else some of its cases."""
    groups: list[list[Part]] = []
    for part in parts:
        own_names = {each.name for each in parts if each.run == part.run}
        open_groups = [
            each
            for each in groups
            if each[0].kind == part.kind and part.run not in {p.run for p in each}
        ]
        by_name = [each for each in open_groups if each[0].name == part.name]
        by_cases = [
            each
            for each in open_groups
            if each[0].name not in own_names and _align([each[0], part], "inner")[0].status.size
        ]
        if found := by_name or by_cases:
            found[0].append(part)
        else:
            groups.append([part])
    return groups


def _align(parts: Sequence[Part], join: Any) -> list[xr.Dataset]:
    """The variables of the parts' cases, on the same axes but for `solver`."""
    cases = [
        part.result[[name for name in part.result if "trial" in part.result[name].dims]]
        for part in parts
    ]
    for axis in "M", *UNSAID:
        if any(axis in each.coords and each[axis].dims in ((), (axis,)) for each in cases):
            cases = [
                each
                if axis in each.dims
                else each.expand_dims(axis if axis in each.coords else {axis: [UNSAID[axis]]})
                for each in cases
            ]
    return list(xr.align(*_pad_alike(cases), join=join, exclude=["solver"]))


def _pad_alike(results: Sequence[xr.Dataset], apart: str = "") -> list[xr.Dataset]:
    """Lists of unequal length, such as those along `edge`, at the length of the longest."""
    lists = {name for each in results for name in each.dims if name not in each.indexes} - {apart}
    longest = {name: max(each.sizes.get(name, 0) for each in results) for name in lists}
    padded = []
    for result in results:
        short = {
            name: (0, size - result.sizes[name])
            for name, size in longest.items()
            if result.sizes.get(name, size) < size
        }
        padded.append(result.pad(short) if short else result)
    return padded


def _find_namesakes(groups: Sequence[Sequence[Part]]) -> dict[tuple[str, str], str]:
    """The new name of each solver, by its run and name, that differs from its namesake in another run."""
    clashes = {
        (each.run, solver)
        for group in groups
        for pair in combinations(group, 2)
        for solver in _list_clashes(*pair)
        for each in pair
    }
    return {(run, solver): f"{solver}.{run}" for run, solver in sorted(clashes)}


def _list_clashes(one: Part, other: Part) -> Iterator[str]:
    """Two solvers are the same if their options are, and also their code or else all shared answers."""
    shared = _align([one, other], "inner")
    for a, b in product(describe_solvers(one.result), describe_solvers(other.result)):
        if a["solver"] == b["solver"]:
            scores = [
                [
                    each[key]
                    .sel(solver=a["solver"])
                    .transpose(*shared[0][key].dims, missing_dims="ignore")
                    for each in shared
                ]
                for key in SCORES
                if key in shared[0]
            ]
            agree = all(np.allclose(x, y, RELATIVE, ABSOLUTE, equal_nan=True) for x, y in scores)
            same = {key: a["runs"].get(key) == b["runs"].get(key) for key in ("options", "code")}
            if not (same["options"] and agree and (same["code"] or shared[0].status.size)):
                yield a["solver"]


def _rename_solvers(part: Part, renamed: Mapping[tuple[str, str], str]) -> Part:
    described = [
        each | {"solver": renamed.get((part.run, each["solver"]), each["solver"])}
        for each in describe_solvers(part.result)
    ]
    result = part.result.assign_coords(
        solver=[renamed.get((part.run, name), name) for name in part.result.solver.values.tolist()]
    )
    return Part(part.run, part.name, _describe_anew(result, solvers=described))


def _join_parts(parts: Sequence[Part], name: str, notes: list[str]) -> xr.Dataset:
    """Every case if each method has it in some run, and otherwise the cases that all runs have."""
    if len(parts) == 1:
        return parts[0].result
    joined = _join_solvers(_align(parts, "outer"))
    if joined.status.isnull().any():
        every, joined = (
            joined.status.size // joined.solver.size,
            _join_solvers(_align(parts, "inner")),
        )
        if not (shared := joined.status.size // joined.solver.size):
            raise InputError(
                f"the runs share no case of the sweep {name}, so their methods cannot be compared"
            )
        notes.append(
            f"The sweep {name} keeps the {format_count(shared, 'case')} of {every:,} that every method ran."
        )
    widest = max((part.result for part in parts), key=lambda result: result.status.ndim)
    joined = joined.transpose(*widest.status.dims, ...)
    joined = joined.squeeze([axis for axis in ["M"] if joined.sizes.get(axis) == 1])
    if designs := [
        part.result.drop_dims(set(part.result.dims) - {"design", "design_sample", "design_x"})
        for part in parts
        if "design" in part.result.dims
    ]:
        joined = joined.assign(_join_designs(designs))
    return _describe_joined(joined, parts)


def _join_solvers(results: Sequence[xr.Dataset]) -> xr.Dataset:
    """Each solver's case from the first run that has it. A variable that some run lacks is dropped."""
    common = [name for name in results[0] if all(name in each for each in results)]
    solvers: dict[str, xr.Dataset] = {}
    for result in results:
        for name in result.solver.values.tolist():
            own = result[common].sel(solver=[name]).reset_coords(drop=True)
            earlier = solvers.get(name, own)
            solvers[name] = earlier.where(earlier.status.notnull(), own)
    labelled = max(
        results,
        key=lambda each: int(each.status.notnull().any(set(each.status.dims) - {"trial"}).sum()),
    )
    labels = {
        name: each for name, each in labelled.coords.items() if name not in labelled.dims
    }  # of the test bed
    return xr.concat(list(solvers.values()), "solver", join="outer").assign_coords(labels)


def _join_designs(designs: Sequence[xr.Dataset]) -> xr.Dataset:
    joined = xr.concat(
        _pad_alike([each.reset_coords(drop=True) for each in designs], "design"), "design"
    )
    is_repeated = (
        joined[["design_name", "design_sampling", "design_M", "design_noise_gain"]]
        .to_dataframe()
        .round(6)
        .duplicated()
    )
    return joined.isel(design=~is_repeated.to_numpy())


def _describe_joined(joined: xr.Dataset, parts: Sequence[Part]) -> xr.Dataset:
    """The attributes of the first part, with what the others add. `merged` says how to repeat each."""
    attributes = [part.result.attrs for part in parts]
    described = {
        each["solver"]: each for part in reversed(parts) for each in describe_solvers(part.result)
    }
    joined.attrs = {key: value for key, value in attributes[0].items() if key != "repeat"}
    for key in "sections", "tuned":
        joined.attrs[key] = " ".join(
            dict.fromkeys(name for each in attributes for name in each.get(key, "").split())
        )
    for key in "draws", "sample_rms", "plugins":
        joined.attrs[key] = json.dumps(
            {k: v for each in attributes for k, v in json.loads(each.get(key, "{}")).items()}
        )
    recorded = "repeat", "plugins", "versions", "cpu", "created", "merged"
    joined.attrs["merged"] = json.dumps(
        {
            part.run: {key: part.result.attrs[key] for key in recorded if key in part.result.attrs}
            for part in parts
        }
    )
    return _describe_anew(
        joined,
        axes={str(axis): joined[axis].values.tolist() for axis in joined.status.dims},
        solvers=[described[name] for name in joined.solver.values.tolist() if name in described],
        metrics={
            key: each
            for key, each in parts[0].configuration.get("metrics", {}).items()
            if key in joined
        },
    )


def _keep_rankings_whole(merged: dict[str, xr.Dataset], notes: list[str]) -> None:
    """A sweep that lacks a method would leave that method without a rank, so it leaves the ranking."""
    for section in RANKED:
        feeding = {
            name: set(each.solver.values)
            for name, each in merged.items()
            if section in each.sections.split()
        }
        everyone = set().union(*feeding.values())
        partial = [name for name, solvers in feeding.items() if solvers != everyone]
        if partial and len(partial) == len(feeding):
            raise InputError(
                f"no sweep has every method of {join_words(partial)}: the runs must share some cases"
            )
        for name in partial:
            merged[name] = merged[name].assign_attrs(
                sections=" ".join(s for s in merged[name].sections.split() if s != section)
            )
            notes.append(
                f"The sweep {name} is left out of the ranking, "
                f"since {join_words(sorted(everyone - feeding[name]))} did not run on it."
            )
