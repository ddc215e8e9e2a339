"""The checked configuration, and the input functions of the rules.

A function named `..._input` or `..._param` returns the function of a job's wildcards that a rule takes.
"""

import json
import re
import sys
import time
from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger
from snakemake.settings.types import DeploymentMethod

from fourier_edges import InputError
from fourier_edges.benchmark.catalogue import find_design
from fourier_edges.benchmark.experiments import NO_GRID, REDRAWN, TUNED
from fourier_edges.benchmark.failures import read_notes
from fourier_edges.benchmark.identity import digest_values
from fourier_edges.benchmark.jobs import estimate_resources, split_trials
from fourier_edges.benchmark.kinds import KINDS, SIGNALS, SPEED
from fourier_edges.benchmark.kinds.boards import BOARD_FILES
from fourier_edges.benchmark.kinds.people import PEOPLE_FILES
from fourier_edges.benchmark.kinds.scan import SCAN_FILE
from fourier_edges.benchmark.plan import Plan
from fourier_edges.benchmark.presets import load_config
from fourier_edges.benchmark.registry import TIMED
from fourier_edges.benchmark.code_digests import digest_code, digest_file, get_import_path
from fourier_edges.benchmark.repeating import describe_run
from fourier_edges.benchmark.timers import keep_one_timer
from fourier_edges.benchmark.trainings import find_trainer, list_training_axes
from fourier_edges.benchmark.tunings import SCOPE, choose_scope, list_tuning_axes
from fourier_edges.benchmark.worker import run_stage
from fourier_edges.problems.testbed import PARTS
from fourier_edges.report.outcome import state_outcome
from fourier_edges.report.sections import SECTIONS
from snakemake_logger_plugin_fourier_edges import JOBS_ENDED

ROOT = Path(str(workflow.current_basedir)).parents[1]  # of the checkout, or of the installed package
# With --directory, the working folder is neither that of the configuration nor that of the command.
BESIDE = [*(Path(file).absolute().parent for file in workflow.configfiles), Path(workflow.workdir_init)]
try:
    plan = Plan(load_config(ROOT / "config", config, BESIDE))
except InputError as error:
    raise WorkflowError(f"Bad configuration: {error}") from None
for line in plan.skipped:
    logger.warning(line)

# The solvers that have a conda environment. Without the flag Snakemake would silently ignore it.
ENVIRONMENTS = {name: entry.conda for name, entry in plan.config.solvers.items() if entry.conda}
if ENVIRONMENTS and DeploymentMethod.CONDA not in workflow.deployment_settings.deployment_method:
    raise WorkflowError(f"solvers.{min(ENVIRONMENTS)}.conda needs the flag --software-deployment-method conda")
# Patterns of their variants, which ordinary rules run, and of all others, which the workers run.
APART = "(?:" + "|".join(map(re.escape, ENVIRONMENTS)) + ")(?:[@+][^/]*)?"
POOLED = f"(?!{APART}/)[^/]+"
RUN_APART = "{sys.executable:q} -P -m fourier_edges.benchmark.apart {log:q} {plan.config.time_limit} {params.job:q}"

STARTED = time.time()
SEED = plan.config.seed
FAILURE_NOTES = read_notes()
RECORDS = ".snakemake/fourier-edges/records"
RESULTS = [f"data/results/{name}.nc" for name in plan.experiments]
REPORT = "reports/index.html"
FACTORS = "data/models/{sampling}/M{M}/{design}/factors.nc"
THETA = "data/models/{sampling}/M{M}/{design}/J{J}/theta.nc"
MAX_BLOCKS = 10  # into which a kind's own `batch` cuts a cell, since a job takes seconds to start on a cluster
SHORT_MINUTES = 5  # the run time up to which a cluster gets a rule's jobs in groups
# Inputs and params that only tell Snakemake when to run a job again. No stage takes them.
RERUN_TRIGGERS = ("code", "scorer_code", "contents", "failed", "records", "after")


wildcard_constraints:
    **dict.fromkeys("signal sampling noise_model solver sweep section line phantom design".split(), "[^/]+"),
    **dict.fromkeys("trajectory problem subset board person".split(), "[a-z-]+"),
    **dict.fromkeys(["noise", "undersampling", "loss"], r"\d+(?:\.\d+)?"),
    **dict.fromkeys(["M", "size", "coils", "points"], r"\d+"),
    part="|".join(PARTS),
    scope=SCOPE,
    J=r"\d+|any",
    trials=r"\d+-\d+",


def name_stage(function, *others):
    """The params that say what a job runs: a function of this package, and the digest of its code.

    `others` are the import paths of code that the function reaches only through its params.
    """
    path = f"fourier_edges.{function}"
    return {"stage": path, "code": lambda wildcards: digest_code(path, *others)}


def locate_board(wildcards):
    """The file of a measured board."""
    return plan.config.measured / BOARD_FILES[wildcards.board][0]


def list_arguments(output, wildcards, input, params):
    """What a job's stage takes: its output, its wildcards, and its inputs and params by name."""
    arguments = {
        name: list(value) if isinstance(value, list) else value  # Snakemake's own lists do not pickle
        for name, value in {**input, **params}.items()
        if name not in RERUN_TRIGGERS
    }
    return arguments | {"output": output[0], "labels": dict(wildcards.items())}


def run_job(output, log, wildcards, input, params, **untracked):
    """Have a worker run a job's stage. `untracked` arguments cause no rerun."""
    arguments = list_arguments(output, wildcards, input, params) | untracked
    function, pool = arguments.pop("stage"), arguments.pop("pool", "")
    if error := run_stage(function, log[0], arguments, pool):
        raise WorkflowError(f"Cannot make {output[0]}: {error}")


def job_param(params):
    """The same arguments as JSON, for a rule that runs its stage by RUN_APART."""

    def describe(wildcards, input, output):
        values = {name: each(wildcards) if callable(each) else each for name, each in params.items()}
        return json.dumps(list_arguments(output, wildcards, input, values))

    return describe


def find_environment(wildcards):
    """The conda environment of the job's solver."""
    return ENVIRONMENTS[re.split("[@+]", wildcards.solver)[0]]


def locate_samples(kind):
    """The path of a job's samples under data/, without the suffix."""
    block = ["trials{trials}"] if kind.in_blocks else []
    return Path("samples", kind.place, *block).as_posix()


def locate_solutions(kind):
    """The same for its solutions. Only signals are swept over a grid size."""
    grid = ["J{J}"] if kind.name == "signals" else []
    block = ["trials{trials}"] if kind.in_blocks else []
    return Path("solutions", "{solver}", kind.place, *grid, *block).as_posix()


def function_param(key, wildcard):
    """The signal, pattern or noise model that a wildcard names, under a `key` of the configuration."""
    return lambda wildcards: plan.find_function(key, wildcards[wildcard].removesuffix(REDRAWN))


def source_param(kind):
    """The function that draws the job's signal, or its phantom if that is a user's."""

    def find_source(wildcards):
        if "signal" in kind.axes:
            return plan.find_function("signals", wildcards.signal)
        if wildcards.get("phantom") in plan.config.phantoms:
            return plan.find_function("phantoms", wildcards.phantom)

    return find_source


def model_input(kind, suffix=""):
    """The file of a solver's model, if it is trained."""

    def list_paths(wildcards):
        name = plan.find_solver(kind.name, wildcards.solver + suffix).trained
        return [f"data/trained/{name}/model.npz"] if name else []

    return list_paths


def edges_input(kind, tuning=False):
    """The answers whose edges a reconstruction is given: a block for each block of its samples."""

    def list_paths(wildcards):
        name = plan.find_solver(kind.name, wildcards.solver + TUNED * tuning).edges
        if not name:
            return []
        labels = dict(wildcards.items())
        axes = list_tuning_axes(plan, kind, labels) if tuning else {axis: [each] for axis, each in labels.items()}
        J = axes["M"] if plan.find_solver(kind.base.name, name).gridded else NO_GRID
        axes = {axis: axes[axis] for axis in axes if axis in (*kind.axes, "trials")}
        return expand(f"data/{locate_solutions(kind.base)}.nc", **axes, solver=name, J=J)

    return list_paths


def list_designs(wildcards):
    """The files of the factors that a result keeps."""
    axes = plan.experiments[wildcards.sweep].grid.axes
    designs = plan.list_designs(wildcards.sweep)
    return expand(FACTORS, design=designs, sampling=axes["sampling"], M=axes["M"]) if designs else []


def solver_param(kind, suffix=""):
    """The job's solver, with its options and the digest of its code."""
    return lambda wildcards: plan.find_solver(kind.name, wildcards.solver + suffix)


def read_failure_note(wildcards):
    """When the job last had failed cases. A new failure changes it, so the next run tries again."""
    return FAILURE_NOTES.get(digest_values(dict(wildcards.items())), "no case has failed")


def tuning_input(kind):
    """The file of a solver's tuning, if it is tuned."""

    def list_paths(wildcards):
        name, tuned, _ = wildcards.solver.partition(TUNED)
        if not (tuned and kind.tuning):
            return []
        scope = choose_scope(plan, kind, dict(wildcards.items()))
        return [f"data/tuning/{name}/{scope}{kind.tuning.place.format(**wildcards)}.nc"]

    return list_paths


def tuning_samples_input(kind):
    """The blocks of trials that a tuning runs on: one at each value of the axes that it pools."""
    return lambda wildcards: expand(
        f"data/{locate_samples(kind)}.nc", **list_tuning_axes(plan, kind, dict(wildcards.items()))
    )


def tuning_grid_param(kind):
    """The grid's size J in a tuning, or nothing if its kind has none."""
    return lambda wildcards: list_tuning_axes(plan, kind, dict(wildcards.items()))["J"][0]


def list_shared_modes(wildcards):
    """The file of the modes that all trials share, or no file if each trial draws its own."""
    if wildcards.sampling.endswith(REDRAWN):
        return []
    return ["data/modes/{sampling}/M{M}.nc".format(**wildcards)]


def theta_input(kind):
    """Θ for each concentration factor that the solver uses, if the trials share their modes."""

    def list_paths(wildcards):
        if kind is not SIGNALS or not list_shared_modes(wildcards):
            return []
        designs = plan.find_solver(kind.name, wildcards.solver).designs
        return expand(THETA, design=designs, sampling=wildcards.sampling, M=wildcards.M, J=wildcards.J)

    return list_paths


def tuning_theta_input(kind):
    """The same for every setting of a tuning."""

    def list_paths(wildcards):
        if kind is not SIGNALS:
            return []
        designs = plan.find_solver(kind.name, wildcards.solver + TUNED).designs
        return expand(THETA, design=designs, **list_tuning_axes(plan, kind, dict(wildcards.items())))

    return list_paths


def get_kind(wildcards):
    """The kind of problem of the job's sweep."""
    return KINDS[plan.experiments[wildcards.sweep].grid.kind]


def list_case_files(wildcards):
    """The files of a solver's solutions on a sweep, and in the same order those of their samples."""
    kind = get_kind(wildcards)
    samples, solutions = f"data/{locate_samples(kind)}.nc", f"data/{locate_solutions(kind)}.nc"
    files = {"samples": [], "solutions": []}
    for cell, trials in plan.list_cells(wildcards.sweep, wildcards.solver):
        batch = plan.config.batch
        if kind.batch:
            batch = min(batch, max(kind.batch, trials // MAX_BLOCKS))
        folder = Path(solutions.format(**cell, trials="")).parent
        blocks = split_trials(folder, cell, trials, batch, plan.list_trial_counts(cell))
        for block in blocks if kind.in_blocks else [""]:
            files["samples"].append(samples.format(**cell, trials=block))
            files["solutions"].append(solutions.format(**cell, trials=block))
    return files


def list_section_results(section):
    """The results that a section of the report is drawn from."""
    return [
        path
        for path, experiment in zip(RESULTS, plan.experiments.values())
        if section in (*experiment.sections, "provenance")
    ]


def request_by_size(solving=False):
    """Memory and time on a cluster, by the size of a job's cases. Both double with each attempt."""

    def estimate(wildcards):
        return estimate_resources(dict(wildcards.items()), solving)

    return {
        "mem_mb": lambda wildcards, attempt: estimate(wildcards).megabytes * 2 ** (attempt - 1),
        "runtime": lambda wildcards, attempt: estimate(wildcards).minutes * 2 ** (attempt - 1),
    }


def request_by_input(megabytes):
    """The same for a job that takes so many `megabytes` for each that it reads."""
    return {
        "mem_mb": lambda wildcards, input, attempt: (1500 + megabytes * input.size_mb) * 2 ** (attempt - 1),
        "runtime": lambda wildcards, input, attempt: (10 + input.size_mb / 20) * 2 ** (attempt - 1),
    }


def group_if_short(group, solving=False):
    """On a cluster, a short job joins this group, and a long one is submitted alone."""

    def choose_group(wildcards):
        minutes = estimate_resources(dict(wildcards.items()), solving).minutes
        return group if minutes <= SHORT_MINUTES else None

    return choose_group
