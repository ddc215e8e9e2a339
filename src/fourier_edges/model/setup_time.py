"""A clock for the CPU time of set-up, which the benchmark keeps out of the time of a solve.

Set-up is work that a user would not repeat for each data set, such as designing a concentration
factor. Whichever case happens to come first should not be charged for it.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager

_setup_seconds = 0.0


def get_setup_seconds() -> float:
    """Return the CPU seconds that this process has spent on set-up so far."""
    return _setup_seconds


@contextmanager
def count_as_setup() -> Iterator[None]:
    """Count the work inside a `with` block as set-up. Nested blocks count once."""
    global _setup_seconds
    before, start = _setup_seconds, time.process_time()
    yield
    _setup_seconds = before + time.process_time() - start
