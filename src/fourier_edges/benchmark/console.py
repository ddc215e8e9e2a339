"""A run's console for a person: progress in place of a paragraph for each job, and the findings.

Snakemake's `--quiet rules` would also hide failed jobs and the reasons of a dry run. So this filters
the console alone, once jobs start. Warnings and errors pass, and the log file still gets everything.
"""

import atexit
import json
import logging
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from datetime import timedelta
from pathlib import Path
from zipfile import ZipFile

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn
from snakemake_interface_logger_plugins.common import LogEvent

PLAIN_LINES = 5  # of progress in a whole run, where the output is no terminal
HANDLER = "DefaultStreamHandler"  # Snakemake's console, which a logger plug-in replaces


class WorkLeft:
    """The share of a run that is done, where each job weighs as much as its like have taken."""

    def __init__(self, groups: Mapping[int, tuple[str, Hashable]]) -> None:
        """`groups` gives each job's rule and solver, by its number."""
        self._groups, self._waiting = groups, Counter(groups.values())
        self._started: dict[int, float] = {}
        self._seconds: dict[Hashable, float] = defaultdict(float)
        self._finished: Counter[Hashable] = Counter()

    def start(self, job: int, now: float) -> None:
        self._started[job] = now

    def finish(self, job: int, now: float) -> None:
        if job in self._groups:
            group, seconds = self._groups[job], now - self._started.pop(job, now)
            self._waiting[group] -= 1
            for key in group, group[0], None:  # a group without a time borrows its rule's, or any
                self._seconds[key] += seconds
                self._finished[key] += 1

    @property
    def jobs_done(self) -> int:
        return self._finished[None]

    @property
    def share_done(self) -> float:
        if not self._seconds[None]:
            return 0.0
        left = 0.0
        for group, count in self._waiting.items():
            known = next(key for key in (group, group[0], None) if self._finished[key])
            left += count * self._seconds[known] / self._finished[known]
        return self._seconds[None] / (self._seconds[None] + left)


class RunConsole(logging.Filter):
    """Turns Snakemake's messages about jobs into a bar on a terminal, or else into a few lines."""

    def __init__(self) -> None:
        super().__init__()
        self._handlers: list[logging.Handler] = []
        self._console = Console(stderr=True)
        self._bar = Progress(BarColumn(), TextColumn("{task.description}"), console=self._console)

    def start(self, logger: logging.Logger, groups: Mapping[int, tuple[str, Hashable]]) -> None:
        self._work, self._total, self._began = WorkLeft(groups), len(groups), time.monotonic()
        self._lines = 0
        self._handlers = [handler for handler in logger.handlers if handler.name == HANDLER]
        for handler in self._handlers:
            handler.addFilter(self)
        self._task = self._bar.add_task(f"0 of {self._total:,} jobs", total=1)
        if self._handlers and self._console.is_interactive:
            self._bar.start()
            atexit.register(self.stop)  # also after an interrupt, the cursor must come back

    def stop(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()
        for handler in self._handlers:
            handler.removeFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        fields = vars(record)
        if fields.get("event") == LogEvent.JOB_INFO:
            self._work.start(fields["jobid"], time.monotonic())
        elif fields.get("event") == LogEvent.JOB_FINISHED:
            self._work.finish(fields["job_id"], time.monotonic())
            self._show_progress()
        if record.levelno < logging.WARNING:
            return False
        if self._bar.live.is_started:  # above the bar, which would otherwise overwrite it
            self._console.out(self._handlers[0].format(record), highlight=False)
        return not self._bar.live.is_started

    def _show_progress(self) -> None:
        done, share = self._work.jobs_done, self._work.share_done
        elapsed = time.monotonic() - self._began
        text = f"{done:,} of {self._total:,} jobs in {timedelta(seconds=round(elapsed))}"
        if 0 < share < 1:
            text += f", about {timedelta(seconds=round(elapsed * (1 - share) / share))} left"
        self._bar.update(self._task, completed=share, description=text, refresh=True)
        due = done * PLAIN_LINES // max(self._total, 1)
        if due > self._lines and not self._bar.live.is_started:
            self._lines = due
            print(text, file=sys.stderr)


def state_outcome(sections: Sequence[str], page: str) -> str:
    """The findings on the report's first view, and where the report is."""
    findings = []
    for path in filter(Path.is_file, map(Path, sections)):
        with ZipFile(path) as archive:
            blocks = json.loads(archive.read("blocks.json"))
        findings += [b["text"] for b in blocks if (b["kind"], b["place"]) == ("finding", "top")]
    return "\n".join(["", *findings, f"The report is {Path(page).resolve()}", ""])
