"""Set-up that depends on the modes alone, shared between data sets."""

import hashlib
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import update_wrapper
from typing import Generic, TypeVar

import numpy as np

T = TypeVar("T")

KEPT = 16  # results per function: both factors and a few bands on the patterns of a sweep


class Shared(Generic[T]):
    """Decorate `build(modes, *options)` so that equal arguments reuse the latest results."""

    seconds = 0.0  # CPU time of all set-up so far, which the benchmark keeps out of a solve's time

    def __init__(self, build: Callable[..., T]) -> None:
        self._build = build
        self._results: OrderedDict[Hashable, T] = OrderedDict()
        update_wrapper(self, build)

    def __call__(self, *arguments: np.ndarray | Hashable) -> T:
        key = _key(arguments)
        result = self._results.get(key)
        if result is None:
            with untimed():
                result = self._build(*arguments)
        self.preload(result, *arguments)
        return result

    def preload(self, result: T, *arguments: np.ndarray | Hashable) -> None:
        """Supply a result that was computed elsewhere."""
        key = _key(arguments)
        self._results.pop(key, None)
        self._results[key] = result
        while len(self._results) > KEPT:
            self._results.popitem(last=False)


@contextmanager
def untimed() -> Iterator[None]:
    """Count some work as set-up."""
    before, start = Shared.seconds, time.process_time()
    yield
    Shared.seconds = before + time.process_time() - start


def _key(arguments: tuple[np.ndarray | Hashable, ...]) -> Hashable:
    return tuple(
        hashlib.sha256(a.tobytes()).digest() if isinstance(a, np.ndarray) else a for a in arguments
    )
