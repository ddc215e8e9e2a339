import json
import re
import runpy
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import yaml
from cases import box, modes_of

from fourier_edges import InputError
from fourier_edges.benchmark import plan as planning
from fourier_edges.benchmark.config import load_config
from fourier_edges.benchmark.jobs import cost
from fourier_edges.benchmark.plan import Plan
from fourier_edges.benchmark.plugins import load_plugin
from fourier_edges.benchmark.records import Draw

ROOT = Path(__file__).parents[1]
EXAMPLE = ROOT / "examples/plugins"


def plan(sweep=None, **keys):
    sweeps = {"s": {"signal": "f1", "sampling": "jittered", "solver": "omp"} | (sweep or {})}
    return Plan(load_config(ROOT / "config", {"preset": "none", "sweeps": sweeps} | keys))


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
    assert plan({"noise": "1e-3"}).experiments == plan({"noise": [0.001]}).experiments


@pytest.mark.parametrize("preset", ["default", "large", "full"])
def test_every_preset_plans(preset):
    assert Plan(load_config(ROOT / "config", {"preset": preset})).experiments


def test_resources_grow_with_the_problem():
    small, large = (
        {"M": "128", "J": J, "trials": trials} for J, trials in [("128", "0-0"), ("2048", "0-49")]
    )
    assert (np.array(cost(large, True)) > cost(small, True)).all()


def test_the_schema_is_current_and_takes_every_configuration():
    schema = json.loads((ROOT / "workflow/schemas/config.schema.json").read_text())
    assert schema == runpy.run_path(ROOT / "scripts/write_schema.py")["schema"]()
    for path in *ROOT.glob("config/presets/*"), *ROOT.glob("[cet]*/**/config.yaml"):
        jsonschema.validate(yaml.safe_load(path.read_text(encoding="utf-8")) or {}, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"sweeps": {"s": {"trails": 3}}}, schema)


def test_without_the_peers_the_baselines_are_skipped_with_the_remedy(monkeypatch):
    monkeypatch.setattr(planning, "missing", lambda module: "needs pip")
    axes = {
        "phantom": "ellipses",
        "trajectory": "radial",
        "size": 32,
        "undersampling": 2,
        "noise": 0,
    }
    planned = plan(images={"i": axes})
    assert list(planned.experiments["i"].solvers) == ["sbl-image"]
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
    solver = plan(solvers={"mine": spec}).solver("signals", "mine")
    solve = load_plugin(solver.adapter)(solver, {"J": "128"})
    edges = solve(Draw(modes_of(), box(modes_of(), -0.25, 0.5)[:, None]))
    assert edges.location == pytest.approx([-0.25, 0.5], abs=0.005)
    assert edges.height[:, 0] == pytest.approx([1, -1], abs=0.1)
