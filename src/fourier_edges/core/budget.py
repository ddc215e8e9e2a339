"""A limit on the work and the time of a search, which then ends with its best fit so far.

The costly steps `spend` work, and the loops ask whether the budget `is_spent`. Work is counted in
multiplications, so a result is repeatable unless the user has set a `time_limit`.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import takewhile
from numbers import Real

from fourier_edges.core.errors import InputError


@dataclass
class Budget:
    work: float = math.inf  # that is left
    deadline: float = math.inf  # by time.monotonic
    has_run_out: bool = False  # whether some loop was cut short


_CURRENT: ContextVar[Budget | None] = ContextVar("budget", default=None)


@contextmanager
def limit(work: float = math.inf, time_limit: float | None = None) -> Iterator[Budget]:
    """A budget for the block, which also keeps the deadline of any budget around it."""
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit > 0):
        raise InputError(f"time_limit must be a positive number of seconds, not {time_limit!r}")
    deadline = math.inf if time_limit is None else time.monotonic() + time_limit
    outer = _CURRENT.get() or Budget()
    token = _CURRENT.set(budget := Budget(work, min(deadline, outer.deadline)))
    try:
        yield budget
    finally:
        _CURRENT.reset(token)


def spend(work: float) -> None:
    if budget := _CURRENT.get():
        budget.work -= work


def is_spent() -> bool:
    budget = _CURRENT.get() or Budget()
    budget.has_run_out |= budget.work < 0 or time.monotonic() > budget.deadline
    return budget.has_run_out


def take_turns(count: int) -> Iterator[int]:
    """Count like `range`, for as long as the budget lasts."""
    return takewhile(lambda _: not is_spent(), range(count))
