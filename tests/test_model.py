import numpy as np
import pytest
from cases import PATTERNS, box, modes_of
from hypothesis import given
from hypothesis import strategies as st

from fourier_edges.model.cache import SetupCache
from fourier_edges.model.concentration import (
    MU,
    TEMPLATES,
    evaluate_classical_factor,
    transform_template,
)
from fourier_edges.model.frame import build_frame, sum_fourier_series
from fourier_edges.model.waveform import design_waveform


@pytest.mark.parametrize("pattern", ["uniform", *PATTERNS])
def test_the_frame_recovers_a_trigonometric_polynomial(pattern):
    modes = modes_of(pattern)
    samples = 0.5 * np.sinc(modes) + (1 - 2j) * np.sinc(modes - 7) + (1 + 2j) * np.sinc(modes + 7)
    coefficients = build_frame(modes, 0).fit_coefficients(samples)
    assert coefficients[[0, 7]] == pytest.approx([0.5, 1 - 2j])
    assert np.abs(np.delete(coefficients, [0, 7])).max() < 1e-9


@given(st.integers(2, 30), st.integers(1, 70))
def test_synthesis_is_the_direct_sum_on_fine_and_coarse_grids(J, order):
    c = np.random.default_rng(order).normal(size=(order + 1, 2)) @ [1, 1j]
    waves = np.exp(1j * np.pi * np.outer(np.arange(-J, J + 1) / J, np.arange(1, order + 1)))
    assert np.allclose(sum_fourier_series(c, J), c[0].real + 2 * (waves @ c[1:]).real)


def test_the_ramp_has_its_closed_form():
    omega = np.pi * np.array([0.3, -2.5, 77.1])
    assert np.allclose(
        transform_template("ramp", omega / np.pi), 1j * (np.sin(omega) - omega) / (2 * omega**2)
    )


@pytest.mark.parametrize(("name", "derivative"), [("ramp", 0), ("s1", 1), ("s2", 2)])
def test_each_template_first_jumps_in_its_own_derivative(name, derivative):
    left, right = TEMPLATES[name]
    jumps = [(right - left).deriv(order)(0) for order in range(derivative + 1)]
    assert jumps == pytest.approx([0] * derivative + [1])


def test_classical_factors_have_their_published_constants():
    half = np.array([0.5])
    assert evaluate_classical_factor("polynomial", half) == pytest.approx(np.pi / 2)
    assert evaluate_classical_factor("trigonometric", half) == pytest.approx(
        np.pi / 1.851937052
    )  # Si(π)


@pytest.mark.parametrize("template", ["s1", "s2"])
@pytest.mark.parametrize("pattern", PATTERNS)
def test_theta_maps_the_jumps_of_a_box_to_its_data(pattern, template):
    modes = modes_of(pattern)
    model = design_waveform(modes, template, MU, 0)
    y = model.compute_y(box(modes, -0.31, 0.42)[:, None])[:, 0]
    predicted = model.compute_theta(np.array([-0.31, 0.42])) @ [1, -1]
    assert np.linalg.norm(y - predicted) < 0.05 * np.linalg.norm(y)


def test_set_up_is_shared_by_value():
    calls = []
    build = SetupCache(lambda modes, option: calls.append(option) or modes.sum())
    for modes, option in [
        ([1.0, 2.0], "a"),
        ([1.0, 2.0], "a"),
        ([1.0, 3.0], "a"),
        ([1.0, 2.0], "b"),
    ]:
        assert build(np.array(modes), option) == sum(modes)
    assert calls == ["a", "a", "b"]
