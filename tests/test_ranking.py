"""The leaderboard's ranks and intervals, against SciPy's tests."""

import numpy as np
import pytest
import xarray as xr
from cases import sweep
from scipy import stats

from fourier_edges.report.ranking import collect_draws, rank_solvers, select_finest_grid


def test_pairing_separates_close_solvers_and_equals_are_tied():
    table = rank_solvers(
        collect_draws(select_finest_grid({"s": sweep({"a": 0.1, "twin": 0.1, "b": 0.12})}), [])
    )
    assert table["rank"].to_dict() == {"a": 1, "twin": 1, "b": 3}
    assert table.high["a"] > table.low["b"]


def test_each_half_weighs_the_same():
    halves = {"few": sweep({"a": 0.0}, trials=4), "many": sweep({"a": 0.4}, trials=100)}
    expected = np.mean([each.edge_error.mean() for each in halves.values()])
    assert rank_solvers(collect_draws(halves, [])).loss["a"] == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize("seed", range(10))
def test_ranks_rise_with_the_loss_and_skip_only_after_a_tie(seed):
    rng = np.random.default_rng(seed)
    result = sweep({f"m{i}": rng.uniform(0.2, 0.3) for i in range(12)}, seed, trials=15)
    unsteadiness = xr.DataArray(rng.uniform(0, 0.2, 12), dims="solver")
    result["edge_error"] = result.edge_error + unsteadiness * result.f1.copy(
        data=rng.uniform(-1, 1, result.f1.shape)
    )
    table = rank_solvers(collect_draws({"s": result}, []))
    assert table.loss.is_monotonic_increasing
    assert table["rank"].tolist() == table["rank"].rank(method="min").tolist()
    errors = result.edge_error.squeeze().to_pandas()
    firsts = table.index[table["rank"].astype(int) - 1]
    for solver, above, own in zip(table.index[1:], firsts, firsts[1:], strict=False):
        beaten = stats.ttest_rel(errors.loc[solver], errors.loc[above]).pvalue < 0.05
        assert own == (solver if beaten else above)


def test_the_interval_is_students():
    result = sweep({"a": 0.2}, trials=6)
    expected = stats.ttest_1samp(result.edge_error.values.ravel(), 0).confidence_interval()
    assert list(
        rank_solvers(collect_draws({"s": result}, [])).loc["a", ["low", "high"]]
    ) == pytest.approx(expected)


def test_the_interval_of_two_halves_is_welchs():
    halves = {"few": sweep({"a": 0.1}, 1, trials=5), "many": sweep({"a": 0.4}, 2, trials=30)}
    few, many = (each.edge_error.values.ravel() for each in halves.values())
    expected = stats.ttest_ind(few / 2, -many / 2, equal_var=False).confidence_interval()
    interval = rank_solvers(collect_draws(halves, [])).loc["a", ["low", "high"]]
    assert list(interval) == pytest.approx(expected, abs=0.003)  # whole degrees of freedom


def test_one_draw_gives_no_interval_and_separates_nobody():
    table = rank_solvers(collect_draws({"s": sweep({"a": 0.1, "b": 0.4}, trials=1)}, []))
    assert table["rank"].tolist() == [1, 1]
    assert table.low.isna().all()
