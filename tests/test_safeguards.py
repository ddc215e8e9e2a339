"""Wild samples, extreme scales, budgets, and data outside the models: right, or with a warning."""

import warnings

import numpy as np
import pytest
from cases import box, modes_of
from hypothesis import given, settings
from hypothesis import strategies as st
from test_cli import run  # noqa: F401
from test_lines_real import COAX, FACTOR, find_faults, sweep

from fourier_edges import FitWarning, InputError, detect, detect_image, detect_line, reconstruct
from fourier_edges.core.wild import find_wild_samples
from fourier_edges.detectors.gridless import detector, search
from fourier_edges.problems.noise import add_noise
from fourier_edges.problems.phantoms import Ellipse

pytestmark = pytest.mark.filterwarnings("error::fourier_edges.FitWarning")

MODES, WHOLE = modes_of(m=32), np.arange(-32.0, 33)
PLACES, HEIGHTS = np.array([-0.43, 0.08, 0.61]), np.array([1, -0.7, 0.5])
GRID = np.stack(np.meshgrid(*2 * [np.arange(-16.0, 16)]), axis=-1).reshape(-1, 2)


def noisy(values, sigma=1e-3):
    return add_noise(values, sigma, np.random.default_rng(0))


def echoes(modes):
    return np.exp(-1j * np.pi * np.outer(modes, PLACES)) @ HEIGHTS / 2


def steps(modes):
    return sum(height * box(modes, place, 1) for place, height in zip(PLACES, HEIGHTS, strict=True))


def disc():
    return noisy(Ellipse(1.0, np.array([0.1, -0.2]), 0.5 * np.eye(2)).transform(GRID), 1e-4)


# name: the modes, the exact samples, and the further arguments of detect
KINDS = {
    "signal": (MODES, steps(MODES), {}),
    "one-sided": (abs(MODES), steps(abs(MODES)), {}),
    "derivative": (MODES, echoes(MODES), {"derivative": True}),
    "one-sided derivative": (abs(MODES), echoes(abs(MODES)), {"derivative": True}),
    "band-pass": (MODES + 400, echoes(MODES + 400), {"derivative": True}),
    "response": (MODES, steps(MODES), {"response": np.exp(0.1j * MODES - (MODES / 40) ** 2)}),
}


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=3)
@given(
    shift=st.floats(-3, 3),
    power=st.sampled_from([3, -170, 160]),
    mirrored=st.booleans(),
    wild=st.integers(0, 64),
)
def test_edges_follow_a_shift_a_scale_and_a_mirror_beside_a_wild_sample(
    kind, shift, power, mirrored, wild
):
    modes, exact, options = KINDS[kind]
    places, heights = PLACES, HEIGHTS
    if mirrored:  # f(-x) has the conjugate samples, and its derivative has their negatives
        exact = exact.conj() * (-1 if "derivative" in options else 1)
        places, heights = -PLACES[::-1], -HEIGHTS[::-1]
    samples = noisy(exact * options.get("response", 1)) * np.exp(-1j * np.pi * modes * shift)
    samples[wild] = -999
    with pytest.warns(FitWarning, match=f"wild sample.* index {wild}"):
        result = detect(modes, 10.0**power * samples, domain=(shift - 1, shift + 1), **options)
    assert result.location.values == pytest.approx(places + shift, abs=0.003)
    assert abs(result.height.values) / 10.0**power == pytest.approx(abs(heights), abs=0.05)
    assert result.wild_samples.tolist() == [wild]


@pytest.mark.parametrize("method", ["gridless", "sbl-fast"])
@pytest.mark.parametrize("scale", [1e160, 1e-170])
def test_every_part_of_a_result_follows_an_extreme_scale(method, scale):
    samples = noisy(box(MODES, -0.5, 0.25))
    plain, scaled = (reconstruct(MODES, each * samples, method) for each in (1, scale))
    for name in plain.data_vars.keys() - {"evidence", "width"}:
        is_scaled = name not in ("location", "location_std", "probability", "edge_probability")
        np.testing.assert_allclose(
            scaled[name] / scale**is_scaled, plain[name], rtol=0.02, atol=1e-4, err_msg=name
        )


@given(
    st.sampled_from([MODES, WHOLE]),
    st.sets(st.integers(0, 30), min_size=1, max_size=8),
    st.sampled_from([-999, -999 - 999j, 9.91e37]),
)
def test_codes_are_found_alone_and_in_runs(modes, rows, code):
    samples = noisy(steps(modes))
    samples[list(rows)] = code
    assert set(np.flatnonzero(find_wild_samples(modes, samples))) == rows


@pytest.mark.parametrize("modes", [MODES, WHOLE, WHOLE[32:], np.geomspace(0.5, 60, 30)])
@pytest.mark.parametrize("sigma", [0, 1e-3])
def test_true_peaks_are_not_wild(modes, sigma):
    borders = np.linspace(-1, 1, 17)
    square = sum((-1) ** k * box(modes, *borders[k : k + 2]) for k in range(16))
    offset = 1e4 * np.sinc(modes) + steps(modes)
    for exact in square, offset, np.exp(-(modes**2)), np.exp(-((abs(modes) - 9) ** 2) / 2):
        assert not find_wild_samples(modes, noisy(exact + 0j, sigma)).any()


@settings(max_examples=3)
@given(st.integers(10, 490), st.booleans(), st.floats(1, 9))
def test_a_fault_follows_a_shift_and_the_convention_beside_a_wild_sample(wild, conjugate, metres):
    response = np.exp(-2j * np.pi * COAX * 5e-9)
    s11 = sweep(COAX, [(metres, 50)], load=75) * response
    s11[wild] = 9.91e37
    s11, response = (each.conj() if conjugate else each for each in (s11, response))
    with pytest.warns(FitWarning, match=f"index {wild}"):
        faults = find_faults(COAX, s11, response=response, conjugate=conjugate, band=(1e7, 1e9))
    assert faults.distance.values == pytest.approx([metres], abs=0.002)


def test_a_lines_echo_follows_an_extreme_scale():
    with pytest.warns(FitWarning, match="at most 1"):
        faults = find_faults(COAX, 1e160 * sweep(COAX, [(3, 50)], load=75))
    assert faults.distance.values == pytest.approx([3], abs=0.002)
    assert faults.height.values == pytest.approx([0.2e160], rel=0.01)
    assert not find_faults(COAX, 1e-170 * sweep(COAX, [(3, 50)], load=75)).sizes["edge"]


@settings(max_examples=3)
@given(st.integers(0, 500), st.sampled_from([1, 1e160, 1e-170]), st.sampled_from([1, -1]))
def test_a_contour_follows_a_shift_a_scale_and_a_mirror_beside_a_wild_sample(wild, scale, sign):
    samples = disc() * np.exp(-1j * np.pi * GRID @ [0.13, 0])
    samples[wild] = -999
    with pytest.warns(FitWarning, match=f"index {wild}"):
        result = detect_image(GRID, scale * (samples if sign > 0 else samples.conj()), 32)
    radii = np.linalg.norm(result.location.values - sign * np.array([0.23, -0.2]), axis=1)
    assert result.sizes["contour"] == 1
    assert radii == pytest.approx(0.5, abs=0.01)


def test_the_command_names_the_row_of_a_wild_sample(run, tmp_path):  # noqa: F811
    table = np.c_[MODES, noisy(steps(MODES)).view(float).reshape(-1, 2)]
    table[3, 1:], table[20, 1] = np.nan, -999
    np.savetxt(tmp_path / "a.csv", table, delimiter=",", header="frequency,real,imag")
    _, out, err = run("detect a.csv")
    assert "3 edges" in out
    assert "Note: Set aside a wild sample, far larger than all others, at row 22." in err


def test_a_lone_far_frequency_is_named():
    with pytest.raises(InputError, match="the frequency 999999 is over"):
        detect(np.r_[MODES, 999_999], np.r_[steps(MODES), 0])


def test_a_method_whose_edges_are_all_removed_warns():
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = [
            detect(modes_of(), add_noise(0.1 * box(modes_of(), 0, 0.1), 0.02, rng), "sbl", significance=0)
            for rng in np.random.default_rng(0).spawn(3)
        ]  # fmt: skip
    assert not any(each.location.size for each in found)
    assert len(caught) == 3


def test_a_spent_budget_gives_a_repeatable_fit_and_a_warning(monkeypatch):
    monkeypatch.setattr(detector, "BASE_WORK", 0)
    monkeypatch.setattr(detector, "WORK_PER_VALUE", 3e6)
    with pytest.warns(FitWarning, match="limit of work"):
        one, other = (detect(MODES, noisy(steps(MODES))) for _ in range(2))
    assert one.identical(other)
    assert one.location.values == pytest.approx(PLACES, abs=0.01)
    assert not one.converged


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (detect, (MODES, noisy(steps(MODES)))),
        (reconstruct, (abs(MODES), noisy(echoes(abs(MODES))), "gridless")),
        (detect_line, (COAX, sweep(COAX, [(1, 50), (1.3, 60), (2, 50)], load=75))),
        (detect_image, (GRID, disc(), 32)),
    ],
)
def test_each_detector_keeps_a_time_limit(function, arguments):
    with pytest.warns(FitWarning, match="limit"):
        assert not function(*arguments, time_limit=1e-9).converged
    with pytest.raises(InputError, match="time_limit must be"):
        function(*arguments, time_limit=-1)


def test_a_search_that_runs_out_of_escapes_is_not_called_settled(monkeypatch):
    monkeypatch.setattr(search, "MAX_ESCAPES", 0)
    with pytest.warns(FitWarning, match="did not settle"):
        assert not detect(MODES, noisy(steps(MODES))).converged


def branch(metres):
    """An open stub beside the line."""
    return lambda seen, s: 1 / (1 / seen + np.tanh(s * metres / (FACTOR * 3e8) + 0.01) / 50)


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ([(2.1, 50), branch(0.7), (3.3, 50)], "branch"),
        ([(1.4, 50), branch(1.9), (5.2, 50)], "branch"),
        ([(2.1, 50), lambda seen, s: seen + 30, (3.3, 50)], "resistance"),
        pytest.param(
            [(4, 50), lambda seen, s: seen + 12, (1.7, 50)],
            "resistance",
            marks=pytest.mark.xfail(strict=True, reason="it warns, but blames a resonance"),
        ),
    ],
)
def test_a_line_that_is_no_chain_of_faults_warns(parts, cause):
    with pytest.warns(FitWarning, match=cause):
        find_faults(COAX, sweep(COAX, parts, load=1e9, skin=0.03))


def test_a_radars_samples_are_not_taken_for_a_cables():
    hertz = np.linspace(77e9, 77.7e9, 128)
    waves = np.exp(-2j * np.pi * np.outer(hertz, [3e-9, 21e-9, 58e-9]))
    samples = noisy(waves @ [0.55, 0.4j, 0.15])
    with pytest.warns(FitWarning, match="radar"):
        detect_line(hertz, samples)
    with pytest.warns(FitWarning, match="mirror"):
        detect_line(hertz, samples.real)
    with pytest.raises(InputError, match="--derivative") as refusal:
        detect(hertz, samples)
    assert "S11" not in str(refusal.value)


def test_echoes_through_an_antenna_warn_unless_its_response_is_given():
    modes = np.linspace(0.5, 50, 100)
    antenna = 1 / (1 + 3j * (modes / 25 - 25 / modes)) ** 2
    samples = noisy(antenna * echoes(modes), 1e-4)
    with pytest.warns(FitWarning, match="response"):
        detect(modes, samples, derivative=True)
    result = detect(modes, samples, derivative=True, response=antenna)
    assert result.location.values == pytest.approx(PLACES, abs=0.002)


def test_a_patch_of_k_space_far_from_zero_warns():
    speckle = np.random.default_rng(0).normal(size=(len(GRID), 2)) @ [1, 1j]
    with pytest.warns(FitWarning, match="far from zero frequency"):
        detect_image(GRID / 2 + [50, 0], speckle, (128, 16))


def ramp(start, end, metres):
    return [(metres / 40, ohms) for ohms in np.linspace(start, end, 40)]


@pytest.mark.parametrize("metres", [0.4, 0.9])
def test_a_gradual_step_between_even_sections_is_listed(metres):
    parts = [(2, 50), *ramp(50, 58, metres), (3, 58), *ramp(58, 50, metres), (2, 50)]
    faults = find_faults(COAX, sweep(COAX, parts))
    assert faults.distance.values == pytest.approx([2 + metres / 2, 5 + 1.5 * metres], abs=0.03)
    assert faults.impedance.values == pytest.approx([58, 50], rel=0.01)


@pytest.mark.xfail(
    strict=True, reason="the clutter's level has no prior, so it absorbs a weak step"
)
def test_a_weak_gradual_step_on_a_rough_cable_is_listed():
    parts = [
        (1.4, 50),
        *ramp(50, 54, 0.4),
        *100 * [(0.03, 54)],
        *ramp(54, 50, 0.4),
        *50 * [(0.03, 50)],
    ]
    rng = np.random.default_rng(0)
    rough = [(metres, ohms * (1 + 0.01 * rng.normal())) for metres, ohms in parts]
    faults = find_faults(COAX, sweep(COAX, rough, skin=0.03))
    assert faults.distance.values == pytest.approx([1.6, 5], abs=0.1)
