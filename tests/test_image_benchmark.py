"""The image sweep: its scores and baselines, its stages, and its part of the report."""

import json
from zipfile import ZipFile

import cvxpy as cp
import numpy as np
import pytest
import xarray as xr
from scipy.spatial import KDTree

from fourier_edges.benchmark.images import methods
from fourier_edges.benchmark.images.aggregate import aggregate_images
from fourier_edges.benchmark.images.measured import solve_scan
from fourier_edges.benchmark.images.reconstructions import least_squares, pose, total_variation
from fourier_edges.benchmark.images.scores import score_points
from fourier_edges.benchmark.images.solve import draw_case, solve_images
from fourier_edges.imaging.gradient import gradient
from fourier_edges.report.section import draw_section

SIZE = 12


def report(folder, **results):
    paths = [str(path) for path in results.values()]
    draw_section(paths, folder / "part.zip", "fourier_edges.report.images:draw", list(results))
    with ZipFile(folder / "part.zip") as archive:
        blocks = json.loads(archive.read("blocks.json"))
    return " ".join(block["text"] for block in blocks if block["kind"] == "finding")


def sweep(folder, solvers, sizes):
    axes = {"phantom": ["ellipses"], "trajectory": ["radial"], "size": sizes}
    axes |= {"undersampling": [2], "noise": [3e-4], "solver": solvers, "trial": [0]}
    paths = {(m, size): str(folder / f"{m}-{size}.nc") for m in solvers for size in sizes}
    for (method, size), path in paths.items():
        solve_images([], path, method, size, "ellipses", ["radial"], [2], [3e-4], [0, 1], 0, 60)
    settings = {"preset": "test", "seed": 0, "axes": axes}
    aggregate_images(list(paths.values()), folder / "sweep.nc", settings)
    return xr.load_dataset(folder / "sweep.nc")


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
    _, frequencies, samples = draw_case("ellipses", "radial", SIZE, 3, 1e-3, 0, 0)
    points = (2 * np.argwhere(np.ones((SIZE, SIZE))) + 1) / SIZE - 1
    both = np.column_stack([np.exp(-1j * np.pi * frequencies @ points.T), samples * SIZE**2])
    both = np.vstack([both.real, both.imag]) / np.sqrt(len(samples))
    return pose(frequencies, samples, SIZE), both[:, :-1], both[:, -1]


def test_least_squares_matches_a_dense_solve(small):
    problem, matrix, data = small
    expected = np.linalg.solve(matrix.T @ matrix + 0.1 * np.eye(SIZE**2), matrix.T @ data)
    found = least_squares(problem, 0.1, 0 * problem.target)
    np.testing.assert_allclose(found.ravel(), expected, atol=2e-3)


def test_total_variation_reaches_cvxpys_minimum(small):
    problem, matrix, data = small
    differences = gradient(np.eye(SIZE**2).reshape(-1, SIZE, SIZE)).reshape(3, SIZE**2, -1)
    u = cp.Variable(SIZE**2)
    variation = cp.sum(cp.norm(cp.vstack([part.T @ u for part in differences]), axis=0))
    objective = cp.sum_squares(matrix @ u - data) / 2 + 0.05 * variation
    least = cp.Problem(cp.Minimize(objective)).solve()
    u.value = total_variation(problem, 0.05, 0 * problem.target).ravel()
    assert objective.value == pytest.approx(least, rel=1e-3)


def test_draws_follow_from_a_cases_identity():
    first, same, other = (
        draw_case("shaded", "jittered", 32, u, 1e-3, t, 0)[2] for u, t in [(4, 0), (4.0, 0), (4, 1)]
    )
    assert np.array_equal(first, same)
    assert not np.array_equal(first, other)


def test_sweep_scores_every_method_and_reports_growth(tmp_path):
    pytest.importorskip("skimage")
    result = sweep(tmp_path, list(methods.METHODS), [32, 48])
    assert (result.status == "ok").all()
    assert (result.f1 > 0.8).all()
    assert (result.location_error.idxmin("solver") == "sbl-image").all()
    assert result.image.shape == (1, 3, 32, 32)
    findings = report(tmp_path, small=tmp_path / "sweep.nc")
    assert "tv-canny (oracle) has F1" in findings
    assert "From 32² to 48²" in findings


def test_failed_case_costs_only_itself(tmp_path, monkeypatch):
    monkeypatch.setitem(methods.METHODS, "broken", lambda *arguments: 1 / 0)
    result = sweep(tmp_path, ["broken", "sbl-image"], [32]).squeeze()
    assert result.status.values.tolist() == ["error", "ok"]
    assert "ZeroDivisionError" in result.reason.values[0]
    assert "broken (oracle) has F1 0 " in report(tmp_path, small=tmp_path / "sweep.nc")


def test_a_third_of_the_measured_scan_gives_the_same_edges(measured, tmp_path):
    solve_scan([], tmp_path / "scan.nc", measured / "mri" / "gre_image.npz", 0)
    result = xr.load_dataset(tmp_path / "scan.nc")
    assert result.samples.values.tolist() == [256**2, 256**2 // 3]
    assert result.f1 >= 0.85
    assert (result.edges > 3000).all()
    assert (result.background_edges == 0).all()
    assert f"F1 {result.f1.item():.3f}" in report(tmp_path, scan=tmp_path / "scan.nc")
