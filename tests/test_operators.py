"""What is applied by FFT, against direct sums and its own adjoint."""

import tracemalloc

import numpy as np
import pytest
from cases import PAPER, PATTERNS, modes_of, noisy
from hypothesis import given
from hypothesis import strategies as st

from fourier_edges import InputError, detect
from fourier_edges.model.concentration import MU
from fourier_edges.model.large_frame import LargeFrame
from fourier_edges.model.nufft import sum_on_grid
from fourier_edges.model.sinc import build_sinc_operator
from fourier_edges.model.theta import Theta
from fourier_edges.model.waveform import design_waveform


def assert_is(operator, matrix):
    rng = np.random.default_rng(0)
    u, v = (rng.normal(size=size) for size in matrix.shape)
    assert np.allclose(operator @ v, matrix @ v, atol=1e-7)
    assert np.allclose(operator.T @ u, matrix.T @ u, atol=1e-7)
    assert u @ (operator @ v) == pytest.approx((operator.T @ u) @ v, abs=1e-10)


@given(st.integers(2, 70))
def test_theta_is_its_columns_on_odd_and_even_grids(J):
    model = design_waveform(modes_of(m=24), "s2", MU, 0)
    theta, matrix = Theta(model, J), model.compute_theta(np.arange(1 - J, J) / J)
    assert_is(theta, matrix)
    assert np.allclose(theta.column_norms, np.linalg.norm(matrix, axis=0))
    for j in 0, J // 2, 2 * J - 2:
        assert np.allclose(theta.gram_column(j), matrix.T @ matrix[:, j])


@given(st.integers(0, 40), st.integers(1, 60))
def test_psi_is_the_matrix_of_sincs(order, band):
    modes = np.random.default_rng(band).uniform(-band, band / 2, 50)
    assert_is(
        build_sinc_operator(modes, order), np.sinc(modes[:, None] - np.arange(-order, order + 1))
    )


@given(st.integers(2, 70))
def test_the_nufft_is_the_direct_sum_beyond_the_grids_band_too(J):
    rng = np.random.default_rng(J)
    modes, weights = rng.uniform(-90, 90, 30), rng.normal(size=(30, 2, 2)) @ [1, 1j]
    waves = np.exp(1j * np.pi * np.outer(np.arange(-J, J + 1) / J, modes))
    assert np.allclose(sum_on_grid(modes, weights, J), waves @ weights)


@pytest.mark.parametrize("pattern", ["uniform", *PATTERNS])
def test_the_large_frame_recovers_a_trigonometric_polynomial(pattern):
    modes = modes_of(pattern, 2000)
    samples = 0.5 * np.sinc(modes) + (1 - 2j) * np.sinc(modes - 7) + (1 + 2j) * np.sinc(modes + 7)
    expected = np.zeros(LargeFrame(modes).order + 1, complex)
    expected[[0, 7]] = 0.5, 1 - 2j
    assert expected.size > (1990 if pattern in ("uniform", "jittered") else 200)
    assert np.allclose(LargeFrame(modes).fit_coefficients(samples), expected, atol=1e-5)


@pytest.mark.parametrize(
    ("method", "m", "J"),
    [("gridless", 12_800, None), ("sbl-fast", 128, 32_768), ("sbl-fast", 8192, None),
     ("concentration", 8192, None)],
)  # fmt: skip
@pytest.mark.slow
def test_a_large_problem_is_solved_without_a_large_matrix(method, m, J):
    modes = modes_of(m=m)
    samples = noisy(PAPER[1], modes, 1e-7 if method != "gridless" else 1e-3)
    tracemalloc.start()
    result = detect(modes, samples, method, J=J)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.location.values == pytest.approx([-0.5, 0.5], abs=1e-3)
    assert result.height.values == pytest.approx(PAPER[1].edges()[1], abs=0.04)
    assert peak < 4 * modes.size * (2 * (J or m) + 1) or peak < 1e8  # half a matrix of doubles


def test_a_dense_method_refuses_a_large_problem():
    with pytest.raises(InputError, match="use gridless or sbl-fast"):
        detect(modes_of(), PAPER[1].transform(modes_of()), "sbl", J=500_000)
