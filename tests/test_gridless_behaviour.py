"""What the default detector must keep doing, through `detect` alone."""

import numpy as np
import pytest
from cases import PATTERNS, modes_of, noisy

from fourier_edges import detect
from fourier_edges.benchmark.metrics import match_edges, score_edges
from fourier_edges.problems import families
from fourier_edges.problems.noise import add_noise

# A remark on weak edges in strong noise is no fault. Blaming the domain or the units is one.
pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings(
        "error::fourier_edges.FitWarning", "ignore:(the noise or|other edges|some edges)"
    ),
]


def fails(*values, reason):
    return pytest.param(*values, marks=pytest.mark.xfail(reason=reason, strict=True))


@pytest.mark.parametrize("trial", [98, fails(115, reason="a fourth, false edge is found"), 176])
def test_a_rough_smooth_part_does_not_hide_several_steps(trial):
    """In these draws no single step pays against a smooth part that imitates them all."""
    modes, rng = modes_of("logarithmic"), np.random.default_rng([77, trial, 2])
    signal = families.random(rng)
    result = detect(modes, add_noise(signal.transform(modes), 0.02, rng))
    assert result.location.values == pytest.approx(signal.edges()[0], abs=0.03)


@pytest.mark.parametrize(
    ("pattern", "sigma"),
    [("quadratic", 0.02), fails("logarithmic", 0.002, reason="the smooth part takes the steps")],
)
def test_a_rough_smooth_part_does_not_hide_twenty_steps(pattern, sigma):
    modes, f1 = modes_of(pattern), []
    for seed in range(4):
        signal = families.crowded(np.random.default_rng(seed))
        result = detect(modes, noisy(signal, modes, sigma, seed))
        found = result.location.values, result.height.values
        f1.append(score_edges(*found, *signal.edges(), 0.03)["f1"])
    assert np.mean(f1) > 0.85


def test_a_ripple_is_not_taken_for_a_signal_beyond_the_domain():
    """In this draw a wider domain lowers the noise, with a staircase of false edges."""
    modes, rng = modes_of("logarithmic"), np.random.default_rng([4242, 0, 2])
    signal = families.texture(rng)
    result = detect(modes, add_noise(signal.transform(modes), 0.002, rng))
    assert result.sizes["edge"] == signal.edges()[0].size


def test_smooth_signals_seldom_get_an_edge():
    modes = modes_of()
    signals = (families.smooth(np.random.default_rng(seed)) for seed in range(100))
    counts = [
        detect(modes, noisy(signal, modes, 0.02, seed)).sizes["edge"]
        for seed, signal in enumerate(signals)
    ]
    assert np.count_nonzero(counts) <= 5


def test_95_percent_intervals_hold_within_four_points_on_ninety_draws():
    scores = []
    for seed in range(90):
        modes, signal = modes_of(PATTERNS[seed % 3]), families.random(np.random.default_rng(seed))
        result, (location, height) = detect(modes, noisy(signal, modes, 0.02, seed)), signal.edges()
        found, true = match_edges(result.location.values, location, 0.03)
        paired = result.isel(edge=found)
        scores += zip(
            (paired.height - height[true]) / paired.height_std,
            (paired.location - location[true]) / paired.location_std,
            strict=True,
        )
    assert np.mean(np.abs(scores) < 1.96, axis=0) == pytest.approx([0.95, 0.95], abs=0.04)
