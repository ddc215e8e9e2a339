import re
from pathlib import Path

import numpy as np
import pytest
from cases import box, modes_of

from fourier_edges import InputError
from fourier_edges.benchmark.adapters import bind_detector
from fourier_edges.benchmark.config import load_config
from fourier_edges.benchmark.planning import make_plan, others
from fourier_edges.detectors.types import Data

ROOT = Path(__file__).parents[1]
EXAMPLE = ROOT / "examples/plugins"


def plan(sweep=None, **keys):
    sweeps = {"s": {"signal": "f1", "sampling": "jittered", "solver": "omp"} | (sweep or {})}
    return make_plan(load_config(ROOT / "config", {"preset": "none", "sweeps": sweeps} | keys))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seeed": 1}, "seeed: unknown key"),
        ({"preset": "quik"}, "did you mean 'quick'"),
        ({"sweep": {"solver": "sbll"}}, "sweeps.s.solver: unknown solver 'sbll'"),
        ({"sweep": {"noise": [0, -0.1]}}, "sweeps.s.noise.1"),
        ({"sweep": {"J": []}}, "sweeps.s.J: needs at least one value"),
        ({"sweep": {"noise": [0.001, "1e-3"]}}, "sweeps.s.noise: a value is repeated"),
        ({"sweep": {"options": {"colour": [1]}}}, "sweeps.s.options.colour"),
        ({"sweep": {"trials": 10**9}}, "sweeps.s: 1,000,000,000 cases"),
        *[
            ({"solvers": {name: {"method": "sbl"}}}, "a name may hold only")
            for name in ("a b", "a/b", "<i>", "a\n")
        ],
        ({"solvers": {"x": {}}}, "solvers.x: give exactly one of"),
        (
            {"solvers": {"x": {"method": "sbl", "options": {"flor": 1}}}},
            "solvers.x: unknown option",
        ),
        ({"solvers": {"x": {"solver": "nowhere:f"}}}, "solvers.x: cannot import nowhere"),
        ({"solvers": {"x": {"solver": f"{EXAMPLE}/my_solver.py:f"}}}, "has no function 'f'"),
        (
            {"solvers": {"x": {"detector": f"{EXAMPLE}/my_signal.py:pulse", "options": {"a": 1}}}},
            "cannot be called with",
        ),
        ({"solvers": {"x": {"method": "sbl", "sweeps": ["t"]}}}, "solvers.x.sweeps: unknown sweep"),
        ({"signals": {"x": {"family": "pair", "options": {"gap": 1}}}}, "signals.x"),
        ({"data": {"x": {"path": "nowhere.csv"}}}, "data.x: nowhere.csv"),
    ],
)
def test_a_bad_configuration_is_named(change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plan(**change)


def test_exponents_are_numbers():
    assert plan({"noise": "1e-3"}).jobs == plan({"noise": [0.001]}).jobs


@pytest.mark.parametrize("preset", ["default", "large", "full"])
def test_every_preset_plans(preset):
    assert make_plan(load_config(ROOT / "config", {"preset": preset})).results


def test_resources_grow_with_the_problem_and_with_each_attempt():
    def request(attempt, **sweep):
        planned = plan(sweep)
        [key] = planned.jobs["solve_cases"]
        return np.array([f(None, attempt) for f in planned.resources("solve_cases", key).values()])

    assert (request(1, J=2048, trials=50) > request(1)).all()
    assert (request(2) == 2 * request(1)).all()


def test_without_the_peers_the_baselines_are_skipped_with_the_remedy(monkeypatch):
    monkeypatch.setattr(others, "missing", lambda module: "needs pip")
    axes = {
        "phantom": "ellipses",
        "trajectory": "radial",
        "size": 32,
        "undersampling": 2,
        "noise": 0,
    }
    planned = plan(images={"i": axes})
    assert [job.arguments["method"] for job in planned.jobs["solve_images"].values()] == [
        "sbl-image"
    ]
    assert "needs pip" in planned.skipped[0]


@pytest.mark.parametrize(
    "spec",
    [
        {
            "solver": f"{EXAMPLE}/my_solver.py:hard_thresholding",
            "options": {"keep": 2, "refit": True},
        },
        {"detector": f"{EXAMPLE}/my_detector.py:windowed_slope", "options": {}},
        {"detector": "fourier_edges:detect", "options": {"method": "omp"}},
    ],
)
def test_a_plug_in_finds_a_box(spec):
    edges = bind_detector(spec)(Data(modes_of(), box(modes_of(), -0.25, 0.5)[:, None]), 128)
    assert edges.location == pytest.approx([-0.25, 0.5], abs=0.005)
    assert edges.height[:, 0] == pytest.approx([1, -1], abs=0.1)
