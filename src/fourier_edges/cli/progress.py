"""Show on standard error that long work is going on."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TimeElapsedColumn

Report = Callable[[int, int], None]  # steps done, and their total
INTERVAL = 5.0  # seconds between lines, where there is no terminal to redraw


@contextmanager
def show_progress(title: str) -> Iterator[Report]:
    console = Console(stderr=True)
    columns = title, BarColumn(), TimeElapsedColumn()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task, start, done = bar.add_task(title, total=None), time.monotonic(), threading.Event()

        def write_lines() -> None:
            while not console.is_terminal and not done.wait(INTERVAL):
                share = f", {bar.tasks[0].percentage:.0f}%" if bar.tasks[0].total else ""
                print(f"{title}: {time.monotonic() - start:.0f} s{share}", file=sys.stderr)

        threading.Thread(target=write_lines, daemon=True).start()
        try:
            yield lambda completed, total: bar.update(task, completed=completed, total=total)
        finally:
            done.set()
