import warnings

import numpy as np
import pytest
from cases import PAPER, PATTERNS, box, modes_of, noisy

from fourier_edges import FitWarning, detect, reconstruct
from fourier_edges.model.bounds import compute_cramer_rao
from fourier_edges.problems import classic, families, noise
from fourier_edges.problems.noise import add_noise
from fourier_edges.problems.signal import Signal

pytestmark = pytest.mark.filterwarnings(
    "error::fourier_edges.FitWarning", "ignore:(the noise or|other edges|some edges)"
)
MODES = modes_of()


def assert_edges(result, signal, height, location):
    true_location, true_height = signal.edges()
    assert result.location.values == pytest.approx(true_location, abs=location)
    assert result.height.values == pytest.approx(true_height, abs=height)


@pytest.mark.parametrize("family", [families.crowded, classic.blocks, classic.phantom_line])
@pytest.mark.slow
def test_exact_data_with_many_edges_do_not_pass_for_a_smooth_signal(family):
    signal = family(np.random.default_rng(0))
    assert_edges(detect(MODES, signal.transform(MODES)), signal, 1e-6, 1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_exact_kinks_are_no_edges(seed):
    modes, signal = modes_of("logarithmic"), families.kinks(np.random.default_rng([seed, 77]))
    assert detect(modes, signal.transform(modes)).sizes["edge"] == 0


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.slow
def test_exact_data_give_exact_edges(pattern):
    modes, rng = modes_of(pattern), np.random.default_rng(0)
    for signal in [*PAPER, families.random(rng), families.pieces(rng)]:
        assert_edges(detect(modes, signal.transform(modes)), signal, 1e-8, 1e-9)


def test_pieces_need_not_be_waves_or_polynomials():
    signal = Signal(
        [-0.37, 0.61], [np.exp, lambda x: 1 / (1 + 4 * x**2), lambda x: np.log(2 + x) - 2]
    )
    assert_edges(detect(MODES, signal.transform(MODES)), signal, 1e-6, 1e-7)


@pytest.mark.parametrize("sigma", [0, 1e-3])
def test_a_kink_is_no_edge(sigma):
    signal = Signal(
        [-0.3, 0.4], [lambda x: 2 + 0 * x, lambda x: 2 - 3 * (x + 0.3), lambda x: 1 + x]
    )
    assert_edges(detect(MODES, noisy(signal, MODES, sigma)), signal, 0.05, 0.002)


@pytest.mark.parametrize(
    "family", [families.texture, families.chirp, families.waves, classic.blocks]
)
@pytest.mark.slow
def test_fast_smooth_parts_and_close_steps_give_the_true_edges(family):
    for seed in range(3):
        signal = family(np.random.default_rng(seed))
        assert_edges(detect(MODES, noisy(signal, MODES, 0.002, seed)), signal, 0.15, 0.003)


@pytest.mark.parametrize("model", [noise.outliers, noise.growing])
def test_noise_need_not_be_white_or_gaussian(model):
    for seed in range(4):
        signal = families.random(rng := np.random.default_rng(seed))
        assert_edges(
            detect(MODES, model(rng, MODES, signal.transform(MODES), 0.002)), signal, 0.1, 0.005
        )


@pytest.mark.slow
def test_the_smallest_jump_is_mostly_found_and_a_quarter_of_it_is_not():
    slow = families.smooth(np.random.default_rng(0))
    least = detect(MODES, noisy(slow, MODES, 0.005)).smallest_jump.interp(place=0.3).item()
    for share, counts in (1, range(14, 21)), (0.25, range(4)):
        step = share * least * box(MODES, 0.3, 1)
        found = [detect(MODES, noisy(slow, MODES, 0.005, seed) + step) for seed in range(20)]
        assert sum(np.any(abs(each.location - 0.3) < 0.04) for each in found) in counts


def test_samples_too_noisy_to_show_the_edges_warn():
    with pytest.warns(FitWarning, match="smallest_jump|probability"):
        detect(MODES, noisy(classic.piece_regular(), MODES, 0.05))


@pytest.mark.parametrize("stated", [None, 1e-3])
def test_a_response_is_divided_out_without_amplifying_its_noise(stated):
    response = 3 * np.exp(-((MODES / 40) ** 2) + 0.02j * MODES) * (np.abs(MODES - 7) > 1)
    samples = add_noise(response * box(MODES, -0.2, 0.3), 1e-3, np.random.default_rng(0))
    result = detect(MODES, samples, response=response, noise=stated)
    assert result.location.values == pytest.approx([-0.2, 0.3], abs=5e-4)
    assert result.height.values == pytest.approx([1, -1], abs=0.01)
    assert [result.noise, np.std(result.residual.values)] == pytest.approx([1e-3] * 2, rel=0.15)


@pytest.mark.slow
def test_a_long_record_is_fitted_in_blocks():
    modes = modes_of(m=20_000)
    samples = add_noise(box(modes, -0.2, 0.3), 1e-5, np.random.default_rng(0))
    result = detect(modes, samples)
    assert np.all(abs(result.location - [-0.2, 0.3]) < 4 * result.location_std)
    assert result.location_std.max() < 2e-7


@pytest.mark.parametrize("kind", ["one-sided", "repeated", "gap", "no zero", "mirrored", "dense"])
def test_any_modes_serve(kind):
    modes = {
        "one-sided": np.linspace(0, 100, 257),
        "repeated": np.tile(modes_of(m=64), 3),
        "gap": MODES[(np.abs(MODES) < 30) | (np.abs(MODES) > 70)],
        "no zero": MODES[np.abs(MODES) > 2.5],
        "mirrored": np.linspace(0.3, 100, 200),
        "dense": np.random.default_rng(0).uniform(-30, 30, 5000),
    }[kind]
    samples = noisy(PAPER[2], modes, 1e-3)
    if kind == "mirrored":
        modes, samples = np.append(modes, -modes), np.append(samples, samples.conj())
    result = detect(modes, samples)
    assert_edges(result, PAPER[2], 0.04, 0.001)
    assert result.attrs["real"] == 1
    assert result.noise == pytest.approx(1e-3, rel=0.15)
    assert np.std(samples - result.residual.values - PAPER[2].transform(modes)) < 4e-4


def test_a_level_for_each_sample_discounts_the_bad_ones():
    levels = np.where(np.arange(MODES.size) % 3, 1e-3, 1.0)
    samples = PAPER[0].transform(MODES) + levels * noisy(Signal([], [lambda x: 0]), MODES, 1)
    assert_edges(detect(MODES, samples, noise=levels), PAPER[0], 0.06, 0.002)


@pytest.mark.parametrize("modes", [MODES, np.linspace(0, 100, 257)], ids=["two-sided", "one-sided"])
@pytest.mark.parametrize("gain", [1j, 1 + 0.2j])
@pytest.mark.slow
def test_a_complex_signal_is_recognised(modes, gain):
    result = detect(modes, gain * noisy(PAPER[1], modes, 1e-4))
    assert result.attrs["real"] == 0
    assert np.all(abs(result.height - gain * PAPER[1].edges()[1]) < 3 * result.height_std)
    assert result.height_std.max() < 0.03


def test_channels_share_their_edges_and_keep_their_own_noise():
    zero = Signal([], [lambda x: 0])
    channels = enumerate([(1, 0.01), (-50, 0.1), (0, 0)])
    samples = np.column_stack(
        [box(MODES, -0.2, 0.3) * g + noisy(zero, MODES, s, i) for i, (g, s) in channels]
    )
    result = detect(MODES, samples)
    assert np.allclose(result.height, [[1, -50, 0], [-1, 50, 0]], rtol=0.1)
    assert result.noise.values == pytest.approx([0.01, 0.1, 0], rel=0.15)


def test_a_blurred_step_is_one_edge_with_its_width():
    samples = box(MODES, -0.3, 0.4) * np.exp(-((np.pi * MODES * 0.01) ** 2) / 2)
    result = detect(MODES, samples + noisy(Signal([], [lambda x: 0]), MODES, 1e-3))
    assert result.height.values == pytest.approx([1, -1], abs=0.03)
    assert result.width.values == pytest.approx([0.01, 0.01], rel=0.1)


@pytest.mark.parametrize("family", [families.random, families.pieces])
def test_the_band_holds_the_signal(family):
    inside = []
    for seed in range(6):
        signal = family(np.random.default_rng(seed))
        result = reconstruct(MODES, noisy(signal, MODES, 0.005, seed))
        truth = signal(result.x.values)
        inside.append((result.lower <= truth) & (truth <= result.upper))
        assert np.median(result.upper - result.lower) < 0.1
    assert np.mean(inside) > 0.88


def test_a_wrong_convention_or_noise_level_warns():
    samples = noisy(PAPER[0], modes_of("quadratic"), 1e-3)
    with pytest.warns(FitWarning, match="check the domain"):
        detect(modes_of("quadratic"), samples, convention="radians")
    with pytest.warns(FitWarning, match="times the stated noise"):
        detect(modes_of("quadratic"), samples, noise=1e-4)


@pytest.mark.parametrize("factor", [2 * np.pi, 0.5 / np.pi])
@pytest.mark.parametrize("pattern", ["uniform", *PATTERNS])
@pytest.mark.slow
def test_frequencies_in_the_wrong_unit_warn(pattern, factor):
    modes, signal = modes_of(pattern), families.random(np.random.default_rng(1))
    with pytest.warns(FitWarning, match="2π"):
        detect(factor * modes, noisy(signal, modes, 0.002))


def test_the_bound_on_one_location_has_its_closed_form():
    bound = compute_cramer_rao(np.arange(-64.0, 65), np.array([0.1]), np.array([2.0]), 0.01)[
        "location_bound"
    ][0]
    assert bound == pytest.approx(0.01 / np.sqrt(2 * 129), rel=0.02)


def test_zeros_on_both_sides_do_not_make_a_signal_real():
    modes = np.arange(-64.0, 65)
    samples = 1j * noisy(PAPER[0], modes, 1e-3) * (np.abs(modes) < 25)
    with warnings.catch_warnings(action="ignore"):
        assert detect(modes, samples).attrs["real"] == 0
