"""The image sweep: its scores and baselines, its stages, and its part of the report."""

import cvxpy as cp
import numpy as np
import pytest
import xarray as xr
from scipy.spatial import KDTree

from fourier_edges import InputError
from fourier_edges.benchmark.kinds.people import PEOPLE_FILES, read_person
from fourier_edges.benchmark.metrics import score_points
from fourier_edges.detectors.image.gradient import apply_gradient
from fourier_edges.detectors.rivals.image_reconstruction import (
    build_problem,
    solve_least_squares,
    solve_total_variation,
)
from fourier_edges.problems.noise import add_noise
from fourier_edges.problems.phantoms import Ellipse, make_phantom
from fourier_edges.problems.trajectories import make_trajectory
from fourier_edges.report.folders import report_runs
from workflow import Project

pytestmark = pytest.mark.slow

SIZE = 12


def test_scores_of_a_half_found_line():
    true = KDTree(np.column_stack([np.linspace(0, 100, 10_001), np.zeros(10_001)]))
    found = np.array([*((x, 0.6) for x in range(50)), *((x, 5) for x in range(25))])
    scores = score_points(found, true, 1.0)
    expected = {"precision": 2 / 3, "recall": 0.498, "f1": 0.5701, "location_error": 0.6}
    assert scores == pytest.approx(expected, abs=1e-3)
    assert score_points(found[:0], true, 1.0)["f1"] == 0


@pytest.fixture
def small():
    """A problem, and its real matrix and data with the same scaling."""
    rng = np.random.default_rng(0)
    frequencies = make_trajectory("radial", SIZE, 3, rng)
    samples = add_noise(make_phantom("ellipses", rng).transform(frequencies), 1e-3, rng)
    points = (2 * np.argwhere(np.ones((SIZE, SIZE))) + 1) / SIZE - 1
    both = np.column_stack([np.exp(-1j * np.pi * frequencies @ points.T), samples * SIZE**2])
    both = np.vstack([both.real, both.imag]) / np.sqrt(len(samples))
    return build_problem(frequencies, samples, SIZE)[0], both[:, :-1], both[:, -1]


def test_least_squares_matches_a_dense_solve(small):
    problem, matrix, data = small
    expected = np.linalg.solve(matrix.T @ matrix + 0.1 * np.eye(SIZE**2), matrix.T @ data)
    found = solve_least_squares(problem, 0.1, 0 * problem.target)
    np.testing.assert_allclose(found.ravel(), expected, atol=2e-3)


def test_total_variation_reaches_cvxpys_minimum(small):
    problem, matrix, data = small
    differences = apply_gradient(np.eye(SIZE**2).reshape(-1, SIZE, SIZE)).reshape(3, SIZE**2, -1)
    u = cp.Variable(SIZE**2)
    variation = cp.sum(cp.norm(cp.vstack([part.T @ u for part in differences]), axis=0))
    objective = cp.sum_squares(matrix @ u - data) / 2 + 0.05 * variation
    least = cp.Problem(cp.Minimize(objective)).solve()
    u.value = solve_total_variation(problem, 0.05, 0 * problem.target).ravel()
    assert objective.value == pytest.approx(least, rel=1e-3)


def test_a_sweep_scores_every_method_and_a_failure_costs_only_itself(tmp_path):
    pytest.importorskip("skimage")
    project = Project(tmp_path)
    axes = {"phantom": "ellipses", "trajectory": "radial", "undersampling": 2, "noise": 3e-4}
    project.config["images"] = {"small": axes | {"size": [32, 48]}}
    source = "def find(frequencies, samples, size):\n    return [[0, 1 / (size - 32)]]"
    project.add_plugin("point", source, "image_detector")
    project.run()
    result = xr.load_dataset(tmp_path / "data/results/small.nc")
    assert result.status.sel(solver="point").values.ravel().tolist() == ["error", "ok"]
    assert (result.f1.drop_sel(solver="point") > 0.8).all()
    assert result.image.shape[2:] == (32, 32)
    assert "ZeroDivisionError" in result.reason.sel(solver="point").values.flat[0]
    assert (result.location_error.drop_sel(solver="point").idxmin("solver") == "sbl-image").all()
    page = (tmp_path / "reports/index.html").read_text(encoding="utf-8")
    assert "From 32² to 48²" in page
    assert "tv-canny (oracle) has F1" in page
    assert "point has F1 0 " in page


def test_draws_follow_from_a_cases_identity(tmp_path):
    path = "data/samples/images/shaded/jittered/size32/undersampling4/coils1/sigma0.001/trials{}.nc"
    Project(tmp_path).run(path.format("0-1"), path.format("1-2"))
    early, late = (
        xr.load_dataset(tmp_path / path.format(block)).samples for block in ("0-1", "1-2")
    )
    np.testing.assert_array_equal(early[1], late[0])
    assert not np.array_equal(early[0], early[1], equal_nan=True)


@pytest.fixture(scope="module")
def scan(measured, tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("scan"))
    project.config |= {"measured": str(measured), "scan": True}
    project.run("data/results/scan.nc", "data/results/scans-of-people.nc")
    return project.folder / "data/results/scan.nc"


@pytest.mark.xdist_group("scan")
def test_a_third_of_the_measured_scan_gives_the_same_edges(scan, tmp_path):
    result = xr.load_dataset(scan)
    assert result.samples.values.tolist() == [256**2, 256**2 // 3]
    assert result.f1 >= 0.85
    assert (result.edges > 3000).all()
    assert (result.background_edges <= 0.02 * result.edges).all()
    report_runs([scan.parent], tmp_path / "index.html")
    assert f"F1 {result.f1.item():.3f}" in (tmp_path / "index.html").read_text(encoding="utf-8")


@pytest.mark.xdist_group("scan")
def test_the_measured_scans_empty_background_has_no_edge(scan):
    assert xr.load_dataset(scan).background_edges.values.tolist() == [0, 0]


@pytest.mark.xdist_group("scan")
def test_a_quarter_of_a_heads_lines_give_most_of_its_contours(scan):
    f1 = xr.load_dataset(scan.with_stem("scans-of-people")).f1.sel(person="head")
    assert f1.sel(solver="sbl-image") > 0.67  # release 792a87b has 0.44
    assert f1.sel(solver="tv-anatomy") > 0.7  # with its own settings; the function's give 0.68


@pytest.mark.xdist_group("scan")
@pytest.mark.xfail(strict=True, reason="the reference marks faint folds that we take for texture")
def test_a_quarter_of_a_heads_lines_give_as_good_contours_as_the_rivals(scan):
    f1 = xr.load_dataset(scan.with_stem("scans-of-people")).f1.sel(person="head")
    assert f1.sel(solver="sbl-image") >= f1.sel(solver="tv-anatomy") > 0.5


def score_person(scan, person):
    """The F1 of our detector and of the rival."""
    f1 = xr.load_dataset(scan.with_stem("scans-of-people")).f1
    if person not in f1.person:
        pytest.skip(f"the folder of measured data has no {PEOPLE_FILES[person]}")
    return f1.sel(person=person, solver=["sbl-image", "tv-anatomy"]).values


LEAST_F1 = {
    "head": 0.7,
    "coronal-knee": 0.48,
    "coronal-head": 0.74,
    "knee": 0.43,
    "brain": 0.8,
    "coil-head": 0.8,
}


@pytest.mark.xdist_group("scan")
@pytest.mark.parametrize("person", PEOPLE_FILES)
def test_each_scan_of_a_person_keeps_its_agreement_with_the_whole_scan(scan, person):
    assert score_person(scan, person)[0] > LEAST_F1[person]


@pytest.mark.xdist_group("scan")
@pytest.mark.xfail(strict=True, reason="the reference marks grain, and shares the rival's locator")
@pytest.mark.parametrize("person", [each for each in PEOPLE_FILES if each != "head"])
def test_each_further_scan_of_a_person_gives_as_good_contours_as_the_rivals(scan, person):
    ours, rival = score_person(scan, person)
    assert ours >= rival


def save_oblong_scan(path, step):
    """Every `step`-th line of a 48 × 32 scan of a disc with the radius ½."""
    modes = np.argwhere(np.ones((48, 32))) - [24.0, 16.0]
    kspace = Ellipse(1.0, np.zeros(2), np.eye(2) / 2).transform(modes).reshape(48, 32)
    np.savez(path, kspace=kspace * (np.arange(32) % step == 0))
    return str(path)


def test_an_oblong_scan_is_cut_to_its_central_square(tmp_path):
    file = save_oblong_scan(tmp_path / "scan.npz", 1)
    read_person(str(tmp_path / "draw.nc"), {"person": "disc"}, file, 0)
    draw = xr.load_dataset(tmp_path / "draw.nc").squeeze()
    assert draw.modes.shape == (32 * 8, 2)
    np.testing.assert_allclose(np.median(np.hypot(*draw.true_location.values.T)), 0.5, atol=0.02)


def test_an_undersampled_scan_is_refused_as_a_reference(tmp_path):
    file = save_oblong_scan(tmp_path / "scan.npz", 2)
    with pytest.raises(InputError, match="is undersampled"):
        read_person(str(tmp_path / "draw.nc"), {"person": "disc"}, file, 0)


def test_coils_and_cables_run_through_the_workflow(tmp_path):
    project = Project(tmp_path)
    axes = {
        "phantom": "boxes",
        "trajectory": "radial",
        "size": 32,
        "undersampling": 2,
        "noise": 1e-3,
    }
    project.config["images"] = {
        "arrays": axes | {"coils": [1, 4], "solver": ["sbl-image", "tv-subpixel"]}
    }
    project.config["lines"] = {
        "cables": {"line": ["end", "pair-2", "pair-3"], "points": 150, "loss": 3}
    }
    project.run()
    images, lines = (
        xr.load_dataset(tmp_path / f"data/results/{name}.nc") for name in ("arrays", "cables")
    )
    assert images.coils.values.tolist() == [1, 4]
    assert (images.f1.sel(solver="sbl-image") > 0.8).all()
    assert (lines.status == "ok").all()
    assert (lines.one_each.sel(line="end") == 1).all()
    assert "Two reflections show as two" in (tmp_path / "reports/index.html").read_text(
        encoding="utf-8"
    )
