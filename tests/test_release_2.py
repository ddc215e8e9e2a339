"""What a user of the second release wrote and stored keeps working."""

import json
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import yaml
from matplotlib.figure import Figure
from stored import repeat_benchmark, run_python

from fourier_edges import plot
from fourier_edges.core.datasets import open_result
from fourier_edges.core.provenance import describe_provenance
from workflow import run_command

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
RELEASE = ROOT / "tests/release-2"


def name_file(path):
    """The tests of stored files serve the third release too."""
    return f"{path.parts[-3]}-{path.name}"


def test_the_program_runs():
    assert "the program of release 2 runs" in run_python(RELEASE / "program.py")


def test_the_configuration_gives_the_same_variables_dimensions_and_draws(tmp_path):
    cables = repeat_benchmark(RELEASE, tmp_path, fresh=True)["cables"]
    # No draw of a cable is stored, but a fixed method's scores follow from it.
    old, new = (each.distance_error.sel(solver="windowed") for each in cables)
    np.testing.assert_allclose(new, old, rtol=1e-6)


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/release-[23]/*/*.nc")), ids=name_file)
def test_a_stored_file_opens_whole(path):
    xr.testing.assert_identical(open_result(path).load(), xr.load_dataset(path))


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/release-[23]/detect/*.nc")), ids=name_file)
def test_a_stored_detection_is_drawn(path):
    axes = plot(xr.load_dataset(path), Figure().subplots())
    assert axes.has_data()
    assert axes.get_xlabel()


def test_the_stored_results_feed_a_report(tmp_path):
    assert run_command(tmp_path, "report", RELEASE)[0] == 0
    page = (tmp_path / "reports/index.html").read_text(encoding="utf-8")
    for title in "Leaderboard", "Probabilities and warnings", "Images", "Cables", "Sweeps":
        assert f">{title}</h2>" in page


def test_this_release_has_one_version_that_no_earlier_release_had():
    version = json.loads(describe_provenance()["versions"])["fourier-edges"]
    assert run_python("-m", "fourier_edges", "--version").strip() == version
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))["version"] == version
    for path in ROOT.glob("tests/release-*/results/sweep.nc"):
        assert json.loads(open_result(path).versions)["fourier-edges"] != version
