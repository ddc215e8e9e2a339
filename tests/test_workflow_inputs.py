"""The workflow follows its users' files and limits, keeps their files, and tells them little."""

import os
import pty
import re
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import box, modes_of

from fourier_edges.benchmark.failures import count_failures
from fourier_edges.report.publish import publish_page
from fourier_edges.report.section import write_section
from snakemake_logger_plugin_fourier_edges.progress import WorkLeft
from workflow import Project

slow = pytest.mark.slow
PATIENT = """
import time

def find(frequencies, samples, wait=0):
    time.sleep(wait)
    return [-0.5, 0.5] if wait else [], [1.0, -1.0] if wait else []
"""
PEAK = """
import numpy as np

def find(frequencies, samples, permittivity, shift=1.0):
    distance = np.arange(0, 16, 0.01)
    delay = 2 * distance * permittivity**0.5 / 299_792_458
    echo = np.abs(np.exp(2j * np.pi * np.outer(delay, frequencies)) @ samples)
    return [distance[echo.argmax()] + shift]
"""


@slow
def test_a_tuning_that_ran_out_of_time_is_done_again(tmp_path):
    project = Project(tmp_path, tuned=True, trials=1)
    project.add_plugin("first", PATIENT)
    (tmp_path / "shape.py").write_text(
        "def box(rng):\n    return [-0.5, 0.5], [lambda x, h=h: h + 0 * x for h in (0, 1, 0)]"
    )
    project.config["signals"] = {"box": {"function": "shape:box"}}
    project.config["tuning"] = {"signal": "box", "sampling": "jittered"}
    project.config["tuning"]["spaces"] = {"first": {"wait": [1]}}
    for limit, f1 in (0.5, 0), (60, 1):
        project.config["time_limit"] = limit
        project.solve()
        assert project.numbers().f1.sel(signal="box") == f1
    assert "Nothing to be done" in project.run("data/results/sweep.nc")


@slow
def test_a_file_that_is_replaced_by_an_older_one_is_read_again(tmp_path):
    project, modes = Project(tmp_path), modes_of()
    project.config |= {"data": {"mine": {"path": "mine.npz"}}, "data_solvers": "omp"}
    for start in -0.25, -0.5:
        np.savez(tmp_path / "new.npz", frequencies=modes, samples=box(modes, start, 0.5))
        os.utime(tmp_path / "new.npz", (1e9, 1e9))
        (tmp_path / "new.npz").replace(tmp_path / "mine.npz")
        project.run("data/results/files.nc")
        found = xr.load_dataset(tmp_path / "data/results/files.nc").sel(solver="omp").location
        assert found.min() == pytest.approx(start, abs=0.01)


@slow
def test_each_plug_in_runs_its_own_helper(tmp_path):
    project = Project(tmp_path, keep=["edges"], trials=1, noise=[0.01, 0.02])
    (tmp_path / "helper.py").write_text("PLACE = 0.0")
    places = {"one": 0.25, "two": -0.25}
    for name, place in places.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "helper.py").write_text(f"PLACE = {place}")
        (tmp_path / name / f"{name}.py").write_text(
            "from helper import PLACE\n\n"
            "def find(frequencies, samples):\n"
            "    import helper\n"
            "    return [PLACE], [helper.PLACE]\n"
        )
        project.config["solvers"][name] = {"detector": f"{name}/{name}.py:find"}
    project.solve(cores=1)
    for name, place in places.items():
        result = project.numbers().sel(solver=name).isel(edge=0)
        assert (result.location == place).all()
        assert (result.height == place).all()


@slow
def test_lines_take_a_plug_in_and_tune_it(tmp_path):
    project = Project(tmp_path)
    project.add_plugin("peak", PEAK, "line_detector")
    line = {"line": "end", "points": 200, "solver": "windowed", "trials": 2, "tuned": True}
    project.config["lines"] = {"cables": line}
    project.config["tuning"] = {"line": "end", "spaces": {"peak": {"shift": [0.5, 0.0]}}}
    project.run("data/results/cables.nc")
    result = xr.load_dataset(tmp_path / "data/results/cables.nc")
    assert result.solver.values.tolist() == ["windowed", "peak"]
    assert (result.distance_error.sel(solver="peak") < 0.03).all()


@slow
def test_a_run_says_little_ends_with_findings_and_keeps_a_users_figure(tmp_path):
    project = Project(tmp_path, noise=[0.01, 0.02, 0.03], solver=["first", "omp"])
    assert "reason: Missing output files" in project.run("--dry-run")
    output = project.run()
    assert "jobid" not in output
    assert len(re.findall(r"\d+ of \d+ jobs in", output)) == 5
    assert "Over all problems" in output
    assert f"The report is {tmp_path / 'reports/index.html'}" in output
    assert "jobid" in max((tmp_path / ".snakemake/log").iterdir()).read_text(encoding="utf-8")

    (mine := tmp_path / "reports/figures/mine.png").write_text("mine")
    ours, theirs = pty.openpty()
    started = project.start("--forcerun", "build_report", output=theirs)
    shown = b""
    with os.fdopen(ours, "rb", buffering=0) as terminal, suppress(OSError):  # so a terminal ends
        while chunk := terminal.read(4096):
            shown += chunk
    started.finish()
    assert "━".encode() in shown
    assert b" left" in shown
    assert mine.read_text() == "mine"


@slow
def test_no_case_is_solved_twice_or_outside_its_pair(tmp_path):
    project = Project(tmp_path, signal=["f1", "f2"], sampling=["jittered", "uniform"])
    project.sweep |= {"noise": [0, 0.01], "pairs": {"f1": "jittered", "f2": "uniform"}}
    project.sweep["sections"] = []
    project.config["sweeps"]["longer"] = project.sweep | {"noise": 0.01, "trials": 3}
    project.run("results")
    assert project.calls() == {"first": 2 * (1 + 3)}
    failed, cases = count_failures({"sweep": project.numbers()})
    assert (failed.total(), cases.total()) == (0, 8)


@slow
def test_an_error_is_shown_in_full(tmp_path):
    project = Project(tmp_path)
    (tmp_path / "score.py").write_text("def broken(*edges):\n    raise KeyError('the cause')")
    project.config["metrics"] = {"broken": {"function": "score:broken"}}
    output = project.run(succeeds=False)
    assert "Error in rule score_cases" in output
    assert "score:broken failed: KeyError: 'the cause'" in output


def test_a_page_removes_its_outdated_files_unless_they_were_edited(tmp_path):
    def publish(*names):
        with write_section(str(tmp_path / "part.zip")) as section:
            section.heading("Tables")
            for name in names:
                section.table(name, "", pd.DataFrame({"a": [1]}))
        publish_page(str(tmp_path / "index.html"), {}, [str(tmp_path / "part.zip")], [])

    publish("kept", "old", "edited")
    for name in "edited", "mine":
        (tmp_path / f"tables/{name}.csv").write_text("mine")
    publish("kept")
    assert {path.stem for path in tmp_path.glob("tables/*.csv")} == {"kept", "edited", "mine"}


def test_the_work_left_weighs_each_job_by_its_like():
    work = WorkLeft({"fast": 1, "slow": 2})
    for job, rule, seconds in (0, "fast", 1), (1, "slow", 9):
        work.start(job, rule, 0)
        work.finish(job, seconds)
    assert work.share_done == pytest.approx(10 / 19)
