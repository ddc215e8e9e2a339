"""What a user of the first release wrote and stored keeps working."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from fourier_edges.core.datasets import open_result

pytestmark = pytest.mark.slow

RELEASE = Path(__file__).parent / "release-1"
DRAWS = ["modes", "samples_real", "samples_imag", "true_location", "true_height", "true_signal"]


def test_the_program_runs():
    done = subprocess.run([sys.executable, RELEASE / "program.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_configuration_gives_the_same_variables_dimensions_and_draws(tmp_path):
    shutil.copytree(RELEASE / "workflow", tmp_path, dirs_exist_ok=True)
    command = [sys.executable, "-m", "fourier_edges", "bench", "--cores", "2"]
    done = subprocess.run(
        [*command, "--configfile", "config.yaml"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    for path in (RELEASE / "results").iterdir():
        old, new = xr.load_dataset(path), xr.load_dataset(tmp_path / "data/results" / path.name)
        assert {name: new[name].dims for name in new.variables} == {
            name: old[name].dims for name in old.variables
        }
        assert set(old.attrs) <= set(new.attrs)
        xr.testing.assert_equal(old.status, new.status)
        for name in set(DRAWS) & set(old):
            np.testing.assert_allclose(new[name], old[name], atol=1e-12)


@pytest.mark.parametrize("path", sorted(RELEASE.glob("*/*.nc")), ids=lambda path: path.name)
def test_a_stored_file_opens_whole(path):
    xr.testing.assert_identical(open_result(path).load(), xr.load_dataset(path))
