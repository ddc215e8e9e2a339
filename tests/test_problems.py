import numpy as np
import pytest
from cases import PAPER, PATTERNS, box, modes_of
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import spherical_jn

from fourier_edges import InputError
from fourier_edges.model.legendre import transform_legendre
from fourier_edges.problems import families
from fourier_edges.problems.noise import add_noise
from fourier_edges.problems.signal import Signal


def by_quadrature(signal, mode):
    limits = [-1, *signal.breaks, 1]
    cos, sin = (
        sum(
            quad(lambda x, p=p: np.sum(p(np.array([x]))), a, b, weight=w, wvar=np.pi * mode,
                 epsabs=1e-13, epsrel=1e-13)[0]
            for p, a, b in zip(signal.pieces, limits, limits[1:], strict=False)
        )
        for w in ("cos", "sin")
    )  # fmt: skip
    return (cos - 1j * sin) / 2


@pytest.mark.filterwarnings("ignore::scipy.integrate.IntegrationWarning")
@given(st.integers(0, 1000), st.floats(-300, 300))
def test_samples_are_the_continuous_integral(seed, mode):
    signal = [*PAPER, families.random(np.random.default_rng(seed))][seed % 4]
    assert abs(signal.transform(np.array([mode]))[0] - by_quadrature(signal, mode)) < 1e-12


@given(st.floats(-200, 200))
def test_legendre_transforms_are_spherical_bessel_functions(mode):
    degrees = np.arange(30)
    exact = (-1j * np.sign(mode)) ** degrees * spherical_jn(degrees, np.pi * max(abs(mode), 1e-30))
    assert np.allclose(transform_legendre(np.array([mode]), -1, 1, 30)[0], exact, 0, 1e-13)


def test_a_box_has_its_closed_form_and_a_kink_is_no_jump():
    signal = Signal([-0.3, 0.4], [lambda x: 0, lambda x: 1, lambda x: 0])
    assert np.allclose(signal.transform(modes_of()), box(modes_of(), -0.3, 0.4), 0, 1e-13)
    assert Signal([0.2], [lambda x: 0.2 - x, lambda x: x - 0.2]).edges()[0].size == 0


def test_the_jump_of_f2_is_not_the_misprinted_one():
    assert PAPER[1].edges()[1] == pytest.approx([41 / 32, -175 / 256])


def test_a_piece_that_is_not_finite_is_refused():
    with pytest.raises(InputError, match="not smooth"):
        Signal([], [lambda x: np.nan * x]).transform(modes_of(m=8))


@given(st.integers(0, 10_000))
def test_random_signals_keep_their_promises(seed):
    location, height = families.random(np.random.default_rng(seed)).edges()
    assert 1 <= location.size <= 5
    assert np.all(np.diff(location) >= 0.15 - 1e-12)
    assert np.all((np.abs(height) >= 0.5) & (np.abs(height) <= 2))


@pytest.mark.parametrize("pattern", ["uniform", *PATTERNS])
def test_patterns_have_2m_plus_1_increasing_modes_up_to_m(pattern):
    modes = modes_of(pattern, 40)
    assert modes.size == 81
    assert np.all(np.diff(modes) > 0)
    assert modes[[0, -1]] == pytest.approx([-40, 40], abs=0.25)


def test_noise_has_the_stated_power():
    noise = add_noise(np.zeros(100_000), 0.02, np.random.default_rng(0))
    assert np.mean(np.abs(noise) ** 2) == pytest.approx(0.02**2, rel=0.02)
