"""Network-analyser sweeps and MRI projections."""

import numpy as np
import pytest

from fourier_edges import FitWarning, detect, detect_line, read, reconstruct

pytestmark = pytest.mark.slow


def line(measured, name, count, seed):
    recording = read(measured / "lines" / name)
    at = np.random.default_rng(seed).choice(recording.frequencies.size, count, replace=False)
    arguments = {"domain": (-0.5e-9, 3.5e-9), "convention": "cycles", "derivative": True}
    result = detect(recording.frequencies[at], recording.samples[at], **arguments)
    beyond = result.location.values[
        result.location > 0.5e-9
    ]  # the connector, which is a close pair
    assert np.diff(beyond).min(initial=1) > 0.06e-9
    return result.location.values * 1e9, result.height.values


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


def test_two_read_outs_of_a_projection_warn_and_share_most_strong_edges(measured):
    """Its slots are two or three pixels wide, and other edges explain them nearly as well."""
    results = []
    for end in "", "_repeat":
        with pytest.warns(FitWarning):
            results.append(reconstruct(**np.load(measured / f"mri/epi_projection{end}.npz"), J=512))
    for one, other in results, results[::-1]:
        height, signal = (np.linalg.norm(one[name], axis=1) for name in ("height", "signal"))
        strong = one.location.values[height > 0.3 * height.max()]
        assert one.attrs["real"] == 0
        assert height.max() < 1.1 * signal.max()
        assert strong.size >= 10
        assert np.median(np.abs(strong[:, None] - other.location.values).min(axis=1)) < 1 / 128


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
