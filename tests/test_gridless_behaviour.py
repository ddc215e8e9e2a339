"""What the default detector must keep doing, through `detect` and `reconstruct` alone."""

import warnings
from functools import cache

import numpy as np
import pytest
from cases import PATTERNS, box, modes_of, noisy
from matplotlib.figure import Figure

from fourier_edges import FitWarning, detect, plot, reconstruct
from fourier_edges.benchmark.kinds.testbed import draw_problem
from fourier_edges.benchmark.metrics import match_edges, score_edges
from fourier_edges.problems import classic, families, paper, testbed
from fourier_edges.problems.noise import add_noise
from fourier_edges.problems.signal import Signal

# A remark on weak edges in strong noise is no fault. Blaming the domain or the units is one.
pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings(
        "error::fourier_edges.FitWarning", "ignore:(the noise or|other edges|some edges)"
    ),
]


@pytest.mark.parametrize("trial", [98, 115, 176])
def test_a_rough_smooth_part_does_not_hide_several_steps(trial):
    """In these draws no single step pays against a smooth part that imitates them all."""
    modes, rng = modes_of("logarithmic"), np.random.default_rng([77, trial, 2])
    signal = families.random(rng)
    result = detect(modes, add_noise(signal.transform(modes), 0.02, rng))
    assert result.location.values == pytest.approx(signal.edges()[0], abs=0.03)


@pytest.mark.parametrize(("pattern", "sigma"), [("quadratic", 0.02), ("logarithmic", 0.002)])
def test_a_rough_smooth_part_does_not_hide_twenty_steps(pattern, sigma):
    modes, f1 = modes_of(pattern), []
    for seed in range(4):
        signal = families.crowded(np.random.default_rng(seed))
        result = detect(modes, noisy(signal, modes, sigma, seed))
        found = result.location.values, result.height.values
        f1.append(score_edges(*found, *signal.edges(), 0.03)["f1"])
    assert np.mean(f1) > 0.85


@pytest.mark.parametrize("seed", [106, 130])
def test_a_crowd_of_weak_edges_may_catch_up_with_a_rough_smooth_part(seed):
    """In these draws the smooth part is a little ahead until the crowd is complete."""
    modes, signal = modes_of("logarithmic"), families.crowded(np.random.default_rng(seed))
    result = detect(modes, noisy(signal, modes, 0.02, seed))
    found = result.location.values, result.height.values
    assert score_edges(*found, *signal.edges(), 0.03)["f1"] > 0.8


def test_a_ripple_is_not_taken_for_a_signal_beyond_the_domain():
    """In this draw a wider domain lowers the noise, with a staircase of false edges."""
    modes, rng = modes_of("logarithmic"), np.random.default_rng([4242, 0, 2])
    signal = families.texture(rng)
    result = detect(modes, add_noise(signal.transform(modes), 0.002, rng))
    assert result.sizes["edge"] == signal.edges()[0].size


@pytest.mark.parametrize("family", [classic.bumps, classic.doppler])
def test_peaks_and_bursts_are_no_edges(family):
    modes = modes_of()
    assert detect(modes, noisy(family(), modes, 0.002)).sizes["edge"] == 0


@pytest.mark.parametrize("pattern", ["quadratic", "logarithmic"])
def test_exact_samples_give_the_heights_of_steps_whose_blur_is_not_gaussian(pattern):
    modes, errors = modes_of(pattern), []
    for seed in range(3):
        signal = families.blurred(np.random.default_rng(seed))
        errors.extend(detect(modes, signal.transform(modes)).height.values - signal.edges()[1])
    assert np.median(np.abs(errors)) < 1e-4


@pytest.mark.parametrize("seed", [0, 12])
def test_precise_samples_do_not_turn_a_blurred_step_into_a_cluster_of_other_shapes(seed):
    """In these draws, bursts and kinks patch each other so well that no single move undoes them."""
    modes, signal = modes_of(seed=seed), families.blurred(np.random.default_rng(seed))
    result = detect(modes, signal.transform(modes))
    assert result.location.values == pytest.approx(signal.edges()[0], abs=0.002)


@pytest.mark.parametrize(
    ("seed", "tolerance"),
    [
        (12, 0.03),
        pytest.param(
            0,
            0.003,
            marks=pytest.mark.xfail(
                strict=True,
                reason="five wide blurs of free profile leave the heights open: the last bit of the "
                "samples decides whether they are off by 0.006 or by 0.09",
            ),
        ),
    ],
)
def test_precise_samples_give_the_heights_of_blurred_steps(seed, tolerance):
    modes, signal = modes_of(seed=seed), families.blurred(np.random.default_rng(seed))
    result = detect(modes, signal.transform(modes))
    assert result.height.values == pytest.approx(signal.edges()[1], abs=tolerance)


def test_clear_edges_beside_a_fast_smooth_part_seldom_get_a_warning():
    modes = modes_of()
    with warnings.catch_warnings(record=True, action="always") as caught:
        results = [detect(modes, noisy(paper.f3(), modes, 0.02, seed)) for seed in range(8)]
    assert [each.sizes["edge"] for each in results] == [2] * 8
    assert len(caught) <= 1


@pytest.mark.parametrize("sigma", [0.1, 0.3, 1.0, 100.0])
def test_a_step_that_drowns_in_noise_is_said_to_be_hidden(sigma):
    modes, background = modes_of(), families.smooth(np.random.default_rng(0))
    with pytest.warns(FitWarning, match="could hide jumps"):
        result = detect(modes, noisy(background, modes, sigma) + 0.5 * box(modes, 0.3, 1))
    assert result.smallest_jump.min() > 0.5


def test_a_weak_sawtooth_is_found_as_a_whole():
    modes, location = modes_of(), np.linspace(-0.85, 0.9, 8)
    teeth = [lambda x, passed=passed: 1.6 * x - 0.4 * passed for passed in range(9)]
    result = detect(modes, noisy(Signal(list(location), teeth), modes, 0.02))
    assert result.location.values == pytest.approx(location, abs=0.01)


@pytest.mark.parametrize("edges", ["square", "sawtooth", "staircase"])
def test_evenly_spaced_edges_among_fast_waves_are_not_taken_for_more_waves(edges):
    choices = testbed.choose(0) | {"background": "fast-waves", "edges": edges, "values": "real"}
    choices |= {"sampling": "jittered", "count": "129", "noise": "0.002", "noise_model": "white"}
    for seed in range(3):
        problem = testbed.compose(choices, np.random.default_rng(seed))
        result = detect(problem.modes, problem.samples)
        assert result.location.values == pytest.approx(problem.location, abs=0.005)


@pytest.mark.parametrize(("height", "count"), [(1e-4, 2), (1e-7, 1)])
def test_exact_samples_list_a_faint_edge_if_it_exceeds_the_smallest_jump(height, count):
    modes = modes_of()
    result = detect(modes, box(modes, -0.3, 1) + height * box(modes, 0.4, 1))
    assert result.location.values == pytest.approx([-0.3, 0.4][:count], abs=1e-6)
    assert np.all((result.smallest_jump < height) == (count == 2))


def test_evenly_spaced_steps_keep_their_own_heights():
    modes, location = modes_of(), np.linspace(-0.8, 0.8, 12)
    height = np.exp(2j * location)
    exact = box(modes[:, None], location, 1) @ height
    result = detect(modes, add_noise(exact, 0.005, np.random.default_rng(0)))
    assert np.all(abs(result.height - height) < 3 * result.height_std)


def test_the_probability_along_x_shows_a_near_miss():
    modes = modes_of()
    noise = add_noise(0j * modes, 0.01, np.random.default_rng(0))
    strong = box(modes, -0.5, 1) + noise
    for weak in np.arange(0.04, 0.4, 0.02):  # until the weak step comes into view
        result = reconstruct(modes, strong + weak * box(modes, 0.3, 1), probability=0.9)
        probability = result.edge_probability
        if probability.sel(x=slice(0.27, 0.33)).max() > 0.1:
            break
    assert result.location.values == pytest.approx([-0.5], abs=0.01)
    assert probability.sel(x=-0.5, method="nearest") > 0.99
    assert probability.sel(x=slice(-0.4, 0.2)).max() < 0.1
    labels = plot(result, Figure().subplots()).get_legend_handles_labels()[1]
    assert "probability of an edge" in labels


def test_no_edge_is_called_certain_if_the_model_does_not_hold():
    modes = modes_of(m=48)
    with pytest.warns(FitWarning, match="beyond the domain"):
        result = detect(modes, add_noise(box(modes, -0.4, 1.3), 1e-3, np.random.default_rng(0)))
    assert 0.5 < result.probability.max() < 0.9


@pytest.mark.parametrize(
    ("family", "draws", "most"),
    [(families.smooth, 40, 3), (families.smooth, 100, 5), (families.kinks, 40, 3)],
)
@pytest.mark.xdist_group("no jumps")
def test_signals_without_jumps_seldom_get_an_edge(family, draws, most):
    assert np.count_nonzero([count_edges(family, seed) for seed in range(draws)]) <= most


def test_kinks_in_low_noise_are_seldom_edges_a_pixel_aside():
    """An edge beside a kink imitates it, with the slope times their distance as its height."""
    modes, counts = modes_of(), []
    for seed in range(12):
        signal = families.kinks(np.random.default_rng(seed))
        counts.append(detect(modes, noisy(signal, modes, 0.002, seed)).sizes["edge"])
    assert np.count_nonzero(counts) <= 1


@cache
def count_edges(family, seed):
    modes = modes_of()
    signal = family(np.random.default_rng(seed))
    return detect(modes, noisy(signal, modes, 0.02, seed)).sizes["edge"]


@cache
def score_random_draw(seed):
    """The scores of an answer, and each matched edge's two errors over their error bars."""
    modes, signal = modes_of(PATTERNS[seed % 3]), families.random(np.random.default_rng(seed))
    result, (location, height) = detect(modes, noisy(signal, modes, 0.02, seed)), signal.edges()
    scores = score_edges(result.location.values, result.height.values, location, height, 0.03)
    found, true = match_edges(result.location.values, location, 0.03)
    paired = result.isel(edge=found)
    height_errors = (paired.height - height[true]) / paired.height_std
    location_errors = (paired.location - location[true]) / paired.location_std
    return scores, np.column_stack([height_errors, location_errors])


@pytest.mark.xdist_group("random")
def test_in_noise_the_edges_are_found():
    scores = [score_random_draw(seed)[0] for seed in range(60)]
    assert np.median([each["edge_error"] for each in scores]) < 0.09
    assert np.mean([each["f1"] for each in scores]) > 0.95


def test_two_opposite_steps_half_a_pixel_apart_are_mostly_two_edges():
    modes, counts = modes_of(), []
    for seed in range(8):
        signal = families.pair(np.random.default_rng(seed), separation=0.004)
        if np.prod(signal.edges()[1]) < 0:
            with warnings.catch_warnings(action="ignore"):
                counts.append(detect(modes, noisy(signal, modes, 0.002, seed)).sizes["edge"])
    assert np.mean(np.equal(counts, 2)) > 0.5


def test_a_thin_layer_on_a_smooth_signal_is_not_called_a_derivative():
    modes, background = modes_of(), families.smooth(np.random.default_rng(0))
    result = detect(modes, noisy(background, modes, 0.002) + box(modes, 0.2, 0.207))
    assert result.location.values == pytest.approx([0.2, 0.207], abs=0.003)
    assert result.probability.max() < 0.99  # a narrow cusp would give the same samples


def test_a_burst_among_strong_steps_is_not_drawn_as_a_staircase():
    choices = testbed.choose(0) | {"background": "burst", "edges": "unequal", "values": "real"}
    choices |= {"sampling": "uniform", "count": "129", "noise": "0.002", "noise_model": "white"}
    false_edges = 0
    for seed in range(12):
        problem = testbed.compose(choices, np.random.default_rng(seed))
        found = detect(problem.modes, problem.samples).location.values
        false_edges += found.size - match_edges(found, problem.location, 0.03)[0].size
    assert false_edges <= 1


def test_the_band_of_a_reconstruction_holds_beside_an_edge_of_uncertain_place():
    modes, held = modes_of(), []
    for seed in range(10):
        samples = add_noise(box(modes, -0.3, 0.4), 0.02, np.random.default_rng(seed))
        result = reconstruct(modes, samples, J=2000).sel(x=slice(0.397, 0.403))
        truth = result.x < 0.4
        held.append(((result.lower < truth) & (truth < result.upper)).mean())
    assert np.mean(held) > 0.9


def test_the_heights_intervals_hold_where_the_curvature_jumps_too():
    """The smooth part can imitate most of f2's jumps in curvature, which biases its heights."""
    signal, modes, held = paper.f2(), modes_of(), []
    for seed in range(10):
        result = detect(modes, noisy(signal, modes, 0.002, seed))
        for location, height in zip(*signal.edges(), strict=True):
            found = result.isel(edge=np.abs(result.location.values - location).argmin())
            held.append(abs(found.height - height) < 1.96 * found.height_std)
    assert np.mean(held) >= 0.85


@pytest.mark.parametrize(("draws", "tolerance"), [(60, 0.05), (90, 0.04)])
@pytest.mark.xdist_group("random")
def test_95_percent_intervals_hold(draws, tolerance):
    errors = np.vstack([score_random_draw(seed)[1] for seed in range(draws)])
    assert np.mean(np.abs(errors) < 1.96, axis=0) == pytest.approx([0.95, 0.95], abs=tolerance)


def test_a_clear_ramp_is_not_said_to_hide_jumps_of_its_own_size():
    modes, ramp = modes_of(), Signal([], [lambda x: x / 2])
    with warnings.catch_warnings(action="error", category=FitWarning):
        result = detect(modes, noisy(ramp, modes, 0.005))
    assert result.sizes["edge"] == 0
    assert result.smallest_jump.median() < 0.5


def test_waves_in_a_gap_between_the_samples_do_not_hide_a_wave_beside_it():
    """Unless this draw's fastest wave is proposed as one, the overtones of square waves draw it."""
    draw = draw_problem({"part": "open"}, 0, 240)
    result = detect(draw.modes, draw.samples[:, 0])
    assert result.location.values == pytest.approx(draw.true_location, abs=0.01)
