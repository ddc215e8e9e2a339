"""Seeded properties of `detect`: what must hold for any signal, whatever the search does.

The samples come from closed forms, so that they owe nothing to the package's own transforms.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pytest
from cases import PATTERNS, box, modes_of
from scipy.special import spherical_jn

from fourier_edges import detect

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::fourier_edges.FitWarning")]

M = 64  # the highest mode, so that a pixel is 1/64
SIGMA = 0.002  # at which the smallest step below is many times its error bar
EVERY_PATTERN = ["uniform", *PATTERNS, "random", "gapped", "one_sided"]


@dataclass(frozen=True)
class Problem:
    """Steps on a smooth background, with one draw of noise of level 1."""

    modes: np.ndarray
    exact: np.ndarray
    unit_noise: np.ndarray
    location: np.ndarray
    height: np.ndarray

    def samples(self, sigma=SIGMA):
        return self.exact + sigma * self.unit_noise


def ramp(modes):
    """The transform of x."""
    return -1j * spherical_jn(1, np.pi * modes)


def wave(modes, cycles, phase):
    """The transform of cos(π·cycles·x + phase)."""
    turn = np.exp(1j * phase)
    return (turn * np.sinc(modes - cycles) + np.sinc(modes + cycles) / turn) / 2


@cache
def draw_problem(shape, count, pattern):
    """`count` steps, at least a third of their mean distance apart."""
    rng = np.random.default_rng([count, *f"{shape} {pattern}".encode()])
    modes, spacing = modes_of(pattern, M, seed=count), 2 / (count + 1)
    location = -1 + spacing * (np.arange(1, count + 1) + rng.uniform(-0.2, 0.2))
    if shape == "square":
        height, background = 2.0 * (-1) ** np.arange(count), -np.sinc(modes)
    elif shape == "staircase":
        height, background = np.ones(count), 0
    elif shape == "sawtooth":
        height, background = -np.ones(count), ramp(modes) / spacing
    else:
        location += spacing * rng.uniform(-1 / 3, 1 / 3, count)
        height = rng.choice([-1, 1], count) * rng.uniform(0.5, 2, count)
        background = wave(modes, rng.uniform(0.5, 2), rng.uniform(0, 2 * np.pi))
    exact = background + box(modes[:, None], location, 1) @ height
    unit_noise = rng.normal(size=(modes.size, 2)) @ [1, 1j] / np.sqrt(2)
    return Problem(modes, exact, unit_noise, location, height)


@cache
def find_edges(case, sigma=SIGMA):
    """The answer to an unchanged problem, which the tests share."""
    problem = draw_problem(*case)
    return detect(problem.modes, problem.samples(sigma))


def name_case(case):
    return "-".join(map(str, case))


def each_case(cases):
    """Run a test on `cases`. Those of one case run in one process, so they share its answer."""
    groups = [pytest.mark.xdist_group(name_case(case)) for case in cases]
    marked = [pytest.param(case, marks=group) for case, group in zip(cases, groups, strict=True)]
    return pytest.mark.parametrize("case", marked, ids=name_case)


def assert_same_edges(location, height, reference, error_bars):
    """The edges are those of `reference`, within so many of its error bars."""
    assert len(location) == reference.sizes["edge"] > 0
    assert np.all(abs(location - reference.location) <= error_bars * reference.location_std)
    assert np.all(abs(height - reference.height) <= error_bars * reference.height_std)


NOISY = [("irregular", 3, "jittered"), ("irregular", 5, "logarithmic"), ("square", 8, "quadratic")]
# A symmetry leaves the posterior as it is, so only the stopping of the search may move an edge.
SYMMETRY = 0.1
# A constant or a ramp may change what the prior of the smooth part learns, but not by much.
BACKGROUND = 1.0


@each_case(NOISY)
def test_mirroring_the_signal_mirrors_the_edges(case):
    problem = draw_problem(*case)
    found = detect(-problem.modes, problem.samples()).isel(edge=slice(None, None, -1))
    assert_same_edges(-found.location.values, -found.height.values, find_edges(case), SYMMETRY)


@each_case(NOISY)
def test_shifting_and_stretching_the_domain_carries_the_edges_along(case):
    problem, centre, half = draw_problem(*case), 41.3, 2.5
    modes = problem.modes / half
    samples = half * np.exp(-1j * np.pi * modes * centre) * problem.samples()
    found = detect(modes, samples, domain=(centre - half, centre + half))
    location = (found.location.values - centre) / half
    assert_same_edges(location, found.height.values, find_edges(case), SYMMETRY)


@pytest.mark.parametrize("factor", [-3e-7, 7e5])
@each_case(NOISY)
def test_scaling_the_samples_scales_only_the_heights(case, factor):
    problem = draw_problem(*case)
    found = detect(problem.modes, factor * problem.samples())
    height = found.height.values / factor
    assert_same_edges(found.location.values, height, find_edges(case), SYMMETRY)


@each_case(NOISY)
def test_the_order_of_the_samples_does_not_matter(case):
    problem = draw_problem(*case)
    order = np.random.default_rng(0).permutation(problem.modes.size)
    found = detect(problem.modes[order], problem.samples()[order])
    assert_same_edges(found.location.values, found.height.values, find_edges(case), SYMMETRY)


@pytest.mark.parametrize("size", [3, -300])
@each_case(NOISY)
def test_adding_a_constant_changes_no_edge(case, size):
    problem = draw_problem(*case)
    found = detect(problem.modes, problem.samples() + size * np.sinc(problem.modes))
    assert_same_edges(found.location.values, found.height.values, find_edges(case), BACKGROUND)


@pytest.mark.parametrize("slope", [3, -30])
@each_case(NOISY)
def test_adding_a_ramp_changes_no_edge(case, slope):
    problem = draw_problem(*case)
    found = detect(problem.modes, problem.samples() + slope * ramp(problem.modes))
    assert_same_edges(found.location.values, found.height.values, find_edges(case), BACKGROUND)


@each_case([*NOISY, ("sawtooth", 6, "jittered"), ("irregular", 12, "quadratic")])
def test_less_noise_loses_no_edge(case):
    """One draw of noise is turned down, and a true edge that was found must stay found."""
    truth, found_before = draw_problem(*case).location, set()
    for sigma in 10 * SIGMA, SIGMA, SIGMA / 10:
        distance = abs(truth[:, None] - find_edges(case, sigma).location.values)
        found = set(np.flatnonzero(distance.min(axis=1, initial=np.inf) < 2 / M))
        assert found >= found_before, f"edges were lost at σ = {sigma}"
        found_before = found
    assert len(found_before) == truth.size


# Each pattern meets each shape. The counts rotate, so that each shape and pattern meets most.
SHAPES, COUNTS = ["square", "staircase", "sawtooth", "irregular"], [2, 5, 8, 12, 20]
STEPS = [
    (shape, COUNTS[(row + column) % len(COUNTS)], pattern)
    for row, shape in enumerate(SHAPES)
    for column, pattern in enumerate(EVERY_PATTERN)
]


@each_case(STEPS)
def test_well_separated_steps_are_recovered_from_exact_data(case):
    problem, found = draw_problem(*case), find_edges(case, 0)
    assert found.location.values == pytest.approx(problem.location, abs=1e-6)
    assert found.height.values == pytest.approx(problem.height, abs=1e-4)
