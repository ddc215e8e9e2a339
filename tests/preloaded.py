"""Snakemake and its workers as forks of one process that has imported everything.

Imports and the digests of the code take several seconds in each fresh process, which is far more
than a tiny sweep does. The tests of release 2 and of the wheel start fresh processes instead.
"""

import gc
import os
import sys
from importlib import import_module
from multiprocessing.connection import Pipe
from pathlib import Path
from types import SimpleNamespace

from snakemake.cli import main

from fourier_edges.benchmark import code_digests

WORKERS = 5  # the most that a run needs: three at once, and one each for images and for timing
MODULES = (
    "snakemake.api snakemake.report snakemake.scheduling.greedy cvxpy scipy.signal scipy.stats"
)
OURS = "benchmark.plan report.leaderboard report.publish api.signals"

for name in [*MODULES.split(), *(f"fourier_edges.{name}" for name in OURS.split())]:
    import_module(name)
code_digests.digest_code(
    "fourier_edges."
)  # parses every module, and looks up every library's version
gc.freeze()  # or each fork's garbage collector would visit all of this, and so copy it


def run_snakemake(folder, source, arguments, output, setup):
    """What `python -m snakemake` does in `folder`, with the package under `source`.

    It prints to the connection `output`, and first runs the Python code `setup`.
    """
    os.setsid()
    os.chdir(folder)
    for stream in sys.stdout, sys.stderr:
        os.dup2(output.fileno(), stream.fileno())
    os.environ["TERM"] = "xterm"
    # A test that makes a plan leaves its plug-ins' folder on the path, which a fork inherits.
    sys.path[:] = [
        str(folder),
        str(source),
        *(each for each in sys.path if "pytest-of-" not in each),
    ]
    if source != code_digests.PACKAGE.parent:  # a copy, which a test edits
        sys.dont_write_bytecode = False
        for name in [name for name in sys.modules if name.startswith("fourier_edges")]:
            del sys.modules[name]
    exec(setup, {})

    directory = arguments[arguments.index("--directory") + 1] if "--directory" in arguments else "."
    worker, started = import_module("fourier_edges.benchmark.worker"), []
    for _ in range(WORKERS):  # now, since a fork is unsafe once Snakemake has threads
        started.append(fork_worker(worker, started, directory))
    worker._start_worker = started.copy().pop
    try:
        main(arguments)
    finally:
        worker._idle.clear()
        for process, pipe in started:
            pipe.close()
            process.wait()


def fork_worker(worker, others, directory):
    ours, theirs = Pipe()
    if not (pid := os.fork()):
        for pipe in ours, *(pipe for _, pipe in others):
            pipe.close()
        del sys.path[0]  # a worker does not look in the working folder
        Path(directory).mkdir(exist_ok=True)
        os.chdir(directory)
        worker.serve_jobs(theirs)
    theirs.close()
    return SimpleNamespace(wait=lambda: os.waitpid(pid, 0)[1]), ours
