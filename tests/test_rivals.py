"""Each rival against its paper's claim or an independent solver, and the signals against PyWavelets."""

from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest
import pywt.data
from cases import PAPER, modes_of, noisy
from hypothesis import given
from hypothesis import strategies as st

from fourier_edges import InputError, detect
from fourier_edges.benchmark.plan import Plan
from fourier_edges.benchmark.presets import load_config
from fourier_edges.core import extras
from fourier_edges.core.types import Data
from fourier_edges.detectors.rivals import changepoint, gsbl, total_variation
from fourier_edges.detectors.rivals.blasso import solve_blasso
from fourier_edges.detectors.rivals.subpixel_canny import locate_edges
from fourier_edges.model.concentration import MU
from fourier_edges.model.legendre import transform_legendre
from fourier_edges.model.steps import transform_powers, transform_steps
from fourier_edges.model.waveform import design_waveform
from fourier_edges.problems import classic, families
from fourier_edges.problems.noise import add_noise
from fourier_edges.problems.signal import Signal

pytestmark = pytest.mark.filterwarnings("ignore::fourier_edges.FitWarning")
MODES = modes_of(m=24)
SAMPLES = noisy(PAPER[0], MODES, 0.003)


def rows(values):
    return np.concatenate([values.real, values.imag])


@pytest.mark.parametrize(
    "name", ["Blocks", "Bumps", "HeaviSine", "Doppler", "Piece-Regular", "Piece-Polynomial"]
)
def test_a_classic_signal_is_that_of_pywavelets(name):
    n, signal = 8404, getattr(classic, name.lower().replace("-", "_"))()
    theirs, x = pywt.data.demo_signal(name, n)[:n], 2 * np.arange(1, n + 1) / n - 1
    far = np.abs(x[:, None] - [1, *signal.breaks]).min(axis=1) > 1e-3
    ours = signal(x)[far]
    assert np.polyval(np.polyfit(ours, theirs[far], 1), ours) == pytest.approx(
        theirs[far], abs=0.01 * np.ptp(theirs)
    )
    assert np.isfinite(signal.transform(MODES)).all()


@given(st.floats(-0.9, 0.9), st.integers(0, 2))
def test_powers_transform_as_their_values_do(at, order):
    modes = np.array([0, 1e-7, 0.15, -0.17, 3.3, -60])
    signal = Signal([at], [lambda x: 0, lambda x: (x - at) ** order / max(order, 1)])
    assert np.allclose(
        transform_powers(modes, np.array([at]), -1, 2)[1 + order, 0],
        signal.transform(modes),
        0,
        1e-12,
    )


def test_the_beurling_lasso_reaches_the_minimum_of_a_fine_grid():
    location, height, certified = solve_blasso(Data(MODES, SAMPLES[:, None]), 0.1, 6, 40)
    smooth = np.linalg.qr(rows(transform_legendre(MODES, -1, 1, 7)))[0]
    blind = np.eye(len(smooth)) - smooth @ smooth.T
    fine, y = (
        blind @ rows(transform_steps(MODES, np.linspace(-0.98, 0.98, 981), False)),
        blind @ rows(SAMPLES),
    )
    weight, a = 0.1 * np.abs(y @ fine).max(), cp.Variable(981)
    least = cp.Problem(cp.Minimize(cp.sum_squares(fine @ a - y) / 2 + weight * cp.norm1(a))).solve()
    residual = y - blind @ rows(transform_steps(MODES, location, False)) @ height[:, 0]
    assert certified
    assert residual @ residual / 2 + weight * np.abs(height).sum() == pytest.approx(least, rel=0.01)


def test_esprit_is_exact_on_steps_at_whole_frequencies():
    signal, modes = families.steps(np.random.default_rng(0), 5), np.arange(-64.0, 65)
    result = detect(modes, signal.transform(modes), "esprit", rank=1e-3)
    assert result.location.values == pytest.approx(signal.edges()[0], abs=1e-9)
    assert result.height.values == pytest.approx(signal.edges()[1], abs=1e-7)


@pytest.mark.parametrize("bend", [0, 0.05])
def test_total_variation_matches_cvxpy(bend):
    x = np.linspace(-1, 1, 49)[1:-1]
    jumps, bends = (rows(transform_steps(MODES, x, False, order)) for order in (0, 1))
    constant, y = rows(np.sinc(MODES) + 0j), rows(SAMPLES)
    weight = 0.02 * np.abs((y - constant * (constant @ y) / (constant @ constant)) @ jumps).max()
    a, b, c = cp.Variable(47), cp.Variable(47), cp.Variable()
    misfit = cp.sum_squares(jumps @ a + bool(bend) * bends @ b + constant * c - y) / 2
    cp.Problem(cp.Minimize(1e4 * (misfit + weight * (cp.norm1(a) + bend * cp.norm1(b))))).solve(
        cp.CLARABEL
    )
    assert total_variation.prepare_lasso(MODES, 24, 0.02, 0, bend)(y[:, None])[
        :, 0
    ] == pytest.approx(a.value, abs=2e-3)


def test_generalised_sbl_deconvolves_steps_sharply():
    """The example of Glaubitz, Gelb and Song: 40 points, a Gaussian blur of 0.03, variance 0.01."""
    x, rng = (np.arange(40) + 0.5) / 40, np.random.default_rng(0)
    blur = np.exp(-(((x[:, None] - x) / 0.03) ** 2) / 2) / (40 * 0.03 * np.sqrt(2 * np.pi))
    truth = np.select([x < 0.15, x < 0.25, x < 0.5, x < 0.75], [-1, 0, 1, 0.5], 1.75)
    data = blur @ truth[:, None] + 0.1 * rng.normal(size=(40, 15))
    errors = [np.abs(gsbl.solve_gsbl(blur, y, 1, 1e-4, 1000)[0] - truth).mean() for y in data.T]
    assert np.median(errors) < 0.5 * np.abs(data - truth[:, None]).mean()


def test_whitening_makes_the_noise_in_y_white():
    model, rng = design_waveform(MODES, "s2", MU, 0).add_whitener(1e-12), np.random.default_rng(0)
    variances = np.linalg.eigvalsh(
        np.cov(model.compute_y(add_noise(np.zeros((49, 20_000)), 1, rng)))
    )
    variances = variances[variances > 0.5 * variances.max()]
    assert variances.size > 35
    assert variances.min() > 0.8 * variances.max()


def test_a_refit_undoes_the_shrinkage_of_l1():
    modes = modes_of("logarithmic")
    plain, refitted = (
        detect(modes, PAPER[2].transform(modes), "l1-fast", refit=refit).height
        for refit in (False, True)
    )
    assert abs(refitted - plain).max() > 1e-3


def test_the_locator_finds_a_circle_to_a_twentieth_of_a_pixel():
    fine = (2 * np.arange(1024) + 1) / 1024 - 1
    disc = (np.hypot(fine[:, None], fine) < 0.6).reshape(64, 16, 64, 16).mean(axis=(1, 3))
    points = locate_edges(disc, 1.0, 0.5, 0.25)
    assert len(points) > 100
    assert np.abs(np.hypot(*points.T) - 0.6).mean() < 0.05 * 2 / 64


def optimal_partition(signal, penalty):
    """The changepoints by plain dynamic programming, with segments of two points or more."""

    def cost(start, end):
        return np.sum((signal[start:end] - signal[start:end].mean(axis=0)) ** 2)

    price, best = penalty * cost(0, len(signal)), {0: (0.0, [])}
    for end in range(2, len(signal) + 1):
        best[end] = min(
            (total + cost(start, end) + price, [*starts, start])
            for start, (total, starts) in best.items()
            if end - start >= 2
        )
    return best[len(signal)][1][1:]


@pytest.mark.parametrize("seed", range(4))
def test_the_changepoints_are_those_of_the_optimal_partition(seed):
    pytest.importorskip("ruptures")
    rng = np.random.default_rng(seed)
    levels = np.repeat(rng.normal(size=(5, 2)), rng.integers(4, 15, 5), axis=0)
    signal = 40 + 7 * (levels + 0.2 * rng.normal(size=levels.shape))
    assert changepoint.segment_signal(signal, 0.02) == optimal_partition(signal, 0.02) != []


def test_the_changepoint_method_drops_the_staircase_that_it_fits_to_a_slope():
    """So low a penalty puts many changepoints on the slope, beside the true one."""
    pytest.importorskip("ruptures")
    signal, modes = Signal([0.303], [lambda x: 2 * x, lambda x: 2 * x - 1]), modes_of()
    result = detect(modes, noisy(signal, modes, 1e-3), "changepoint", penalty=0.002)
    assert result.location.values == pytest.approx([0.303], abs=0.25 / 128)
    assert result.height.values == pytest.approx([-1], abs=0.05)


def test_without_ruptures_the_changepoint_method_names_the_remedy(monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda module: module == "pip")
    with pytest.raises(InputError, match=r"changepoint needs the peers extra.*pip install"):
        detect(MODES, SAMPLES, "changepoint")
    sweep = {"signal": "f1", "sampling": "jittered", "solver": ["omp", "changepoint"]}
    config = {"preset": "none", "sweeps": {"s": sweep}}
    plan = Plan(load_config(Path(__file__).parents[1] / "config", config))
    assert list(plan.experiments["s"].solvers) == ["omp"]
    assert "without changepoint: it needs the peers extra" in plan.skipped[0]
