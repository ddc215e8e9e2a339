"""Run cases in a worker process, so that an error, a crash or a hang costs only its own case."""

import multiprocessing
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from typing import Any

from pebble import ProcessExpired, ProcessPool

from fourier_edges.benchmark.records import Record

UNLUCKY = ("timeout", "crashed")  # statuses that may be the machine's fault

_function: Callable[..., Record]  # set before the worker is forked, so it need not be pickled


def run_isolated(
    function: Callable[..., Record], argument_tuples: Iterable[tuple[Any, ...]], time_limit: float
) -> list[Record]:
    """The record of each call, with its `status` and the `reason` for any but `ok`."""
    global _function
    _function = function
    with ProcessPool(1, context=multiprocessing.get_context("fork")) as pool:  # type: ignore[arg-type]
        futures = [pool.schedule(_call, list(each), timeout=time_limit) for each in argument_tuples]
        return [_outcome(future, time_limit) for future in futures]


def failure(status: str, reason: str) -> Record:
    printable = reason[:200].encode(errors="replace").decode().replace("\0", " ")
    return {"status": status, "reason": printable}


def _call(*arguments: Any) -> Record:
    try:
        with warnings.catch_warnings(action="ignore"):
            return {"status": "ok", "reason": ""} | _function(*arguments)
    except MemoryError:
        return failure("crashed", "ran out of memory")
    except (Exception, SystemExit) as error:
        return failure("error", f"{type(error).__name__}: {error}")


def _outcome(future: Future[Record], time_limit: float) -> Record:
    try:
        return future.result()
    except TimeoutError:
        return failure("timeout", f"ran past the time limit of {time_limit:g} s")
    except ProcessExpired as error:
        return failure("crashed", f"the process ended with exit code {error.exitcode}")
