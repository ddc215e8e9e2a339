"""The jobs that a configuration asks for.

A job's output is named by a hash of its arguments, its inputs and its code. So a changed option
or stage gives new paths, an unchanged one finds its files, and nothing stale can be mistaken.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from itertools import product
from typing import Any

from fourier_edges.benchmark.catalogue import signal_spec, solver_spec
from fourier_edges.benchmark.config import Config, Sweep
from fourier_edges.benchmark.files import load_file
from fourier_edges.benchmark.identity import digest, file_digest, own_code
from fourier_edges.benchmark.job import Job
from fourier_edges.benchmark.metrics import DETAILS, METRICS
from fourier_edges.errors import InputError
from fourier_edges.naming import check_name

WORK = "data/work"
FILES = "files"  # the sweep over the configured data files
NUMERICAL_LIBRARIES = (
    "numpy",
    "scipy",
    "cvxpy",
    "finufft",
)  # another version may give other numbers
RESERVED = {"trial", "status", "reason", "variant", "runs", *METRICS, *DETAILS}.union(
    *DETAILS.values()
)
STAGES = {
    "generate_modes": "generate:generate_modes",
    "generate_samples": "generate:generate_samples",
    "read_file": "files:read_file",
    "design_factors": "design:design_factors",
    "assemble_model": "design:assemble_model",
    "solve_cases": "solve:solve_cases",
    "postprocess_cases": "postprocess:postprocess_cases",
    "aggregate_sweep": "aggregate:aggregate_sweep",
}


@dataclass(frozen=True)
class Block:
    """The draws that one job solves."""

    draws: list[str]
    modes: list[str]
    trials: range
    count: int
    size: int


class Plan:
    """`jobs[stage][key]`, and in `results` the key of each sweep's aggregation."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.jobs: dict[str, dict[str, Job]] = defaultdict(dict)
        self.results: dict[str, str] = {}
        self._libraries = list(map(version, NUMERICAL_LIBRARIES))
        for name in config.solvers:
            with _at(f"solvers.{name}"):
                solver_spec(config, name, {})
        for name in config.signals:
            with _at(f"signals.{name}"):
                signal_spec(config, name)
        for kind, entries in ("solvers", config.solvers), ("signals", config.signals):
            for name, entry in entries.items():
                with _at(f"{kind}.{name}.sweeps"):
                    for joined in entry.sweeps or ():
                        check_name("sweep", joined, [*config.sweeps, FILES])
        for name, sweep in config.sweeps.items():
            if name == FILES:
                raise InputError(f"sweeps.{FILES}: this name is taken by the results of `data`")
            joined_axes = {
                "signal": config.joining(name, config.signals, sweep.signal),
                "solver": config.joining(name, config.solvers, sweep.solver),
            }
            self._add_sweep(name, sweep.model_copy(update=joined_axes))
        if config.data:
            self._add_files()
        if not self.results:
            raise InputError("sweeps: there is nothing to run")

    def stamp(self, sweep: str) -> str:
        """The empty file that exists while data/results holds this plan's result of a sweep."""
        return f"{WORK}/stamps/results/{sweep}/{self.results[sweep]}"

    def lookup(self, stage: str, field: str) -> Callable[[Any], Any]:
        """A function from a rule's wildcards to one field of its job."""
        return lambda wildcards: getattr(self.jobs[stage][wildcards.key], field)

    def _add(
        self, stage: str, inputs: Sequence[str], prefix: str = "", load: tuple[int, int] = (1, 257),
        **arguments: Any,
    ) -> str:  # fmt: skip
        function = f"fourier_edges.benchmark.{STAGES[stage]}"
        key = prefix + digest(own_code(function), self._libraries, inputs, arguments)
        self.jobs[stage][key] = Job(function, list(inputs), arguments, *load)
        return f"{WORK}/{stage}/{key}.nc"

    def _add_sweep(self, name: str, sweep: Sweep) -> None:
        axes: dict[str, list[Any]] = {
            "signal": sweep.signal,
            "sampling": sweep.sampling,
            "M": sweep.M,
            "J": sweep.J,
            "noise": sweep.noise,
            "solver": sweep.solver,
        }
        if clash := sweep.options.keys() & {*axes, *RESERVED}:
            raise InputError(f"sweeps.{name}.options.{clash.pop()}: the results use this name")
        with _at(f"sweeps.{name}.signal"):
            blocks = list(self._blocks(sweep))
        with _at(f"sweeps.{name}.solver"):
            variants = self._variants(sweep.solver, sweep.options)
        for option in sweep.options:
            if not any(option in solver["options"] for _, solver in variants):
                raise InputError(
                    f"sweeps.{name}.options.{option}: no solver here takes this option"
                )
        axes |= {**sweep.options, "trial": list(range(sweep.trials))}
        self._add_cases(name, axes, blocks, variants, sweep.reconstruct, sweep.keep)

    def _blocks(self, sweep: Sweep) -> Iterator[Block]:
        """Split by trial, and by signal if need be, into blocks of about `batch` cases."""
        seed = self.config.seed
        signals = {name: signal_spec(self.config, name) for name in sweep.signal}
        per_draw = len(sweep.J) * len(sweep.noise)
        room = max(self.config.batch // (per_draw * len(sweep.sampling)), 1)
        groups = [sweep.signal[at : at + room] for at in range(0, len(signals), room)]
        step = max(room // len(signals), 1)
        for m in sweep.M:
            modes = [
                self._add("generate_modes", [], sampling=sampling, M=m, seed=seed)
                for sampling in sweep.sampling
            ]
            for group, first in product(groups, range(0, sweep.trials, step)):
                trials = range(first, min(first + step, sweep.trials))
                load = len(group) * len(modes) * len(trials), 2 * m + 1
                draws = self._add(
                    "generate_samples",
                    modes,
                    load=load,
                    signals={name: signals[name] for name in group},
                    trials=[trials.start, trials.stop],
                    seed=seed,
                )
                yield Block([draws], modes, trials, *load)

    def _add_files(self) -> None:
        draws = []
        for name, file in self.config.data.items():
            source = file.model_dump(mode="json")
            with _at(f"data.{name}"):
                load_file(source)
            source["sha256"] = file_digest(file.path)
            draws.append(
                self._add("read_file", [], name=name, source=source, seed=self.config.seed)
            )
        solvers = self.config.joining(FILES, self.config.solvers, self.config.data_solvers)
        with _at("data_solvers"):
            variants = self._variants(solvers, {})
        axes = {"signal": list(self.config.data), "solver": solvers}
        block = Block(draws, draws, range(1), len(draws), 10_000)
        self._add_cases(FILES, axes, [block], variants, [], ["edges", "curves"])

    def _variants(
        self, names: list[str], options: dict[str, list[Any]]
    ) -> list[tuple[dict[str, Any], dict[str, Any]]]:
        """Each solver at each combination of options, as (coordinates, specification)."""
        swept = [dict(zip(options, values, strict=True)) for values in product(*options.values())]
        return [
            ({"solver": name, **values}, solver_spec(self.config, name, values))
            for name, values in product(names, swept)
        ]

    def _add_cases(
        self,
        name: str,
        axes: dict[str, list[Any]],
        blocks: list[Block],
        variants: list[tuple[dict[str, Any], dict[str, Any]]],
        orders: list[int],
        keep: Sequence[str],
    ) -> None:
        grids, levels = axes.get("J", [0]), axes.get("noise", [0.0])  # J = 0: the default grid
        scored = []
        for block in blocks:
            load = block.count * len(grids) * len(levels), max(block.size, 2 * max(grids) + 1)
            solved = []
            for _, solver in variants:
                models = [
                    self._model(modes, block.size) for modes in block.modes if solver["model"]
                ]
                code = [
                    own_code(f"fourier_edges.benchmark.{STAGES['solve_cases']}"),
                    self._libraries,
                ]
                folder = digest(solver, orders, code, [self._model_code()] if models else [])
                solved.append(
                    self._add(
                        "solve_cases",
                        [*block.draws, *models],
                        f"{folder}/{block.trials.start}-{block.trials.stop}-",
                        load,
                        draws=len(block.draws),
                        solver=solver,
                        grids=grids,
                        levels=levels,
                        orders=orders,
                        time_limit=self.config.time_limit,
                    )
                )
            scored.append(
                self._add(
                    "postprocess_cases",
                    [*block.draws, *dict.fromkeys(solved)],
                    load=(load[0] * len(variants), load[1]),
                    draws=len(block.draws),
                    labels=[
                        [path, label] for path, (label, _) in zip(solved, variants, strict=True)
                    ],
                    tolerance=self.config.tolerance,
                    keep=list(keep),
                )
            )
        settings = self.config.model_dump(mode="json", include={"preset", "seed", "tolerance"})
        settings |= {"axes": axes, "solvers": [{**label, "runs": spec} for label, spec in variants]}
        cases = sum(self.jobs["postprocess_cases"][_key(path)].cases for path in scored)
        self.results[name] = _key(
            self._add("aggregate_sweep", scored, "", (cases, 1), settings=settings, orders=orders,
                      dimensions=list(axes))
        )  # fmt: skip

    def _model(self, modes: str, size: int) -> str:
        design = self._add("design_factors", [modes], load=(1, size))
        return self._add("assemble_model", [design], load=(1, size))

    def _model_code(self) -> str:
        return own_code(f"fourier_edges.benchmark.{STAGES['assemble_model']}")


def _key(path: str) -> str:
    return path.rpartition("/")[2].removesuffix(".nc")


@contextmanager
def _at(key: str) -> Iterator[None]:
    """Name the configuration key in any error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
