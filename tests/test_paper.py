"""The paper's methods, through the public functions."""

import numpy as np
import pytest
from cases import PAPER, PATTERNS, box, modes_of, noisy

from fourier_edges import detect, reconstruct
from fourier_edges.detectors.grid import count_jumps
from fourier_edges.detectors.paper.reconstruction import build_annihilator
from fourier_edges.report.published import TABLE_1

pytestmark = pytest.mark.slow


def table_1(method, seed):
    errors = np.zeros((3, 3))
    for i, signal in enumerate(PAPER):
        truth = np.zeros(257)
        truth[[64, 192]] = signal.edges()[1]
        for j, pattern in enumerate(PATTERNS):
            modes = modes_of(pattern, seed=seed)
            jump = detect(modes, signal.transform(modes), method).jump
            errors[i, j] = np.linalg.norm(jump - truth) / np.linalg.norm(truth)
    return errors


@pytest.mark.parametrize("seed", range(3))
def test_sbl_meets_every_cell_of_table_1_and_beats_l1(seed):
    errors = table_1("sbl", seed)
    assert np.all(errors <= TABLE_1["sbl"])
    assert np.all(errors < table_1("l1-fast", seed))


@pytest.mark.parametrize("factor", ["trigonometric", "polynomial", "exponential"])
@pytest.mark.parametrize(
    ("method", "pattern"), [("concentration", "uniform"), ("frame", "jittered")]
)
def test_classical_factors_concentrate_at_the_jumps(method, pattern, factor):
    modes = modes_of(pattern)
    result = detect(modes, box(modes, -0.25, 0.5), method, factor=factor)
    assert result.location.values == pytest.approx([-0.25, 0.5], abs=1e-3)
    assert result.height.values == pytest.approx([1, -1], abs=0.03)


def test_sign_agreement_keeps_only_what_both_factors_find():
    modes = modes_of("logarithmic")
    samples = noisy(PAPER[0], modes, 0.02)
    s1, s2, both = (detect(modes, samples, "l1-fast", factor=f).jump for f in ("s1", "s2", "both"))
    assert np.array_equal(both != 0, s1 * s2 > 0)
    assert np.count_nonzero(both) < np.count_nonzero(s2)


def test_jumps_are_counted_against_thresholds():
    assert list(count_jumps(np.array([0, 0.2, -1, 0.05]), np.array([0.01, 0.1, 2]))) == [3, 2, 0]


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_annihilation_removes_polynomials_and_keeps_a_unit_step(order):
    x = np.linspace(-1, 1, 21)
    assert np.allclose(build_annihilator(order, 21) @ x ** (order - 1), 0)
    assert np.abs(build_annihilator(order, 21) @ (x > 0.05)).max() == pytest.approx(1)


@pytest.mark.parametrize(("pattern", "order"), [("jittered", 1), ("quadratic", 3)])
def test_algorithm_4_has_none_of_the_frames_oscillation(pattern, order):
    modes, signal = modes_of(pattern), PAPER[1]
    adaptive = reconstruct(modes, signal.transform(modes), "sbl", order=order)
    plain = reconstruct(modes, signal.transform(modes), "frame")
    truth = signal(adaptive.x.values)
    assert np.abs(adaptive.signal - truth).max() < 0.01
    assert 0.05 < np.abs(plain.signal - truth).max() < 1
