"""The 2-D operators, phantoms and trajectories, against direct sums and quadrature."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourier_edges.detectors.image.contours import Contours, make_circle
from fourier_edges.detectors.image.fourier import (
    NormalOperator,
    backproject,
    convolve,
    transform_images,
)
from fourier_edges.detectors.image.gradient import (
    apply_gradient,
    apply_gradient_adjoint,
    compute_laplacian,
)
from fourier_edges.detectors.image.linking import uncross_contours
from fourier_edges.detectors.image.off_resonance import infer_times
from fourier_edges.detectors.image.ridges import find_ridges
from fourier_edges.detectors.image.selection import (
    CHANCE_GAIN,
    FAINTEST_STEP,
    OVERHEAD,
    compute_gain,
    select_contours,
)
from fourier_edges.detectors.image.spectrum import fit_spectrum
from fourier_edges.detectors.image.transform import ContourTransform
from fourier_edges.problems.noise import add_noise
from fourier_edges.problems.phantoms import PHANTOMS, Ellipse, coil_samples, make_phantom
from fourier_edges.problems.trajectories import TRAJECTORIES, make_trajectory, variable_density

shapes = st.tuples(st.integers(4, 11), st.integers(4, 11))
seeds = st.integers(0, 2**32)


def pixels(shape):
    axes = [np.linspace(-1, 1, 2 * size + 1)[1::2] for size in shape]
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)


def dense(frequencies, shape):
    return np.exp(-1j * np.pi * frequencies @ pixels(shape).T) / np.prod(shape)


def draw(rng, *shape):
    return add_noise(np.zeros(shape), 1.0, rng)


def assert_close(found, expected):
    assert np.linalg.norm(np.ravel(found) - np.ravel(expected)) < 1e-4 * np.linalg.norm(expected)


@given(shapes, seeds)
def test_transforms_match_direct_sums_on_odd_and_even_grids(shape, seed):
    rng = np.random.default_rng(seed)
    frequencies = rng.uniform(-9, 9, (40, 2))
    matrix, images, samples = dense(frequencies, shape), draw(rng, 2, *shape), draw(rng, 2, 40)
    assert_close(transform_images(frequencies, images), images.reshape(2, -1) @ matrix.T)
    assert_close(backproject(frequencies, samples, shape), samples @ matrix.conj())


@given(shapes, seeds, st.booleans())
def test_toeplitz_form_and_its_circulant_match_the_dense_matrix(shape, seed, real):
    rng = np.random.default_rng(seed)
    frequencies, weights = rng.uniform(-5, 5, (40, 2)), rng.random(40)
    matrix, image = dense(frequencies, shape), draw(rng, 1, *shape)
    gram = matrix.conj().T @ (weights[:, None] * matrix)
    gram, image = (gram.real, image.real) if real else (gram, image)
    operator = NormalOperator.from_weights(frequencies, weights, shape, real)
    assert_close(operator(image), gram @ image.ravel())
    fourier = np.kron(*(np.fft.fft(np.eye(size), norm="ortho") for size in shape))
    assert_close(operator.density, np.diag(fourier @ gram @ fourier.conj().T))


@given(shapes, seeds)
def test_gradient_has_its_adjoint_and_squares_to_the_laplacian(shape, seed):
    rng = np.random.default_rng(seed)
    image, field = draw(rng, 2, *shape), draw(rng, 3, 2, *shape)
    assert np.vdot(apply_gradient(image), field) == pytest.approx(
        np.vdot(image, apply_gradient_adjoint(field))
    )
    assert_close(
        apply_gradient_adjoint(apply_gradient(image)), convolve(image, compute_laplacian(shape))
    )


def test_gradient_of_a_plane_is_its_slope():
    plane = np.tensordot([2.0, -3.0], np.indices((5, 6)), 1)[None]
    assert np.allclose(apply_gradient(plane)[:, 0, :-1, :-1].T, [2, -3, 0])


@pytest.mark.parametrize("width", [0, 0.45, 0.9, 1.7])
def test_a_contour_has_the_transform_of_its_blurred_disc(width):
    omega, radius = np.random.default_rng(0).uniform(-2, 2, (2, 50)), 12.0
    circle = make_circle(radius)
    circle = replace(circle, width=circle.width + width)
    found = ContourTransform(omega).predict(circle, np.ones((1, circle.size), complex))[0]
    disc = 4 * Ellipse(1.0, np.zeros(2), radius * np.eye(2)).transform(omega.T / np.pi)
    blurred = disc * np.exp(-(width**2) * np.sum(omega**2, axis=0) / 2)
    np.testing.assert_allclose(found, blurred, atol=0.003 * np.abs(disc).max())


@given(seeds)
def test_the_contours_gradient_matches_differences(seed):
    rng, curves = np.random.default_rng(seed), make_circle(6.0)
    layer, weights = ContourTransform(rng.uniform(-2, 2, (2, 80))), rng.random(80)
    size = curves.size
    seen, residual, curves = (
        np.ones((1, size), complex),
        draw(rng, 1, 80),
        replace(curves, height=curves.height + 0j, width=curves.width + rng.choice([0, 0.8])),
    )
    shift, lift = 1e-3 * np.cos(2 * np.angle(curves.point) + rng.random()), 1e-3 * draw(rng, size)
    pull, push = layer.correlate(curves, seen, weights * residual)
    for moved, expected in (
        (replace(curves, point=curves.point + shift * curves.normal), shift @ pull),
        (replace(curves, height=curves.height + lift), np.vdot(lift, push)),
    ):
        change = layer.predict(moved, seen) - layer.predict(curves, seen)
        scale = np.linalg.norm(change) * np.linalg.norm(residual)
        assert abs(np.vdot(change, weights * residual) - expected) < 0.01 * scale


def test_simulated_coils_have_about_the_objects_brightness_and_the_stated_noise():
    rng, grid = np.random.default_rng(0), np.argwhere(np.ones((32, 32))) - 16.0
    phantom = make_phantom("ellipses", rng)
    clean, noisy = (
        coil_samples(phantom, grid, 8, level, np.random.default_rng(1)) for level in (0, 0.01)
    )
    assert np.linalg.norm(clean) == pytest.approx(np.linalg.norm(phantom.transform(grid)), rel=0.15)
    assert np.sqrt(np.mean(np.abs(noisy - clean) ** 2)) == pytest.approx(0.01, rel=0.05)


def test_spectrum_separates_noise_from_edges():
    rng = np.random.default_rng(0)
    radius = rng.uniform(1, 100, 20_000)
    spectrum = fit_spectrum(radius, (4 + 1e6 / radius**3) * rng.exponential(size=radius.size))
    assert spectrum.noise == pytest.approx(4, rel=0.15)
    assert spectrum.signal == pytest.approx(1e6, rel=0.3)


@pytest.mark.parametrize("name", PHANTOMS)
def test_phantom_transform_matches_quadrature(name):
    rng = np.random.default_rng(0)
    phantom, points = make_phantom(name, rng), pixels((600, 600))
    frequencies = np.vstack([[0, 0], rng.uniform(-6, 6, (5, 2))])
    quadrature = np.exp(-1j * np.pi * frequencies @ points.T) @ phantom(points) / len(points)
    np.testing.assert_allclose(phantom.transform(frequencies), quadrature, atol=1e-4)


def test_contour_is_evenly_spaced_on_the_ellipse():
    points = Ellipse(1.0, np.array([0.1, 0.2]), np.diag([0.5, 0.1])).contour(0.001)
    np.testing.assert_allclose(np.hypot(*((points - [0.1, 0.2]) / [0.5, 0.1]).T), 1)
    np.testing.assert_allclose(np.hypot(*np.diff(points, axis=0).T), 0.001, rtol=0.01)


@pytest.mark.parametrize("name", TRAJECTORIES)
def test_trajectories_have_equal_counts_and_reach_the_grids_limit(name):
    frequencies = make_trajectory(name, 256, 8, np.random.default_rng(0))
    assert frequencies.shape == (32 * 512, 2)
    assert 127 < np.abs(frequencies).max() <= 128


def test_radial_spokes_turn_by_the_golden_angle():
    spokes = (make_trajectory("radial", 256, 8, None) @ [1, 1j]).reshape(32, 512)
    np.testing.assert_allclose(np.angle(spokes[1:, 0] / spokes[:-1, 0], deg=True), 111.246, 1e-5)
    np.testing.assert_allclose(np.abs(np.diff(spokes)), 0.5)


def test_variable_density_favours_the_centre():
    grid = 32 * pixels((64, 64))
    kept = np.zeros(len(grid), bool)
    kept[variable_density(grid, 1000, np.random.default_rng(0))] = True
    radius = np.hypot(*grid.T)
    assert kept.sum() == 1000
    assert kept[radius < 4].mean() > 0.9 > 0.2 > kept[radius > 28].mean()


@given(seeds)
def test_the_selection_is_the_best_of_all_subsets(seed):
    count, rng = 11, np.random.default_rng(seed)
    line = Contours.from_paths(np.arange(count) + 0j, np.ones(count), [(np.arange(count), False)])
    gain = rng.normal(0.3, 1, count).clip(None, 0.4) * OVERHEAD  # no stretch of two points pays

    def total(keep):
        return keep @ (gain - CHANCE_GAIN) - OVERHEAD * np.sum(np.diff(keep, prepend=0) == 1)

    chosen = np.zeros(count, int)
    for indices, _ in select_contours(line, gain):
        chosen[indices] = 1
    assert total(chosen) == pytest.approx(
        max(map(total, np.array([*product([0, 1], repeat=count)])))
    )


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_a_step_counts_as_far_as_the_fit_and_the_image_agree_on_it(unit):
    height = np.r_[
        np.ones(9), FAINTEST_STEP, 1, 1, np.full(50, 0.01)
    ]  # many faint ridges at the end
    shown = np.r_[np.ones(9), 1, FAINTEST_STEP, -1, np.full(50, 0.01)]
    gain = compute_gain(np.full(height.size, 2.0), unit * height, unit * shown)
    np.testing.assert_allclose(gain[9:12], [2 + CHANCE_GAIN, 2 + CHANCE_GAIN, 2])


def test_without_any_step_in_the_image_the_samples_decide():
    np.testing.assert_array_equal(compute_gain(np.arange(3.0), np.ones(3), np.zeros(3)), [0, 1, 2])


@pytest.mark.parametrize(
    ("radius", "height", "is_found"), [(12, 0.03, False), (12, 0.2, True), (18, 0.03, True)]
)
def test_only_a_faint_ridge_beside_a_known_contour_is_its_side_lobe(radius, height, is_found):
    x = np.arange(48) - 23.5
    residual = height * (radius + 0.5 - np.hypot(x[:, None], x)).clip(0, 1)
    assert bool(find_ridges(residual, 1e-3, 0.01, make_circle(10)).size) == is_found


@given(seeds)
def test_no_contour_crosses_itself_once_it_is_uncrossed(seed):
    rng, turn = np.random.default_rng(seed), np.exp(2j * np.pi * np.arange(60) / 60)
    point = sum(draw(rng, 1) * turn**order for order in (-3, -2, 1, 2))
    knot = Contours.from_paths(point, np.ones(60), [(np.arange(60), True)])
    paths = uncross_contours(knot)
    assert paths
    for indices, closed in paths:
        assert closed
        sides = zip(point[indices], np.roll(point[indices], -1), strict=True)
        for (a, b), (c, d) in combinations(sides, 2):
            matrix = np.array([[(b - a).real, (c - d).real], [(b - a).imag, (c - d).imag]])
            shares = np.linalg.solve(matrix, [(c - a).real, (c - a).imag])
            assert not np.all(np.abs(shares - 0.5) < 0.5 - 1e-6)


@pytest.mark.parametrize(("name", "readouts"), [("radial", 32), ("spiral", 8)])
def test_times_follow_from_the_order_of_readouts_or_of_their_transpose(name, readouts):
    path = make_trajectory(name, 64, 2, None).reshape(readouts, -1, 2)
    times = np.indices(path.shape[:2])[1]
    np.testing.assert_array_equal(infer_times(path.reshape(-1, 2)), times.ravel())
    np.testing.assert_array_equal(infer_times(path.swapaxes(0, 1).reshape(-1, 2)), times.T.ravel())
