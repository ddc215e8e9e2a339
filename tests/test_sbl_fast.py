import numpy as np
import pytest
from cases import spikes
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, aslinearoperator
from scipy.stats import multivariate_normal

from fourier_edges import InputError
from fourier_edges.problems import regression
from fourier_edges.solvers import solve
from fourier_edges.solvers.peers import solve_by_ard


def error(estimate, g):
    return np.linalg.norm(estimate - g) / np.linalg.norm(g)


@given(st.integers(0, 10_000), st.sampled_from([None, 0.05]))
def test_the_result_is_the_dense_posterior_at_a_maximum_of_the_evidence(seed, noise):
    matrix, _, y = spikes(40, 70, 4, 0.05, seed)
    matrix *= np.random.default_rng(seed).uniform(0.1, 10, 70)
    result = solve(matrix, y, noise=noise, tolerance=1e-9)
    active, variance = matrix[:, result.support], result.noise**2
    # At a maximum of the evidence, each prior variance is the posterior's second moment.
    prior = result.mean[result.support] ** 2 + np.diag(result.covariance)
    covariance = np.linalg.inv(active.T @ active / variance + np.diag(1 / prior))
    assert np.allclose(result.covariance, covariance, rtol=1e-4, atol=1e-9)
    assert np.allclose(result.mean[result.support], covariance @ active.T @ y / variance, rtol=1e-4)
    marginal = variance * np.eye(40) + active * prior @ active.T
    assert result.log_evidence == pytest.approx(multivariate_normal(cov=marginal).logpdf(y))


def test_pure_noise_keeps_hardly_a_column():
    problems = [spikes(100, 300, 0, 1.0, seed) for seed in range(10)]
    assert sum(solve(matrix, y).support.size for matrix, _, y in problems) <= 5


@pytest.mark.parametrize("noise", [0, None])
def test_exact_data_give_the_exact_vector(noise):
    matrix, g, y = spikes(40, 100, 6, 0)
    assert np.allclose(solve(matrix, y, noise=noise).mean, g, atol=1e-9)


def test_close_spikes_are_found_at_least_as_well_as_by_ard():
    pytest.importorskip("sklearn")
    drawn = [
        regression.draw_spikes(257, 10, 0.005, np.random.default_rng(seed)) for seed in range(15)
    ]
    problems = [(regression.build_fourier_matrix(modes, 257), y, g) for modes, y, g in drawn]
    ours = [error(solve(matrix, y).mean, g) for matrix, y, g in problems]
    theirs = [error(solve_by_ard(matrix, y, None), g) for matrix, y, g in problems]
    assert np.median(ours) <= np.median(theirs)
    assert max(ours) < 0.05


def test_many_spikes_do_not_pass_for_noise():
    matrix, g, y = spikes(120, 250, 30, 0.005)
    assert error(solve(matrix, y).mean, g) < 0.02


def test_entries_that_hide_each_other_are_found_among_all_columns():
    problems = [spikes(64, 257, 15, 0.005, seed) for seed in range(30)]
    assert sum(error(solve(matrix, y).mean, g) < 0.02 for matrix, g, y in problems) >= 23


@pytest.mark.parametrize("shape", [(60, 40), (60, 300), (300, 600)], ids=str)
@pytest.mark.parametrize("wrap", [aslinearoperator, csr_array])
def test_an_operator_gives_the_result_of_its_matrix(shape, wrap):
    matrix, _, y = spikes(*shape, 5, 0.01)
    matrix *= np.random.default_rng(1).uniform(0.1, 10, shape[1])
    assert np.allclose(solve(wrap(matrix), y).mean, solve(matrix, y).mean, atol=1e-3)


def test_a_complex_operator_on_a_large_grid():
    rng, size = np.random.default_rng(0), 65_537
    rows, g = rng.choice(size // 2, 400, replace=False), np.zeros(size)
    g[rng.choice(size, 6, replace=False)] = rng.uniform(1, 2, 6)

    def adjoint(values):
        spectrum = np.zeros(size, complex)
        spectrum[rows] = values
        return np.fft.ifft(spectrum, norm="forward")

    operator = LinearOperator((400, size), lambda v: np.fft.fft(v)[rows], adjoint, dtype=complex)
    assert error(solve(operator, operator @ g + 0.01 * rng.normal(size=400)).mean, g) < 0.002


def test_an_unfit_operator_is_named():
    with pytest.raises(InputError, match="needs its adjoint"):
        solve(LinearOperator((2, 2), lambda v: v), [1, 2])
    with pytest.raises(InputError, match="sbl needs a dense matrix"):
        solve(aslinearoperator(np.eye(2)), [1, 2], "sbl")
