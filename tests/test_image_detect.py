"""`detect_image` on objects whose edges are known in closed form."""

import warnings

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree
from scipy.special import j1

from fourier_edges import FitWarning, InputError, detect_image
from fourier_edges.problems.noise import add_noise
from fourier_edges.problems.phantoms import Phantom, make_phantom
from fourier_edges.problems.trajectories import TRAJECTORIES, make_trajectory

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::fourier_edges.FitWarning")]

CENTRE, RADIUS, HEIGHT, NOISE = np.array([0.21, -0.13]), 0.5, 2.0, 1e-3
SPOKES = make_trajectory("radial", 48, 2, None)


def disc(frequencies, centre=CENTRE):
    z = np.pi * RADIUS * np.hypot(*frequencies.T) + 1e-12
    return HEIGHT * np.pi * RADIUS**2 / 2 * j1(z) / z * np.exp(-1j * np.pi * frequencies @ centre)


def noisy(samples, level=NOISE):
    return add_noise(samples, level, np.random.default_rng(0))


def assert_disc(result, height=HEIGHT, centre=CENTRE):
    offset = result.location.values - centre
    distance, pixel = np.hypot(*offset.T), 2 / min(result.edge_map.shape)
    assert np.sqrt(np.mean((distance - RADIUS) ** 2)) < 0.15 * pixel
    assert np.diff(np.sort(np.arctan2(*offset.T))).max() * RADIUS < 2.5 * pixel
    assert np.median(np.abs(result.height / height - 1)) < 0.06
    assert np.mean(np.sum(result.normal.values * offset, axis=1) / distance) < -0.99
    np.testing.assert_allclose(np.hypot(*result.normal.values.T), 1, rtol=1e-5)


def f1_score(found, true, pixel):
    precision = np.mean(KDTree(true).query(found)[0] <= pixel)
    recall = np.mean(KDTree(found).query(true)[0] <= pixel)
    return 2 * precision * recall / (precision + recall)


@given(st.tuples(st.integers(31, 50), st.integers(31, 50)), st.floats(-0.3, 0.3))
def test_disc_is_found_in_place_on_any_grid(shape, shift):
    centre = np.array([shift, 0.1])
    result = detect_image(SPOKES, noisy(disc(SPOKES, centre)), shape)
    assert result.image.shape == result.edge_map.shape == shape
    assert_disc(result, centre=centre)
    image = np.abs(result.image) * (np.abs(result.image) > 0.1 * HEIGHT)
    centroid = [((image * result[axis]).sum() / image.sum()).item() for axis in "xy"]
    np.testing.assert_allclose(centroid, centre, atol=0.1 * 2 / max(shape))


@pytest.mark.parametrize("name", TRAJECTORIES)
def test_disc_image_and_noise_are_recovered_from_each_trajectory(name):
    frequencies = make_trajectory(name, 64, 4, np.random.default_rng(1))
    result = detect_image(frequencies, noisy(disc(frequencies)), 64)
    assert_disc(result)
    distance = np.hypot(result.x - CENTRE[0], result.y - CENTRE[1])
    error = (result.image - HEIGHT * (distance < RADIUS)).where(abs(distance - RADIUS) > 0.05)
    assert np.isrealobj(result.image)
    assert np.sqrt((error**2).mean()) < 0.02 * HEIGHT
    assert result.noise == pytest.approx(NOISE, rel=0.2)
    assert abs(distance - RADIUS).where(result.edge_map > 0).max() < 2 / 64


@pytest.mark.parametrize("noise", [None, 0])
def test_exact_cartesian_samples_of_a_rectangle_give_its_sides(noise):
    frequencies = np.argwhere(np.ones((64, 64))) - 32.0
    half = np.array([0.61, 0.33])
    samples = np.prod(half * np.sinc(frequencies * half), axis=1)
    result = detect_image(frequencies, samples, 64, noise=noise)
    outside = np.max(np.abs(result.location.values) - half, axis=1)
    assert np.abs(outside).max() < 2 / 64  # at a corner
    assert np.median(np.abs(outside)) < 0.05 * 2 / 64
    assert result.sizes["edge"] == pytest.approx(4 * half.sum() * 32 / 0.9, rel=0.05)


def test_coils_with_phase_give_the_root_sum_square_height():
    waves = np.array([[0.8, 0.1], [-0.4, 0.6], [0.0, -0.7], [0.3, 0.3]])
    gains, levels = np.array([1, 0.5j, -0.7, 0]), NOISE * np.array([1, 2, 1, 3])
    samples = noisy(np.column_stack([disc(SPOKES - k) for k in waves]) * gains)
    samples += add_noise(0 * samples, 1.0, np.random.default_rng(1)) * (levels**2 - NOISE**2) ** 0.5
    result = detect_image(SPOKES, samples, 48)
    assert_disc(result, HEIGHT * np.linalg.norm(gains))
    np.testing.assert_allclose(result.noise, levels, rtol=0.2)
    middle = result.image.sel(x=CENTRE[0], y=CENTRE[1], method="nearest")
    expected = HEIGHT * gains * np.exp(1j * np.pi * waves @ [middle.x.item(), middle.y.item()])
    np.testing.assert_allclose(middle, expected, atol=0.05 * HEIGHT)
    assert_disc(detect_image(SPOKES, samples, 48, noise=levels), HEIGHT * np.linalg.norm(gains))


def test_shading_and_phase_make_no_edges_at_low_noise():
    rng = np.random.default_rng(0)
    shaded = make_phantom("shaded", rng)
    phantom = Phantom(shaded.shapes, tuple((a, k + np.array([0.9, 0.5])) for a, k in shaded.waves))
    frequencies = make_trajectory("radial", 128, 4, rng)
    found = detect_image(frequencies, noisy(phantom.transform(frequencies), 1e-5), 128).location
    assert f1_score(found, phantom.contours(0.002), 2 / 128) > 0.96


def test_smooth_bump_beside_the_disc_makes_no_edges():
    frequencies, width = make_trajectory("radial", 128, 4, None), 0.25
    bump = (
        np.pi / 2 * width**2 * np.exp(-((np.pi * width) ** 2) * np.sum(frequencies**2, axis=1) / 2)
    )
    assert_disc(detect_image(frequencies, noisy(disc(frequencies) + bump, 3e-4), 128))


def test_uniform_field_has_its_level_and_no_edges():
    frequencies = np.argwhere(np.ones((32, 32))) - 16
    result = detect_image(frequencies, ~frequencies.any(axis=1), 32)
    assert result.sizes["edge"] == 0
    np.testing.assert_allclose(result.image, 1, rtol=0.03)


@pytest.mark.parametrize("factor", [1e-200, -1e200, 3j])
def test_result_does_not_depend_on_the_datas_scale(factor):
    samples = noisy(disc(SPOKES))
    plain, scaled = (detect_image(SPOKES, samples * s, 48) for s in (1, factor))
    for name in "location", "normal", "location_std":
        np.testing.assert_allclose(scaled[name], plain[name], atol=1e-4)
    np.testing.assert_allclose(scaled.height / abs(factor), plain.height, rtol=1e-3)
    np.testing.assert_allclose(scaled.image / factor, plain.image, atol=0.02 * HEIGHT)


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("coils", [(), (3,)])
@pytest.mark.parametrize("name", TRAJECTORIES)
def test_zero_data_and_pure_noise_have_no_edges(name, coils, level):
    frequencies = make_trajectory(name, 64, 4, np.random.default_rng(0))
    result = detect_image(frequencies, noisy(np.zeros((len(frequencies), *coils)), level), 64)
    assert result.location.shape == (0, 2)
    assert result.image.shape == (64, 64, *coils)
    assert all(np.isfinite(values).all() for values in result.values())
    np.testing.assert_allclose(result.noise, level, rtol=0.1)


@given(st.integers(0, 2**32), st.integers(8, 14), st.sampled_from([None, 0, 1e-300, 1e300]))
def test_arbitrary_data_give_finite_results(seed, size, noise):
    rng = np.random.default_rng(seed)
    samples = rng.standard_cauchy((60, 2)) * (rng.random((60, 2)) < rng.random() ** 2)
    with warnings.catch_warnings(action="ignore", category=FitWarning):
        result = detect_image(rng.uniform(-4, 4, (60, 2)), samples, size, noise=noise)
    assert all(
        np.isfinite(values).all() for values in result.drop_vars(["area", "area_std"]).values()
    )
    assert (
        np.isfinite(result.area + result.area_std).values.tolist() == result.closed.values.tolist()
    )
    assert (np.abs(result.location) <= 1).all()


def test_progress_rises_to_its_total_and_the_result_survives_netcdf(tmp_path):
    calls = []
    result = detect_image(SPOKES, noisy(disc(SPOKES)), 32, progress=lambda *a: calls.append(a))
    assert calls == sorted(calls)
    assert calls[0][0] < calls[-1][0] == calls[-1][1]
    assert result.samples_used == np.sum(np.abs(SPOKES).max(axis=1) <= 16.5)
    result.to_netcdf(tmp_path / "edges.nc")
    xr.testing.assert_identical(
        xr.load_dataset(tmp_path / "edges.nc"),
        xr.Dataset(dict(result.data_vars), attrs=result.attrs),
    )


@pytest.mark.parametrize(
    ("frequencies", "noise"),
    [(np.roll(SPOKES, 3, axis=0), None), (SPOKES / 2, None), (SPOKES, NOISE)],
    ids=["shifted", "beyond the field of view", "noise understated"],
)
def test_poor_fit_warns(frequencies, noise):
    samples = noisy(disc(SPOKES), NOISE if noise is None else 20 * NOISE)
    with pytest.warns(FitWarning) as caught:
        detect_image(frequencies, samples, 48, noise=noise)
    assert "residuals" in str(caught[0].message)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"frequencies": SPOKES / 48}, "multiply a trajectory in ±0.5"),
        ({"frequencies": SPOKES * np.pi / 24}, "cycles per field of view"),
        ({"frequencies": SPOKES * 1e300}, "within the limit"),
        ({"frequencies": SPOKES * [1, 0]}, "one line"),
        ({"frequencies": SPOKES * [1, np.nan]}, "NaN"),
        ({"frequencies": SPOKES.T}, r"shape \(n, 2\)"),
        ({"frequencies": SPOKES[:0], "samples": []}, "too few"),
        ({"samples": np.ones(7)}, "need samples of shape"),
        ({"samples": "many"}, "array of numbers"),
        ({"samples": np.broadcast_to(1.0, (len(SPOKES), 10**6))}, "allowed"),
        ({"samples": np.ones((len(SPOKES), 9)), "shape": 2048}, "coils"),
        *(({"shape": shape}, "shape must") for shape in (4, 10**6, 48.0, (48,), None, "48")),
        *(({"noise": noise}, "noise") for noise in (-1, np.inf, [1, 2], 1j)),
        ({"progress": True}, "progress"),
    ],
)
def test_bad_input_is_refused_with_its_cause(change, message):
    with pytest.raises(InputError, match=message):
        detect_image(**{"frequencies": SPOKES, "samples": disc(SPOKES), "shape": 48} | change)


def test_accuracy_and_error_bars_from_32_spokes_at_full_size():
    rng = np.random.default_rng(0)
    phantom, frequencies = make_phantom("ellipses", rng), make_trajectory("radial", 256, 8, rng)
    result = detect_image(frequencies, noisy(phantom.transform(frequencies), 3e-4), 256)
    outlines, pixel = [ellipse.contour(0.0005) for ellipse in phantom.shapes], 2 / 256
    true = np.concatenate(outlines)
    heights = np.repeat([e.height for e in phantom.shapes], list(map(len, outlines)))
    error, nearest = KDTree(true).query(result.location)
    assert f1_score(result.location, true, pixel) > 0.96
    assert np.sqrt(np.mean(error[error <= pixel] ** 2)) < 0.2 * pixel
    assert (
        0.6 < np.mean(error < result.location_std) < 0.9 < np.mean(error < 2 * result.location_std)
    )
    assert np.mean(abs(result.height - heights[nearest]) < 2 * result.height_std) > 0.88
