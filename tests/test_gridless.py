import numpy as np
import pytest
from cases import PAPER, PATTERNS, box, modes_of, noisy
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

from fourier_edges import FitWarning, detect, reconstruct
from fourier_edges.benchmark.metrics import match, score_edges
from fourier_edges.detectors.gridless import atoms
from fourier_edges.detectors.gridless.evidence import Design, Fit, Knots, Prior, Problem
from fourier_edges.detectors.gridless.moves import scan
from fourier_edges.detectors.gridless.space import Space
from fourier_edges.model.bounds import cramer_rao
from fourier_edges.problems import families
from fourier_edges.problems.noise import add_noise
from fourier_edges.problems.signal import Signal

pytestmark = pytest.mark.filterwarnings("error::fourier_edges.FitWarning")
MODES = modes_of()


def assert_edges(result, signal, height, location):
    true_location, true_height = signal.edges()
    assert result.location.values == pytest.approx(true_location, abs=location)
    assert result.height.values == pytest.approx(true_height, abs=height)


@given(st.floats(-0.7, 0.7), st.sampled_from([0, 0.02]), st.integers(0, 3))
def test_atoms_transform_as_their_values_do(location, width, order):
    modes, at, blur = (
        np.array([0, 1e-7, 0.02, -0.04, 3.3, -60]),
        np.array([location]),
        np.array([width]),
    )

    def piece(side):
        if not width:
            return lambda x: side * (x - location) ** order / [2, 2, 4, 12][order]
        return lambda x: atoms.values(x, at, blur)[:, order, 0]

    exact = Signal([location], [piece(-1), piece(1)]).transform(modes)
    assert np.allclose(
        atoms.Atoms(modes, False).transforms(at, blur)[:, atoms.EXTRA + order, 0], exact, 0, 1e-10
    )


@pytest.mark.parametrize("derivative", [False, True])
def test_the_evidence_and_the_scan_are_those_of_the_dense_gaussian(derivative):
    modes = modes_of("logarithmic", 24)
    space = Space(modes, np.linspace(1, 2, modes.size), derivative, True)
    y = space.rows.of(noisy(PAPER[0], modes, 0.05))
    problem, prior = Problem(space, y, np.array([10.0])), Prior(9, 30.0, 9000.0, 20.0, 2.0)
    knots = Knots(np.array([-0.4]), np.zeros(1), np.ones(1, bool))
    fit = Fit(Design(problem, knots), prior)

    def columns(location):
        return space.rows.of(space.atoms.transforms(np.array([location]), np.zeros(1)))[
            :, atoms.EXTRA :
        ]

    smooth = space.basis @ space.left[9] * space.sizes[9]
    variances = np.array([9000, 20, 20 * 2**2, 20 * 2**4])
    covariance = (
        np.eye(len(y)) + 30 * smooth @ smooth.T + columns(-0.4) * variances @ columns(-0.4).T
    )
    assert fit.log_evidence == pytest.approx(
        multivariate_normal(cov=100 * covariance).logpdf(y[:, 0])
    )
    found, step = scan(fit, 4), columns(0.25)[:, 0]
    at = np.flatnonzero(found.x == 0.25)[0]
    height = step @ np.linalg.solve(covariance, y[:, 0]) * found.variance[at]
    assert found.height[at, 0] == pytest.approx(height)
    assert 1 / found.variance[at] == pytest.approx(
        step @ np.linalg.solve(covariance, step) + 1 / 9000
    )


@pytest.mark.parametrize("pattern", PATTERNS)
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


def test_in_noise_edges_are_found_and_error_bars_hold():
    errors, f1, scores = [], [], []
    for seed in range(90):
        modes, signal = modes_of(PATTERNS[seed % 3]), families.random(np.random.default_rng(seed))
        result, (location, height) = detect(modes, noisy(signal, modes, 0.02, seed)), signal.edges()
        metrics = score_edges(result.location.values, result.height.values, location, height, 0.03)
        errors.append(metrics["edge_error"])
        f1.append(metrics["f1"])
        found, true = match(result.location.values, location, 0.03)
        paired = result.isel(edge=found)
        scores += zip(
            (paired.height - height[true]) / paired.height_std,
            (paired.location - location[true]) / paired.location_std,
            strict=True,
        )
    assert np.median(errors) < 0.09
    assert np.mean(f1) > 0.95
    assert np.mean(np.abs(scores) < 1.96, axis=0) == pytest.approx([0.95, 0.95], abs=0.04)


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


def test_smooth_signals_seldom_get_an_edge():
    signals = (families.smooth(np.random.default_rng(seed)) for seed in range(100))
    counts = [
        detect(MODES, noisy(s, MODES, 0.02, seed)).sizes["edge"] for seed, s in enumerate(signals)
    ]
    assert np.count_nonzero(counts) <= 5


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


def test_a_ripple_is_not_taken_for_a_signal_beyond_the_domain():
    """In this draw a wider domain lowers the noise, with a staircase of false edges."""
    modes, rng = modes_of("logarithmic"), np.random.default_rng([4242, 0, 2])
    signal = families.texture(rng)
    result = detect(modes, add_noise(signal.transform(modes), 0.002, rng))
    assert result.sizes["edge"] == signal.edges()[0].size


def test_the_bound_on_one_location_has_its_closed_form():
    bound = cramer_rao(np.arange(-64.0, 65), np.array([0.1]), np.array([2.0]), 0.01)[
        "location_bound"
    ][0]
    assert bound == pytest.approx(0.01 / np.sqrt(2 * 129), rel=0.02)
