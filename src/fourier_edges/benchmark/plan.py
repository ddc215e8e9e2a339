"""The experiments that a configuration asks for, checked before any job starts."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property, partial
from itertools import product
from math import prod
from typing import Any
from urllib.parse import quote

from fourier_edges.benchmark import catalogue, kinds, registry
from fourier_edges.benchmark.catalogue import name_key_in_errors
from fourier_edges.benchmark.config import Config, Speed, Sweep
from fourier_edges.benchmark.experiments import (
    DEFAULT_SECTIONS,
    FILES,
    NO_GRID,
    SCAN,
    SPEED,
    TUNED,
    Experiment,
    Grid,
)
from fourier_edges.benchmark.identity import digest_values
from fourier_edges.benchmark.kinds import KINDS, Kind
from fourier_edges.benchmark.kinds.files import digest_contents
from fourier_edges.benchmark.kinds.scan import SCAN_FILE
from fourier_edges.benchmark.kinds.speed import DETECTIONS, SMALL_SIZE
from fourier_edges.benchmark.metrics import DETAILS, METRICS
from fourier_edges.benchmark.plugins import Solver
from fourier_edges.benchmark.presets import SWEEPS
from fourier_edges.core.errors import InputError
from fourier_edges.core.extras import explain_if_missing
from fourier_edges.core.naming import check_name
from fourier_edges.problems.regression import REGRESSIONS
from fourier_edges.solvers.peers import PEERS

RESERVED = {"trial", "status", "reason", "runs", *METRICS, *DETAILS}.union(*DETAILS.values())
MAX_CASES = 50_000_000  # in one sweep, whose dataset takes about 200 bytes a case to assemble
NAMED = {"signal": "signals", "sampling": "samplings", "noise_model": "noise_models"}


class Plan:
    """`experiments` by the name of their result; in `skipped`, what is left out and why."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.experiments: dict[str, Experiment] = {}
        self.skipped: list[str] = []
        self.find_function = cache(partial(catalogue.resolve_function, config))
        self.contents: dict[str, str] = {}  # a digest of each of the user's files
        self._solvers: dict[str, dict[str, Solver]] = {kind: {} for kind in KINDS}
        self._check_entries()
        for name, sweep in config.sweeps.items():
            self._add_sweep(name, sweep)
        boards = [each for each in self.experiments.values() if "leaderboard" in each.sections]
        for name in (
            [] if boards else [n for n, s in config.sweeps.items() if s.sections is None][:1]
        ):
            first = self.experiments[name]
            self.experiments[name] = first._replace(sections=["leaderboard", *first.sections])
        for kind in (KINDS[key] for key in SWEEPS if key in KINDS):
            for name, section in getattr(config, kind.name).items():
                self._add_simulated(kind, name, section.model_dump())
        if config.data:
            self._add_files()
        if config.scan and config.measured and (config.measured / SCAN_FILE).is_file():
            self._add_experiment(
                SCAN, Grid("scan", {"subset": ["all", "third"]}), ["sbl-image"], ["images"]
            )
        if config.speed:
            self._add_speed(config.speed)
        if not self.experiments:
            raise InputError("sweeps: there is nothing to run")

    def find_solver(self, kind: str, wildcard: str) -> Solver:
        """Any solver by name, or one with the options of a sweep, such as `l1@penalty=0.1`."""
        if wildcard not in self._solvers[kind]:
            self._register_variant(
                KINDS[kind], wildcard.removesuffix(TUNED), {}, wildcard.endswith(TUNED)
            )
        check_name("solver", wildcard, self._solvers[kind])
        return self._solvers[kind][wildcard]

    def list_settings(self, name: str) -> dict[str, Any]:
        """What a result records of the configuration, besides its experiment."""
        shared = self.config.model_dump(mode="json", include={"preset", "seed", "tolerance"})
        shared["order"] = list(self.experiments).index(name)
        return shared | (
            self.config.speed.model_dump() if self.config.speed and name == SPEED else {}
        )

    def list_cells(self, name: str, solver: str) -> Iterator[tuple[dict[str, str], int]]:
        """The wildcards of each combination of axes that a solver runs on, and its trials."""
        grid, gridded = self.experiments[name].grid, self.experiments[name].solvers[solver].gridded
        axes = {axis: grid.spellings(axis) for axis in grid.axes if axis != "trial"}
        axes = {axis: [value] for axis, value in KINDS[grid.kind].defaults.items()} | axes
        if "J" in axes and not gridded:
            axes["J"] = [NO_GRID]
        for values in product(*axes.values()):
            cell = dict(zip(axes, values, strict=True), solver=solver)
            trials = len(grid.axes.get("trial", [0]))
            if not grid.is_run(cell):
                continue
            if grid.kind != "speed":
                yield cell, trials
            elif solver in self._timed.get((cell["problem"], size := int(cell["size"])), ()):
                yield cell, max(trials * SMALL_SIZE // max(size, SMALL_SIZE), 1)

    def list_trial_counts(self, cell: Mapping[str, str]) -> set[int]:
        """The numbers of trials that the sweeps ask of one solver in one cell."""
        return self._trial_counts[frozenset(cell.items())]

    @cached_property
    def _trial_counts(self) -> dict[frozenset[tuple[str, str]], set[int]]:
        counts = defaultdict(set)
        for name, experiment in self.experiments.items():
            for solver in experiment.solvers:
                for cell, trials in self.list_cells(name, solver):
                    counts[frozenset(cell.items())].add(trials)
        return counts

    def _check_entries(self) -> None:
        """Refuse a bad entry even if no sweep names it. Some file systems ignore case."""
        config = self.config
        sweeps = [name for key in SWEEPS for name in getattr(config, key)]
        for key in "solvers", *catalogue.BUILT_IN:
            for name, entry in getattr(config, key).items():
                with name_key_in_errors(f"{key}.{name}"):
                    if key == "solvers":
                        registry.check_entry(config, name)
                    else:
                        self.find_function(key, name)
                with name_key_in_errors(f"{key}.{name}.sweeps"):
                    for joined in entry.sweeps or ():
                        check_name("sweep", joined, [*sweeps, FILES])
        _refuse_repeats("sweeps", [FILES, SCAN, SPEED, *sweeps])
        _refuse_repeats("data", list(config.data))

    def _list_entries(self, sweep: str, key: str, named: Sequence[str]) -> list[str]:
        """The entries of a sweep: those it names, and then those that join it."""
        joining = [
            name
            for name, entry in getattr(self.config, key).items()
            if (entry.is_plugin if entry.sweeps is None else sweep in entry.sweeps)
        ]
        for name in named if key != "solvers" else ():
            self.find_function(key, name)
        return _refuse_repeats(key, list(dict.fromkeys([*named, *joining])))

    def _list_solvers(self, kind: Kind, sweep: str, named: Sequence[str]) -> list[str]:
        """Of the solvers that join a sweep, only those that take its kind of problem."""
        solvers = []
        for name in self._list_entries(sweep, "solvers", named):
            if name not in named and not registry.takes_kind(self.config, kind, name):
                continue
            needed = registry.NEEDS.get(self.find_solver(kind.name, name).name)
            if needed and (advice := explain_if_missing(needed)):
                self.skipped.append(f"The sweep '{sweep}' runs without {name}: it {advice}")
            else:
                solvers.append(name)
        return solvers or [next(iter(registry.METHODS_BY_DATA[kind.takes]))]

    def _register_variant(
        self, kind: Kind, name: str, swept: Mapping[str, Any], tuned: bool
    ) -> str:
        """Register a solver with those of the `swept` options that it takes. Returns its wildcard."""
        accepted = registry.list_options(self.config, kind, name)
        taken = {option: value for option, value in swept.items() if option in accepted}
        solver = registry.resolve_solver(self.config, kind, name, taken)
        values = [quote(json.dumps(value).strip('"'), safe="") for value in taken.values()]
        suffix = ",".join(map("{}={}".format, taken, values))
        wildcard = (
            f"{name}@{suffix if len(suffix) < 100 else digest_values(suffix)}" if taken else name
        )
        spaces = registry.find_tuning_space(self.config, kind, name) if tuned else {}
        if space := {option: values for option, values in spaces.items() if option not in taken}:
            designs = set(solver.designs)
            for option, value in ((o, v) for o, values in space.items() for v in values):
                with name_key_in_errors(f"tuning.spaces.{name}.{option}"):
                    other = registry.resolve_solver(
                        self.config, kind, name, {**taken, option: value}
                    )
                designs |= set(other.designs)
            wildcard += TUNED
            solver = solver._replace(space=space, designs=tuple(sorted(designs)))
        self._solvers[kind.name][wildcard] = solver
        return wildcard

    def _add_experiment(
        self,
        name: str,
        grid: Grid,
        solvers: Sequence[str],
        sections: Sequence[str],
        options: Mapping[str, Sequence[Any]] = {},
        tuned: bool = False,
    ) -> None:
        swept = [dict(zip(options, values, strict=True)) for values in product(*options.values())]
        kind = KINDS[grid.kind]
        variants = [
            self._register_variant(kind, each, chosen, tuned)
            for each in solvers
            for chosen in swept
        ]
        found = {variant: self._solvers[kind.name][variant] for variant in variants}
        axes = {"solver": solvers, **options}
        self.experiments[name] = Experiment(grid, axes, variants, found, sections)

    def _choose_scoring(self, name: str, axes: Sequence[str]) -> dict[str, Any]:
        metrics = {
            each: self.find_function("metrics", each)
            for each in self._list_entries(name, "metrics", [])
        }
        if clash := metrics.keys() & {*RESERVED, *axes, "solver"}:
            raise InputError(f"metrics.{clash.pop()}: the results use this name")
        return {"tolerance": self.config.tolerance, "metrics": metrics}

    def _add_sweep(self, name: str, sweep: Sweep) -> None:
        axes: dict[str, Sequence[Any]] = {
            axis: getattr(sweep, axis)
            for axis in ("signal", "sampling", "M", "J", "noise_model", "noise", "solver")
        }
        for axis, key in NAMED.items():
            with name_key_in_errors(f"sweeps.{name}.{axis}"):
                axes[axis] = self._list_entries(name, key, axes[axis])
        with name_key_in_errors(f"sweeps.{name}.solver"):
            axes["solver"] = self._list_solvers(kinds.SIGNALS, name, sweep.solver)
        if axes["noise_model"] == ["white"]:
            del axes["noise_model"]
        if clash := sweep.options.keys() & {*axes, *RESERVED}:
            raise InputError(f"sweeps.{name}.options.{clash.pop()}: the results use this name")
        cases = prod(map(len, [*axes.values(), *sweep.options.values()])) * sweep.trials
        if cases > MAX_CASES:
            raise InputError(
                f"sweeps.{name}: {cases:,} cases are more than {MAX_CASES:,}: split it"
            )
        solvers = axes.pop("solver")
        axes["trial"] = range(sweep.trials)
        scoring = self._choose_scoring(name, [*axes, *sweep.options])
        sections = (
            DEFAULT_SECTIONS.get(name, ["plots"]) if sweep.sections is None else sweep.sections
        )
        with name_key_in_errors(f"sweeps.{name}.pairs"):
            for signal, sampling in sweep.pairs.items():
                self.find_function("signals", signal)
                self.find_function("samplings", sampling)
        pairs = {signal: each for signal, each in sweep.pairs.items() if each in axes["sampling"]}
        if set(sections) - {"paper-noisy"}:  # the other sections need every combination
            pairs = {}
        grid = Grid(
            "signals",
            axes,
            sweep.redraw,
            keep=sweep.keep,
            orders=sweep.reconstruct,
            pairs=pairs,
            **scoring,
        )
        with name_key_in_errors(f"sweeps.{name}.solver"):
            self._add_experiment(name, grid, solvers, sections, sweep.options, sweep.tuned)
        for option in sweep.options:
            if not any(option in each.options for each in self.experiments[name].solvers.values()):
                raise InputError(
                    f"sweeps.{name}.options.{option}: no solver here takes this option"
                )

    def _add_simulated(self, kind: Kind, name: str, sweep: Mapping[str, Any]) -> None:
        """A sweep's keys are the axes of its kind's path. One at its default is no dimension."""
        axes = {
            axis: values
            for axis, values in sweep.items()
            if axis in kind.axes and list(map(str, values)) != [kind.defaults.get(axis)]
        }
        axes["trial"] = range(sweep["trials"])
        tolerance = self.config.tolerance if kind.takes == "signals" else 0.0
        grid = Grid(kind.name, axes, tolerance=tolerance, keep=sweep.get("keep", ()))
        with name_key_in_errors(f"{kind.name}.{name}.solver"):
            solvers = self._list_solvers(kind, name, sweep["solver"])
            sections = [kind.name, *sweep.get("sections", ())]
            self._add_experiment(name, grid, solvers, sections, tuned=sweep["tuned"])

    def _add_files(self) -> None:
        for name, file in self.config.data.items():
            with name_key_in_errors(f"data.{name}"):
                self.contents[name] = digest_contents(file.model_dump())
        scoring = self._choose_scoring(FILES, ["signal"])
        grid = Grid(
            "files", {"signal": list(self.config.data)}, keep=["edges", "curves"], **scoring
        )
        with name_key_in_errors("data_solvers"):
            self._add_experiment(
                FILES,
                grid,
                self._list_solvers(kinds.FILES, FILES, self.config.data_solvers),
                [FILES],
            )

    def _add_speed(self, speed: Speed) -> None:
        if advice := explain_if_missing("sklearn") or explain_if_missing("fastrvm"):
            self.skipped.append(
                f"The speed benchmark runs without its peers: the comparison {advice}"
            )
        solvers = [
            "sbl-fast",
            "sbl",
            *(name for name in PEERS if not explain_if_missing(PEERS[name][1])),
        ]
        self._timed = {
            (problem, size): solvers
            for problem in REGRESSIONS
            for size in (speed.columns if problem == "sparse" else speed.columns[:1])
        }
        for problem, (method, *_) in DETECTIONS.items():
            self._timed |= {(problem, size): [method] for size in getattr(speed, problem)}
        problems, sizes = map(dict.fromkeys, zip(*self._timed, strict=True))
        axes = {"problem": list(problems), "size": sorted(sizes), "trial": range(speed.trials)}
        self._add_experiment(SPEED, Grid("speed", axes), [*solvers, "gridless"], [SPEED])  # type: ignore[arg-type]


def _refuse_repeats(key: str, names: list[str]) -> list[str]:
    for index, name in enumerate(names):
        if name.lower() in map(str.lower, names[:index]):
            raise InputError(f"{key}.{name}: this name is taken, and names must differ beyond case")
    return names
