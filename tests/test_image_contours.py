"""The contours of `detect_image`: their measures, their error bars, coils, and warnings."""

import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.special import ellipe

from fourier_edges import FitWarning, InputError, detect_image
from fourier_edges.benchmark.metrics import contour_distance, score_points
from fourier_edges.detectors.image.fourier import list_centres
from fourier_edges.problems.noise import add_noise
from fourier_edges.problems.phantoms import Box, Ellipse, Phantom, coil_samples
from fourier_edges.problems.trajectories import make_trajectory

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::fourier_edges.FitWarning")]

SPOKES, PIXEL = make_trajectory("radial", 64, 2, None), 2 / 64
OUTER = Ellipse(1.0, np.array([0.02, -0.03]), np.diag([0.8, 0.6]))
INNER = Ellipse(0.3, np.array([-0.2, 0.1]), np.diag([0.3, 0.2]))
HEAD = Phantom((OUTER, INNER))


def sampled(phantom, noise=1e-3, seed=0, frequencies=SPOKES):
    return add_noise(phantom.transform(frequencies), noise, np.random.default_rng(seed))


def test_lengths_areas_and_contrasts_are_right_within_their_errors():
    scores = []
    for seed in range(6):
        result = detect_image(SPOKES, sampled(HEAD, 2e-3, seed), 64, field_of_view=(200, 100))
        result = result.sortby("area")
        assert result["closed"].values.tolist() == [True, True]
        a, b = np.transpose([INNER.axes.diagonal(), OUTER.axes.diagonal()])
        truth = {
            "length": 4 * a * ellipe(1 - (b / a) ** 2),
            "area": np.pi * a * b,
            "contrast": [0.3, 1],
        }
        for name, true in truth.items():
            np.testing.assert_allclose(result[name], true, rtol=0.06)
            scores.append((result[name] - true) / result[f"{name}_std"])
        np.testing.assert_allclose(result.area_mm2, result.area * 100 * 50)
        np.testing.assert_allclose(result.location_mm, result.location * [100, 50])
    assert 0.5 < np.sqrt(np.mean(np.square(scores))) < 1.6


def test_a_contours_points_follow_each_other():
    result = detect_image(SPOKES, sampled(HEAD), 64)
    same = np.diff(result.contour_index) == 0
    assert np.linalg.norm(np.diff(result.location, axis=0), axis=1)[same].max() < 1.1 * PIXEL


@pytest.mark.parametrize("coils", [1, 8])
def test_intervals_hold_the_true_contours(coils):
    true, held = KDTree(HEAD.contours(0.002)), []
    for seed in range(4):
        rng = np.random.default_rng(seed)
        samples = (
            coil_samples(HEAD, SPOKES, coils, 2e-3, rng) if coils > 1 else sampled(HEAD, 2e-3, seed)
        )
        result = detect_image(SPOKES, samples, 64)
        assert score_points(result.location.values, true, PIXEL)["f1"] > 0.99
        held.append(
            np.mean(contour_distance(result.location.values, true) < 1.96 * result.location_std)
        )
    assert 0.87 < np.mean(held) < 0.995


def test_corners_are_sharp_and_a_thin_bar_keeps_its_width():
    box, bar = (
        Box(1.0, np.array([0.1, 0.3]), np.diag([0.5, 0.3])),
        Box(1.0, np.array([0, -0.51]), np.diag([0.6, PIXEL / 2])),
    )
    grid = np.argwhere(np.ones((64, 64))) - 32.0
    x, y = (
        found := detect_image(grid, sampled(Phantom((box, bar)), 2e-5, 0, grid), 64).location.values
    ).T
    corners = box.centre + np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]]) @ box.axes
    assert KDTree(found).query(corners)[0].mean() < 0.6 * PIXEL
    across = y[(np.abs(x) < 0.4) & (y < -0.3)]
    assert 2 * np.mean(np.abs(across + 0.51)) == pytest.approx(PIXEL, rel=0.35)


def test_given_maps_and_covariance_give_the_objects_own_heights():
    rng, waves = np.random.default_rng(0), np.array([[0.5, 0], [-0.5, 0.2], [0, -0.6]])
    points = np.stack(np.meshgrid(list_centres(64), list_centres(64), indexing="ij"), axis=-1)
    maps, mixing = (
        3 * np.exp(1j * np.pi * points @ waves.T),
        1e-3 * np.array([[1, 0, 0], [2j, 1, 0], [3, 1, 4]]),
    )
    samples = np.column_stack([3 * HEAD.transform(SPOKES - k) for k in waves])
    samples += add_noise(0 * samples, 1.0, rng) @ mixing.T
    result = detect_image(SPOKES, samples, 64, noise=mixing @ mixing.conj().T, sensitivities=maps)
    assert np.sort(result.contrast) == pytest.approx([0.3, 1], rel=0.03)
    assert result.noise.values == pytest.approx(np.linalg.norm(mixing, axis=1))


def test_min_height_moves_the_limit_both_ways():
    faint = Phantom((OUTER, Ellipse(0.012, INNER.centre, INNER.axes)))
    assert detect_image(SPOKES, sampled(HEAD), 64, min_height=0.5).sizes["contour"] == 1
    assert detect_image(SPOKES, sampled(faint, 1e-6), 64).sizes["contour"] == 1
    assert detect_image(SPOKES, sampled(faint, 1e-6), 64, min_height=0.006).sizes["contour"] == 2


def test_a_disc_of_twice_the_smallest_contrast_is_found_and_one_of_a_third_is_not():
    smallest = detect_image(SPOKES, sampled(Phantom((OUTER,))), 64).smallest_contrast
    for share, count in (2, 2), (1 / 3, 1):
        disc = Ellipse(share * smallest, np.array([0.2, 0.1]), np.eye(2) / 8)
        assert detect_image(SPOKES, sampled(Phantom((OUTER, disc))), 64).sizes["contour"] == count


def test_noise_that_hides_the_structure_warns():
    with pytest.warns(FitWarning, match="hides contrasts below"):
        detect_image(SPOKES, sampled(HEAD, 0.08), 64)


def test_an_object_beyond_the_field_of_view_warns():
    grid, large = (
        np.argwhere(np.ones((64, 64))) - 32.0,
        Ellipse(1.0, np.zeros(2), np.diag([1.15, 0.8])),
    )
    with pytest.warns(FitWarning, match="field of view"):
        detect_image(grid, sampled(Phantom((large,)), 2e-4, 0, grid), 64)


@pytest.mark.parametrize(
    "change",
    [
        {"sensitivities": np.ones((32, 32, 2))},
        {"sensitivities": np.zeros((64, 64, 2))},
        {"min_height": -1},
        {"times": np.arange(5)},
        {"field_of_view": (1, 2, 3)},
        {"noise": [[1, 2], [2, 1]]},
    ],
)
def test_a_bad_argument_is_named(change):
    with pytest.raises(InputError, match=next(iter(change))):
        detect_image(SPOKES, np.ones((len(SPOKES), 2)), 64, **change)
