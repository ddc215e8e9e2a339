"""Run cases in a child process, so that an error, a crash or a hang costs only its own case."""

import multiprocessing
import os
import resource
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import cast

from fourier_edges.benchmark.records import Answer
from fourier_edges.benchmark.validity import InvalidAnswer, check_ranges
from fourier_edges.core.errors import Unsuited
from fourier_edges.model.setup_time import get_setup_seconds, read_cpu_time

Case = Callable[[], Answer]


def run_isolated(cases: Sequence[Case], time_limit: float) -> list[Answer]:
    """Each case's answer, with its time and memory, or the reason why there is none."""
    context = multiprocessing.get_context("fork")
    answers: list[Answer] = []
    while len(answers) < len(cases):  # a new child takes over after each hang or crash
        ours, theirs = context.Pipe(duplex=False)
        child = context.Process(target=_run_cases, args=(cases[len(answers) :], ours, theirs))
        child.start()
        theirs.close()
        try:
            while len(answers) < len(cases):
                if not ours.poll(min(time_limit, 1e6)):  # the longest wait that a system takes
                    reason = f"ran past the time limit of {time_limit:g} s"
                    answers.append(_record_failure("timeout", reason))
                    break
                answers.append(ours.recv())
        except EOFError:
            child.join(1)
            reason = f"the process ended with exit code {child.exitcode}"
            answers.append(_record_failure("crashed", reason))
        finally:
            child.kill()
            with suppress(ProcessLookupError, PermissionError):  # if the group is empty
                os.killpg(cast(int, child.pid), signal.SIGKILL)
            child.join()
            ours.close()
    return answers


def _run_cases(cases: Sequence[Case], unused: Connection, pipe: Connection) -> None:
    """The child's work. It sends each answer at once, so that a later crash does not lose it."""
    os.setsid()  # the programs that a solver starts join this group, and so end with it
    threading.Thread(target=_end_with_parent, daemon=True).start()
    unused.close()
    warnings.simplefilter("ignore")
    for case in cases:
        answer = measure_case(case)
        sys.stdout.flush()
        pipe.send(answer)


def _end_with_parent() -> None:
    """A signal that stops the workflow does not reach this process's group."""
    cast(BaseProcess, multiprocessing.parent_process()).join()
    os.killpg(0, signal.SIGKILL)


def measure_case(case: Case) -> Answer:
    """A case's answer with its CPU time and memory, or its failure."""
    start, setup = read_cpu_time(), get_setup_seconds()
    try:
        check_ranges(answer := case())
    except InvalidAnswer as what:
        return _record_failure("invalid", f"returned {what}")
    except Unsuited as reason:
        return _record_failure("skipped", str(reason))
    except MemoryError:
        return _record_failure("crashed", "ran out of memory")
    except (Exception, SystemExit) as error:
        return _record_failure("error", f"{type(error).__name__}: {error}")
    seconds, setup = read_cpu_time() - start, get_setup_seconds() - setup
    if answer.cpu_time >= 0:  # as a plug-in states it, for work that it did in another process
        seconds, setup = answer.cpu_time, 0.0
    unit = 1e6 if sys.platform == "darwin" else 1e3  # of ru_maxrss, in a megabyte
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
    return replace(answer, cpu_time=seconds - setup, setup_time=setup, peak_memory=memory)


def _record_failure(status: str, reason: str) -> Answer:
    """An answer whose reason is short, and is text that NetCDF can store."""
    return Answer(status, reason[:200].encode(errors="replace").decode().replace("\0", " "))
