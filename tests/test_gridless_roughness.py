"""The rough part of the default detector's background, and the preset that leaves parts out."""

from dataclasses import replace

import numpy as np
import pytest
from cases import box, modes_of
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

from fourier_edges import InputError, reconstruct
from fourier_edges.benchmark.ablation import detect_without, list_ablations
from fourier_edges.benchmark.metrics import score_edges
from fourier_edges.benchmark.presets import load_config
from fourier_edges.core.types import Data
from fourier_edges.detectors.gridless import roughness
from fourier_edges.detectors.gridless.model import Model
from fourier_edges.detectors.gridless.posterior import Fit
from fourier_edges.detectors.gridless.shape import parameters_at
from fourier_edges.detectors.gridless.wavelets import Wavelets
from fourier_edges.problems import families
from fourier_edges.problems.noise import add_noise
from fourier_edges.problems.signal import Signal
from workflow import ROOT

MODES = np.array([0, 1e-7, 0.02, -0.04, 3.3, -17.2, -60])


@given(share=st.floats(0, 1), part=st.integers(0, 1), derivative=st.booleans())
def test_wavelets_transform_as_their_values_do(share, part, derivative):
    wavelets = Wavelets(MODES, 60, derivative)
    cell = np.array([round(share * (wavelets.centre.size - 1))])
    x = np.linspace(-1, 1, 200_001)
    values = wavelets.values(x, cell)[0, part]
    integrand = np.gradient(values, x, edge_order=2) if derivative else values
    expected = np.trapezoid(integrand * np.exp(-1j * np.pi * np.outer(MODES, x)), x) / 2
    assert wavelets.columns[cell[0], part] == pytest.approx(expected, abs=1e-5)


def rough_fit(real):
    modes, rng = modes_of("jittered", 24), np.random.default_rng(0)
    modes = modes[np.argsort(np.abs(modes))]
    y = add_noise(families.narrow_bumps(rng).transform(modes), 0.01, rng)[:, None]
    smooth = Model().fit_smooth(Data(modes, y, None, False, real, np.ones(modes.size)))
    guess = roughness.guess_roughness(Wavelets(modes, 24, False), 5.0)
    edge = smooth.atoms.others(smooth.atoms.dictionary.plain_edge, parameters_at(0.2))
    return Fit(smooth.background.revise(roughness=guess), edge)


def dense_model(fit):
    """The real rows of the wavelets in use, the covariance of all real rows, and the samples."""
    background = fit.background
    rough = background.roughness
    wavelets = rough.wavelets.columns * np.sqrt(rough.variance)[:, None, None]
    wavelets = np.vstack(wavelets[background.cells])
    smooth = background.basis.columns * background.deviations[:, None]
    columns = np.vstack([wavelets, smooth, fit.columns(slice(0, 49))])
    if not fit.data.real:
        columns = np.vstack([columns, 1j * columns]) / np.sqrt(2)
    rows = np.hstack([columns.real, columns.imag])
    variance = np.tile(background.noise.variance + background.noise.outliers, 2) / 2
    y = np.r_[background.y[0].real, background.y[0].imag]
    return rows[: len(wavelets)], rows.T @ rows + np.diag(variance), y


@pytest.mark.parametrize("real", [True, False])
def test_an_edge_on_a_rough_part_has_the_odds_of_the_dense_gaussian(real):
    def score(fit):
        _, covariance, y = dense_model(fit)
        return multivariate_normal(cov=covariance).logpdf(y) + fit.atoms.log_prior()

    one = rough_fit(real)
    none = Fit(one.background, one.atoms[:0])
    assert one.background.cells.size > 10
    assert one.score - none.score == pytest.approx(score(one) - score(none), abs=1e-6)


def test_a_cells_energy_and_freedom_are_those_of_the_dense_posterior():
    fit = rough_fit(real=True)
    wavelets, covariance, y = dense_model(fit)
    gain = np.linalg.solve(covariance, wavelets.T).T
    energy, freedom = roughness._measure_cells(fit)
    assert energy == pytest.approx(((gain @ y) ** 2).reshape(-1, 2).sum(axis=1), abs=1e-8)
    assert freedom == pytest.approx(np.sum(gain * wavelets, 1).reshape(-1, 2).sum(1), abs=1e-8)


def test_atoms_that_keep_their_samples_transform_as_new_ones_do():
    atoms, rows = rough_fit(real=True).atoms, slice(0, 49)
    added = atoms.others(np.array([0, 3]), parameters_at(np.array([-0.3, 0.6]), 0.02))
    changed = replace((atoms + added.with_samples())[[2, 0]], log_scales=atoms.log_scales + 1)
    assert changed.samples is not None
    fresh = changed.others(changed.shape, changed.parameters)
    assert changed.transform(rows) == pytest.approx(fresh.transform(rows))


def draw_patch(rng):
    """Random waves of 8 to 50 cycles on the left half, and their samples with a box on the right."""
    cycles, phases = rng.uniform(8, 50, 40), rng.uniform(0, 2 * np.pi, 40)

    def patch(x):
        waves = np.cos(np.pi * np.outer(x, cycles) + phases) @ (2 / cycles)
        return waves * np.exp(-(((x + 0.45) / 0.3) ** 4))

    modes = modes_of()
    exact = Signal([], [patch]).transform(modes) + box(modes, 0.3, 0.7)
    return patch, modes, add_noise(exact, 0.002, rng)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::fourier_edges.FitWarning")
def test_a_rough_patch_gets_few_false_edges_and_is_drawn_within_its_band():
    f1, held = [], []
    for seed in range(6):
        patch, modes, samples = draw_patch(np.random.default_rng(seed))
        result = reconstruct(modes, samples)
        found = result.location.values, result.height.values
        f1.append(score_edges(*found, np.array([0.3, 0.7]), np.array([1, -1]), 0.03)["f1"])
        left = result.sel(x=slice(-0.9, 0))
        truth = patch(left.x.values)
        held.append(((left.lower < truth) & (truth < left.upper)).mean())
    assert np.mean(f1) > 0.9
    assert np.mean(held) > 0.8


def test_the_preset_leaves_out_each_part_once():
    solvers = load_config(ROOT / "config", {"preset": "ablation"}).solvers.values()
    parts = [each.options["part"] for each in solvers if "part" in each.options]
    assert parts == list(list_ablations())


@pytest.mark.slow
@pytest.mark.parametrize("part", list_ablations())
def test_a_box_beside_a_wave_is_found_without_any_one_part(part):
    modes = modes_of(m=48)
    wave = (box(modes - 12, -1, 1) + box(modes + 12, -1, 1)) / 4
    samples = add_noise(box(modes, -0.4, 0.3) + wave, 0.002, np.random.default_rng(0))
    assert detect_without(modes, samples, part)["location"] == pytest.approx([-0.4, 0.3], abs=0.01)


def test_a_part_that_is_left_out_is_not_used():
    modes, signal = modes_of(), families.pair(np.random.default_rng(0), 0.3)
    samples = add_noise(signal.transform(modes), 0.01, np.random.default_rng(0))
    whole, narrow = (detect_without(modes, samples, part) for part in ("nothing", "widening"))
    assert np.all(narrow["height_std"] < whole["height_std"])
    with pytest.raises(InputError, match="no part 'box'"):
        detect_without(modes, samples, "box")
