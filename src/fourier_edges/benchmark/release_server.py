"""Answer calls of the public functions of whichever version of the package is on the path.

`releases.py` runs this as a script, so it may import nothing that some version lacks.
"""

import os
import pickle
import sys
import threading
import time
import warnings
from contextlib import suppress
from importlib import import_module
from typing import Any

import numpy as np


def answer_call(function: str, arrays: list[Any], options: dict[str, Any]) -> dict[str, Any]:
    """The result's variables, its CPU time and any warning; or an error that would recur."""
    package = import_module("fourier_edges")
    detect = getattr(package, function)  # this imports its modules, which is not timed
    start = time.process_time()
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            result = detect(*arrays, **options)
    except (MemoryError, OSError, ImportError):
        raise
    except Exception as error:
        return {"error": f"{type(error).__name__}: {error}"}
    answer: dict[str, Any] = {"cpu_time": time.process_time() - start}
    for name, variable in result.data_vars.items():
        if np.asarray(variable).dtype.kind in "biufc" and name != "residual":
            answer[name] = np.asarray(variable)
    for each in caught:
        if issubclass(each.category, package.FitWarning):
            answer["warning"] = str(each.message)
    return answer


def exit_with_parent(parent: int) -> None:
    """A case that runs out of time is killed, and its call must not go on."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=exit_with_parent, args=[os.getppid()], daemon=True).start()
    requests, replies, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        while True:
            pickle.dump(answer_call(*pickle.load(requests)), replies)
            replies.flush()
    os._exit(0)
