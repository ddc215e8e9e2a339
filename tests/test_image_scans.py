"""`detect_image` on what real scans have: soft borders, off-resonance, ghosts, and pixels."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from fourier_edges import FitWarning, detect_image, read
from fourier_edges.detectors.image.fourier import list_centres, transform_images
from fourier_edges.problems.noise import add_noise
from fourier_edges.problems.phantoms import SOFT_WIDTH, Ellipse, Phantom, make_phantom
from fourier_edges.problems.trajectories import choose_lines, list_times, make_trajectory

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::fourier_edges.FitWarning")]

OUTER = Ellipse(1.0, np.array([0.03, 0.0]), np.diag([0.6, 0.45]))
HEAD = Phantom((OUTER, Ellipse(-0.5, np.array([0.2, 0.1]), np.diag([0.15, 0.2]))))
AREAS = np.pi * np.array([0.15 * 0.2, 0.6 * 0.45])
SPIRAL = make_trajectory("spiral", 64, 1.5, None)
SECONDS = 0.01 * list_times("spiral", 64, 1.5, len(SPIRAL))


def grid(*shape):
    return np.argwhere(np.ones(shape)) - np.floor_divide(shape, 2).astype(float)


def noisy(samples, seed=0):
    return add_noise(samples, 2e-4, np.random.default_rng(seed))


def test_soft_organs_close_with_their_areas_and_widths():
    widths = []
    for seed in range(2):
        rng = np.random.default_rng(seed)
        phantom, frequencies = make_phantom("soft", rng), grid(128, 128)
        frequencies = frequencies[np.isin(frequencies[:, 1], choose_lines(128, 32, rng))]
        result = detect_image(frequencies, noisy(phantom.transform(frequencies), seed), 128)
        centres = result.location.groupby(result.contour_index).mean().values
        for organ in phantom.shapes[2:6]:
            found = result.isel(contour=np.linalg.norm(centres - organ.centre, axis=1).argmin())
            if abs(found.area / (np.pi * np.linalg.det(organ.axes)) - 1) < 0.1:
                widths.append(found.width.item())
        assert result.sortby("length").width[-1] == 0  # the rim is sharp
    assert len(widths) >= 6
    assert np.median(widths) == pytest.approx(SOFT_WIDTH, rel=0.25)


def test_soft_organs_close_in_texture_that_makes_their_ridges_branch():
    closed, x = 0, list_centres(128)
    inside = np.hypot(x[:, None], x) < 0.6
    for seed in range(3):
        rng = np.random.default_rng(seed)
        phantom, frequencies = Phantom(make_phantom("soft", rng).shapes[:6]), grid(128, 128)
        frequencies = frequencies[np.isin(frequencies[:, 1], choose_lines(128, 32, rng))]
        texture = gaussian_filter(rng.normal(size=(128, 128)), 2)
        texture *= 0.06 * inside / texture.std()  # a quarter of an organ's contrast
        samples = phantom.transform(frequencies) + transform_images(frequencies, texture[None] + 0j)
        result = detect_image(frequencies, noisy(samples[0], seed), 128)
        centres = result.location.groupby(result.contour_index).mean().values
        for organ in phantom.shapes[2:]:
            areas = result.area[np.linalg.norm(centres - organ.centre, axis=1) < 0.06]
            closed += int(np.any(np.abs(areas / (np.pi * np.linalg.det(organ.axes)) - 1) < 0.1))
    assert closed >= 9  # of 12


def test_exact_areas_have_no_bias():
    result = detect_image(grid(64, 64), HEAD.transform(grid(64, 64)), 64)
    np.testing.assert_allclose(np.sort(result.area) * 32**2, AREAS * 32**2, atol=0.1)


@pytest.mark.parametrize("hertz", [0, 50, -170])
def test_off_resonance_is_fitted_from_the_times_of_a_file(hertz, tmp_path):
    samples = noisy(HEAD.transform(SPIRAL)) * np.exp(2j * np.pi * hertz * SECONDS)
    np.savez(tmp_path / "scan.npz", frequencies=SPIRAL, samples=samples, times=SECONDS)
    scan = read(tmp_path / "scan.npz")
    result = detect_image(scan.frequencies, scan.samples, 64, times=scan.times)
    assert result.off_resonance == pytest.approx(hertz, abs=5)
    np.testing.assert_allclose(np.sort(result.area), AREAS, rtol=0.02)


def test_off_resonance_without_times_is_removed_and_named():
    samples = noisy(HEAD.transform(SPIRAL)) * np.exp(2j * np.pi * 50 * SECONDS)
    with pytest.warns(FitWarning, match="off-resonance, of about 0.[45]"):
        result = detect_image(SPIRAL, samples, 64)
    np.testing.assert_allclose(np.sort(result.area), AREAS, rtol=0.02)


def test_off_resonance_that_varies_across_the_object_warns():
    halves = [Ellipse(1.0, np.array([x, 0]), np.diag([0.3, 0.5])) for x in (-0.45, 0.45)]
    phase = np.exp(2j * np.pi * 100 * SECONDS)
    samples = halves[0].transform(SPIRAL) + halves[1].transform(SPIRAL) * phase
    with pytest.warns(FitWarning) as caught:
        detect_image(SPIRAL, noisy(samples), 64, times=SECONDS)
    assert any("parallel copies" in str(each.message) for each in caught)


@pytest.mark.parametrize("axis", [0, 1])
def test_a_ghost_warns_and_names_its_axis(axis):
    frequencies = grid(64, 64)
    samples = HEAD.transform(frequencies) * (1 + 0.15 * (-1) ** frequencies[:, axis])
    with pytest.warns(FitWarning) as caught:
        detect_image(frequencies, noisy(samples), 64)
    [message] = [str(each.message) for each in caught if "ghost" in str(each.message)]
    assert f"along {'xy'[axis]}" in message


@pytest.mark.parametrize("shape", [(48, 41), (41, 48)])
def test_pixel_coordinates_lie_on_the_image_of_a_plain_fft(shape):
    samples = OUTER.transform(grid(*shape))
    image = np.fft.fftshift(np.fft.ifft2(np.fft.ifftshift(samples.reshape(shape)))).real
    centroid = np.tensordot(np.indices(shape), image) / image.sum()
    pixel = detect_image(grid(*shape), noisy(samples), shape).pixel
    np.testing.assert_allclose(pixel.mean("edge"), centroid, atol=0.05)
