"""What a user of the third release wrote and stored keeps working."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from stored import repeat_benchmark, run_python

from workflow import run_command

pytestmark = pytest.mark.slow

RELEASE = Path(__file__).parent / "release-3"


def test_the_program_runs():
    assert "the program of release 3 runs" in run_python(RELEASE / "program.py")


def test_the_configuration_gives_the_same_variables_dimensions_and_draws(tmp_path):
    old, new = repeat_benchmark(RELEASE, tmp_path, fresh=False)["cables"]
    # No draw of a cable is stored, but a fixed method's scores follow from it.
    xr.testing.assert_allclose(*(each.distance_error.sel(solver="middle") for each in (old, new)))
    assert np.isfinite(new.distance_error.sel(solver="gridless")).all()
    # The configuration names its tuning's problems, so the tunings lie where that release put them.
    assert (tmp_path / "data/tuning/middle/lines/points200/loss10/sigma0.001.nc").is_file()


def test_the_stored_results_feed_a_report(tmp_path):
    assert run_command(tmp_path, "report", RELEASE)[0] == 0
    page = (tmp_path / "reports/index.html").read_text(encoding="utf-8")
    for title in "Leaderboard", "Test bed", "Images", "Cables", "Sweeps":
        assert f">{title}</h2>" in page
    for name in "omp (partly tuned)", "omp (tuned)", "peeled (tuned)":
        assert f"<td>{name}</td>" in page
