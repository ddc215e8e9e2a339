"""The checked configuration, and the input functions of the rules."""

from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger

from fourier_edges import InputError
from fourier_edges.benchmark.console import RunConsole, state_outcome
from fourier_edges.benchmark.experiments import REDRAWN, TUNED
from fourier_edges.benchmark.failures import read_notes
from fourier_edges.benchmark.identity import digest
from fourier_edges.benchmark.jobs import blocks, cost
from fourier_edges.benchmark.kinds import KINDS, SPEED
from fourier_edges.benchmark.kinds.scan import SCAN_FILE
from fourier_edges.benchmark.plan import Plan
from fourier_edges.benchmark.presets import load_config
from fourier_edges.benchmark.registry import TIMED
from fourier_edges.benchmark.sources import code, file_digest, path_of
from fourier_edges.benchmark.stages.design import DESIGN
from fourier_edges.benchmark.worker import run_stage
from fourier_edges.report.sections import SECTIONS

PACKAGED = Path(str(workflow.current_basedir)).parents[1]
try:
    plan = Plan(load_config(PACKAGED / "config", config))
except InputError as error:
    raise WorkflowError(f"Bad configuration: {error}") from None
for line in plan.skipped:
    logger.warning(line)

SEED, NOTES = plan.config.seed, read_notes()
TUNING = plan.config.tuning.model_dump() | {"part": ["open"]}
SPARE = 10**8  # the first trial of tuning, which is beyond those of any sweep
RECORDS = ".snakemake/fourier-edges/records"
RESULTS = [f"data/results/{name}.nc" for name in plan.experiments]
REPORT = "reports/index.html"
THETA = "data/models/{sampling}/M{M}/{design}/J{J}/theta.nc"
SHORT = 5  # minutes, up to which a cluster gets a rule's jobs in groups


wildcard_constraints:
    **dict.fromkeys("signal sampling noise_model solver sweep section line".split(), "[^/]+"),
    **dict.fromkeys("phantom trajectory problem subset".split(), "[a-z-]+"),
    **dict.fromkeys(["noise", "undersampling", "loss"], r"\d+(?:\.\d+)?"),
    **dict.fromkeys(["M", "size", "coils", "points"], r"\d+"),
    part="open|set-aside",
    J=r"\d+|any",
    trials=r"\d+-\d+",
    design=DESIGN,


def stage(function, *others):
    """The params that name what a job runs: a function of this package, and its digest."""
    path = f"fourier_edges.{function}"
    return {"stage": path, "code": lambda wildcards: code(path, *others)}


def run_job(output, log, wildcards, input, params, **untracked):
    """Call a job's stage with its inputs and params by name. Some of those only cause reruns."""
    arguments = {**input, **params, **untracked}
    function, pool = arguments.pop("stage"), arguments.pop("pool", "")
    arguments = {
        name: list(value) if isinstance(value, list) else value
        for name, value in arguments.items()
        if name not in ("code", "scorer_code", "contents", "failed", "records", "after")
    }
    arguments |= {"output": output[0], "labels": dict(wildcards.items())}
    if error := run_stage(function, log[0], arguments, pool):
        raise WorkflowError(f"Cannot make {output[0]}: {error}")


def join_path(*parts):
    return Path(*filter(None, parts)).as_posix()


def samples_of(kind):
    """The path of a job's samples under data/, without the suffix."""
    return join_path("samples", kind.place, kind.in_blocks and "trials{trials}")


def solutions_of(kind):
    """The same for its solutions. Only signals are swept over a grid size."""
    grid = kind.name == "signals" and "J{J}"
    return join_path("solutions/{solver}", kind.place, grid, kind.in_blocks and "trials{trials}")


def named(key, wildcard):
    """The function that a wildcard names."""
    return lambda wildcards: plan.function(key, wildcards[wildcard].removesuffix(REDRAWN))


def solver(kind, suffix=""):
    return lambda wildcards: plan.solver(kind.name, wildcards.solver + suffix)


def tuning(kind):
    """The file of a solver's tuning, if it is tuned."""

    def path(wildcards):
        name, tuned, _ = wildcards.solver.partition(TUNED)
        if not (tuned and kind.tuning):
            return []
        return [f"data/tuning/{name}/{kind.tuning.place.format(**wildcards)}.nc"]

    return path


def tuning_samples(kind):
    """Blocks of spare trials, at each value of the axes that a tuning pools."""
    pooled = {axis: TUNING[axis] for axis in kind.tuning.pooled}
    trials = f"{SPARE}-{SPARE + TUNING[kind.tuning.trials] - 1}"
    return lambda wildcards: expand(
        f"data/{samples_of(kind)}.nc", trials=trials, **kind.defaults | pooled | dict(wildcards.items())
    )


def failed(wildcards):
    """When the job last had failed cases. A new failure changes it, so the next run tries again."""
    return NOTES.get(digest(dict(wildcards.items())), "no case has failed")


def shared_modes(wildcards):
    """None, if each trial draws its own."""
    redrawn = wildcards.sampling.endswith(REDRAWN)
    return [] if redrawn else ["data/modes/{sampling}/M{M}.nc".format(**wildcards)]


def thetas(kind):
    """Θ for each concentration factor that the solver uses, if the trials share their modes."""

    def paths(wildcards):
        if "sampling" not in kind.axes or not shared_modes(wildcards):
            return []
        designs = solver(kind)(wildcards).designs
        return expand(THETA, design=designs, sampling=wildcards.sampling, M=wildcards.M, J=wildcards.J)

    return paths


def tuning_thetas(kind):
    """The same for every setting of a tuning, which has J = M."""

    def paths(wildcards):
        if "sampling" not in kind.axes:
            return []
        designs = solver(kind, TUNED)(wildcards).designs
        return expand(THETA, design=designs, sampling=TUNING["sampling"], M=wildcards.M, J=wildcards.M)

    return paths


def kind_of(wildcards):
    return KINDS[plan.experiments[wildcards.sweep].grid.kind]


def cases(wildcards):
    """A solver's solutions on a sweep, and beside each its samples."""
    files, kind = {"samples": [], "solutions": []}, kind_of(wildcards)
    batch = min(plan.config.batch, kind.batch or plan.config.batch)
    samples, solutions = f"data/{samples_of(kind)}.nc", f"data/{solutions_of(kind)}.nc"
    for cell, trials in plan.cells(wildcards.sweep, wildcards.solver):
        folder = Path(solutions.format(**cell, trials="")).parent
        split = blocks(folder, cell, trials, batch, plan.trial_counts(cell))
        for block in split if kind.in_blocks else [""]:
            files["samples"].append(samples.format(**cell, trials=block))
            files["solutions"].append(solutions.format(**cell, trials=block))
    return files


def feeding(section):
    """The results that a section of the report is drawn from."""
    return [
        path
        for path, experiment in zip(RESULTS, plan.experiments.values())
        if section in (*experiment.sections, "provenance")
    ]


def needs(solving=False):
    """Memory and time for a cluster, which double with each attempt."""

    def doubling(index):
        return lambda wildcards, attempt: cost(dict(wildcards.items()), solving)[index] * 2 ** (attempt - 1)

    return {"mem_mb": doubling(0), "runtime": doubling(1)}


def by_input(megabytes):
    """The same for a job that takes so many `megabytes` for each that it reads."""
    return {
        "mem_mb": lambda wildcards, input, attempt: (1500 + megabytes * input.size_mb) * 2 ** (attempt - 1),
        "runtime": lambda wildcards, input, attempt: (10 + input.size_mb / 20) * 2 ** (attempt - 1),
    }


def if_short(group, solving=False):
    return lambda wildcards: group if cost(dict(wildcards.items()), solving)[1] <= SHORT else None
