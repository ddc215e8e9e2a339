"""Rank solvers on the same draws, with paired bootstrap intervals. page.js does the same."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.benchmark.metrics import loss
from fourier_edges.report.statistics import metric

AXES = ["signal", "sampling", "M", "noise_model", "noise", "J", "trial"]
RESAMPLES = 500


@dataclass(frozen=True)
class Draws:
    """One row for each draw, and in `scores` one column for each solver: NaN where it did not run."""

    labels: pd.DataFrame  # `sweep`, `half` and AXES
    scores: dict[str, pd.DataFrame]

    def __getitem__(self, kept: pd.Series) -> "Draws":
        return Draws(self.labels[kept], {name: each[kept] for name, each in self.scores.items()})

    @property
    def weights(self) -> np.ndarray:
        """Each half counts the same, however many draws it has."""
        half = self.labels.half
        return (1 / half.map(half.value_counts()) / half.nunique()).to_numpy()

    def mean(self, score: str) -> pd.Series:
        known = self.scores[score].notna().mul(self.weights, axis=0).sum()
        return self.scores[score].mul(self.weights, axis=0).sum() / known


def by_solver(values: xr.DataArray, result: xr.Dataset) -> xr.DataArray:
    """Each combination of swept options as a solver of its own, along the last dimension."""
    options = [str(d) for d in result.status.dims if d not in (*AXES, "solver")]
    stacked = values.stack(variant=["solver", *options])
    names = [
        ", ".join([name, *map("{}={}".format, options, chosen)])
        for name, *chosen in stacked.variant.values
    ]
    return stacked.drop_vars(["variant", "solver", *options]).assign_coords(variant=names)


def collect(results: dict[str, xr.Dataset], extra: list[str]) -> Draws:
    """The first sweep is one half, and all others are the second."""
    labels, scores = [], dict[str, list[pd.DataFrame]]()
    for index, (name, result) in enumerate(results.items()):
        f1 = metric(result, "f1")
        columns = {"loss": f1.copy(data=loss(metric(result, "edge_error"), f1)), "F1": f1}
        columns |= {key: result[key] for key in ["cpu_time", *extra] if key in result}
        columns["failed"] = (result.status != "ok") + 0.0
        for key, values in columns.items():
            table = by_solver(values, result)
            flat = table.values.reshape(-1, table.variant.size)
            scores.setdefault(key, []).append(pd.DataFrame(flat, columns=table.variant.values))
        for key in set(extra) - set(columns):
            scores.setdefault(key, []).append(np.nan * scores["F1"][-1])
        axes = {axis: table[axis].values.tolist() for axis in table.dims[:-1]}
        frame = pd.MultiIndex.from_product(list(axes.values()), names=list(axes)).to_frame(False)
        fixed = {"M": result.M.values.flat[0], "noise_model": "white", "sweep": name}
        missing = {key: value for key, value in fixed.items() if key not in axes}
        labels.append(frame.assign(**missing, half=min(index, 1)))
    joined = {key: pd.concat(parts, ignore_index=True) for key, parts in scores.items()}
    draws = Draws(pd.concat(labels, ignore_index=True), joined)
    # Without noise, the trials of a fixed signal are copies and no new evidence.
    exact = draws[draws.labels.noise == 0]
    same = pd.concat(
        [exact.labels.drop(columns="trial"), exact.scores["loss"]], axis=1
    ).duplicated()
    return draws[~same.reindex(draws.labels.index, fill_value=False)]


def finest(draws: Draws) -> Draws:
    """Each sweep at its largest J, since J changes a grid method's answer."""
    return draws[draws.labels.groupby("sweep").J.transform("max") == draws.labels.J]


def rank(draws: Draws) -> pd.DataFrame:
    """`rank` is one more than the number of solvers that are better in 97.5% of the resamples.

    A solver that lacks some of the draws has none.
    """
    losses, rng = draws.scores["loss"].dropna(axis=1), np.random.default_rng(0)
    halves = [part.to_numpy() for _, part in losses.groupby(draws.labels.half)]
    means = np.mean(
        [
            [half[rng.integers(len(half), size=len(half))].mean(axis=0) for _ in range(RESAMPLES)]
            for half in halves
        ],
        axis=0,
    )
    better = np.mean(means[:, :, None] > means[:, None, :], axis=0) >= 0.975
    low, high = np.quantile(means, [0.025, 0.975], axis=0)
    ranks = 1 + better.sum(axis=1) * all(len(half) > 1 for half in halves)
    table = pd.DataFrame({"rank": ranks, "low": low, "high": high}, losses.columns)
    table = table.reindex(draws.scores["loss"].columns).assign(loss=draws.mean("loss"))
    return table.sort_values(["rank", "loss"])
