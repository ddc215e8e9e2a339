"""What a user of the first release wrote and stored keeps working."""

import shutil
import subprocess
import sys
from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest
import xarray as xr
from cases import spikes

from fourier_edges.core.datasets import open_result
from fourier_edges.solvers import solve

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
        if path.stem == "penalties":  # a detector's penalty needs no conversion
            np.testing.assert_allclose(new.relative_error, old.relative_error, rtol=1e-3)


@pytest.mark.parametrize("method", ["l1", "l1-fast"])
@pytest.mark.parametrize("unit", [0.2, 5j])
def test_a_converted_penalty_gives_that_releases_minimiser(method, unit):
    """That release minimised ‖Θg - y‖₂ + penalty·‖g‖₁. docs/upgrading.md gives the conversion."""
    matrix, _, y = spikes(30, 60, 4, 0.05)
    matrix, y, old_penalty = unit * matrix, unit * y, 0.3 * abs(unit)
    g = cp.Variable(60)
    cp.Problem(cp.Minimize(cp.norm2(matrix @ g - y) + old_penalty * cp.norm1(g))).solve()
    penalty = old_penalty / np.linalg.norm(matrix, axis=0).max()
    assert solve(matrix, y, method, penalty=penalty).mean == pytest.approx(g.value, abs=1e-3)
    assert solve(matrix, y, method, penalty=old_penalty).mean != pytest.approx(g.value, abs=1e-2)


@pytest.mark.parametrize("path", sorted(RELEASE.glob("*/*.nc")), ids=lambda path: path.name)
def test_a_stored_file_opens_whole(path):
    xr.testing.assert_identical(open_result(path).load(), xr.load_dataset(path))
