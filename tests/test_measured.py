"""Network-analyser sweeps and MRI projections."""

import warnings
from functools import cache
from itertools import permutations

import numpy as np
import pytest

from fourier_edges import FitWarning, detect, detect_line, read, reconstruct

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("measured")]  # they share their answers

SWEEPS = [
    *(("Stepped_140-P2.s2p", *draw) for draw in [(100, 0), (100, 1), (100, 2), (10_000, 0)]),
    *((f"{end}_50.s1p", 100, seed) for end in ("Open", "Short") for seed in range(2)),
]


@cache
def detect_steps(measured, name, count, seed):
    """Locations in ns, and heights, from `count` of a sweep's frequencies."""
    recording = read(measured / "lines" / name)
    at = np.random.default_rng(seed).choice(recording.frequencies.size, count, replace=False)
    arguments = {"domain": (-0.5e-9, 3.5e-9), "convention": "cycles", "derivative": True}
    result = detect(recording.frequencies[at], recording.samples[at], **arguments)
    return result.location.values * 1e9, result.height.values


def line(measured, name, count, seed):
    location, height = detect_steps(measured, name, count, seed)
    beyond_the_connector = location[location > 0.5]
    assert np.diff(beyond_the_connector).min(initial=1) > 0.06
    return location, height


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


@pytest.mark.parametrize(("name", "count", "seed"), SWEEPS)
def test_a_line_has_no_cluster_of_edges_and_no_cancelling_pair(
    measured, name, count, seed, request
):
    if (count, seed) in [(100, 2), (10_000, 0)]:
        reason = "the connector's reactance is fitted as two steps, 0.03 to 0.04 ns apart"
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    location, _ = detect_steps(measured, f"P1-MSL_{name}", count, seed)
    assert np.diff(location).min(initial=1) > 0.06


@pytest.mark.parametrize(("name", "count", "seed"), SWEEPS[:4])
def test_the_stepped_lines_other_edges_are_below_0_15(measured, name, count, seed):
    location, height = detect_steps(measured, f"P1-MSL_{name}", count, seed)
    assert location[np.abs(height) > 0.15] == pytest.approx([0.692, 0.960], abs=0.02)


@pytest.mark.parametrize(("count", "seed"), [(100, 0), (100, 1), (100, 2), (10_000, 0)])
def test_the_stepped_line_has_two_main_steps(measured, count, seed):
    location, height = line(measured, "P1-MSL_Stepped_140-P2.s2p", count, seed)
    main = np.abs(height) > 0.2
    assert location[main] == pytest.approx([0.692, 0.960], abs=0.02)
    assert height[main] == pytest.approx([-0.30, 0.39], abs=0.08)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("name", "time", "sign"), [("Open", 0.694, 1), ("Short", 0.688, -1)])
def test_an_open_or_shorted_line_has_one_dominant_edge(measured, name, time, sign, seed):
    location, height = line(measured, f"P1-MSL_{name}_50.s1p", 100, seed)
    main = np.abs(height) > 0.2
    assert location[main] == pytest.approx([time], abs=0.02)
    assert height[main] == pytest.approx([sign], abs=0.15)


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


@pytest.mark.parametrize(("count", "draws", "least"), [(200, 10, 8), (10_000, 1, 1)])
def test_the_stepped_line_has_three_steps_and_an_echo(measured, count, draws, least):
    recording, right = read(measured / "lines/P1-MSL_Stepped_140-P2.s2p"), 0
    for seed in range(draws):
        at = np.random.default_rng(seed).choice(10_000, count, replace=False)
        result = detect_line(recording.frequencies[at], recording.samples[at])
        result = result.isel(edge=(abs(result.location - 1.1e-9) < 0.6e-9).values)
        if result.echo.values.tolist() == [False, False, False, True]:
            right += result.location.values * 1e9 == pytest.approx(
                [0.692, 0.96, 1.148, 1.44], abs=0.02
            )
    assert right >= least
