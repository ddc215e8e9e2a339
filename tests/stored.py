"""Run a release's configuration as its user would, and compare with what that release stored."""

import shutil
import subprocess
import sys

import numpy as np
import xarray as xr

from workflow import ROOT, Snakemake

DRAWS = ["modes", "samples_real", "samples_imag", "true_location", "true_height", "true_signal"]


def run_python(*arguments, folder=None):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def repeat_benchmark(release, folder, fresh):
    """Check the variables, dimensions and draws. Returns the old and the new result by name.

    With `fresh`, the command starts Snakemake and its workers anew, and otherwise they are forks.
    """
    shutil.copytree(release / "workflow", folder, dirs_exist_ok=True)
    flags = ["--cores", "2", "--configfile", "config.yaml"]
    if fresh:
        run_python("-m", "fourier_edges", "bench", *flags, folder=folder)
    else:
        Snakemake(folder, ["--snakefile", ROOT / "workflow/Snakefile", *flags]).finish()
    results = {}
    for path in (release / "results").iterdir():
        old, new = xr.load_dataset(path), xr.load_dataset(folder / "data/results" / path.name)
        assert {name: new[name].dims for name in new.variables} == {
            name: old[name].dims for name in old.variables
        }
        assert set(old.attrs) <= set(new.attrs)
        xr.testing.assert_equal(old.status, new.status)
        for name in set(DRAWS) & set(old):
            np.testing.assert_allclose(new[name], old[name], atol=1e-12)
        results[path.stem] = old, new
    return results
