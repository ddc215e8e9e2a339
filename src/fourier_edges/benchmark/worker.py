"""Run a rule's stage in a Python process that later jobs use again.

Importing the numerical libraries takes a second, and most jobs take less. Each process has one
BLAS thread, and ends when Snakemake does.
"""

import atexit
import os
import signal
import subprocess
import sys
import threading
import traceback
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any, NoReturn

from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import load_function
from fourier_edges.model.setup_time import read_cpu_time

THREADS = [f"{name}_NUM_THREADS" for name in ("OMP", "OPENBLAS", "MKL", "RAYON")]
ONE_THREAD = dict.fromkeys([*THREADS, "VECLIB_MAXIMUM_THREADS"], "1")
# More jobs than processors would finish no sooner, and each further process must import everything.
PROCESSORS = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1

Worker = tuple[subprocess.Popen[bytes], Connection]
_idle: dict[str, list[Worker]] = defaultdict(list)
_free_processors = threading.Semaphore(PROCESSORS)


def run_stage(function: str, log: str, arguments: Mapping[str, Any], pool: str) -> str | None:
    """Call a function by its import path, and return the error if there is one.

    Stages that measure memory name a `pool` of their own, so that no other stage adds to it.
    """
    with _free_processors:
        return _send_to_worker(function, log, arguments, pool)


def _send_to_worker(function: str, log: str, arguments: Mapping[str, Any], pool: str) -> str | None:
    try:
        process, pipe = _idle[pool].pop()
    except IndexError:
        process, pipe = _start_worker()
    try:
        pipe.send((function, log, arguments))
        error: str | None = pipe.recv()
    except (EOFError, OSError):
        return f"the process ended with exit code {process.wait()}: is there enough memory?"
    _idle[pool].append((process, pipe))
    return error


def _start_worker() -> Worker:
    ours, theirs = Pipe()
    with theirs:
        command = [sys.executable, "-P", "-m", __name__, str(theirs.fileno())]
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            env=os.environ | ONE_THREAD,
            pass_fds=[theirs.fileno()],
        ), ours


@atexit.register
def _stop_workers() -> None:
    for process, pipe in (worker for workers in _idle.values() for worker in workers):
        pipe.close()
        process.wait()


def run_job(function: str, log: str, arguments: Mapping[str, Any]) -> str | None:
    """The log gets the CPU time of the work, that of child processes included, or the error."""
    try:
        stage = load_function(function)
        start = read_cpu_time()
        stage(**arguments)
        text, error = f"CPU seconds of work: {read_cpu_time() - start:.3f}", None
    except (InputError, OSError) as cause:
        text = error = str(cause)
    except Exception as cause:
        text, error = traceback.format_exc(), f"{type(cause).__name__}: {cause} (see {log})"
    with suppress(OSError):
        Path(log).write_text(text + "\n", encoding="utf-8")
    return error


def serve_jobs(jobs: Connection) -> NoReturn:
    """Run each job that arrives and reply with its error, until Snakemake closes the connection."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    with jobs, suppress(EOFError, OSError):
        while True:
            jobs.send(run_job(*jobs.recv()))
    os._exit(0)  # every file is closed, and unloading the libraries takes a while


if __name__ == "__main__":
    serve_jobs(Connection(int(sys.argv[1])))
