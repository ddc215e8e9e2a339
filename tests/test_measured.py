"""Measured MRI projections."""

import warnings
from itertools import permutations

import numpy as np
import pytest

from fourier_edges import FitWarning, reconstruct

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("measured")]  # they share their answers


@pytest.fixture(scope="module")
def read_outs(measured):
    """Two read-outs of one projection, each with the warnings that it gave."""
    found = []
    for end in "", "_repeat":
        with warnings.catch_warnings(record=True, action="always") as caught:
            result = reconstruct(**np.load(measured / f"mri/epi_projection{end}.npz"), J=512)
        found.append((result, [each.category for each in caught]))
    return found


def distances_of_strong_edges(one, other):
    """From each strong edge of `one` to the nearest edge of `other`."""
    height = np.linalg.norm(one.height, axis=1)
    strong = one.location.values[height > 0.3 * height.max()]
    assert one.attrs["real"] == 0
    assert strong.size >= 10
    return np.abs(strong[:, None] - other.location.values).min(axis=1)


def test_two_read_outs_of_a_projection_warn_and_share_most_strong_edges(read_outs):
    """Its slots are two or three pixels wide, and other edges explain them nearly as well."""
    for (one, warned), (other, _) in permutations(read_outs):
        assert FitWarning in warned
        assert np.median(distances_of_strong_edges(one, other)) < 1 / 128


def test_two_read_outs_of_a_projection_give_the_same_strong_edges(read_outs):
    for (one, _), (other, _) in permutations(read_outs):
        assert distances_of_strong_edges(one, other).max() < 1 / 128


def test_no_edge_of_a_projection_is_much_higher_than_the_projection(read_outs):
    for result, _ in read_outs:
        height, signal = (np.linalg.norm(result[name], axis=1) for name in ("height", "signal"))
        assert height.max() < 1.1 * signal.max()
