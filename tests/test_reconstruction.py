"""Reconstruction as a task, for signals and images, and a user's phantom."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import box, modes_of
from hypothesis import given
from hypothesis import strategies as st

from fourier_edges import InputError, detect, reconstruct
from fourier_edges.benchmark import reconstructors
from fourier_edges.benchmark.plan import Plan
from fourier_edges.benchmark.presets import load_config
from fourier_edges.detectors.image.fourier import list_centres
from fourier_edges.problems.phantoms import Box, Phantom
from fourier_edges.problems.polygons import read_polygons
from fourier_edges.problems.trajectories import make_trajectory
from workflow import ROOT, Project

MODES = modes_of(m=32)
X = list_centres(2048)
OWN = """
import numpy as np

def box(rng):
    return [-0.5, 0.5], [lambda x, h=h: h + 0 * x for h in (0, 1, 0)]

def half(frequencies, samples, x):
    return 0.5 * (np.abs(x) < 0.5)

def steps(frequencies, samples, x, location, height):
    return (x[:, None] > location) @ height

def find(frequencies, samples):
    return [-0.5, 0.25], [1.0, -1.0]

def square(rng):
    return [(2.0, [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])]

def flat(frequencies, samples, size):
    return np.ones((size, size))

def outside(rng):
    return [(1.0, [(0, 0), (2, 0), (0, 1)])]
"""


def test_algorithm_4_takes_any_edges_in_the_users_units():
    frequencies, samples = MODES / 10, 10 * box(MODES, -0.25, 0.5) * np.exp(-1j * np.pi * MODES)
    given = {"domain": (0, 10), "convention": "cycles"}
    rebuilt = reconstruct(
        frequencies, samples, **given, edges={"location": [7.5, 3.75], "height": [-1, 1]}
    )
    truth = np.heaviside(rebuilt.x - 3.75, 0.5) - np.heaviside(rebuilt.x - 7.5, 0.5)
    assert rebuilt.signal.values == pytest.approx(truth.values, abs=1e-3)
    found = detect(frequencies, samples, "omp", **given)
    xr.testing.assert_allclose(
        reconstruct(frequencies, samples, **given, edges=found).signal,
        reconstruct(frequencies, samples, "omp", **given).signal,
        atol=1e-6,
    )


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ([0.5], "a mapping with"),
        ({"location": [3], "height": [1]}, "inside the domain"),
        ({"location": [0], "height": [1, 2]}, "needs 1 heights"),
    ],
)
def test_bad_edges_are_refused(edges, message):
    with pytest.raises(InputError, match=message):
        reconstruct(MODES, box(MODES, -0.25, 0.5), edges=edges)


@pytest.mark.parametrize(
    ("name", "most"),
    [("by_gridless", 1e-3), ("by_frame", 0.12), ("by_tv", 0.05), ("by_gsbl", 0.05)],
)
def test_each_reconstruction_recovers_a_box(name, most):
    truth = (X > -0.25) & (X < 0.5)
    values = getattr(reconstructors, name)(MODES, box(MODES, -0.25, 0.5), X)
    assert np.linalg.norm(values - truth) < most * np.linalg.norm(truth)


def test_in_two_dimensions_the_true_contours_let_the_image_jump():
    phantom = Phantom((Box(1.0, np.array([0.125, 0.0]), np.diag([0.5, 0.25])),))
    modes = make_trajectory("radial", 32, 4, np.random.default_rng(0))
    truth = phantom(np.stack(np.meshgrid(*[list_centres(32)] * 2, indexing="ij"), -1))

    def measure_error(points):
        image = reconstructors.image_between_contours(
            modes, phantom.transform(modes), 32, points, None, reach=0.3
        )
        return np.linalg.norm(np.abs(image) - truth) / np.linalg.norm(truth)

    assert measure_error(phantom.contours(0.005)) < 0.03
    assert measure_error(np.zeros((0, 2))) > 0.2


@given(st.floats(0, np.pi), st.booleans(), st.floats(1e-9, 20))
def test_a_polygon_has_the_transform_of_the_same_box(angle, backwards, band):
    axes = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]) * [0.5, 0.2]
    centre, modes = np.array([0.1, -0.2]), band * np.random.default_rng(0).normal(size=(20, 2))
    corners = (
        centre + np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])[:: -1 if backwards else 1] @ axes.T
    )
    polygon, expected = read_polygons([(0.7, corners)]), Box(0.7, centre, axes)
    assert polygon.transform(modes) == pytest.approx(expected.transform(modes), abs=1e-7)
    assert polygon(modes / band / 3).real.tolist() == expected(modes / band / 3).tolist()


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"solvers": {"a": {"reconstructor": "own.py:steps"}}}, "name the solver that finds them"),
        (
            {"solvers": {"a": {"reconstructor": "own.py:steps", "edges": "sbl-image"}}},
            "no reconstruction that can take",
        ),
        ({"solvers": {"a": {"detector": "own.py:find", "edges": "omp"}}}, "only a reconstruction"),
        ({"phantoms": {"a": {"function": "own.py:outside"}}}, "phantoms.a: a polygon's corners"),
        ({"images": {"images": {"phantom": "elipses"}}}, "did you mean 'ellipses'"),
    ],
)
def test_a_bad_reconstruction_or_phantom_starts_no_job(tmp_path, config, message):
    (tmp_path / "own.py").write_text(OWN)
    with pytest.raises(InputError, match=message):
        Plan(load_config(ROOT / "config", {"preset": "quick", **config}, [tmp_path]))


def test_an_earlier_configuration_may_reuse_the_name_of_a_reconstruction(tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    solvers = {
        "frame": {"detector": "own.py:find"},
        "tv": {"method": "tv", "options": {"threshold": 0.2}},
    }
    plan = Plan(load_config(ROOT / "config", {"solvers": solvers}, [tmp_path]))
    assert {"frame", "tv"} <= {
        each.edges for each in plan.experiments["rebuilt-signals"].solvers.values()
    }


@pytest.mark.slow
def test_plug_ins_are_ranked_by_their_errors_in_closed_form(tmp_path):
    project = Project(tmp_path)
    (tmp_path / "own.py").write_text(OWN)
    project.config |= {
        "sweeps": {},
        "signals": {"box": {"function": "own:box"}},
        "phantoms": {"square": {"function": "own:square"}},
    }
    project.config["solvers"] = {
        "half": {"reconstructor": "own:half"},
        "wrong": {"detector": "own:find"},
        "steps": {"reconstructor": "own:steps", "edges": "wrong"},
        "flat": {"image_reconstructor": "own:flat"},
    }
    project.config["tuning"] = {"budget": 2, "trials": 1}
    project.config["reconstructions"] = {
        "line": {"signal": "box", "sampling": "jittered", "M": 16, "solver": ["omp"], "tuned": True}
    }
    image = {
        "phantom": "square",
        "trajectory": "radial",
        "size": 32,
        "undersampling": 2,
        "noise": 0,
    }
    project.config["image_reconstructions"] = {
        "plane": image | {"solver": ["tv-image", "tv-subpixel"], "tuned": True}
    }
    project.run()
    line, plane = (
        xr.load_dataset(tmp_path / f"data/results/{name}.nc").squeeze()
        for name in ("line", "plane")
    )
    assert line.error.sel(solver=["half", "steps"]).values == pytest.approx([0.5, 0.5])
    assert plane.error.sel(solver="flat") == pytest.approx(1)
    assert (plane.error.sel(solver=["tv-image", "tv-subpixel"]) < 0.1).all()
    ranking = pd.read_csv(tmp_path / "reports/tables/signal-reconstruction.csv")
    assert ranking.solver[0] == "Algorithm 4 on omp (tuned)"
    assert (
        pd.read_csv(tmp_path / "reports/tables/image-reconstruction.csv").solver.iloc[-1] == "flat"
    )
