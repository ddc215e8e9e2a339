"""A job of the workflow: what the plan says of it, and how it runs."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fourier_edges.errors import InputError
from fourier_edges.naming import load

SMALL = 5  # minutes


@dataclass(frozen=True)
class Job:
    function: str
    inputs: list[str]
    arguments: dict[str, Any]
    megabytes: int = 1000
    minutes: int = 5

    @property
    def group(self) -> str | None:
        """Small jobs of one stage go to a cluster together."""
        return self.function.partition(":")[2] if self.minutes <= SMALL else None

    @property
    def call(self) -> dict[str, Any]:
        return {"function": self.function, "arguments": self.arguments}


def run_job(call: dict[str, Any], inputs: list[str], output: str, log: str) -> None:
    """Run a stage, and log its CPU time or its error."""
    try:
        stage = load(call["function"])
        start = sum(os.times()[:4])  # CPU time, that of finished workers included
        stage(inputs, output, **call["arguments"])
    except (InputError, OSError) as error:
        print(message := f"Error in making {output}: {error}", file=sys.stderr)
        Path(log).write_text(message + "\n", encoding="utf-8")
        sys.exit(1)
    times = f"start-up {start:.2f} work {sum(os.times()[:4]) - start:.2f}"
    Path(log).write_text(f"CPU seconds: {times}\n", encoding="utf-8")
