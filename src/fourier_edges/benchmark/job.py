"""A job of the workflow: what the plan says of it, and how it runs."""

import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fourier_edges.errors import InputError
from fourier_edges.naming import load


@dataclass(frozen=True)
class Job:
    function: str
    inputs: list[str]
    arguments: dict[str, Any]
    cases: int = 1  # with `size`, the modes or grid points of a case, this sets the resources
    size: int = 257

    @property
    def call(self) -> dict[str, Any]:
        return {"function": self.function, "arguments": self.arguments}


def run_job(
    call: dict[str, Any], inputs: list[str], output: str, stamp: str | None, log: str
) -> None:
    """Run a stage. Of the stamps in one folder, only that of the present output exists."""
    for old in Path(stamp).parent.glob("*") if stamp else ():
        old.unlink()
    try:
        load(call["function"])(inputs, output, **call["arguments"])
    except (InputError, OSError) as error:
        print(message := f"Error in making {output}: {error}", file=sys.stderr)
        Path(log).write_text(message + "\n", encoding="utf-8")
        sys.exit(1)
    if stamp:
        Path(stamp).touch()
    Path(log).write_text(f"{output}: {time.process_time():.2f} s of CPU\n", encoding="utf-8")
