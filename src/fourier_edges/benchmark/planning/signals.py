"""The jobs of the sweeps over 1-D signals and data files."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

from fourier_edges.benchmark.catalogue import signal_spec, solver_spec
from fourier_edges.benchmark.config import Config, Sweep
from fourier_edges.benchmark.files import load_file
from fourier_edges.benchmark.identity import digest, file_digest
from fourier_edges.benchmark.metrics import DETAILS, METRICS
from fourier_edges.benchmark.planning.plan import FILES, Plan, at
from fourier_edges.errors import InputError
from fourier_edges.naming import check_name

RESERVED = {"trial", "status", "reason", "variant", "runs", *METRICS, *DETAILS}.union(
    *DETAILS.values()
)
MAX_CASES = 50_000_000  # in one sweep, whose dataset takes about 200 bytes a case to assemble

Variant = tuple[dict[str, Any], dict[str, Any]]  # a solver's coordinates, and its specification


@dataclass(frozen=True)
class Block:
    """The draws that one job solves."""

    draws: list[str]
    modes: list[str]
    trials: range
    count: int
    size: int


def check_entries(config: Config) -> None:
    """Refuse a bad solver or signal even if no sweep names it."""
    for name in config.solvers:
        with at(f"solvers.{name}"):
            solver_spec(config, name, {})
    for name in config.signals:
        with at(f"signals.{name}"):
            signal_spec(config, name)
    for kind, entries in ("solvers", config.solvers), ("signals", config.signals):
        for name, entry in entries.items():
            with at(f"{kind}.{name}.sweeps"):
                for joined in entry.sweeps or ():
                    check_name("sweep", joined, [*config.sweeps, FILES])


def add_sweep(plan: Plan, name: str, sweep: Sweep) -> None:
    config = plan.config
    axes: dict[str, list[Any]] = {
        "signal": config.joining(name, config.signals, sweep.signal),
        "sampling": sweep.sampling,
        "M": sweep.M,
        "J": sweep.J,
        "noise": sweep.noise,
        "solver": config.joining(name, config.solvers, sweep.solver),
    }
    if clash := sweep.options.keys() & {*axes, *RESERVED}:
        raise InputError(f"sweeps.{name}.options.{clash.pop()}: the results use this name")
    axes |= sweep.options
    if (cases := prod(map(len, axes.values())) * sweep.trials) > MAX_CASES:
        raise InputError(f"sweeps.{name}: {cases:,} cases are more than {MAX_CASES:,}: split it")
    with at(f"sweeps.{name}.signal"):
        signals = {each: signal_spec(config, each) for each in axes["signal"]}
    with at(f"sweeps.{name}.solver"):
        variants = _variants(config, axes["solver"], sweep.options)
    for option in sweep.options:
        if not any(option in solver["options"] for _, solver in variants):
            raise InputError(f"sweeps.{name}.options.{option}: no solver here takes this option")
    axes["trial"] = list(range(sweep.trials))
    blocks = list(_blocks(plan, sweep, signals))
    _add_cases(plan, name, axes, blocks, variants, sweep.reconstruct, sweep.keep)


def _blocks(plan: Plan, sweep: Sweep, signals: dict[str, Any]) -> Iterator[Block]:
    """Split by trial, and by signal if need be, into blocks of about `batch` cases."""
    seed, names = plan.config.seed, list(signals)
    room = max(plan.config.batch // (len(sweep.J) * len(sweep.noise) * len(sweep.sampling)), 1)
    groups = [names[first : first + room] for first in range(0, len(names), room)]
    step = max(room // len(names), 1)
    for m in sweep.M:
        modes = [
            plan.add("generate_modes", [], (1, 2 * m + 1), sampling=sampling, M=m, seed=seed)
            for sampling in sweep.sampling
        ]
        for group, first in product(groups, range(0, sweep.trials, step)):
            trials = range(first, min(first + step, sweep.trials))
            load = len(group) * len(modes) * len(trials), 2 * m + 1
            draws = plan.add(
                "generate_samples",
                modes,
                load,
                signals={name: signals[name] for name in group},
                trials=[trials.start, trials.stop],
                seed=seed,
            )
            yield Block([draws], modes, trials, *load)


def add_files(plan: Plan) -> None:
    config, draws, sizes = plan.config, [], []
    for name, file in config.data.items():
        source = file.model_dump(mode="json")
        with at(f"data.{name}"):
            size = load_file(source)[0].modes.size
        sizes.append(min(size, file.subset or size))
        source["sha256"] = file_digest(file.path)
        draws.append(
            plan.add("read_file", [], (1, size), name=name, source=source, seed=config.seed)
        )
    solvers = config.joining(FILES, config.solvers, config.data_solvers)
    with at("data_solvers"):
        variants = _variants(config, solvers, {})
    axes = {"signal": list(config.data), "solver": solvers}
    block = Block(draws, draws, range(1), len(draws), max(sizes))
    _add_cases(plan, FILES, axes, [block], variants, [], ["edges", "curves"])


def _variants(config: Config, names: list[str], options: dict[str, list[Any]]) -> list[Variant]:
    """Each solver at each combination of options."""
    swept = [dict(zip(options, values, strict=True)) for values in product(*options.values())]
    return [
        ({"solver": name, **values}, solver_spec(config, name, values))
        for name, values in product(names, swept)
    ]


def _add_cases(
    plan: Plan,
    name: str,
    axes: dict[str, list[Any]],
    blocks: list[Block],
    variants: list[Variant],
    orders: list[int],
    keep: Sequence[str],
) -> None:
    grids, levels = axes.get("J", [0]), axes.get("noise", [0.0])  # J = 0: the default grid
    scored = []
    for block in blocks:
        cases, size = block.count * len(grids) * len(levels), max(block.size, 2 * max(grids) + 1)
        labels = [
            [_add_solve(plan, block, (cases, size), solver, grids, levels, orders), label]
            for label, solver in variants
        ]
        scored.append(
            plan.add(
                "postprocess_cases",
                [*block.draws, *dict.fromkeys(str(path) for path, _ in labels)],
                (cases * len(variants), size),
                draws=len(block.draws),
                labels=labels,
                tolerance=plan.config.tolerance,
                keep=list(keep),
            )
        )
    settings = plan.config.model_dump(mode="json", include={"preset", "seed", "tolerance"})
    settings |= {"axes": axes, "solvers": [{**label, "runs": spec} for label, spec in variants]}
    load = prod(map(len, axes.values())), size if "curves" in keep else 10 * len(keep)
    plan.add(
        "aggregate_sweep", scored, load, result=name, settings=settings, orders=orders,
        dimensions=list(axes),
    )  # fmt: skip


def _add_solve(
    plan: Plan,
    block: Block,
    load: tuple[int, int],
    solver: dict[str, Any],
    grids: list[int],
    levels: list[float],
    orders: list[int],
) -> str:
    """Results that may stand in for each other, case by case, share a folder."""
    models = [
        plan.add(
            "assemble_model",
            [plan.add("design_factors", [modes], (1, block.size))],
            (1, block.size),
        )
        for modes in block.modes
        if solver["model"]
    ]
    folder = digest(solver, orders, plan.code("solve_cases"))
    return plan.add(
        "solve_cases",
        [*block.draws, *models],
        load,
        prefix=f"{folder}/{block.trials.start}-{block.trials.stop}-",
        draws=len(block.draws),
        solver=solver,
        grids=grids,
        levels=levels,
        orders=orders,
        time_limit=plan.config.time_limit,
    )
