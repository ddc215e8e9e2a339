"""A job's digest covers all the code that it runs, and little else."""

import json
import shutil
from collections import defaultdict

import numpy as np
import pytest
from cases import box, modes_of

from fourier_edges.benchmark import code_digests
from fourier_edges.benchmark.plan import Plan
from fourier_edges.benchmark.presets import load_config
from fourier_edges.benchmark.registry import METHODS_BY_DATA, TIMED
from workflow import ROOT, Project

# Each worker notes the paths that a job names, and every function of the package that it calls.
TRACER = """
import json, os, re, sys

job, seen = None, set()

def trace(frame, event, argument):
    global job
    code = frame.f_code
    if "/fourier_edges/" not in code.co_filename:
        return
    if code.co_name == "run_job" and code.co_filename.endswith("worker.py"):
        named = re.findall(r"fourier_edges[\\w.]*:\\w+", repr(frame.f_locals["arguments"]))
        job = [frame.f_locals["function"], *named]
        seen.clear()
    elif job and code not in seen:
        callers = []
        while frame:
            callers.append(frame.f_code.co_name)
            module = frame.f_globals["__name__"] if len(callers) == 1 else module
            frame = frame.f_back
        if "_find_and_load" not in callers and job[0].partition(":")[2] in callers:
            seen.add(code)
            with open("calls.jsonl", "a") as file:
                print(json.dumps([job, module + ":" + code.co_qualname.split(".")[0]]), file=file)

os.register_at_fork(after_in_child=lambda: sys.settrace(trace))
"""


@pytest.mark.slow
def test_a_stages_digest_covers_what_it_imports(tmp_path):
    """Run one job of every rule, with a solver of every adapter, and watch what each calls."""
    modes = modes_of()[96:-96]
    np.savez(tmp_path / "box.npz", frequencies=modes, samples=box(modes, -0.25, 0.5))
    project = Project(tmp_path, solver=["gridless", "sbl", "today"], trials=1, tuned=True)
    project.sweep |= {"keep": ["edges", "curves", "bounds", "warnings"], "reconstruct": [1]}
    project.add_plugin("plain", "def find(matrix, y):\n    return y @ matrix", "solver")
    project.config["solvers"] = {
        "today": {"release": "current", "sweeps": []},
        "plain": project.config["solvers"]["plain"] | {"sweeps": ["sweep"]},
    }
    image = {"phantom": "boxes", "trajectory": "radial", "size": 32, "undersampling": 2, "noise": 0}
    project.config |= {
        "tuning": {"budget": 1, "signal": "f1", "sampling": "jittered", "phantom": "boxes"}
        | {"line": "end", "testbed_trials": 1},
        "testbed": {"bed": {"solver": "omp", "trials": 1, "tuned": True}},
        "images": {"image": image | {"solver": "tv-subpixel", "tuned": True}},
        "lines": {"line": {"line": "end", "points": 64, "solver": "windowed", "tuned": True}},
        "data": {"box": {"path": "box.npz"}},
        "data_solvers": "concentration",
    }
    timed = "data/solutions/sbl-fast/speed/sparse/size65/trials0-0.nc"
    project.config["speed"] = {"columns": 65, "samples": 65, "grid": 65}
    project.config["speed"] |= {"trials": 1, "time_limit": 60}
    results = ["sweep", "bed", "image", "line", "files"]
    project.run(timed, *(f"data/results/{name}.nc" for name in results), setup=TRACER)

    called = defaultdict(set)
    for line in (tmp_path / "calls.jsonl").read_text().splitlines():
        job, function = json.loads(line)
        called[tuple(job)].add(function)
    assert len({job[0] for job in called}) == 12
    for job, functions in called.items():
        named = {path for path in functions if "<" not in path} - {"fourier_edges:__getattr__"}
        assert not named - code_digests.find_reachable(job)[0], job[0]


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """A function that edits a copy of the package, and returns the solvers whose digests change."""
    package = shutil.copytree(code_digests.PACKAGE, tmp_path / code_digests.PACKAGE.name)
    monkeypatch.setattr(code_digests, "PACKAGE", package)
    sweeps = {"s": {"signal": "f1", "sampling": "jittered", "solver": "omp"}}
    config = load_config(ROOT / "config", {"preset": "none", "sweeps": sweeps})

    def forget():
        for function in (
            code_digests.digest_code,
            code_digests._read_definitions,
            code_digests._read_statements,
            code_digests._find_versions,
        ):
            function.cache_clear()

    def digests():
        forget()
        plan, stage = (
            Plan(config),
            code_digests.digest_code("fourier_edges.benchmark.stages.solve:solve_cases"),
        )
        found = {
            f"{kind} {name}": (stage, plan.find_solver(kind, name).code)
            for kind in ("signals", "images", "lines")
            for name in METHODS_BY_DATA[kind]
        }
        timing = code_digests.digest_code("fourier_edges.benchmark.kinds.speed:time_solver", *TIMED)
        return found | {"timing": timing}

    before = digests()

    def changed(*files):
        for file in files:
            path = package / file
            path.write_text(path.read_text(encoding="utf-8") + "\nprint()\n", encoding="utf-8")
        return {name for name, digest in digests().items() if digest != before[name]}

    yield changed
    forget()


def test_an_edit_to_one_method_solves_only_that_one_again(edit):
    assert edit("api/plots.py", "report/sweeps.py", "cli/text.py") == set()
    assert edit("detectors/rivals/omp.py") == {"signals omp"}
    ours = edit("detectors/gridless/detector.py") - {"signals omp"}
    assert ours == {"signals gridless", "timing"}
    assert edit("lines/circuit.py") - ours == {"signals omp", "lines gridless"}


def test_another_version_of_a_library_solves_the_methods_that_use_it_again(edit, monkeypatch):
    installed = code_digests.find_version
    monkeypatch.setattr(
        code_digests, "find_version", lambda name: name == "clarabel" or installed(name)
    )
    changed = edit()
    assert {"signals l1", "signals sbl"} <= changed
    assert not {"signals omp", "images sbl-image"} & changed


def test_a_name_that_is_bound_with_others_leads_to_what_computes_it(tmp_path, monkeypatch):
    (package := tmp_path / "fourier_edges").mkdir()
    (package / "limits.py").write_text("def bounds():\n    return 0, 1\nLOW, HIGH = bounds()")
    monkeypatch.setattr(code_digests, "PACKAGE", package)
    reached, _ = code_digests.find_reachable(["fourier_edges.limits:HIGH"])
    assert "fourier_edges.limits:bounds" in reached
