"""Rates of convergence: the exponent p in error ≈ C·xᵖ.

Each cluster of draws (`ranking.py`) gives the slope of a straight line through its ln error against
ln x. The rate is the mean of those slopes, and its 95% interval is Student's.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import stdtrit

ROUNDING = 1e-12  # errors below this differ only by rounding, and count as equal


def fit_rates(frame: pd.DataFrame, x: str, y: str, by: Sequence[str]) -> pd.DataFrame:
    """`rate`, `low` and `high` for each value of the columns `by`.

    One cluster gives no interval, and nor do equal ones, such as the trials of one exact problem.
    """
    known = frame[(frame[x] > 0) & np.isfinite(frame[y])]
    logs = pd.DataFrame(
        {"x": np.log(known[x].astype(float)), "y": np.log(known[y].clip(lower=ROUNDING))}
    )
    clusters = [known[name] for name in dict.fromkeys([*by, "signal", "trial"])]
    centred = logs - logs.groupby(clusters).transform("mean")
    sums = centred.mul(centred.x, axis=0).groupby(clusters, sort=False).sum()
    slopes = (sums.y / sums.x)[sums.x > ROUNDING]
    table = slopes.groupby(list(by), sort=False).agg(["mean", "sem", "size"])
    margin = stdtrit(table["size"] - 1, 0.975) * table["sem"].where(table["sem"] > ROUNDING)
    return pd.DataFrame(
        {"rate": table["mean"], "low": table["mean"] - margin, "high": table["mean"] + margin}
    )
