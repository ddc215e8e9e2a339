"""A cache for set-up that depends on the modes alone, such as a frame or a concentration factor.

Many data sets share their modes, and the set-up often costs more than solving one of them.
`functools.lru_cache` does not serve here: it cannot take arrays, or results from a stored file.
"""

import hashlib
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import update_wrapper
from typing import Generic, TypeVar

import numpy as np

from fourier_edges.model.setup_time import count_as_setup

T = TypeVar("T")

MAX_RESULTS = 16  # for each function: enough for both factors and a few bands on a sweep's patterns


class SetupCache(Generic[T]):
    """A decorator for `build(modes, *options)`. Equal arguments then reuse a recent result."""

    def __init__(self, build: Callable[..., T]) -> None:
        self._build = build
        self._results: OrderedDict[Hashable, T] = OrderedDict()  # the least recently used first
        update_wrapper(self, build)

    def __call__(self, *arguments: np.ndarray | Hashable) -> T:
        result = self._results.get(_make_key(arguments))
        if result is None:
            with count_as_setup():
                result = self._build(*arguments)
        self.preload(result, *arguments)
        return result

    def preload(self, result: T, *arguments: np.ndarray | Hashable) -> None:
        """Store `result` as the most recent one. It may have been computed in another process."""
        key = _make_key(arguments)
        self._results.pop(key, None)
        self._results[key] = result
        while len(self._results) > MAX_RESULTS:
            self._results.popitem(last=False)


def _make_key(arguments: tuple[np.ndarray | Hashable, ...]) -> Hashable:
    """Replace each array by a hash of its content."""
    return tuple(
        hashlib.sha256(each.tobytes()).digest() if isinstance(each, np.ndarray) else each
        for each in arguments
    )
