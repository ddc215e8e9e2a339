"""Drive the real workflow on a tiny sweep, with plug-ins that count their calls."""

import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

import xarray as xr
import yaml

ROOT = Path(__file__).parents[1]
COUNTING = """
import numpy as np

def find(frequencies, samples, gain=1.0):
    with open("calls.txt", "a") as file:
        print(__name__, file=file)
    return [-0.5, 0.5 + 0.001 * np.random.rand()], gain * samples[:2].real
"""


class Project:
    """A working folder with a configuration, `config`, which a test may change between runs."""

    def __init__(self, folder, root=ROOT, **sweep):
        self.folder, self.root = folder, root
        self.snakefile = root / "Snakefile"
        self.paths = [root / "src"]
        folder.mkdir(exist_ok=True)
        tiny = {"signal": "random", "sampling": "jittered", "M": 16, "J": 16, "noise": [0.01]}
        self.sweep = tiny | {"solver": ["first"], "trials": 2} | sweep
        self.config = {"preset": "none", "sweeps": {"sweep": self.sweep}, "solvers": {}}
        self.add_plugin("first")

    def add_plugin(self, name, source=COUNTING, kind="detector"):
        (self.folder / f"{name}.py").write_text(source)
        self.config["solvers"][name] = {kind: f"{name}:find"}

    def start(self, *arguments, cores=2, stdout=subprocess.PIPE, **options):
        (self.folder / "config.yaml").write_text(yaml.safe_dump(self.config))
        (self.folder / "calls.txt").write_text("")
        return subprocess.Popen(
            [sys.executable, "-m", "snakemake", *arguments, "--snakefile", self.snakefile,
             "--cores", str(cores), "--max-jobs-per-timespan", "1000/1s", "--configfile", "config.yaml"],
            cwd=self.folder,
            env=os.environ | {"TERM": "xterm", "PYTHONPATH": os.pathsep.join(map(str, self.paths))},
            stdout=stdout,
            stderr=subprocess.STDOUT,
            text=True,
            **options,
        )  # fmt: skip

    def run(self, *arguments, succeeds=True, **options):
        process = self.start(*arguments, **options)
        output, _ = process.communicate()
        assert (process.returncode == 0) == succeeds, output
        return output

    def solve(self, **options):
        """Run as far as the dataset. Returns each plug-in's number of calls."""
        self.run("data/results/sweep.nc", **options)
        return self.calls()

    def calls(self):
        return Counter((self.folder / "calls.txt").read_text().split())

    def numbers(self):
        return xr.load_dataset(self.folder / "data/results/sweep.nc").drop_vars("cpu_time")
