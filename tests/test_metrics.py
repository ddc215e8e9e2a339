from itertools import permutations

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from fourier_edges.benchmark.metrics import match_edges, score_edges
from fourier_edges.report.statistics import median, read_metric

points = st.lists(st.floats(0, 0.1), max_size=4).map(np.array)


@given(points, points)
def test_matching_pairs_as_many_edges_as_any_assignment(found, true):
    short, long = sorted([found, true], key=len)
    most = max(np.sum(np.abs(short - np.array(p)) <= 0.03) for p in permutations(long, len(short)))
    rows, columns = match_edges(found, true, 0.03)
    assert len(set(rows)) == len(set(columns)) == most
    assert np.all(np.abs(found[rows] - true[columns]) <= 0.03)


def test_misses_and_false_edges_count_in_full():
    found, true = (
        (np.array([0.01, 0.9]), np.array([2.5, 1])),
        (np.array([0, 0.5]), np.array([3, 4])),
    )
    assert score_edges(*found, *true, 0.03) == pytest.approx(
        {
            "edge_error": np.sqrt(0.5**2 + 4**2 + 1) / 5,
            "precision": 0.5,
            "recall": 0.5,
            "f1": 0.5,
            "location_error": 0.01,
            "height_error": 0.5 / 3,
            "false_edges": 1,
        }
    )


def test_failures_are_not_averaged_away():
    values = "trial", [0.5, np.nan, np.nan]
    result = xr.Dataset(
        {"edge_error": values, "f1": values, "status": ("trial", ["ok", "error", "timeout"])}
    )
    assert median(read_metric(result, "edge_error")) == np.inf
    assert read_metric(result, "f1").mean() == pytest.approx(0.5 / 3)
