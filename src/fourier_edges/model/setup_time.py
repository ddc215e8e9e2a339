"""The clocks by which the benchmark times a solve: all of its CPU time, and that of its set-up.

Set-up is work that a user would not repeat for each data set, such as designing a concentration
factor. Whichever case happens to come first should not be charged for it.
"""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager

_setup_seconds = 0.0
_seconds_elsewhere = 0.0


def read_cpu_time() -> float:
    """The CPU seconds of this process, of the programs that it has waited for, and of its servers."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system + _seconds_elsewhere


def count_time_elsewhere(seconds: float) -> None:
    """Add the time that a process which is still running has spent on our behalf."""
    global _seconds_elsewhere
    _seconds_elsewhere += seconds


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
