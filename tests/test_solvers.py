import numpy as np
import pytest
from cases import spikes
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

from fourier_edges import InputError
from fourier_edges.solvers import _SOLVERS, solve
from fourier_edges.solvers.posterior import compute_posterior

every_solver = pytest.mark.parametrize("method", list(_SOLVERS))


@given(st.integers(1, 12), st.integers(1, 12), st.sampled_from([1.0, 0.01, 1e-6]))
def test_every_form_of_the_posterior_is_the_dense_formula(rows, columns, noise):
    rng = np.random.default_rng(rows * 13 + columns)
    matrix, variances = rng.normal(size=(rows, columns)), rng.uniform(0.1, 2, columns)
    y = matrix @ rng.normal(size=columns) + noise * rng.normal(size=rows)
    fit = compute_posterior(matrix, y, variances, noise)
    stacked = np.linalg.pinv(np.vstack([matrix / noise, np.diag(variances**-0.5)]))
    assert np.allclose(fit.mean, stacked[:, :rows] @ y / noise, atol=1e-7)
    assert np.allclose(fit.compute_covariance(), stacked @ stacked.T, atol=1e-7)
    if noise > 1e-3 or rows <= columns:
        marginal = noise**2 * np.eye(rows) + (matrix * variances) @ matrix.T
        assert fit.log_evidence == pytest.approx(multivariate_normal(cov=marginal).logpdf(y))


def test_without_noise_the_covariance_keeps_the_null_space():
    fit = compute_posterior(np.array([[1.0, 1.0]]), np.array([2.0]), np.ones(2), 0.0)
    assert fit.mean == pytest.approx([1, 1])
    assert np.allclose(fit.compute_covariance(), [[0.5, -0.5], [-0.5, 0.5]])


def test_em_never_lowers_the_evidence():
    matrix, _, y = spikes(30, 50, 3, 0.05)
    evidence = [
        solve(matrix, y, "sbl", update="em", max_iterations=n).log_evidence for n in range(1, 25)
    ]
    assert np.all(np.diff(evidence) > -1e-9)


@pytest.mark.parametrize("noise", [0, None])
def test_sbl_is_exact_on_exact_data(noise):
    matrix, g, y = spikes(40, 100, 6, 0)
    result = solve(matrix, y, "sbl", noise=noise)
    assert result.converged
    assert np.allclose(result.mean, g, atol=1e-6)


def test_sbl_learns_the_noise_or_keeps_the_given_one():
    matrix, _, y = spikes(400, 30, 4, 0.01)
    assert solve(matrix, y, "sbl").noise == pytest.approx(0.01, rel=0.1)
    assert solve(matrix, y, "sbl", noise=0.03).noise == pytest.approx(0.03)


@given(st.integers(0, 1000), st.booleans(), st.sampled_from([0.003, 0.05, 0.3]), st.booleans())
def test_the_fast_l1_solver_reaches_the_objective_of_cvxpy(seed, squared, penalty, wide):
    matrix, _, y = spikes(30, 60 if wide else 20, 4, 0.05, seed)

    def objective(method):
        g = solve(matrix, y, method, penalty=penalty, squared=squared).mean
        misfit = np.linalg.norm(matrix @ g - y)
        if squared:
            return misfit**2 / 2 + penalty * np.abs(matrix.T @ y).max() * np.abs(g).sum()
        return misfit + penalty * np.linalg.norm(matrix, axis=0).max() * np.abs(g).sum()

    assert objective("l1-fast") == pytest.approx(objective("l1"), rel=1e-6, abs=1e-7)


@every_solver
def test_a_solver_finds_spikes_and_scales_with_the_data(method):
    matrix, g, y = spikes(60, 120, 4, 0.002)
    result = solve(matrix, y, method)
    assert np.linalg.norm(result.mean - g) < 0.05 * np.linalg.norm(g)
    for scale in 1e-6, 1e6:
        assert np.allclose(solve(matrix, scale * y, method).mean / scale, result.mean, atol=1e-5)


@every_solver
@pytest.mark.parametrize("case", ["zero data", "noise", "zero matrix", "equal columns", "one row"])
def test_a_degenerate_problem_has_a_finite_result(method, case):
    matrix, _, y = spikes(20, 30, 0, 1.0)
    matrix, y = {
        "zero data": (matrix, 0 * y),
        "noise": (matrix, y),
        "zero matrix": (0 * matrix, y),
        "equal columns": (np.ones_like(matrix), np.ones_like(y)),
        "one row": (matrix[:1], y[:1]),
    }[case]
    result = solve(matrix, y, method)
    assert np.isfinite([*result.mean, result.noise]).all()
    assert "zero" not in case or not result.mean.any()


def test_a_complex_equation_counts_as_two():
    matrix, g, y = spikes(40, 60, 3, 0)
    result = solve(matrix[:20] + 1j * matrix[20:], y[:20] + 1j * y[20:])
    assert np.allclose(result.mean, g, atol=1e-5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method": "sbll"}, "did you mean 'sbl'"),
        ({"y": [1.0, np.nan]}, "y has a NaN"),
        ({"y": [1.0]}, r"\(2, 2\) and \(1,\)"),
        ({"noise": -1}, "noise .* must be zero or a positive number"),
        ({"nosie": 1}, "unknown option"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        solve(**{"matrix": np.eye(2), "y": [1.0, 2.0]} | change)


@every_solver
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_no_solver_depends_on_a_unit_that_the_matrix_and_y_share(method, unit):
    matrix, _, y = spikes(30, 60, 4, 0.05)
    scaled = solve(unit * matrix, unit * y, method)
    assert scaled.mean == pytest.approx(solve(matrix, y, method).mean, abs=1e-4)


@pytest.mark.parametrize("method", ["sbl-fast", "sbl", "type2-l1"])
def test_the_interval_of_a_pruned_coefficient_holds(method):
    held = []
    for seed in range(30):
        matrix, g, y = spikes(60, 100, 4, 0.05, seed)
        small = (g == 0) * np.random.default_rng(seed).normal(0, 0.015, 100)
        fit = solve(matrix, y + matrix @ small, method)
        held += list((np.abs(g + small) < 1.96 * fit.std)[fit.mean == 0])
    assert np.mean(held) > 0.9
