"""The rivals on their authors' experiments, against what the authors' own code gave.

Each experiment is drawn here from a seed. The authors' code was run once on these same draws, and
each test's docstring names the code that its figures come from.
"""

from itertools import islice

import numpy as np
import pytest
from cases import PAPER, modes_of, noisy
from scipy.optimize import minimize, minimize_scalar
from scipy.stats import gengamma, norm

from fourier_edges import InputError
from fourier_edges.core.types import Data
from fourier_edges.detectors.rivals.esprit import locate_exponentials
from fourier_edges.detectors.rivals.fri import detect_by_fri, iterate_cpgd
from fourier_edges.detectors.rivals.gsbl import detect_by_gsbl, solve_gsbl
from fourier_edges.detectors.rivals.ias import Estimate, Hyperprior, detect_by_ias, solve_ias
from fourier_edges.problems import families
from fourier_edges.problems.draws import draw_locations
from fourier_edges.solvers import solve


def measure_distance(found, true):
    """The mean distance from a true location to the nearest found one."""
    return np.abs(found[:, None] - true).min(axis=0).mean()


def draw_time_samples(seed):
    """Simeoni et al.: 9 impulses, 37 coefficients, 73 uneven samples in time, and their PSNR of 30."""
    rng = np.random.default_rng(seed)
    location = np.sort(rng.choice(np.linspace(-0.98, 0.98, 100), 9, replace=False))
    height, k = rng.lognormal(0, 0.5, 9), np.arange(-18, 19)
    times = rng.choice(np.arange(200) / 100, 73, replace=False)
    matrix = np.exp(1j * np.pi * np.outer(times, k))
    y = matrix @ np.exp(-1j * np.pi * np.outer(k, location)) @ height
    return matrix, y + height.max() * np.exp(-3) * rng.normal(size=73), location


def locate_by_cpgd(matrix, y):
    """With the authors' explicit gradient step, and the true number of impulses."""
    adjoint = matrix.conj().T / np.linalg.norm(matrix, 2) ** 2
    subspaces = iterate_cpgd(lambda d: d + adjoint @ (y[:, None] - matrix @ d), (37, 1), 100)
    return locate_exponentials(next(islice(subspaces, 8, None)))


def draw_fourier_samples(seed):
    """Pan et al., figure 8: 5 impulses, 105 samples at random modes within 21 cycles, at 5 dB."""
    rng = np.random.default_rng(seed)
    location = draw_locations(rng, 5, 0.3, 0.85)
    height = rng.choice([-1, 1], 5) * rng.uniform(0.5, 1.5, 5)
    modes = rng.uniform(-10.5, 10, 105)
    samples = np.exp(-1j * np.pi * np.outer(modes, location)) @ height / 2
    noise = rng.normal(size=(105, 2)) @ [1, 1j]
    noise *= 10 ** (-5 / 20) * np.linalg.norm(samples) / np.linalg.norm(noise)
    return modes, samples + noise, location


def draw_noisy_spikes():
    """Glaubitz, Gelb and Song's denoising: 4 ones among 20 values, in noise of variance 0.025."""
    rng = np.random.default_rng(0)
    truth = 1.0 * (rng.permutation(20) < 4)
    return truth + rng.normal(0, 0.025**0.5, 20), truth


def draw_blurred_steps():
    """Their deconvolution: 40 values, a Gaussian blur of 0.03, and noise of variance 0.005."""
    x = np.linspace(0, 1, 40)
    truth = np.array([-1, 0, 1, -0.5, 1.75, 0.5])[np.digitize(x, [0.15, 0.25, 0.5, 0.75, 0.85])]
    blur = norm.pdf(x[:, None] - x, scale=0.03) / 40
    return blur, blur @ truth + np.random.default_rng(0).normal(0, 0.005**0.5, 40), truth


def draw_compressed_spikes(seed):
    """Babacan et al.: 20 spikes of ±1 among 512, seen by 120 random rows in noise of 0.03."""
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(120, 512))
    matrix /= np.linalg.norm(matrix, axis=0)
    truth = rng.choice([-1.0, 1.0], 512) * (rng.permutation(512) < 20)
    return matrix, matrix @ truth + rng.normal(0, 0.03, 120), truth


def test_cpgd_finds_the_locations_that_its_authors_code_does():
    """From pyoneer's CPGDAlgorithm with 10 Cadzow steps, which was 7e-4 from the truth on average."""
    theirs = [-0.95762, -0.91778, -0.84107, -0.6436, -0.48497, -0.40571, -0.02972, 0.18807, 0.56424]
    matrix, y, _ = draw_time_samples(0)
    assert locate_by_cpgd(matrix, y) == pytest.approx(theirs, abs=2e-4)


def test_fri_counts_the_impulses_and_is_about_as_accurate_as_pans_code():
    """FRI_pkg's dirac_recon_irreg_fourier, told that there are five, erred by 0.00667 on average.

    It had the triangular kernel and 20 random starts, and did not assume real heights.
    """
    counts, errors = [], []
    for modes, samples, true in map(draw_fourier_samples, range(10)):
        found = detect_by_fri(Data(modes, samples[:, None], derivative=True, real=False), degree=0)
        counts.append(found.location.size)
        errors.append(measure_distance(found.location, true))
    assert np.median(counts) == 5
    assert np.mean(errors) == pytest.approx(0.00667, rel=0.15)


@pytest.mark.parametrize("pattern", ["jittered", "quadratic", "logarithmic"])
@pytest.mark.parametrize("detector", [detect_by_fri, detect_by_ias])
def test_steps_are_counted_and_found_from_uneven_modes(detector, pattern):
    signal, modes = families.steps(np.random.default_rng(0)), modes_of(pattern)
    found = detector(Data(modes, noisy(signal, modes, 1e-3)[:, None]), 128)
    assert found.converged
    assert found.location == pytest.approx(signal.edges()[0], abs=0.5 / 128)
    assert found.height[:, 0] == pytest.approx(signal.edges()[1], abs=0.15)


@pytest.mark.parametrize("degree", [0, 16])
@pytest.mark.parametrize("detector", [detect_by_fri, detect_by_ias])
def test_samples_that_the_background_explains_exactly_have_no_edges(detector, degree):
    modes = np.arange(-20.0, 21)
    constant = Data(modes, (modes == 0)[:, None] + 0j)
    assert detector(constant, 20, degree=degree).location.size == 0


def test_fri_names_a_band_that_is_too_narrow():
    with pytest.raises(InputError, match="band"):
        detect_by_fri(Data(modes_of(), np.ones((257, 1), complex)), band=0.5)


def test_ias_with_a_known_noise_denoises_as_its_authors_code_does():
    """From generalizedSBL's IAS_1d, with the settings of its script. It stopped after 11 steps."""
    y, truth = draw_noisy_spikes()
    known_noise = Hyperprior(-1, 1e12, 1e12 * 0.05)  # so narrow that ν stays at 0.05
    start = Estimate(np.zeros((20, 1)), np.ones(20), 0.05)
    fit = solve_ias(np.eye(20), y[:, None], Hyperprior(1, 1.55, 0.05), known_noise, start, 11, 0)
    theirs = [0.902587, 0.829623, 0.615439, 0.584644]
    assert fit.coefficients[truth > 0, 0] == pytest.approx(theirs, abs=1e-6)
    assert fit.variances.sum() == pytest.approx(0.5119248)


def test_ias_learns_the_noise_as_bayesian_coordinate_descent_does():
    """From generalizedSBL's BCD_1d, with R = I, c = 2 and d = 0.01. It stopped after 14 steps.

    Its updates are those of IAS with inverse gamma hyperpriors of β = c - 1 and ϑ = d.
    """
    y, truth = draw_noisy_spikes()
    prior, start = Hyperprior(-1, 1, 0.01), Estimate(np.zeros((20, 1)), np.ones(20), 1.0)
    fit = solve_ias(np.eye(20), y[:, None], prior, prior, start, 14, 0)
    theirs = [1.212334, 1.138895, 0.922783, 0.891615]
    assert fit.coefficients[truth > 0, 0] == pytest.approx(theirs, abs=1e-6)
    assert fit.noise_variance == pytest.approx(9.147574e-4)


@pytest.mark.parametrize("power", [1, -1])
def test_a_variance_of_ias_maximises_the_density_of_scipy(power):
    values = np.array([0.3, -1.1, 0.6])

    def surprise(variance):
        likelihood = norm.logpdf(values, scale=variance**0.5).sum()
        return -likelihood - gengamma.logpdf(variance, 2.7, power, scale=0.2)

    best = minimize_scalar(surprise, bounds=(1e-3, 10)).x
    estimate = Hyperprior(power, 2.7, 0.2).estimate_variance(values @ values, values.size)
    assert estimate == pytest.approx(best, abs=1e-4)


def test_generalised_sbl_deconvolves_as_its_authors_code_does():
    """generalizedSBL's BCD_1d, with the settings of its script, had an error of norm 0.17572."""
    blur, y, truth = draw_blurred_steps()
    error = solve_gsbl(blur, y, 1, 1e-4, 1000)[0] - truth
    assert np.linalg.norm(error) == pytest.approx(0.17572, abs=1e-4)


@pytest.mark.parametrize("detector", [detect_by_gsbl, detect_by_ias])
def test_convergence_is_reported_just_when_more_iterations_change_nothing(detector):
    modes = modes_of(m=24)
    data = Data(modes, noisy(PAPER[0], modes, 0.003)[:, None])
    cut_short, finished, longer = (detector(data, 24, max_iterations=n) for n in (2, 500, 1000))
    assert not cut_short.converged
    assert not np.array_equal(cut_short.height, longer.height)
    assert finished.converged
    assert np.array_equal(finished.height, longer.height)


def test_type2_l1_recovers_spikes_as_babacans_code_does():
    """FastLaplace.m, told the noise, kept 49, 47 and 48 columns, and erred by 0.0599 on average."""
    counts, errors = [], []
    for matrix, y, truth in map(draw_compressed_spikes, range(3)):
        fit = solve(matrix, y, "type2-l1", noise=0.03)
        counts.append(fit.support.size)
        errors.append(np.linalg.norm(fit.mean - truth) / np.linalg.norm(truth))
    assert counts == pytest.approx([49, 47, 48], rel=0.1)
    assert np.mean(errors) == pytest.approx(0.0599, rel=0.1)


def test_the_laplace_rate_counts_the_active_columns():
    """The evidence is stationary in each γ_i at Babacan's λ = 2(n - 1)/Σγ_i, by the dense formula."""
    matrix, y, _ = draw_compressed_spikes(0)
    fit = solve(matrix, y, "type2-l1", noise=0.03, tolerance=1e-10)
    active = matrix[:, fit.support]
    variances = 1 / np.diag(np.linalg.inv(fit.covariance) - active.T @ active / 0.03**2)
    whitened = np.linalg.solve(0.03**2 * np.eye(120) + (active * variances) @ active.T, active)
    slopes = (y @ whitened) ** 2 - np.sum(active * whitened, axis=0)
    assert slopes == pytest.approx(2 * (fit.support.size - 1) / variances.sum(), rel=1e-3)


def test_esprit_fits_the_shift_by_total_least_squares():
    """Against a direct search for the shift that needs the least change of both subspaces."""
    rng = np.random.default_rng(0)
    waves = np.exp(-1j * np.pi * np.outer(np.arange(12), [-0.2, 0.3]))
    subspace, _ = np.linalg.qr(waves + 0.4 * rng.normal(size=(12, 2, 2)) @ [1, 1j])

    def measure_change(parts):
        shift = parts.view(complex).reshape(2, 2)
        misfit = subspace[1:] - subspace[:-1] @ shift
        weight = np.eye(2) + shift.conj().T @ shift
        return np.trace(np.linalg.solve(weight, misfit.conj().T @ misfit)).real

    def locate(shift):
        return np.sort(-np.angle(np.linalg.eigvals(shift))) / np.pi

    plain = np.linalg.lstsq(subspace[:-1], subspace[1:])[0]
    total = minimize(measure_change, plain.ravel().view(float)).x.view(complex).reshape(2, 2)
    assert locate_exponentials(subspace) == pytest.approx(locate(total), abs=1e-5)
    assert locate(plain) != pytest.approx(locate(total), abs=1e-4)
