"""Snakemake's `--logger fourier-edges`: progress in place of a paragraph for each job.

`--quiet rules` would also hide failed jobs and the reasons of a dry run. So this console leaves out
Snakemake's information only while jobs run. Warnings and errors pass, and the log file gets
everything. Every Snakemake in the environment imports this package, so it imports no numerics.
"""

import logging
import sys
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn
from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from snakemake_logger_plugin_fourier_edges.progress import WorkLeft

PLAIN_LINES = 5  # of progress in a whole run, where the output is no terminal
JOBS_ENDED = "jobs_ended"  # the event of a record after which information is shown again


class LogHandler(LogHandlerBase):
    """Turns Snakemake's messages about jobs into a bar on a terminal, or else into a few lines."""

    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        settings = self.common_settings
        self._stream = sys.stdout if settings.stdout else sys.stderr
        self._console = Console(file=self._stream, no_color=settings.nocolor)
        self._bar = Progress(BarColumn(), TextColumn("{task.description}"), console=self._console)
        self._work: WorkLeft | None = None  # while jobs run

    def emit(self, record: logging.LogRecord) -> None:
        fields, settings = vars(record), self.common_settings
        event = fields.get("event")
        if event == JOBS_ENDED:
            self._stop_progress()
        if not self._work or record.levelno >= logging.WARNING:
            self._print(record)
        elif event == LogEvent.JOB_INFO:
            self._work.start(fields["jobid"], fields["rule_name"], record.created)
        elif event == LogEvent.JOB_FINISHED:
            self._work.finish(fields["job_id"], record.created)
            self._show_progress(self._work, record.created - self._began)
        elif event == LogEvent.SHELLCMD:  # it arrives only with --printshellcmds
            self._print(record)
        if event == LogEvent.RUN_INFO and not (
            settings.dryrun or settings.verbose or settings.quiet
        ):
            self._start_progress(dict(fields["stats"]), record.created)

    def close(self) -> None:
        self._stop_progress()  # also after an interrupt, the cursor must come back
        super().close()

    def _print(self, record: logging.LogRecord) -> None:
        """A warning or an error has a colour, and goes above the bar."""
        if (text := self.format(record)) in ("", "None"):
            return
        if record.levelno < logging.WARNING and not self._bar.live.is_started:
            gap = "\n" * (vars(record).get("event") == LogEvent.JOB_INFO)
            print(gap + text, file=self._stream, flush=True)
        else:
            colour = "red" if record.levelno >= logging.ERROR else "yellow"
            self._console.out(text, style=colour, highlight=False)

    def _start_progress(self, counts: dict[str, int], now: float) -> None:
        self._total, self._began, self._lines = counts.pop("total"), now, 0
        self._work = WorkLeft(counts)
        self._task = self._bar.add_task(f"0 of {self._total:,} jobs", total=1)
        if self._console.is_interactive:
            self._bar.start()

    def _stop_progress(self) -> None:
        self._work = None
        if self._bar.live.is_started:
            self._bar.stop()

    def _show_progress(self, work: WorkLeft, elapsed: float) -> None:
        done, share = work.jobs_done, work.share_done
        text = f"{done:,} of {self._total:,} jobs in {timedelta(seconds=round(elapsed))}"
        if 0 < share < 1:
            text += f", about {timedelta(seconds=round(elapsed * (1 - share) / share))} left"
        self._bar.update(self._task, completed=share, description=text, refresh=True)
        due = done * PLAIN_LINES // max(self._total, 1)
        if due > self._lines and not self._bar.live.is_started:
            self._lines = due
            print(text, file=self._stream, flush=True)
