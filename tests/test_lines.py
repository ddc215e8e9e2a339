"""`detect_line` on lines that scikit-rf simulates, or that have a closed form."""

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st
from scipy.constants import c

from fourier_edges import FitWarning, InputError, detect, detect_line
from fourier_edges.benchmark.line_rival import find_layers
from fourier_edges.lines.circuit import Circuit, Response
from fourier_edges.lines.echoes import trace_echoes
from fourier_edges.lines.rivals.windowed import pick_peaks
from fourier_edges.lines.window import unambiguous_delay
from fourier_edges.problems.cables import HERTZ, SPEED, Cable, make_cable
from fourier_edges.problems.noise import add_noise

FEW = np.sort(np.random.default_rng(0).choice(HERTZ, 200, replace=False))
OPEN = Cable(np.array([11.3]), np.array([np.inf]))


def swept(cable, hertz=FEW, loss=10.0):
    return add_noise(cable.s11(hertz, loss), 1e-3, np.random.default_rng(1))


@pytest.mark.parametrize("loss", [1.0, 20.0])
def test_the_simulated_cable_has_its_stated_loss(loss):
    assert -20 * np.log10(abs(OPEN.s11(HERTZ, loss)[-1])) == pytest.approx(loss, rel=0.03)


@pytest.mark.parametrize("loss", [0, 6, 20])
def test_an_open_end_is_one_edge_of_full_height_at_any_loss(loss):
    result = detect_line(FEW, swept(OPEN, loss=loss), permittivity=2.25)
    assert result.distance.values == pytest.approx([11.3], abs=0.002)
    assert result.corrected_height.values == pytest.approx([1], abs=0.02)
    assert result.impedance == np.inf
    assert result.height <= 1.01 * 10 ** (-loss / 100)
    assert 2 * 11.3 * (result.loss @ [0.5**0.5, 1]) == pytest.approx(loss, abs=0.6)


@pytest.mark.parametrize("seed", range(3))
def test_a_splice_has_its_distances_and_impedances_and_the_rest_are_echoes(seed):
    cable = make_cable("splice", np.random.default_rng(seed))
    result = detect_line(FEW, swept(cable), velocity_factor=2 / 3)
    faults = result.isel(edge=(~result.echo & (result.probability > 0.9)).values)
    assert faults.distance.values == pytest.approx(cable.distance, abs=0.005)
    assert faults.impedance.values == pytest.approx(cable.impedance, rel=0.02)
    inside = result.sel(x=2 * cable.distance[:2].mean() / SPEED, method="nearest")
    assert inside.profile_lower < cable.impedance[0] < inside.profile_upper


def make_circuit(events, loss=(0, 0, 0, 0, 0, 0)):
    events = np.array([np.pad(np.array(event, float), (0, 6 - len(event))) for event in events])
    return Circuit(np.array(loss, float), events, np.ones(6, bool), np.ones(events.shape, bool))


@given(
    st.lists(
        st.tuples(st.floats(0.1, 2), st.floats(20, 120), st.floats(-1, 1)), min_size=1, max_size=4
    )
)
def test_a_circuit_agrees_with_scikit_rf(sections):
    gaps, ohms, reactance = np.transpose(sections)
    before, top = np.r_[50, ohms[:-1]], HERTZ[-1]
    seconds = 0.1 * reactance / top
    inductance = {k: 2 * before[k] * tau for k, tau in enumerate(seconds) if tau > 1e-20}
    capacitance = {k: -2 * tau / before[k] for k, tau in enumerate(seconds) if tau < -1e-20}
    cable = Cable(np.cumsum(gaps), ohms, inductance, capacitance)
    events = np.c_[
        2 * cable.distance / SPEED * top, (ohms - before) / (ohms + before), seconds * top
    ]
    np.testing.assert_allclose(
        Response(make_circuit(events), FEW / top).s11, cable.s11(FEW, 0), atol=1e-4
    )


@given(st.integers(0, 2**32 - 1))
def test_a_circuits_derivatives_agree_with_finite_differences(seed):
    rng = np.random.default_rng(seed)
    events = np.c_[[-2, 3, 7, 12, 20], rng.uniform(0.02, 0.4, (5, 5)) * rng.choice([-1, 1], (5, 5))]
    events[:, 4] = [0, 0, 0, 3, 0]  # one taper
    circuit, frequency = make_circuit(events, rng.uniform(0.002, 0.02, 6)), np.linspace(0.01, 1, 20)
    for nudge, derivative in zip(
        1e-6 * np.eye(36), Response(circuit, frequency).derivatives, strict=True
    ):
        above, below = (
            Response(circuit.with_values(circuit.values + way * nudge), frequency)
            for way in (1, -1)
        )
        np.testing.assert_allclose((above.s11 - below.s11) / 2e-6, derivative, rtol=1e-4, atol=1e-6)


@pytest.mark.parametrize("index", range(2))
def test_sections_that_join_keep_their_total_loss(index):
    events = [(1, 0, 0, 0, 0, 0.5), (4, 0, 0, 0, 0, -0.3), (9, 1)]
    circuit, frequency = make_circuit(events, (0.05, 0, 0, 0, 0, -1)), np.linspace(0.01, 1, 20)
    whole, joined = (Response(each, frequency).s11 for each in (circuit, circuit.without(index)))
    np.testing.assert_allclose(joined, whole, rtol=1e-6)


def test_the_traced_echoes_add_up_to_the_circuits_response():
    delay, step, frequency = (
        np.array([2.0, 3.3, 7.1]),
        np.array([0.3, -0.2, 0.4]),
        np.linspace(0.01, 1, 20),
    )
    echoes = trace_echoes(delay, step[:, None], -step[:, None], np.inf, 1e-7)
    times = [*delay, *(np.diff(delay, prepend=0) @ echo.crossings for echo in echoes)]
    heights = [
        *(step * np.cumprod(np.r_[1, 1 - step[:-1] ** 2])),
        *(echo.height[0] for echo in echoes),
    ]
    total = np.exp(-2j * np.pi * np.outer(frequency, times)) @ heights
    np.testing.assert_allclose(
        total, Response(make_circuit(np.c_[delay, step]), frequency).s11, atol=1e-5
    )


def test_a_network_a_mixed_mode_and_the_opposite_sign_give_the_same_fault():
    s11 = swept(Cable(np.array([5.0]), np.array([75.0])))
    matrix = s11[:, None, None] / 2 * np.array([[1, -1], [-1, 1]])
    pair = skrf.Network(frequency=skrf.Frequency.from_f(FEW, unit="Hz"), s=matrix, z0=50)
    for result, ohms in (
        (detect_line(pair, parameter="Sdd11", permittivity=2.25), 150),
        (detect_line(FEW, s11.conj(), conjugate=True, impedance=75, permittivity=2.25), 112.5),
    ):
        assert result.distance.values == pytest.approx([5], abs=0.002)
        assert result.impedance.values == pytest.approx([ohms], rel=0.02)


def test_a_waveguide_is_one_edge_given_its_cutoff():
    hertz, cutoff = np.linspace(8.2e9, 12.4e9, 201), 6.557e9
    s11 = add_noise(
        -np.exp(-4j * np.pi * 0.41 * np.sqrt(hertz**2 - cutoff**2) / c),
        1e-3,
        np.random.default_rng(0),
    )
    assert detect_line(hertz, s11, cutoff=cutoff).distance.values == pytest.approx([0.41], abs=1e-4)


def test_a_sources_spectrum_is_divided_out():
    source = np.exp(-(((FEW - 4e8) / 4e8) ** 2) + 1j * (FEW / 3e8) ** 2)
    result = detect_line(FEW, source * swept(OPEN, loss=0), response=source, permittivity=2.25)
    assert result.distance.values == pytest.approx([11.3], abs=0.002)


@pytest.mark.slow
def test_plain_detect_also_knows_a_lossy_line():
    result = detect(FEW, swept(OPEN), domain=(-5e-9, 130e-9), convention="cycles", derivative=True)
    assert result.location.values * SPEED / 2 == pytest.approx([11.3], abs=0.002)


def test_a_line_beyond_the_range_is_refused_unless_the_sweep_is_uneven():
    long, even = Cable(np.array([30.0]), np.array([np.inf])), HERTZ[::10]
    with pytest.raises(InputError, match=r"unambiguous range of 11\.12 m"):
        detect_line(even, swept(long, even), permittivity=2.25, length=30)
    with pytest.warns(FitWarning, match="unambiguous range"):
        assert detect_line(
            even, swept(long, even), permittivity=2.25
        ).unambiguous_range == pytest.approx(11.12, abs=0.01)
    uneven = np.sort(np.random.default_rng(0).uniform(1e6, 9e8, 101))
    result = detect_line(uneven, swept(long, uneven), permittivity=2.25)
    assert result.unambiguous_range == np.inf
    assert result.distance.values == pytest.approx([30], abs=0.01)


def test_a_thinned_sweep_keeps_the_range_of_its_grid():
    assert unambiguous_delay(FEW) == pytest.approx(1 / (HERTZ[1] - HERTZ[0]))


@pytest.mark.parametrize("beta", [3.0, 6.0])
def test_the_rival_finds_the_steps_of_a_lossless_line(beta):
    s11 = np.exp(-2j * np.pi * np.outer(HERTZ, [30e-9, 71e-9])) @ [0.2, -0.35]
    time, height, level = pick_peaks(HERTZ, s11, 100e-9, beta)
    assert time == pytest.approx([30e-9, 71e-9], abs=1e-11)
    assert height == pytest.approx([0.2, -0.35], abs=0.005)
    assert level == pytest.approx([0.2, -0.15], abs=0.02)


def test_the_peeling_rival_corrects_for_loss_and_earlier_faults():
    cable = Cable(np.array([4.2, 5.3, 9.1]), np.array([75, 50, 25]))
    found = find_layers(HERTZ, swept(cable, HERTZ), 2.25, attenuation=10 / (2 * 9.1))
    assert found["distance"] == pytest.approx(cable.distance, abs=0.005)
    assert found["impedance"] == pytest.approx(cable.impedance, rel=0.04)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"permittivity": 2, "velocity_factor": 0.7}, "not both"),
        ({"velocity_factor": 66}, "at most 1"),
        ({"length": 10}, "needs the permittivity"),
        ({"cutoff": 1e9}, "below the cut-off"),
        ({"impedance": -50}, "impedance must be"),
        ({"min_height": 0}, "least height must be"),
        ({"band": (5e8, 1e8)}, "two increasing frequencies"),
        ({"band": (1, 2)}, "holds 0 frequencies"),
        ({"domain": (1e-9, 0)}, "two increasing numbers"),
        ({"parameter": "S22"}, "these are arrays"),
    ],
)
def test_a_bad_argument_is_named(options, message):
    with pytest.raises(InputError, match=message):
        detect_line(FEW, np.ones(FEW.size), **options)
