"""Jobs by stage and key.

A job's output is named by a hash of its arguments, its inputs and its code. So a changed option
or stage gives new paths, an unchanged one finds its files, and nothing stale can be mistaken.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

from fourier_edges.benchmark.config import Config
from fourier_edges.benchmark.identity import digest, own_code
from fourier_edges.benchmark.job import Job
from fourier_edges.benchmark.planning.resources import estimate
from fourier_edges.errors import InputError

WORK = "data/work"
FILES, SCAN, SPEED = "files", "scan", "speed"  # results that are no named sweep
NUMERICAL = ("numpy", "scipy", "cvxpy", "finufft")  # another version may give other numbers
STAGES = {
    "generate_modes": "generate",
    "generate_samples": "generate",
    "read_file": "files",
    "design_factors": "design",
    "assemble_model": "design",
    "solve_cases": "solve",
    "postprocess_cases": "postprocess",
    "aggregate_sweep": "aggregate",
    "solve_images": "images.solve",
    "aggregate_images": "images.aggregate",
    "solve_scan": "images.measured",
    "measure_speed": "speed.measure",
}


class Plan:
    """`jobs[stage][key]`; in `results`, the stage and key of the job that writes each dataset."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.jobs: dict[str, dict[str, Job]] = defaultdict(dict)
        self.results: dict[str, tuple[str, str]] = {}
        self.skipped: list[str] = []  # what is left out for want of an extra, and how to get it
        self._libraries = list(map(version, NUMERICAL))

    def code(self, stage: str) -> str:
        return digest(own_code(_function(stage)), self._libraries)

    def add(
        self, stage: str, inputs: Sequence[str], load: tuple[int, int], *, prefix: str = "",
        depends: object = None, result: str | None = None, **arguments: Any,
    ) -> str:  # fmt: skip
        """The path of a job's output. `load` is the number of its cases and their size."""
        key = prefix + digest(self.code(stage), depends, inputs, arguments)
        self.jobs[stage][key] = Job(
            _function(stage), list(inputs), arguments, *estimate(stage, *load)
        )
        if result:
            self.results[result] = stage, key
        return f"{WORK}/{stage}/{key}.nc"

    def stamp(self, result: str) -> str:
        """An empty file, made anew whenever a result must follow another configuration."""
        return f"{WORK}/stamps/results/{result}/{self.results[result][1]}"

    def lookup(self, stage: str, field: str) -> Callable[[Any], Any]:
        """A function from a rule's wildcards to one field of its job."""
        return lambda wildcards: getattr(self.jobs[stage][wildcards.key], field)

    def resources(self, stage: str, key: str | None = None) -> dict[str, Callable[..., int]]:
        """A rule's memory and time, which double with each attempt."""

        def doubling(field: str) -> Callable[..., int]:
            return lambda wildcards, attempt: (
                getattr(self.jobs[stage][key or wildcards.key], field) * 2 ** (attempt - 1)
            )

        return {"mem_mb": doubling("megabytes"), "runtime": doubling("minutes")}


def _function(stage: str) -> str:
    return f"fourier_edges.benchmark.{STAGES[stage]}:{stage}"


@contextmanager
def at(key: str) -> Iterator[None]:
    """Name the configuration key in any error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
