"""The experiments that a configuration asks for, checked before any job starts.

An experiment is what one file of data/results holds: a sweep, the user's files, the measured scan
or the timings. Its kind is the type of its problems, such as signals or images (see `kinds`). Its
axes are what it varies, such as the signal, the number 2M + 1 of samples or the grid's size J, and a
cell is one combination of them. Its sections are the parts of the report that show it. An entry of
the configuration, such as a user's solver, joins a sweep if it runs there without being named.

Snakemake's rules ask the plan for each experiment's cells and solvers. A cell's values, as text, are
the wildcards that the rules put into the paths of its jobs.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property, partial
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from fourier_edges.benchmark import catalogue, kinds, registry
from fourier_edges.benchmark.catalogue import name_key_in_errors
from fourier_edges.benchmark.config import Config, Speed, Sweep
from fourier_edges.benchmark.entries import ENTRY_KEYS, check_entries, list_entries
from fourier_edges.benchmark.experiments import (
    BOARDS,
    DEFAULT_SECTIONS,
    FILES,
    NO_GRID,
    OWN_GRID,
    PEOPLE,
    SCAN,
    SPEED,
    TUNED,
    Experiment,
    Grid,
)
from fourier_edges.benchmark.factors import SHOWN_OPTIONS
from fourier_edges.benchmark.kinds import KINDS, Kind
from fourier_edges.benchmark.kinds.boards import BOARD_FILES
from fourier_edges.benchmark.kinds.files import digest_contents
from fourier_edges.benchmark.kinds.people import PEOPLE_FILES
from fourier_edges.benchmark.kinds.scan import SCAN_FILE
from fourier_edges.benchmark.kinds.speed import DETECTIONS, count_timed_trials
from fourier_edges.benchmark.metrics import DETAILS, METRICS
from fourier_edges.benchmark.plugins import Function, Solver
from fourier_edges.benchmark.presets import SWEEPS
from fourier_edges.benchmark.variants import resolve_variant
from fourier_edges.core.errors import InputError
from fourier_edges.core.extras import explain_if_missing
from fourier_edges.problems.regression import REGRESSIONS
from fourier_edges.solvers.peers import PEERS

# The names that a result uses itself, so that no metric or swept option may have one.
RESERVED = {"trial", "status", "reason", "runs", *METRICS, *DETAILS}.union(*DETAILS.values())
MAX_CASES = 50_000_000  # in one sweep, whose dataset takes about 200 bytes a case to assemble


class Plan:
    """All that a run will compute. A mistake raises an `InputError` that names its key."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.experiments: dict[str, Experiment] = {}  # by the name of their result
        self.skipped: list[str] = []  # a sentence on each thing that is left out
        self.find_function = cache(partial(catalogue.resolve_function, config))
        self.contents: dict[str, str] = {}  # a digest of each of the user's files
        self._solvers: dict[str, dict[str, Solver]] = {kind: {} for kind in KINDS}
        self._timed: dict[tuple[str, int], list[str]] = {}  # the solvers of each problem and size
        check_entries(config)
        for name, sweep in config.sweeps.items():
            self._add_sweep(name, sweep)
        self._ensure_leaderboard()
        for kind in (KINDS[key] for key in SWEEPS if key in KINDS):
            for name, section in getattr(config, kind.name).items():
                self._add_simulated(kind, name, section.model_dump())
        if config.data:
            self._add_files()
        if config.lines and config.measured:
            self._add_boards(config.measured)
        if config.scan and config.measured:
            self._add_scan(config.measured)
            self._add_people(config.measured)
        if config.speed:
            self._add_speed(config.speed)
        if not self.experiments:
            raise InputError("sweeps: there is nothing to run")
        used = {
            name
            for each in self.experiments.values()
            for solver in each.solvers.values()
            for name in solver.factors
        }
        self.skipped += [
            f"No solver uses the factor {name}: give a sweep options: {{factor: [s2, {name}]}}"
            for name in config.factors
            if name not in used
        ]

    def find_solver(self, kind: str, variant: str) -> Solver:
        """A variant that some sweep has, such as `l1@penalty=0.1`, or any solver by its name."""
        if variant not in self._solvers[kind]:
            name, tuned = variant.removesuffix(TUNED), variant.endswith(TUNED)
            # A solver with nothing to tune may be asked for as tuned, and then keeps its options.
            found = self._register_variant(KINDS[kind], name, {}, tuned)
            self._solvers[kind][variant] = self._solvers[kind][found]
        return self._solvers[kind][variant]

    def list_settings(self, name: str) -> dict[str, Any]:
        """What a result records of the configuration, besides its experiment."""
        settings = self.config.model_dump(mode="json", include={"preset", "seed", "tolerance"})
        settings["budget"] = self.config.tuning.budget
        settings["order"] = list(self.experiments).index(name)
        if name == SPEED and self.config.speed:
            settings |= self.config.speed.model_dump()
        return settings

    def list_designs(self, name: str) -> list[str]:
        """The designs that a result keeps, for the report's view of the factors."""
        experiment = self.experiments[name]
        shown = experiment.solvers.values() if "factors" in experiment.sections else ()
        return list(dict.fromkeys(design for solver in shown for design in solver.designs))

    def list_cells(self, name: str, solver: str) -> Iterator[tuple[dict[str, str], int]]:
        """The wildcards of each cell that a solver runs on, and its number of trials there."""
        experiment = self.experiments[name]
        grid = experiment.grid
        axes = {axis: [value] for axis, value in KINDS[grid.kind].defaults.items()}
        axes |= {axis: grid.spell_axis(axis) for axis in grid.axes if axis != "trial"}
        if "J" in axes and not experiment.solvers[solver].gridded:
            axes["J"] = [NO_GRID]
        trials = len(grid.axes.get("trial", [0]))
        for values in product(*axes.values()):
            cell = dict(zip(axes, values, strict=True), solver=solver)
            if cell.get("J") == str(OWN_GRID):
                cell["J"] = str(grid.follow_grid(int(cell["M"])))
            if grid.kind == "speed":
                size = int(cell["size"])
                if solver in self._timed.get((cell["problem"], size), ()):
                    yield cell, count_timed_trials(trials, size)
            elif grid.is_run(cell):
                yield cell, trials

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

    def _list_solvers(self, kind: Kind, sweep: str, named: Sequence[str]) -> list[str]:
        """The solvers that take the sweep's kind of problem and are installed.

        If that leaves none, the sweep runs the package's default detector for its kind.
        """
        solvers = []
        for name in list_entries(self.config, sweep, "solvers", named):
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
        """Keep a solver with some `swept` options for `find_solver`. Returns the variant's name."""
        variant, solver = resolve_variant(self.config, kind, name, swept, tuned)
        self._solvers[kind.name][variant] = solver
        return variant

    def _ensure_leaderboard(self) -> None:
        """If no sweep feeds the leaderboard, the first that names no sections does."""
        if any("leaderboard" in each.sections for each in self.experiments.values()):
            return
        for name, sweep in self.config.sweeps.items():
            if sweep.sections is None:
                first = self.experiments[name]
                self.experiments[name] = first._replace(sections=["leaderboard", *first.sections])
                return

    def _add_experiment(
        self,
        name: str,
        grid: Grid,
        solvers: Sequence[str],
        sections: Sequence[str],
        options: Mapping[str, Sequence[Any]] = {},
        tuned: bool = False,
    ) -> None:
        """Each of the `solvers` runs on the `grid` with each combination of the swept `options`."""
        swept = [dict(zip(options, values, strict=True)) for values in product(*options.values())]
        kind = KINDS[grid.kind]
        asked = {"posterior": True} if "posterior" in grid.keep else {}  # of those that have one
        variants = [
            self._register_variant(kind, each, chosen | asked, tuned)
            for each in solvers
            for chosen in swept
        ]
        found = {variant: self._solvers[kind.name][variant] for variant in variants}
        axes = {"solver": solvers, **options}
        self.experiments[name] = Experiment(grid, axes, variants, found, sections)

    def _list_metrics(self, sweep: str, axes: Sequence[str]) -> dict[str, Function]:
        """The user's metrics that join a sweep. None may have the name of one of its `axes`."""
        names = list_entries(self.config, sweep, "metrics", [])
        if clash := set(names) & {*RESERVED, *axes, "solver"}:
            raise InputError(f"metrics.{clash.pop()}: the results use this name")
        return {name: self.find_function("metrics", name) for name in names}

    def _add_sweep(self, name: str, sweep: Sweep) -> None:
        """An entry of `sweeps`, whose problems are signals."""
        axes = self._list_axes(name, sweep)
        with name_key_in_errors(f"sweeps.{name}.solver"):
            solvers = self._list_solvers(kinds.SIGNALS, name, sweep.solver)
        if clash := sweep.options.keys() & {*axes, "solver", *RESERVED}:
            raise InputError(f"sweeps.{name}.options.{clash.pop()}: the results use this name")
        cases = prod(map(len, [*axes.values(), solvers, *sweep.options.values()])) * sweep.trials
        if cases > MAX_CASES:
            raise InputError(
                f"sweeps.{name}: {cases:,} cases are more than {MAX_CASES:,}: split it"
            )
        axes["trial"] = range(sweep.trials)

        sections: Sequence[str] | None = sweep.sections
        if sections is None:
            varies_factor = bool(sweep.options.keys() & SHOWN_OPTIONS)
            sections = [*DEFAULT_SECTIONS.get(name, ["plots"]), *["factors"] * varies_factor]
        grid = Grid(
            "signals",
            axes,
            redraw=sweep.redraw,
            tolerance=self.config.tolerance,
            keep=sweep.keep,
            orders=sweep.reconstruct,
            printed=sweep.reconstruction == "printed",
            metrics=self._list_metrics(name, [*axes, *sweep.options]),
            pairs=self._choose_pairs(name, sweep, axes["sampling"], sections),
            J_per_M=sweep.J_per_M or 0.0,
        )
        with name_key_in_errors(f"sweeps.{name}.solver"):
            self._add_experiment(name, grid, solvers, sections, sweep.options, sweep.tuned)
        for option in sweep.options:
            if not any(option in each.options for each in self.experiments[name].solvers.values()):
                raise InputError(
                    f"sweeps.{name}.options.{option}: no solver here takes this option"
                )

    def _list_axes(self, name: str, sweep: Sweep) -> dict[str, Sequence[Any]]:
        """A sweep's values along each axis of its problems, with the entries that join it."""
        names = "signal", "sampling", "M", "J", "noise_model", "noise"
        axes = {axis: getattr(sweep, axis) for axis in names}
        axes |= self._add_joining("sweeps", name, axes)
        if sweep.J_per_M:
            axes["J"] = [OWN_GRID]
        if axes["noise_model"] == ["white"]:  # then the result has no such dimension
            del axes["noise_model"]
        return axes

    def _add_joining(self, key: str, name: str, axes: Mapping[str, Any]) -> dict[str, list[str]]:
        """Those of a sweep's axes that hold names, with the entries that join it."""
        joined = {}
        for axis in filter(axes.__contains__, ENTRY_KEYS):
            with name_key_in_errors(f"{key}.{name}.{axis}"):
                joined[axis] = list_entries(self.config, name, ENTRY_KEYS[axis], axes[axis])
        return joined

    def _choose_pairs(
        self, name: str, sweep: Sweep, patterns: Sequence[str], sections: Sequence[str]
    ) -> dict[str, str]:
        """The one pattern of each signal that the sweep limits to one."""
        with name_key_in_errors(f"sweeps.{name}.pairs"):
            for signal, pattern in sweep.pairs.items():
                self.find_function("signals", signal)
                self.find_function("samplings", pattern)
        if sweep.pairs and (others := sorted(set(sections) - {"replication"})):
            self.skipped.append(
                f"The sweep '{name}' ignores its pairs: the section {others[0]} needs every "
                "signal on every sampling pattern"
            )
            return {}
        return {signal: pattern for signal, pattern in sweep.pairs.items() if pattern in patterns}

    def _add_simulated(self, kind: Kind, name: str, sweep: Mapping[str, Any]) -> None:
        """An entry of any other key of sweeps, whose own keys are the axes of its kind's path.

        An axis that has only its default value is no dimension of the result.
        """
        sweep = {**sweep, **self._add_joining(kind.name, name, sweep)}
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

    def _add_boards(self, folder: Path) -> None:
        """The measured boards that the folder holds."""
        boards = [name for name, (file, *_) in BOARD_FILES.items() if (folder / file).is_file()]
        if boards:
            self._add_experiment(BOARDS, Grid("boards", {"board": boards}), ["gridless"], ["lines"])

    def _add_files(self) -> None:
        """The entries of `data`. Each file is read now, so that a bad one starts no job."""
        for name, file in self.config.data.items():
            with name_key_in_errors(f"data.{name}"):
                self.contents[name] = digest_contents(file.model_dump())
        grid = Grid(
            "files",
            {"signal": list(self.config.data)},
            tolerance=self.config.tolerance,
            keep=["edges", "curves"],
            metrics=self._list_metrics(FILES, ["signal"]),
        )
        with name_key_in_errors("data_solvers"):
            solvers = self._list_solvers(kinds.FILES, FILES, self.config.data_solvers)
            self._add_experiment(FILES, grid, solvers, [FILES])

    def _add_scan(self, measured: Path) -> None:
        """The MRI scan in the folder of measured data."""
        if (measured / SCAN_FILE).is_file():
            grid = Grid("scan", {"subset": ["all", "third"]})
            self._add_experiment(SCAN, grid, ["sbl-image"], ["images"])
        else:
            self.skipped.append(f"The measured scan does not run: {measured} has no {SCAN_FILE}")

    def _add_people(self, measured: Path) -> None:
        """The scans of people that the folder of measured data holds."""
        people = [name for name, file in PEOPLE_FILES.items() if (measured / file).is_file()]
        if people:
            grid = Grid("people", {"person": people})
            self._add_experiment(PEOPLE, grid, ["sbl-image", "tv-anatomy"], ["images"])

    def _add_speed(self, speed: Speed) -> None:
        """The timings. Each problem has its own sizes and solvers, so most cells do not run."""
        peers = []
        for name, (_, module) in PEERS.items():
            if advice := explain_if_missing(module):
                self.skipped.append(f"The speed benchmark runs without {name}: it {advice}")
            else:
                peers.append(name)
        regressors = ["sbl-fast", "sbl", *peers]
        for problem in REGRESSIONS:
            for size in speed.columns if problem == "sparse" else speed.columns[:1]:
                self._timed[problem, size] = regressors
        for problem, (method, _, _) in DETECTIONS.items():
            for size in getattr(speed, problem):
                self._timed[problem, size] = [method]
        axes: dict[str, Sequence[Any]] = {
            "problem": list(dict.fromkeys(problem for problem, _ in self._timed)),
            "size": sorted({size for _, size in self._timed}),
            "trial": range(speed.trials),
        }
        self._add_experiment(SPEED, Grid("speed", axes), [*regressors, "gridless"], [SPEED])
