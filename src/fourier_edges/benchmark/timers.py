"""Keep Snakemake's timers from multiplying.

After each choice of jobs Snakemake 9 starts a timer, which leads to a further choice and so to a
further timer. Each finished job adds one such chain, and no setting turns them off. After some
thousands of jobs they fill a core, and then exceed a login node's limit on threads. One chain is
enough to keep a queue full under a limit on the rate of jobs, so the others are cancelled.

This uses only the standard library, and does nothing where Snakemake starts no timers.
"""

import threading
import time

PERIOD = 0.25  # seconds between two looks, well within the second that a timer runs


def keep_one_timer() -> None:
    """From now until the process ends, cancel every timer but the newest."""
    threading.Thread(target=_cancel_for_ever, daemon=True).start()


def _cancel_for_ever() -> None:
    while threading.main_thread().is_alive():
        for timer in _list_timers()[:-1]:
            timer.cancel()
        time.sleep(PERIOD)
    for timer in _list_timers():  # Python would wait for the last
        timer.cancel()


def _list_timers() -> list[threading.Timer]:
    """Snakemake's timers, in the order of their start."""
    timers = [each for each in threading.enumerate() if isinstance(each, threading.Timer)]
    return [
        each
        for each in timers
        if str(getattr(each.function, "__module__", "")).startswith("snakemake.")
    ]
