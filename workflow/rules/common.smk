"""The checked configuration, and the input functions of the rules."""

from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger

from fourier_edges import InputError
from fourier_edges.benchmark.config import load_config
from fourier_edges.benchmark.experiments import REDRAWN, TUNED
from fourier_edges.benchmark.failures import read_notes
from fourier_edges.benchmark.identity import code, digest
from fourier_edges.benchmark.jobs import blocks, cost
from fourier_edges.benchmark.plan import SCAN_FILE, Plan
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
TUNING = plan.config.tuning
SPARE = f"{10**8}-{10**8 + TUNING.trials - 1}"  # trials beyond those of any sweep
RECORDS = ".snakemake/fourier-edges/records"
RESULTS = [f"data/results/{name}.nc" for name in plan.experiments]
PLACES = {  # of each kind of case, under data/samples and data/solutions/{solver}
    "signals": "{signal}/{sampling}/M{M}/{noise_model}/sigma{noise}",
    "images": "images/{phantom}/{trajectory}/size{size}/undersampling{undersampling}/coils{coils}/sigma{noise}",
    "lines": "lines/{line}/points{points}/loss{loss}/sigma{noise}",
    "speed": "speed/{problem}/size{size}",
    "files": "files/{signal}",
    "scan": "scan/{subset}",
}
SHORT = 5  # minutes, up to which a cluster gets a rule's jobs in groups


wildcard_constraints:
    **dict.fromkeys("signal sampling noise_model solver sweep section line".split(), "[^/]+"),
    **dict.fromkeys("phantom trajectory problem subset".split(), "[a-z-]+"),
    **dict.fromkeys(["noise", "undersampling", "loss"], r"\d+(?:\.\d+)?"),
    **dict.fromkeys(["M", "size", "coils", "points"], r"\d+"),
    J=r"\d+|any",
    trials=r"\d+-\d+",
    design=DESIGN,


def stage(function, output, log, wildcards, input, params, pool="", **untracked):
    """Call a stage with the rule's inputs and params by name. Some of those only cause reruns."""
    arguments = {**input, **params, **untracked}
    arguments = {
        name: list(value) if isinstance(value, list) else value
        for name, value in arguments.items()
        if name not in ("code", "failed", "records", "after")
    }
    arguments |= {"output": output[0], "labels": dict(wildcards.items())}
    if error := run_stage(function, log[0], arguments, pool):
        raise WorkflowError(f"Cannot make {output[0]}: {error}")


def named(key, wildcard):
    """The function that a wildcard names."""
    return lambda wildcards: plan.function(key, wildcards[wildcard].removesuffix(REDRAWN))


def solver(wildcards):
    return plan.solver(wildcards.solver)


def tunable(wildcards):
    return plan.solver(f"{wildcards.solver}{TUNED}")


def tuning(place):
    """The file of a solver's tuning, if it is tuned."""

    def path(wildcards):
        name, tuned, _ = wildcards.solver.partition(TUNED)
        return [f"data/tuning/{name}/{place.format(**wildcards)}.nc"] if tuned else []

    return path


def failed(wildcards):
    """When the job last had failed cases. A new failure changes it, so the next run tries again."""
    return NOTES.get(digest(dict(wildcards.items())), "no case has failed")


def shared_modes(wildcards):
    """None, if each trial draws its own."""
    redrawn = wildcards.sampling.endswith(REDRAWN)
    return [] if redrawn else ["data/modes/{sampling}/M{M}.nc".format(**wildcards)]


def thetas(wildcards):
    """Θ for each concentration factor that the solver uses, if the trials share their modes."""
    return [
        "data/models/{sampling}/M{M}/{0}/J{J}/theta.nc".format(design, **wildcards)
        for design in solver(wildcards).designs
        if shared_modes(wildcards)
    ]


def cases(wildcards):
    """A solver's solutions on a sweep, and beside each its samples."""
    files = {"samples": [], "solutions": []}
    grid = plan.experiments[wildcards.sweep].grid
    place = PLACES[grid.kind]
    for cell, trials in plan.cells(wildcards.sweep, wildcards.solver):
        samples = Path("data/samples", place.format(**cell))
        solutions = Path("data/solutions", cell["solver"], place.format(**cell))
        solutions = solutions / f"J{cell['J']}" if "J" in cell else solutions
        split = list(blocks(solutions, cell, trials, plan.config.batch))
        for key, folder in ("samples", samples), ("solutions", solutions):
            in_blocks = [f"{folder}/trials{block}.nc" for block in split]
            files[key] += in_blocks if "trial" in grid.axes else [f"{folder}.nc"]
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
