"""A plug-in that misbehaves, or lies in an unusual place, gives the right result or a clear error."""

import os
import signal
import time

import numpy as np
import psutil
import pytest
from cases import box, modes_of

from fourier_edges import InputError
from fourier_edges.benchmark import entries
from fourier_edges.benchmark.plan import Plan
from fourier_edges.benchmark.presets import load_config
from fourier_edges.benchmark.records import Draw
from fourier_edges.benchmark.stages.solve import answer_draws
from workflow import COUNTING, ROOT, Project

slow = pytest.mark.slow
STARTS_A_PROGRAM = """
import subprocess, time

def find(frequencies, samples):
    subprocess.run("sleep 300 & echo $! > new; mv new pid", shell=True)
    time.sleep(300)
"""


def plan(**keys):
    sweeps = {"s": {"signal": "f1", "sampling": "jittered", "solver": "omp"}}
    return Plan(load_config(ROOT / "config", {"preset": "none", "sweeps": sweeps} | keys))


def wait_until(condition):
    """The deadline only keeps a failing test from hanging."""
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("key", "kind", "found", "reason"),
    [
        ("detector", "signals", {"location": [0.1 + 1j]}, "a complex location"),
        ("detector", "signals", {"probability": [7]}, "a probability outside 0 to 1"),
        ("detector", "signals", {"height_std": [-1]}, "a negative standard deviation"),
        ("detector", "signals", {"location_std": [1j]}, "a complex location_std"),
        ("detector", "signals", {"location": [0.1 + 0j], "probability": [1]}, ""),
        ("image_detector", "images", {"location": [[0, 1j]]}, "a complex location"),
        ("image_detector", "images", {"location": [[0, 0]], "location_std": -1}, "a negative"),
        ("line_detector", "lines", {"distance": [2j]}, "a complex distance"),
        ("line_detector", "lines", {"distance": [2], "impedance_std": [-1]}, "a negative"),
    ],
)
def test_an_answer_that_makes_no_sense_is_invalid(tmp_path, key, kind, found, reason):
    answer = {"location": [0.1], "height": [1]} | found
    source = f"def find(frequencies, samples, size=0, permittivity=0):\n    return {answer}"
    (tmp_path / "odd.py").write_text(source)
    solver = plan(solvers={"odd": {key: f"{tmp_path}/odd.py:find"}}).find_solver(kind, "odd")
    draw = Draw(modes_of(), box(modes_of(), -0.25, 0.5)[:, None], size=32)
    [answer] = answer_draws(solver, [draw], {}, 60, [])
    assert answer.status == ("invalid" if reason else "ok")
    assert reason in answer.reason


@pytest.mark.parametrize(
    "entry",
    [
        {"method": "sbl", "options": {"factor": "s3"}},
        {"method": "sbl", "options": {"update": "fast"}},
        {"method": "concentration", "options": {"factor": "s1"}},
        {"method": "frame", "options": {"factor": "both"}},
        {"method": "sbl-printed", "options": {"departures": 5}},
        {"method": "tv-subpixel", "options": {"weight": "heavy"}},
        {
            "solver": f"{ROOT}/examples/plugins/my_solver.py:hard_thresholding",
            "options": {"factor": "s3"},
        },
    ],
    ids=str,
)
def test_a_bad_value_of_an_option_starts_no_job(entry):
    with pytest.raises(InputError, match=f"solvers.x: .*{next(iter(entry['options']))}"):
        plan(solvers={"x": entry})


def test_a_plug_in_that_hangs_on_import_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(entries, "MIN_LOADING", 0)
    (tmp_path / "stuck.py").write_text(
        "import time\nwhile True:\n    try:\n        time.sleep(9)\n    except Exception:\n        pass"
    )
    with pytest.raises(InputError, match=r"signals\.mine: it has not loaded after 0\.5 s"):
        plan(signals={"mine": {"function": f"{tmp_path}/stuck.py:draw"}}, time_limit=0.5)
    assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)


@slow
@pytest.mark.parametrize("ending", ["time limit", "killed workflow"])
def test_a_program_that_a_plug_in_started_is_ended(tmp_path, ending):
    project = Project(tmp_path, trials=1)
    project.add_plugin("first", STARTS_A_PROGRAM)
    project.config["time_limit"] = 2 if ending == "time limit" else 300
    started = project.start("data/results/sweep.nc")
    wait_until((tmp_path / "pid").exists)
    if ending == "killed workflow":
        os.killpg(started.process.pid, signal.SIGKILL)
    wait_until(lambda: has_ended(int((tmp_path / "pid").read_text())))
    started.finish(succeeds=ending == "time limit")


@slow
def test_an_edit_to_a_helper_on_the_path_solves_again(tmp_path):
    project = Project(tmp_path / "work", keep=["edges"])
    (library := tmp_path / "library").mkdir()
    (library / "helper.py").write_text("from deeper import PLACE")
    source = f"import sys\nsys.path.insert(0, {str(library)!r})\nfrom helper import PLACE\n"
    project.add_plugin("first", source + "def find(frequencies, samples):\n    return [PLACE], [1]")
    for place in 0.25, -0.125:
        (library / "deeper.py").write_text(f"PLACE = {place}")
        project.solve()
        assert (project.numbers().location == place).all()


@slow
@pytest.mark.parametrize("path", ["first:find", "first.py:find", "mine.inner:find"])
def test_a_plug_in_beside_the_configuration_runs_in_another_directory(tmp_path, path):
    project = Project(tmp_path / "project")
    (package := project.folder / "mine").mkdir()
    (package / "__init__.py").write_text(COUNTING)
    (package / "inner.py").write_text("from . import find")
    project.config["solvers"]["first"] = {"detector": path}
    (elsewhere := tmp_path / "elsewhere").mkdir()
    # A worker starts in the working folder, but those of the tests are forked before the run.
    setup = f"import os; os.register_at_fork(after_in_child=lambda: os.chdir({str(elsewhere)!r}))"
    project.run("data/results/sweep.nc", "--directory", elsewhere, setup=setup)
    assert len((elsewhere / "calls.txt").read_text().split()) == 2


@slow
@pytest.mark.parametrize("pattern", ["results/sweep.nc", "scores/**/*.nc", "solutions/**/*.nc"])
def test_a_truncated_file_is_named_with_the_remedy(tmp_path, pattern):
    project = Project(tmp_path)
    project.solve()
    before, file = project.numbers(), next((tmp_path / "data").glob(pattern))
    os.truncate(file, file.stat().st_size // 2)
    output = project.run(succeeds=False)
    assert f"{file.name} cannot be read" in output
    assert "delete it" in output
    file.unlink()
    project.run()
    assert np.array_equal(project.numbers().edge_error, before.edge_error)
