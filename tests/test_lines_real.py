"""What real lines and sweeps have besides steps, simulated by chain matrices or by scikit-rf."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from scipy.constants import c

from fourier_edges import FitWarning, detect, detect_line, plot
from fourier_edges.api.line_plot import spread_labels
from fourier_edges.lines import search
from fourier_edges.problems.cables import HERTZ, SPEED, make_cable
from fourier_edges.problems.noise import add_noise

pytestmark = pytest.mark.filterwarnings("error::fourier_edges.FitWarning")

FACTOR = 0.6  # the velocity factor
BOARD, COAX = np.linspace(50e6, 15e9, 300), np.linspace(2e6, 1e9, 500)


def sweep(hertz, parts, load=50.0, skin=0.0, phase=1.0):
    """S11 of (metres, ohms) sections, and of functions that change the impedance behind them.

    `skin` is in nepers per metre at the top frequency, and `phase` is its share of the ideal one.
    """
    rate = 2j * np.pi * hertz / (FACTOR * c) + skin * (1 + 1j * phase) * np.sqrt(hertz / hertz[-1])
    seen = np.full(hertz.size, load, complex)
    for part in reversed(parts):
        if callable(part):
            seen = part(seen, 2j * np.pi * hertz)
        else:
            metres, ohms = part
            tanh = np.tanh(rate * metres)
            seen = ohms * (seen + ohms * tanh) / (ohms + seen * tanh)
    return add_noise((seen - 50) / (seen + 50), 1e-3, np.random.default_rng(hertz.size))


def series(henries):
    return lambda seen, s: seen + s * henries


def shunt(farads):
    return lambda seen, s: 1 / (1 / seen + s * farads)


def find_faults(hertz, s11, **options):
    result = detect_line(hertz, s11, velocity_factor=FACTOR, **options)
    return result.isel(edge=~result.echo.values)


def read_profile(faults, start, end):
    return faults.profile.sel(
        x=slice(*(2 * metres / faults.speed for metres in (start, end)))
    ).values


@pytest.fixture(scope="module")
def launch():
    parts = [(0.008, 50), shunt(0.1e-12), (0.014, 50), series(0.3e-9), (0.07, 46)]
    return find_faults(BOARD, sweep(BOARD, parts, skin=3))


def test_a_capacitance_and_an_inductance_are_one_fault_each(launch):
    assert launch.distance.values == pytest.approx([0.008, 0.022, 0.092], abs=2e-4)
    assert launch.impedance.values == pytest.approx([50, 46, 50], rel=0.003)
    assert launch.capacitance.values == pytest.approx(
        [0.1e-12, np.nan, np.nan], rel=0.02, abs=0, nan_ok=True
    )
    assert launch.inductance.values == pytest.approx(
        [np.nan, 0.3e-9, np.nan], rel=0.02, abs=0, nan_ok=True
    )
    assert read_profile(launch, 0.03, 0.08) == pytest.approx(launch.impedance.values[1], rel=0.002)


@pytest.mark.parametrize("ohms", [44, 56, 75])
def test_a_taper_is_no_fault_but_counts_in_the_impedance(ohms):
    taper = [(0.001, each) for each in np.linspace(50, ohms, 70)]
    faults = find_faults(BOARD, sweep(BOARD, [(0.02, 50), *taper, (0.04, ohms)], load=1.08 * ohms))
    assert faults.distance.values == pytest.approx([0.13], abs=2e-4)
    assert faults.impedance.values == pytest.approx([1.08 * ohms], rel=0.005)
    assert read_profile(faults, 0.1, 0.12) == pytest.approx(ohms, rel=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_a_rough_cable_has_its_connector_and_its_open_end(seed):
    rng, hertz = np.random.default_rng(seed), np.linspace(120e6, 1.2e9, 501)
    pieces = [(length, 50 + 0.5 * rng.normal()) for length in rng.uniform(0.03, 0.13, 50)]
    faults = find_faults(hertz, sweep(hertz, [series(2.5e-9), *pieces], load=1e9, skin=0.1))
    assert faults.distance.values == pytest.approx([0, sum(each[0] for each in pieces)], abs=0.015)
    assert faults.inductance.values[0] == pytest.approx(2.5e-9, rel=0.15)
    assert faults.impedance.values[1] == np.inf


@pytest.mark.parametrize(("phase", "load", "ohms"), [(0.3, 1e9, np.inf), (0.6, 1e-9, 0)])
def test_an_end_behind_loss_with_too_little_phase_is_one_fault(phase, load, ohms):
    hertz = np.linspace(180e6, 1.4e9, 301)
    faults = find_faults(hertz, sweep(hertz, [(7.7, 50)], load, skin=0.1, phase=phase))
    assert faults.distance.values == pytest.approx([7.7], abs=0.002)
    assert faults.impedance.values.tolist() == [ohms]


def test_a_high_load_is_no_open():
    assert find_faults(
        COAX, sweep(COAX, [(5, 50)], 600, skin=0.05)
    ).impedance.values == pytest.approx([600], rel=0.05)


@pytest.mark.parametrize("hertz", [13e9, 14.5e9])
def test_a_connector_that_resonates_is_one_fault(hertz):
    def resonator(seen, s):
        ratio = s / (2 * np.pi * hertz)
        return seen + s * 0.08e-9 / (1 + ratio**2 + ratio / 15)

    faults = find_faults(BOARD, sweep(BOARD, [(0.008, 50), resonator, (0.06, 55)], skin=2))
    assert faults.distance.values == pytest.approx([0.008, 0.068], abs=0.003)
    assert faults.impedance.values == pytest.approx([55, 50], rel=0.01)
    assert read_profile(faults, 0.02, 0.058) == pytest.approx(55, rel=0.01)


@pytest.mark.parametrize("power", [0, 0.5, 1])
def test_a_residue_before_the_port_is_no_fault_and_changes_no_impedance(power):
    residue = 0.03 * (BOARD / BOARD[-1]) ** power * np.exp(2j * np.pi * BOARD * 0.35e-9)
    faults = find_faults(BOARD, sweep(BOARD, [(0.012, 50), (0.03, 85)]) + residue)
    assert faults.distance.values == pytest.approx([0.012, 0.042], abs=2e-4)
    assert faults.impedance.values == pytest.approx([85, 50], rel=0.003)


def test_a_gate_lists_what_it_holds_and_allows_for_the_rest():
    s11 = sweep(COAX, [(1.2, 50), (0.6, 53), (6, 50)], load=1e9, skin=0.04)
    early, late = (find_faults(COAX, s11, domain=gate) for gate in [(-3e-9, 30e-9), (17e-9, 30e-9)])
    assert early.distance.values == pytest.approx([1.2, 1.8], abs=0.002)
    assert early.impedance.values == pytest.approx([53, 50], rel=0.003)
    assert late.impedance.values == pytest.approx([50], rel=0.003)
    assert late.x.values[[0, -1]] == pytest.approx([17e-9, 30e-9], abs=1e-15)


def test_the_least_height_and_the_band_shorten_the_list():
    s11 = sweep(COAX, [(1, 50), (1, 50.6), (1, 60)])  # reflections of 0.006, 0.085 and 0.091
    assert find_faults(COAX, s11).distance.values == pytest.approx([2, 3], abs=0.002)
    assert find_faults(COAX, s11, min_height=0.004).distance.values == pytest.approx(
        [1, 2, 3], abs=0.002
    )
    spoilt = np.where(COAX > 5e8, 1, s11)
    narrowed = find_faults(COAX, spoilt, band=(0, 5e8), noise=np.full(COAX.size, 1e-3))
    assert narrowed.distance.values == pytest.approx([2, 3], abs=0.002)
    assert narrowed.time_resolution == pytest.approx(2e-9, rel=0.01)


@pytest.mark.parametrize("name", ["rough", "connector", "taper", "spikes", "pair-0.5", "pair-2"])
def test_each_of_the_benchmarks_cables_has_its_faults(name):
    rng, hertz = np.random.default_rng(0), HERTZ[::3]
    cable = make_cable(name, rng)
    result = detect_line(
        hertz, add_noise(cable.s11(hertz, 10), 1e-3, rng), velocity_factor=SPEED / c
    )
    faults = result.isel(edge=~result.echo.values)
    assert faults.distance.values == pytest.approx(cable.distance, abs=0.003)
    assert faults.impedance.values == pytest.approx(cable.impedance, rel=0.03)


@pytest.mark.parametrize(("low", "high"), [(2e9, 4e9), (24e9, 24.5e9), (2.2e14, 2.4e14)])
def test_a_band_pass_echo_with_a_phase_of_its_own_is_one_edge(low, high):
    hertz, times = np.linspace(low, high, 151), np.array([7.3, 16.1]) / (high - low)
    echoes = np.exp(-2j * np.pi * np.outer(hertz, times)) @ [0.1 * np.exp(1j), 0.05 * np.exp(2j)]
    samples = add_noise(echoes, 1e-3, np.random.default_rng(0))
    line = detect_line(hertz, samples)
    plain = detect(hertz, samples, domain=(0, 1.5 * times[1]), convention="cycles", derivative=True)
    for result in line.isel(edge=~line.echo.values), plain:
        assert result.location.values / times == pytest.approx([1, 1], abs=0.002)
        assert abs(result.height.values) == pytest.approx([0.1, 0.05], rel=0.03)
    assert line.impedance.isnull().all()


def test_a_search_that_reaches_its_limit_gives_its_best_fit_and_warns(monkeypatch):
    monkeypatch.setattr(search, "MAX_TRIALS", 0)
    with pytest.warns(FitWarning, match="reached its limit"):
        faults = find_faults(COAX, sweep(COAX, [(1, 50), (1, 52), (1, 50)], load=75))
    assert faults.distance.values[-1] == pytest.approx(3, abs=0.01)


def test_samples_that_no_passive_line_gives_have_distances_but_no_impedances():
    with pytest.warns(FitWarning, match="a line returns at most 1"):
        faults = find_faults(COAX, 100 * sweep(COAX, [(2, 50)], load=75))
    assert faults.distance.values == pytest.approx([2], abs=0.002)
    assert faults.height.values == pytest.approx([20], rel=0.01)
    assert faults.impedance.isnull().all()


def test_the_opposite_sign_convention_is_named():
    with pytest.warns(FitWarning, match="--conjugate"):
        find_faults(BOARD, sweep(BOARD, [(0.03, 50)], load=100).conj())


def test_a_sum_of_echoes_without_their_multiples_is_not_cut_short_in_silence():
    samples = np.exp(-2j * np.pi * np.outer(COAX, [10e-9, 30e-9, 71e-9])) @ [0.3, 0.5, -0.35]
    with pytest.warns(FitWarning, match="echo"):
        detect_line(COAX, add_noise(samples, 1e-3, np.random.default_rng(0)))


@pytest.mark.parametrize("s11", [0, 1])
def test_a_bare_port_has_no_fault_or_an_open(s11):
    result = detect_line(HERTZ[::10], np.full(101, s11))
    assert result.impedance.values.tolist() == [np.inf] * s11
    assert plot(result, Figure().subplots()).has_data()


@pytest.mark.parametrize("inches", [3.5, 11])
def test_the_plot_shows_a_small_change_and_its_labels_do_not_collide(launch, inches):
    figure = Figure((inches, 4), layout="constrained")
    axes = plot(launch, figure.subplots())
    FigureCanvasAgg(figure).draw()
    boxes = [Text.get_window_extent(label) for label in axes.texts]
    assert "0.3 nH\n46.0 Ω" in "".join(label.get_text() for label in axes.texts)
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert np.ptp(axes.get_ylim()) < 20
    assert launch["transform"].sel(x=0.6e-9, method="nearest") == pytest.approx(46, rel=0.02)


@given(st.lists(st.tuples(st.floats(0, 1), st.floats(0.01, 0.1)), min_size=1, max_size=10))
def test_spread_labels_keep_their_order_and_their_room(labels):
    wanted, widths = np.transpose(sorted(labels))
    centres = spread_labels(wanted, widths)
    borders = np.r_[0, np.c_[centres - widths / 2, centres + widths / 2].ravel(), 1]
    assert np.diff(borders).min() > -1e-9
