"""Measured sweeps of boards, through `detect_line` and through plain `detect`."""

from functools import cache

import numpy as np
import pytest
import xarray as xr

from fourier_edges import detect, detect_line, read
from fourier_edges.benchmark.kinds.boards import BOARD_FILES, read_step_response
from workflow import Project

pytestmark = [
    pytest.mark.slow,
    pytest.mark.xdist_group("measured-lines"),
]  # they share their answers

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


@pytest.mark.parametrize(("name", "count", "seed"), SWEEPS)
def test_a_line_has_no_cluster_of_edges_and_no_cancelling_pair(measured, name, count, seed):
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


def test_the_benchmark_fits_a_lines_file_as_detect_does(measured, tmp_path):
    project = Project(tmp_path)
    entry = {"path": str(measured / "lines/P1-MSL_Short_50.s1p"), "domain": [-0.5e-9, 3.5e-9]}
    project.config |= {"data": {"short": entry | {"subset": 100}}, "data_solvers": ["gridless"]}
    project.run("data/results/files.nc")
    height = xr.load_dataset(project.folder / "data/results/files.nc").height.values.ravel()
    assert height[np.abs(height) > 0.2] == pytest.approx([-1], abs=0.15)


@cache
def survey_board(measured, board):
    recording = read(measured / BOARD_FILES[board][0])
    return recording, detect_line(recording.frequencies, recording.samples)


@pytest.mark.filterwarnings("error::fourier_edges.FitWarning")
@pytest.mark.parametrize("board", BOARD_FILES)
def test_a_board_has_few_faults_none_before_the_port_and_no_warning(measured, board):
    _, result = survey_board(measured, board)
    faults = result.isel(edge=~result.echo.values)
    assert 1 <= faults.sizes["edge"] <= 6
    assert faults.location.min() > 0


@pytest.mark.parametrize(
    ("board", "ohms"), [("coplanar", 51.4), ("stripline", 41.6), ("microstrip", 53.4)]
)
def test_a_traces_impedance_is_that_of_scikit_rf_in_the_table_and_the_profile(
    measured, board, ohms
):
    recording, result = survey_board(measured, board)
    start, end = 1e-9 * np.array(BOARD_FILES[board][1:])
    reference = read_step_response(recording.frequencies, recording.samples, start, end)
    before = result.isel(edge=(~result.echo & (result.location < start)).values).isel(edge=-1)
    assert reference == pytest.approx(ohms, rel=0.01)
    assert before.impedance.item() == pytest.approx(ohms, rel=0.02)
    assert abs(before.impedance - ohms) < 2 * before.impedance_std
    assert result.profile.sel(x=slice(start, end)).mean().item() == pytest.approx(
        before.impedance.item(), rel=0.01
    )


@pytest.mark.parametrize(
    ("board", "time", "ohms"), [("open", 0.694, np.inf), ("shorted", 0.688, 0)]
)
def test_a_lossy_end_is_named(measured, board, time, ohms):
    _, result = survey_board(measured, board)
    end = result.isel(edge=~result.echo.values).isel(edge=-1)
    assert end.impedance == ohms
    assert 1e9 * end.location.item() == pytest.approx(time, abs=0.02)


@pytest.mark.parametrize(("count", "draws", "least"), [(200, 10, 8), (10_000, 1, 1)])
def test_the_stepped_line_has_three_steps_and_an_echo(measured, count, draws, least):
    """By its geometry the third step is at 1.18 ns. A windowed transform has it at 1.148, beside an echo."""
    recording, right = read(measured / "lines/P1-MSL_Stepped_140-P2.s2p"), 0
    for seed in range(draws):
        at = np.random.default_rng(seed).choice(10_000, count, replace=False)
        result = detect_line(recording.frequencies[at], recording.samples[at])
        time = result.location.values * 1e9
        steps = time[~result.echo.values & (abs(time - 1.1) < 0.6)]
        has_echo = np.any(abs(time[result.echo.values] - 1.44) < 0.02)
        right += has_echo and steps.tolist() == pytest.approx([0.692, 0.96, 1.18], abs=0.02)
    assert right >= least
