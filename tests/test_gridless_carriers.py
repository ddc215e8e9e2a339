"""The default detector on waves and decays that begin, end or change at an edge."""

import numpy as np
import pytest
from cases import PATTERNS, box, modes_of, noisy

from fourier_edges import detect, reconstruct
from fourier_edges.problems.noise import add_noise
from fourier_edges.problems.signal import Signal

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::fourier_edges.FitWarning")]


def pulse(modes, cycles, left, right):
    """The transform of exp(iπ·cycles·x) on [left, right]."""
    return box(modes - cycles, left, right)


def real_pulse(modes, cycles, left, right):
    return (pulse(modes, cycles, left, right) + pulse(modes, -cycles, left, right)) / 2


@pytest.mark.parametrize("pattern", PATTERNS[:2])
@pytest.mark.parametrize("cycles", [12, 25.3])
def test_a_pulse_of_a_complex_carrier_has_two_edges(pattern, cycles):
    modes, ends = modes_of(pattern), np.array([-0.5, 0.6])
    result = detect(modes, add_noise(pulse(modes, cycles, *ends), 0.002, np.random.default_rng(0)))
    assert result.location.values == pytest.approx(ends, abs=0.002)
    error = result.height.values - [1, -1] * np.exp(1j * np.pi * cycles * ends)
    assert np.all(np.abs(error) < np.minimum(4 * result.height_std, 0.1))


def test_exact_samples_of_a_real_pulse_give_its_edges_to_rounding_errors():
    modes, ends = modes_of(), np.array([-0.48, 0.43])
    result = detect(modes, real_pulse(modes, 14.4, *ends))
    assert result.location.values == pytest.approx(ends, abs=1e-9)
    assert result.height.values == pytest.approx([1, -1] * np.cos(np.pi * 14.4 * ends), abs=1e-8)


def test_a_pulse_that_begins_at_a_zero_of_its_wave_has_no_edge_there():
    modes = modes_of()
    samples = add_noise(real_pulse(modes, 15, -0.5, 0.6), 0.002, np.random.default_rng(0))
    assert detect(modes, samples).location.values == pytest.approx([0.6], abs=0.002)


def test_a_change_of_frequency_is_one_edge():
    modes, place = modes_of(), 0.3
    exact = real_pulse(modes, 20, -1, place) + real_pulse(modes, 30, place, 1)
    result = reconstruct(modes, add_noise(exact, 0.002, np.random.default_rng(0)))
    assert result.location.values == pytest.approx([place], abs=0.002)
    assert result.height.values == pytest.approx([-2], abs=0.1)
    away = result.where(abs(result.x - place) > 0.01, drop=True)
    truth = np.cos(np.pi * np.where(away.x < place, 20, 30) * away.x)
    assert np.abs(away.signal - truth).max() < 0.1


def test_a_phase_ramp_gives_the_same_answer_whichever_way_it_turns():
    """Its power lies on one side of the spectrum, so the signal's size must count both sides."""
    modes = np.arange(-64.0, 65)
    samples = add_noise(pulse(modes, 12, -0.5, 0.6), 0.01, np.random.default_rng(0))
    one, other = detect(modes, samples), detect(modes, samples[::-1].conj())
    assert one.smallest_jump.values == pytest.approx(other.smallest_jump.values, rel=0.02)
    assert one.height.values == pytest.approx(other.height.values.conj(), abs=0.01)


def swept(x):
    return np.cos(np.pi * (30 * x + 20 * x**2))


@pytest.mark.parametrize("pattern", PATTERNS[:2])
def test_a_pulse_whose_frequency_sweeps_has_two_edges(pattern):
    modes, signal = modes_of(pattern), Signal([-0.4, 0.52], [np.zeros_like, swept, np.zeros_like])
    result, (location, height) = detect(modes, noisy(signal, modes, 0.002)), signal.edges()
    assert result.location.values == pytest.approx(location, abs=0.002)
    assert np.all(np.abs(result.height - height) < np.minimum(4 * result.height_std, 0.15))


def test_exact_samples_of_a_step_on_a_chirp_give_it_to_rounding_errors():
    modes, signal = modes_of(), Signal([0.3], [swept, lambda x: swept(x) + 0.8])
    result = detect(modes, signal.transform(modes))
    assert result.location.values == pytest.approx([0.3], abs=1e-9)
    assert result.height.values == pytest.approx([0.8], abs=1e-9)


def decay(modes, start, rate):
    """The transform of exp(-rate·(x - start)) from `start` to 1, in closed form."""
    s = 1j * np.pi * modes
    return np.exp(-s * start) * -np.expm1(-(rate + s) * (1 - start)) / (rate + s) / 2


@pytest.mark.parametrize("side", [1, -1])
def test_a_fast_decay_is_no_staircase(side):
    modes = modes_of("quadratic")
    exact = decay(side * modes, -0.3, 25) + 1.5 * decay(side * modes, 0.1, 25)
    result = detect(modes, add_noise(exact, 0.002, np.random.default_rng(0)))
    assert side * result.location.values[::side] == pytest.approx([-0.3, 0.1], abs=0.002)
    assert side * result.height.values[::side] == pytest.approx([1, 1.5], abs=0.1)


@pytest.mark.parametrize(("sigma", "tolerance"), [(0.002, 0.1), (0, 1e-9)])
def test_a_wave_that_rings_down_has_one_edge(sigma, tolerance):
    modes, rate = modes_of(), 6 + 30j * np.pi
    exact = (decay(modes, -0.2, rate) + decay(modes, -0.2, rate.conjugate())) / 2
    result = detect(modes, add_noise(exact, sigma, np.random.default_rng(0)))
    assert result.location.values == pytest.approx([-0.2], abs=tolerance / 50)
    assert result.height.values == pytest.approx([1], abs=tolerance)
