"""The default detector's atoms and algebra, against quadrature and dense Gaussians."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product
from threading import Event

import numpy as np
import pytest
from cases import PAPER, modes_of, noisy
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal
from threadpoolctl import threadpool_info, threadpool_limits

from fourier_edges.core.types import Data
from fourier_edges.detectors.gridless import variances
from fourier_edges.detectors.gridless.basis import make_basis
from fourier_edges.detectors.gridless.detector import find_edges
from fourier_edges.detectors.gridless.diagnostics import compute_risk
from fourier_edges.detectors.gridless.model import SHAPES, Model
from fourier_edges.detectors.gridless.moves import Neighbourhood, list_moves
from fourier_edges.detectors.gridless.pooling import pool_edges
from fourier_edges.detectors.gridless.posterior import Fit
from fourier_edges.detectors.gridless.selection import Pool
from fourier_edges.detectors.gridless.shape import parameters_at
from fourier_edges.model.threads import on_one_thread
from fourier_edges.problems.signal import Signal

MODES = np.array([0, 1e-7, 0.02, -0.04, 3.3, -17.2, -60])
NAMES = [shape.name for shape in SHAPES]


def one_atom(name, location, width, modes=MODES, derivative=False):
    data = Data(modes, np.ones((modes.size, 1)), derivative=derivative)
    none = Model().make_atoms(data, make_basis(modes, 128), 1.0)
    cycles, width = (6, 0.3) if name in ("staircase", "square wave") else (11.4, width)
    return none.others(NAMES.index(name), parameters_at(location, width, cycles, 25))


@pytest.mark.parametrize("name", NAMES)
@given(location=st.floats(-0.65, 0.65), width=st.sampled_from([0.02, 0.14]), term=st.integers(0, 7))
def test_terms_transform_as_their_values_do(name, location, width, term):
    """A derivative's samples follow from the signal's by parts."""
    for derivative in False, True:
        atom = replace(one_atom(name, location, width, MODES, derivative), details=4)
        breaks = np.unique([*atom.steps().location, *atom.location])

        def piece(x, atom=atom):
            return atom.values(np.ravel(x))[0, term].reshape(np.shape(x))

        inside = np.convolve([-1, *breaks, 1], [0.5, 0.5], "valid")
        pieces = [lambda x, at=at: piece(x + 1e-13 * np.sign(at - x)) for at in inside]
        expected = Signal(list(breaks), pieces).transform(MODES)
        if derivative:
            ends = np.array([-1.0, 1.0])
            by_parts = ends * piece(ends) @ np.exp(-1j * np.pi * np.outer(ends, MODES)) / 2
            expected = 1j * np.pi * MODES * expected + by_parts
        found = atom.transform(slice(0, MODES.size))[0, term]
        assert np.allclose(found, expected, 0, 1e-8 * max(atom.deviations[0, term], 1))


def small_fit(derivative, real, channels=1):
    modes = modes_of("logarithmic", 24)
    modes = modes[np.argsort(np.abs(modes))]
    y = np.column_stack([noisy(PAPER[index], modes, 0.05) for index in range(channels)])
    smooth = Model().fit_smooth(Data(modes, y, None, derivative, real, np.ones(49)))
    shapes = [NAMES.index(name) for name in ("edge", "bump", "edge")]
    atoms = smooth.atoms.others(np.array(shapes), parameters_at(np.array([-0.4, 0.1, 0.25]), 0.05))
    return Fit(smooth.background, atoms)


def dense_score(fit):
    background, noise = fit.background, fit.background.noise
    smooth = background.basis.columns * background.deviations[:, None]
    columns = np.vstack([smooth, fit.columns(slice(0, 49))])
    if not fit.data.real:
        columns = np.vstack([columns, 1j * columns]) / np.sqrt(2)
    rows = np.hstack([columns.real, columns.imag])
    variance = np.tile(noise.variance + noise.outliers, 2) / 2
    gaussian = multivariate_normal(cov=rows.T @ rows + np.diag(variance))
    return sum(gaussian.logpdf(np.r_[y.real, y.imag]) for y in background.y) + fit.atoms.log_prior()


@pytest.mark.parametrize("derivative", [False, True])
@pytest.mark.parametrize(("real", "channels"), [(True, 1), (False, 2)])
def test_the_objective_and_a_new_knots_odds_are_those_of_the_dense_gaussian(
    derivative, real, channels
):
    two = small_fit(derivative, real, channels)
    one = Fit(two.background, two.atoms[:2])
    odds = Pool(one, two.atoms[2:]).gains([[2]])[0]
    assert two.score - one.score == pytest.approx(dense_score(two) - dense_score(one), abs=1e-5)
    assert odds == pytest.approx(dense_score(two) - dense_score(one), abs=1e-5)


def test_a_real_and_a_complex_signal_are_scored_on_one_scale():
    real = small_fit(False, True)
    other = Fit(real.background.revise(data=replace(real.data, real=False)), real.atoms)
    assert real.score - other.score == pytest.approx(dense_score(real) - dense_score(other))


@pytest.mark.parametrize(("real", "channels"), [(True, 1), (False, 2)])
def test_every_move_gains_what_a_new_fit_scores(real, channels):
    fit = small_fit(False, real, channels)
    near = list_moves(fit)
    pool = near.pool()
    scores = np.array([Fit(fit.background, pool.after(move)).score for move in near.moves])
    allowed = np.isfinite(scores)
    assert {"birth", "death", "reshape", "split", "merge"} <= set(np.array(near.types)[allowed])
    assert pool.gains(near.moves)[allowed] == pytest.approx(scores[allowed] - fit.score, abs=1e-5)


def test_each_move_in_a_run_raises_the_score():
    fit = small_fit(False, True)
    near = Neighbourhood(fit).add_births(range(len(SHAPES)))
    made = near.pool().make_best(near.moves, 20)
    assert len(made) > 1
    assert np.all(np.diff([fit.score, *(Fit(fit.background, atoms).score for atoms in made)]) > 0)


@given(st.integers(0, 1000))
def test_the_spectrum_is_the_best_of_all_paths(seed):
    gains, ladder = np.random.default_rng(seed).normal(0, 3, (4, 4)), np.array([1, 0.1, 1e-3])

    def score(path):
        spectrum = variances.weigh_spectrum(np.r_[1, np.append(ladder, 0)[list(path)]])
        return gains[range(4), path].sum() + spectrum.log_prior

    best = max(map(score, product(range(4), repeat=4)))
    assert score(variances._viterbi(gains, ladder)) == pytest.approx(best)


@pytest.mark.parametrize("lead", [5.0, 9.0])
def test_a_slight_fit_without_an_edge_limits_its_log_odds(lead):
    """The documented rule: the best fit's lead, lowered by 1 and halved."""
    modes = modes_of()
    data = Data(modes, noisy(PAPER[0], modes, 0.002)[:, None], real=True)
    best = find_edges(data)[1]
    rival = Fit(best.background, best.atoms[best.atoms.location < 0])
    rival.score = best.score - lead
    edges = pool_edges([best, rival], is_coarse=False)
    left, right = (edges.evidence[np.abs(edges.location - at).argmin()] for at in (-0.5, 0.5))
    assert left > 20
    assert right == pytest.approx((lead - 1) / 2)


@pytest.mark.parametrize("name", ["transient", "onset", "chirp", "square wave"])
@given(location=st.floats(-0.65, 0.65), sweep=st.floats(-50, 50))
def test_the_steps_of_an_atom_are_the_jumps_of_its_terms(name, location, sweep):
    atom = one_atom(name, location, 0.14)
    atom = atom.others(atom.shape, atom.parameters * [1, 1, 1, 0] + [0, 0, 0, sweep])
    steps = atom.steps()
    after, before = (atom.values(steps.location + shift)[0].T for shift in (1e-12, -1e-12))
    assert steps.heights * atom.deviations == pytest.approx(after - before, abs=1e-8)
    for axis in np.flatnonzero(atom.dictionary.free[atom.shape[0]]):
        above, below = (
            replace(atom, parameters=atom.parameters + shift * np.eye(4)[axis]).steps().heights
            for shift in (1e-6, -1e-6)
        )
        assert steps.slopes[:, axis] == pytest.approx((above - below) / 2e-6, abs=1e-5)


@pytest.mark.parametrize("sweep", [0, 1e-6, 0.3, 7, -60])
def test_a_chirp_over_the_whole_domain_is_transformed_to_rounding_errors(sweep):
    atom = one_atom("chirp", 0, 1.5)
    atom = atom.others(atom.shape, parameters_at(0, 1.5, 20, sweep))
    expected = Signal([], [lambda x: np.cos(np.pi * x * (20 + sweep * x / 2))]).transform(MODES)
    found = atom.transform(slice(0, MODES.size))[0, 0] / atom.deviations[0, 0]
    assert found == pytest.approx(expected, abs=1e-13)


@given(st.lists(st.floats(0, 1), max_size=7))
def test_the_risk_of_a_poor_list_is_the_sum_over_all_cases(probability):
    probability, expected = np.array(probability), 0
    listed = probability >= 0.5
    for case in product([False, True], repeat=probability.size):
        is_true = np.array(case, bool)
        mistakes, found = np.sum(is_true != listed), np.sum(is_true & listed)
        if mistakes and 2 * found / (2 * found + mistakes) < 0.8:
            expected += np.prod(np.where(is_true, probability, 1 - probability))
    assert compute_risk(probability, listed) == pytest.approx(expected, abs=1e-12)


def test_a_search_runs_on_one_thread_and_then_gives_the_others_back():
    def count_threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    class Watched(Model):
        def fit_smooth(self, data):
            during.update(count_threads())
            return super().fit_smooth(data)

    during, modes = set(), modes_of(m=24)
    with threadpool_limits(2):
        before = count_threads()
        find_edges(Data(modes, noisy(PAPER[0], modes, 0.002)[:, None], real=True), model=Watched())
        assert count_threads() == before
    assert 2 in before
    assert during == {1}


def test_searches_that_overlap_in_threads_give_the_others_back():
    """The first to start is the first to end, which leaves the second with a limit to undo."""
    started, may_end = ([Event(), Event()] for _ in range(2))

    @on_one_thread
    def search(index):
        started[index].set()
        may_end[index].wait()

    with threadpool_limits(2), ThreadPoolExecutor(2) as pool:
        before, searches = threadpool_info(), []
        for index in 0, 1:
            searches.append(pool.submit(search, index))
            started[index].wait()
        for index in 0, 1:
            may_end[index].set()
            searches[index].result()
        assert threadpool_info() == before
