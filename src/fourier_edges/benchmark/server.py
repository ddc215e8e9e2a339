"""Answer calls of one function in another Python: a release of this package, or a user's environment.

`remote.py` runs this with the function's module and name. It may import nothing but NumPy, and must run
on older versions of Python too. Arrays travel as .npy bytes, which every version of NumPy reads.
"""

from __future__ import annotations

import io
import os
import pickle
import runpy
import sys
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

POSTERIOR = ("mean", "std", "covariance", "support", "converged")


def pack(value: Any) -> Any:
    """Built-in types alone, for arguments or a result. An array becomes a `bytearray`."""
    if hasattr(value, "keys"):
        return {name: pack(value[name]) for name in value.keys()}  # noqa: SIM118
    if isinstance(value, (tuple, list)):
        return [pack(each) for each in value]
    if value is None or type(value) in (str, bool, int, float, complex):
        return value
    if not callable(getattr(value, "mean", len)):  # a sparse solver's posterior
        return pack({name: getattr(value, name) for name in POSTERIOR if hasattr(value, name)})
    array = np.asarray(value)
    np.save(file := io.BytesIO(), array.astype(str) if array.dtype.hasobject else array)
    return bytearray(file.getvalue())


def unpack(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: unpack(each) for name, each in value.items()}
    if isinstance(value, list):
        return [unpack(each) for each in value]
    return np.load(io.BytesIO(value)) if isinstance(value, bytearray) else value


@lru_cache
def load_function(source: str, name: str) -> Callable[..., Any]:
    """A function of an installed module, or of a file, which can import the files beside it."""
    if not source.endswith(".py"):
        return getattr(import_module(source), name)
    sys.path.append(str(Path(source).parent))
    return runpy.run_path(source)[name]


def answer_call(source: str, name: str, arguments: list[Any], options: dict[str, Any]) -> Any:
    """The result, its CPU time and any `FitWarning`; or an error, and whether it would recur."""
    try:
        function = load_function(source, name)  # its imports are not timed
        start = _read_cpu_time()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = function(*arguments, **options)
        seconds = _read_cpu_time() - start
        doubts = [str(each.message) for each in caught if each.category.__name__ == "FitWarning"]
        return {"result": pack(result), "cpu_time": seconds, "warnings": doubts}
    except Exception as error:
        lasting = not isinstance(error, (MemoryError, OSError, ImportError))
        return {"error": f"{type(error).__name__}: {error}", "lasting": lasting}


def _read_cpu_time() -> float:
    return time.process_time() + sum(os.times()[2:4])


def exit_with_parent(parent: int) -> None:
    """A case that runs out of time is killed, and its call must not go on."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=exit_with_parent, args=[os.getppid()], daemon=True).start()
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever the function prints must not reach the replies
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        while True:
            call = unpack(pickle.load(sys.stdin.buffer))
            pickle.dump(answer_call(sys.argv[1], sys.argv[2], *call), replies, protocol=4)
            replies.flush()
    os._exit(0)
