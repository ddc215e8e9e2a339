"""A cluster's queue and the local cores are kept full, and a solver can have its own environment."""

import os
import shutil
import signal
import time
from importlib.util import find_spec

import numpy as np
import pytest
import xarray as xr
import yaml

from workflow import ROOT, Project

pytestmark = pytest.mark.slow

# A SLURM whose jobs never end. Each submission adds a line to the file `queue`.
STAND_INS = {
    "sbatch": "echo job >> queue; echo $$",
    "squeue": "",
    "sacct": "",
    "sinfo": "echo 'debug*'",
    "scancel": "",
    "scontrol": "echo 'MinJobAge = 300 sec'",
    "srun": "",
}
WAITS = """
import os, time
from pathlib import Path

def find(frequencies, samples):
    Path(f"running-{os.getpid()}").touch()
    while len(list(Path().glob("running-*"))) < 2:
        time.sleep(0.01)
    return [0.0], [1.0]
"""
ELSEWHERE = """
import sys, time, warnings
import numpy as np
import only_there

def find(frequencies, samples, gain=0.0):
    print("this is no part of the answer")
    start = time.process_time()
    while time.process_time() < start + 0.2:
        pass
    return {"location": [-0.5, 0.5], "height": gain * np.array([1.0, -1.0]) * only_there.ONE}
"""


def count_lines(path):
    return len(path.read_text().splitlines()) if path.exists() else 0


@pytest.mark.skipif(
    not find_spec("snakemake_executor_plugin_slurm"), reason="needs the slurm extra"
)
@pytest.mark.parametrize(("limit", "expected"), [([], 30), (["--jobs", "20"], 20)])
def test_every_ready_job_is_submitted_up_to_the_limit(tmp_path, limit, expected):
    project = Project(tmp_path, M=list(range(16, 46)))
    (tmp_path / "bin").mkdir()
    for name, script in STAND_INS.items():
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "bin" / name).chmod(0o755)
    flags = ["--profile", ROOT / "profiles/slurm", "--group-components", "generate_modes=1", *limit]
    flags += ["--slurm-no-account", "--slurm-status-command", "squeue"]
    setup = f"import os; os.environ['PATH'] = '{tmp_path}/bin:' + os.environ['PATH']"
    started = project.start("results", *flags, cores=1, setup=setup)
    deadline = time.monotonic() + 90
    while count_lines(tmp_path / "queue") < expected and time.monotonic() < deadline:
        assert started.process.is_alive(), started.finish()
        time.sleep(0.1)
    time.sleep(2)  # for two more choices of jobs, which must add none
    os.killpg(started.process.pid, signal.SIGKILL)
    started.finish(succeeds=False)
    assert count_lines(tmp_path / "queue") == expected


@pytest.mark.skipif((os.cpu_count() or 1) < 2, reason="needs two processors")
def test_two_cores_run_two_solves_at_once(tmp_path):
    project = Project(tmp_path, noise=[0.01, 0.02], trials=1)
    project.add_plugin("first", WAITS)
    project.config["time_limit"] = 60
    project.solve(cores=2)
    assert (project.numbers().status == "ok").all()


def test_snakemakes_timers_do_not_multiply(tmp_path):
    """Left alone, each of the 120 jobs would leave a thread that lasts as long as jobs are ready."""
    project = Project(tmp_path, noise=np.linspace(0.01, 0.02, 60).tolist(), trials=1)
    watch = (
        "import threading, time\n"
        "def watch():\n"
        "    while True:\n"
        "        timers = [t for t in threading.enumerate() if isinstance(t, threading.Timer)]\n"
        "        print(len(timers), file=open('timers', 'a'), flush=True)\n"
        "        time.sleep(0.1)\n"
        "threading.Thread(target=watch, daemon=True).start()"
    )
    project.add_plugin(
        "first",
        "import time\ndef find(frequencies, samples):\n    time.sleep(0.05)\n    return [], []",
    )
    project.solve(cores=1, setup=watch)
    assert 0 < np.loadtxt(tmp_path / "timers").max() < 60


@pytest.mark.skipif(not shutil.which("conda"), reason="conda is not installed")
def test_a_solver_is_tuned_and_run_in_its_own_environment(tmp_path):
    """The environment has a NumPy that this package cannot use, and a module that ours lacks."""
    project = Project(tmp_path, signal="box", tuned=True, keep=["edges"], solver=["first", "omp"])
    environment = {"channels": ["conda-forge"]}
    environment["dependencies"] = ["python=3.10", "numpy=1.26", "termcolor"]
    (tmp_path / "env.yaml").write_text(yaml.safe_dump(environment))
    (tmp_path / "only_there.py").write_text(
        "import numpy, termcolor\nONE = float(numpy.__version__.startswith('1.26'))"
    )
    (tmp_path / "shape.py").write_text(
        "def box(rng):\n    return [-0.5, 0.5], [lambda x, h=h: h + 0 * x for h in (0, 1, 0)]"
    )
    project.config["signals"] = {"box": {"function": "shape:box"}}
    project.config["tuning"] = {"budget": 2, "trials": 1, "spaces": {"first": {"gain": [1]}}}
    project.add_plugin("first", ELSEWHERE)
    project.config["solvers"]["first"]["conda"] = "env.yaml"
    assert "needs the flag --software-deployment-method conda" in project.run(succeeds=False)

    output = project.run("data/results/sweep.nc", "--sdm", "conda")
    assert "solve_cases_in_conda" in output
    result = project.numbers().sel(solver="first").squeeze()
    assert result.height.dropna("edge").values.tolist() == [[1, -1], [1, -1]]
    with xr.open_dataset(tmp_path / "data/results/sweep.nc") as timed:
        assert (timed.cpu_time.sel(solver="first") >= 0.2).all()
    assert "Nothing to be done" in project.run("data/results/sweep.nc", "--sdm", "conda")


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"detector": "first:find", "conda": "lost.yaml"}, "there is no file lost.yaml"),
        ({"detector": "first:other", "conda": "base"}, "has no `def other`"),
        ({"detector": "first:find", "conda": "base", "options": {"size": 1}}, "cannot be called"),
        ({"method": "omp", "conda": "base"}, "only a solver of your own"),
    ],
)
def test_a_bad_entry_with_an_environment_starts_no_job(tmp_path, entry, message):
    project = Project(tmp_path)
    project.config["solvers"]["first"] = entry
    assert message in project.run("--sdm", "conda", succeeds=False)
    assert not (tmp_path / "data").exists()


def test_the_catalogs_rules_for_a_standardised_workflow_hold():
    usage = yaml.safe_load((ROOT / ".snakemake-workflow-catalog.yml").read_text())["usage"]
    assert {"mandatory-flags", "software-stack-deployment", "report"} <= usage.keys()
    assert "Snakemake workflow" in (ROOT / "README.md").read_text(encoding="utf-8")
    assert (ROOT / "workflow/Snakefile").is_file()
    assert (ROOT / "config/README.md").is_file()
    assert list((ROOT / "workflow/rules").glob("*.smk"))
