"""What a user of the first release wrote and stored keeps working."""

from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest
import xarray as xr
from cases import spikes
from stored import repeat_benchmark, run_python

from fourier_edges.core.datasets import open_result
from fourier_edges.solvers import solve

pytestmark = pytest.mark.slow

RELEASE = Path(__file__).parent / "release-1"


def test_the_program_runs():
    run_python(RELEASE / "program.py")


def test_the_configuration_gives_the_same_variables_dimensions_and_draws(tmp_path):
    old, new = repeat_benchmark(RELEASE, tmp_path, fresh=False)["penalties"]
    # A detector's penalty needs no conversion.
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
