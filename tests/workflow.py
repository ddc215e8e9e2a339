"""Drive the real workflow on a tiny sweep, with plug-ins that count their calls."""

import contextlib
import io
import multiprocessing
import os
import sys
from collections import Counter
from functools import cache
from multiprocessing import forkserver
from multiprocessing.connection import Connection
from pathlib import Path
from unittest import mock

import xarray as xr
import yaml

from fourier_edges import cli

ROOT = Path(__file__).parents[1]
COUNTING = """
import numpy as np

def find(frequencies, samples, gain=1.0):
    with open("calls.txt", "a") as file:
        print(__name__, file=file)
    return [-0.5, 0.5 + 0.001 * np.random.rand()], gain * samples[:2].real
"""


def run_command(folder, *arguments):
    """`fourier-edges` in this process. Returns its exit code or message, and what it printed."""
    argv = mock.patch.object(sys, "argv", ["fourier-edges", *map(str, arguments)])
    with argv, contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()) as output:
        try:
            cli.main()
        except SystemExit as end:
            return end.code, output.getvalue()


@cache
def start_fork_server():
    """The one process from which all runs are forked: see preloaded.py."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["pytest", "workflow", "preloaded"])
    paths = os.pathsep.join([str(ROOT / "src"), str(ROOT / "tests")])
    with mock.patch.dict(os.environ, PYTHONPATH=paths):
        forkserver.ensure_running()
    return context


def run_preloaded(*arguments):
    """Only the fork server imports that module, since it takes seconds."""
    sys.modules["preloaded"].run_snakemake(*arguments)


class Snakemake:
    """A run that has started. Its `process` leads a process group, with its workers."""

    def __init__(self, folder, arguments, root=ROOT, output=None, setup=""):
        self.printed, output = os.pipe() if output is None else (None, output)
        with Connection(output) as theirs:  # a connection, so that the descriptor is passed on
            given = folder, (root / "src").resolve(), list(map(str, arguments)), theirs, setup
            self.process = start_fork_server().Process(target=run_preloaded, args=given)
            self.process.start()

    def finish(self, succeeds=True):
        """Wait for the end, and return what the run printed."""
        text = ""
        if self.printed is not None:
            with os.fdopen(self.printed, encoding="utf-8") as pipe:
                text = pipe.read()
        self.process.join()
        assert (self.process.exitcode == 0) == succeeds, text
        return text


class Project:
    """A working folder with a configuration, `config`, which a test may change between runs."""

    def __init__(self, folder, root=ROOT, **sweep):
        self.folder, self.root = folder, root
        self.snakefile = root / "Snakefile"
        folder.mkdir(exist_ok=True)
        tiny = {"signal": "random", "sampling": "jittered", "M": 16, "J": 16, "noise": [0.01]}
        self.sweep = tiny | {"solver": ["first"], "trials": 2} | sweep
        self.config = {"preset": "none", "sweeps": {"sweep": self.sweep}, "solvers": {}}
        self.add_plugin("first")

    def add_plugin(self, name, source=COUNTING, kind="detector"):
        (self.folder / f"{name}.py").write_text(source)
        self.config["solvers"][name] = {kind: f"{name}:find"}

    def start(self, *arguments, cores=2, output=None, setup=""):
        """Snakemake's process, which prints to the file descriptor `output`, or else to a pipe."""
        (self.folder / "config.yaml").write_text(yaml.safe_dump(self.config))
        (self.folder / "calls.txt").write_text("")
        flags = ["--snakefile", self.snakefile, "--cores", cores, "--configfile", "config.yaml"]
        return Snakemake(self.folder, [*arguments, *flags], self.root, output, setup)

    def run(self, *arguments, succeeds=True, **options):
        return self.start(*arguments, **options).finish(succeeds)

    def solve(self, **options):
        """Run as far as the dataset. Returns each plug-in's number of calls."""
        self.run("data/results/sweep.nc", **options)
        return self.calls()

    def calls(self):
        return Counter((self.folder / "calls.txt").read_text().split())

    def numbers(self):
        return xr.load_dataset(self.folder / "data/results/sweep.nc").drop_vars("cpu_time")
