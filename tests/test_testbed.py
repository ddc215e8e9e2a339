import itertools
from collections import Counter

import numpy as np
import pytest
from scipy.integrate import simpson

from fourier_edges.problems import testbed
from fourier_edges.problems.testbed import CHOICES, SET_ASIDE, choose, compose

PLAIN = {
    "background": "slow-waves",
    "edges": "few",
    "sampling": "jittered",
    "count": "65",
    "noise": "0",
    "noise_model": "white",
    "values": "real",
}


def kinds(*choices):
    return [{choice: kind} for choice in choices for kind in CHOICES[choice]]


@pytest.mark.parametrize("change", kinds("background", "edges", "sampling", "values"), ids=str)
def test_samples_and_edges_are_those_of_the_signal(change):
    problem = compose(PLAIN | change, np.random.default_rng(1))
    limits, integral = np.r_[-1, problem.location, 1], 0
    for left, right in itertools.pairwise(limits):
        x = np.linspace(left + 1e-12, right - 1e-12, 4001)
        waves = np.exp(-1j * np.pi * np.outer(problem.modes, x))
        integral += simpson(problem.signal(x) * waves, x=x) / 2
    assert problem.modes.size == 65
    assert problem.samples == pytest.approx(integral, abs=1e-5)
    if change != {"edges": "soft"}:
        jumps = problem.signal(problem.location + 1e-9) - problem.signal(problem.location - 1e-9)
        assert problem.height == pytest.approx(jumps, abs=1e-5)


def test_a_third_of_the_kinds_are_set_aside_and_only_their_draws_have_them():
    share = sum(map(len, SET_ASIDE.values())) / sum(map(len, CHOICES.values()))
    assert share == pytest.approx(1 / 3, abs=0.02)
    for set_aside in False, True:
        for index in range(100):
            chosen = choose(index, set_aside)
            assert any(chosen[choice] in SET_ASIDE[choice] for choice in CHOICES) == set_aside


def test_choices_are_balanced_and_independent():
    draws = [choose(index) for index in range(900)]
    assert set(Counter(draw["edges"] for draw in draws).values()) == {100}
    assert len({(draw["edges"], draw["background"]) for draw in draws}) == 90


def test_every_draw_can_be_composed_and_follows_from_its_seed():
    for index in range(60):
        one, two = (compose(choose(index, index % 2), np.random.default_rng(index)) for _ in "12")
        assert np.isfinite(one.samples).all()
        assert np.array_equal(one.samples, two.samples)


def test_the_oracles_deviation_is_that_of_repeated_least_squares():
    rng, modes, location = np.random.default_rng(0), np.linspace(-40, 40, 101), np.array([0.2])
    nodes, weights = np.polynomial.legendre.leggauss(200)
    waves = np.exp(-1j * np.pi * np.outer(modes, nodes)) * weights / 2
    step = 0.4 * np.sinc(0.4 * modes) * np.exp(-0.6j * np.pi * modes)
    matrix = np.column_stack([step, waves @ np.polynomial.legendre.legvander(nodes, 12)])
    noise = rng.normal(0, 0.01 / np.sqrt(2), (202, 4000))
    heights = np.linalg.lstsq(np.vstack([matrix.real, matrix.imag]), noise)[0][0]
    stated = testbed.compute_oracle_std(modes, np.full(101, 0.01), location, real=True)
    assert stated == pytest.approx([heights.std()], rel=0.04)
