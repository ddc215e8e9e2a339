"""What a user of the second release wrote and stored keeps working."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import yaml
from matplotlib.figure import Figure

from fourier_edges import plot
from fourier_edges.core.datasets import open_result
from fourier_edges.core.provenance import describe_provenance

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
RELEASE = ROOT / "tests/release-2"
COMMAND = [sys.executable, "-m", "fourier_edges"]
DRAWS = ["modes", "samples_real", "samples_imag", "true_location", "true_height", "true_signal"]


def run(*command, folder=None):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_program_runs():
    assert "the program of release 2 runs" in run(sys.executable, RELEASE / "program.py")


def test_the_configuration_gives_the_same_variables_dimensions_and_draws(tmp_path):
    shutil.copytree(RELEASE / "workflow", tmp_path, dirs_exist_ok=True)
    run(*COMMAND, "bench", "--cores", "2", "--configfile", "config.yaml", folder=tmp_path)
    for path in (RELEASE / "results").iterdir():
        old, new = xr.load_dataset(path), xr.load_dataset(tmp_path / "data/results" / path.name)
        assert {name: new[name].dims for name in new.variables} == {
            name: old[name].dims for name in old.variables
        }
        assert set(old.attrs) <= set(new.attrs)
        xr.testing.assert_equal(old.status, new.status)
        for name in set(DRAWS) & set(old):
            np.testing.assert_allclose(new[name], old[name], atol=1e-12)
        if path.stem == "cables":  # no draw is stored, but a fixed method's scores follow from it
            errors = (each.distance_error.sel(solver="windowed") for each in (new, old))
            np.testing.assert_allclose(*errors, rtol=1e-6)


@pytest.mark.parametrize("path", sorted(RELEASE.glob("*/*.nc")), ids=lambda path: path.name)
def test_a_stored_file_opens_whole(path):
    xr.testing.assert_identical(open_result(path).load(), xr.load_dataset(path))


@pytest.mark.parametrize("path", sorted(RELEASE.glob("detect/*.nc")), ids=lambda path: path.name)
def test_a_stored_detection_is_drawn(path):
    axes = plot(xr.load_dataset(path), Figure().subplots())
    assert axes.has_data()
    assert axes.get_xlabel()


def test_the_stored_results_feed_a_report(tmp_path):
    run(*COMMAND, "report", RELEASE, folder=tmp_path)
    page = (tmp_path / "reports/index.html").read_text(encoding="utf-8")
    for title in "Leaderboard", "Probabilities and warnings", "Images", "Cables", "Sweeps":
        assert f">{title}</h2>" in page


def test_this_release_has_one_version_that_no_earlier_release_had():
    version = json.loads(describe_provenance()["versions"])["fourier-edges"]
    assert run(*COMMAND, "--version").strip() == version
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))["version"] == version
    for path in ROOT.glob("tests/release-*/results/sweep.nc"):
        assert json.loads(open_result(path).versions)["fourier-edges"] != version
