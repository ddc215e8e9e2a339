"""Rank methods by their mean loss on the same draws. ranking.js does the same for a filtered set.

Every draw weighs the same. Draws of one signal in one trial are not independent, since they share that
signal and often its noise. They form a *cluster*. With n draws in all, n_g in cluster g, and e_g the
sum of that cluster's deviations from the mean, the mean's 95% margin is

    t·√(Σ e_g²/(1 - n_g/n))/n.

This is the cluster-robust standard error CR2 of Bell and McCaffrey. t is Student's quantile for G - 1
degrees of freedom, where G = n²/Σn_g² is the effective number of clusters. For clusters of equal size
it is the t-test on their means. One method beats another if their differences, draw by draw, have a
mean beyond its margin.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from pandas.api.types import union_categoricals
from scipy.special import stdtrit

from fourier_edges.benchmark.experiments import OWN_GRID
from fourier_edges.benchmark.frames import list_options, name_methods
from fourier_edges.report.statistics import has_succeeded, read_loss, read_metric

AXES = ["signal", "sampling", "M", "noise_model", "noise", "J", "trial"]
STUDENT = stdtrit(np.arange(1, 201), 0.975)  # by degrees of freedom; the last serves for any more
MIN_CLUSTERS = 10  # effective ones. With fewer, the page says that a ranking rests on too few
TEST_BED = {  # its draws' `signal`, by part
    "open": "test bed",
    "set-aside": "test bed, set aside",
    "external": "external problems",
    "external-set-aside": "external problems, set aside",
}


@dataclass(frozen=True)
class Draws:
    """One row for each draw, and in `scores` one column for each solver: NaN where it did not run."""

    labels: pd.DataFrame  # `sweep`, `cluster`, AXES, and the draw's `row` in its sweep
    scores: dict[str, pd.DataFrame]

    def __getitem__(self, kept: pd.Series) -> "Draws":
        return Draws(self.labels[kept], {name: each[kept] for name, each in self.scores.items()})


def stack_variants(values: xr.DataArray, result: xr.Dataset) -> xr.DataArray:
    """Each solver with each choice of the swept options that it takes, along the last dimension."""
    axes = ["solver", *list_options(result)]
    stacked = values.stack(variant=axes)
    names = name_methods(stacked.indexes["variant"].to_frame(index=False), result)
    flat = stacked.drop_vars(["variant", *axes]).assign_coords(variant=names.tolist())
    return flat.drop_duplicates("variant") if names.duplicated().any() else flat


def collect_draws(results: dict[str, xr.Dataset], extra: Sequence[str]) -> Draws:
    """Each draw once, even if several sweeps hold it. `extra` are further variables to collect."""
    draws = list_draws(results, extra)
    return draws[~identify_draws(draws).duplicated()] if len(results) > 1 else draws


def identify_draws(draws: Draws) -> pd.Series:
    """A number for each row, which is the same where sweeps hold one draw with the same answers."""
    columns = pd.concat([draws.labels[AXES], draws.scores["loss"]], axis=1, ignore_index=True)
    hashes = pd.util.hash_pandas_object(columns, index=False)
    return pd.Series(pd.factorize(hashes)[0], draws.labels.index)


def list_draws(results: dict[str, xr.Dataset], extra: Sequence[str]) -> Draws:
    """The draws of every sweep in turn."""
    parts = [_collect_sweep(name, result, extra) for name, result in results.items()]
    labels = pd.concat([part.labels for part in parts], ignore_index=True)
    for name in parts[0].labels.select_dtypes("category"):
        labels[name] = union_categoricals([part.labels[name] for part in parts])
    labels["cluster"] = labels.groupby(["signal", "trial"], observed=True).ngroup()
    scores = {
        name: pd.concat([part.scores[name] for part in parts], ignore_index=True)
        for name in parts[0].scores
    }
    return Draws(labels, scores)


def _collect_sweep(name: str, result: xr.Dataset, extra: Sequence[str]) -> Draws:
    """One sweep's draws and scores, without those that repeat another."""

    def tabulate(values: xr.DataArray) -> pd.DataFrame:
        table = stack_variants(values, result)
        rows = table.values.reshape(-1, table.variant.size)
        return pd.DataFrame(rows, columns=table.variant.values, copy=False)

    f1 = read_metric(result, "f1")
    scores = {
        "loss": tabulate(read_loss(result)),
        "F1": tabulate(f1),
        "failed": tabulate(~has_succeeded(result)),
        **{key: tabulate(result.get(key, np.nan * f1)) for key in ["cpu_time", *extra]},
    }
    labels = label_draws(name, result)
    # Without noise, the trials of a fixed signal are copies and no new evidence.
    exact = (labels.noise == 0) & ~labels.signal.isin(TEST_BED.values())
    copies = pd.concat(
        [labels[exact].drop(columns="trial"), scores["loss"][exact]], axis=1, ignore_index=True
    ).duplicated()
    labels["row"] = np.arange(len(labels), dtype=np.int32)
    return Draws(labels, scores)[~copies.reindex(labels.index, fill_value=False)]


def label_draws(name: str, result: xr.Dataset) -> pd.DataFrame:
    """The sweep's name and each of AXES, with a row for each draw in the order of the result's axes."""
    if "part" in result.coords:
        known = {
            "signal": xr.DataArray(TEST_BED[result.part.item()]),
            "M": result["count"].astype(int) // 2,
            "noise": result.noise.astype(float),
            "J": xr.DataArray(OWN_GRID),
        }
    else:
        known = {"noise_model": result.get("noise_model", xr.DataArray("white"))}
    known |= {axis: result[axis] for axis in AXES if axis not in known}
    sizes = {axis: n for axis, n in result.status.sizes.items() if axis in AXES}

    def spread(values: xr.DataArray) -> np.ndarray | pd.Categorical:
        """Text is held as codes, and counts in 32 bits, since a sweep may have a million draws."""
        if values.dtype.kind in "OU":
            codes, texts = pd.factorize(values.values.ravel().astype(object))
            return pd.Categorical.from_codes(
                spread(values.copy(data=codes.reshape(values.shape))), texts
            )
        compact = values.astype(np.int32) if values.dtype.kind == "i" else values
        return compact.variable.set_dims(sizes).values.ravel()

    columns = {"sweep": xr.DataArray(name), **{axis: known[axis] for axis in AXES}}
    return pd.DataFrame({key: spread(values) for key, values in columns.items()}, copy=False)


def select_finest_grid(results: dict[str, xr.Dataset]) -> dict[str, xr.Dataset]:
    """Each sweep at its largest J, since J changes a grid method's answer."""
    return {
        name: result.sel(J=[result.J.max().item()]) if "J" in result.dims else result
        for name, result in results.items()
    }


def count_clusters(cluster: pd.Series) -> float:
    """Their effective number G."""
    sizes = cluster.value_counts()
    return float(sizes.sum() ** 2 / np.sum(sizes.astype(float) ** 2))


def estimate_error(values: pd.Series, cluster: pd.Series) -> tuple[float, int]:
    """The standard error of the mean, which is NaN for one cluster, and its degrees of freedom."""
    sums = (values - values.mean()).groupby(cluster).agg(["sum", "size"])
    if len(sums) < 2:
        return np.nan, 1
    variance = np.sum(sums["sum"] ** 2 / (1 - sums["size"] / len(values))) / len(values) ** 2
    return float(np.sqrt(variance)), max(int(count_clusters(cluster) - 0.5), 1)


def estimate_mean(values: pd.Series, cluster: pd.Series) -> tuple[float, float]:
    """The mean and its 95% margin."""
    error, freedom = estimate_error(values, cluster)
    return values.mean(), STUDENT[min(freedom, STUDENT.size) - 1] * error


def rank_solvers(draws: Draws, measure: str = "loss") -> pd.DataFrame:
    """`rank`, the mean of a `measure` as `loss`, and its 95% interval from `low` to `high`, in order.

    A method shares the rank above it unless the first method of that rank beats it. So ranks never
    fall as losses rise. A method that lacks some of the draws comes last, without a rank.
    """
    draws = draws[draws.scores[measure].notna().any(axis=1)]
    losses, cluster = draws.scores[measure], draws.labels.cluster
    table = pd.DataFrame({"rank": np.nan, "loss": losses.mean(), "low": np.nan, "high": np.nan})
    complete = table.loss[losses.notna().all()].sort_values(kind="stable").index
    first = 0  # the position of the first method of the present rank
    for position, solver in enumerate(complete):
        behind, margin = estimate_mean(losses[solver] - losses[complete[first]], cluster)
        first = position if behind > margin else first
        mean, margin = estimate_mean(losses[solver], cluster)
        table.loc[solver, "rank"] = first + 1
        table.loc[solver, ["low", "high"]] = np.clip([mean - margin, mean + margin], 0, 1)
    return table.sort_values(["rank", "loss"], kind="stable")
