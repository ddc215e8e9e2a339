"""A file of samples as one draw, in the paper's convention."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fourier_edges.api.files import read
from fourier_edges.benchmark.adapters import Solve, bind_method, convert_to_data, find_edges
from fourier_edges.benchmark.identity import digest_arrays, seed_generator
from fourier_edges.benchmark.kinds.kind import Kind
from fourier_edges.benchmark.kinds.signals import SIGNALS
from fourier_edges.benchmark.plugins import Solver
from fourier_edges.benchmark.records import Draw
from fourier_edges.core.errors import InputError
from fourier_edges.core.records import Labels, save_records
from fourier_edges.core.types import Data, Edges
from fourier_edges.core.units import Units, standardise
from fourier_edges.lines.derivative import find_signal_or_line
from fourier_edges.readers.recording import COLUMN_OPTIONS, SIGNAL_OPTIONS

READER_OPTIONS = (*COLUMN_OPTIONS, *SIGNAL_OPTIONS, "decimal", "trajectory")  # all for 1-D data


def read_file(output: str, labels: Labels, file: str, entry: Mapping[str, Any], seed: int) -> None:
    """`entry` is the file's part of the configuration."""
    data, units = load_file({**entry, "path": file})
    if entry["subset"]:
        order = seed_generator(seed, "subset", labels["signal"]).permutation(data.modes.size)
        data = data.select(np.sort(order[: entry["subset"]]))
    location, height = np.reshape(sorted(entry["edges"] or []), (-1, 2)).T
    draw = Draw(
        data.modes,
        data.samples,
        derivative=data.derivative,
        centre=units.centre,
        half=units.half,
        known=entry["edges"] is not None,
        true_location=(location - units.centre) / units.half,
        true_height=height,
    )
    save_records(
        output, labels, [draw if data.noise is None else replace(draw, stated_noise=data.noise)]
    )


def load_file(entry: Mapping[str, Any]) -> tuple[Data, Units]:
    """A file's samples on [-1, 1]. The entry's keys take precedence over what the file says."""
    recording = read(entry["path"], **{key: entry[key] for key in READER_OPTIONS})
    if recording.frequencies.ndim == 2:
        raise InputError(f"{entry['path']} holds 2-D data, and `data` takes 1-D files")
    return standardise(
        recording.frequencies,
        recording.samples,
        entry["domain"] or recording.domain or (-1, 1),
        entry["convention"] or recording.convention,
        recording.noise,
        recording.derivative if entry["derivative"] is None else entry["derivative"],
    )


def digest_contents(entry: Mapping[str, Any]) -> str:
    """A digest of what a file holds, since its date may be older than that of one it replaced."""
    data, units = load_file(entry)
    stated = [] if data.noise is None else [data.noise]
    frame = np.array([units.centre, units.half, data.derivative])
    return digest_arrays(data.modes, data.samples, frame, *stated)


def adapt_file_method(solver: Solver, labels: Labels) -> Solve:
    """A built-in method. As in `detect`, `gridless` also tries a lossy line if a file resembles one."""
    method = bind_method(solver)

    def detector(data: Data, J: int) -> Edges:
        if solver.name == "gridless":
            return find_signal_or_line(data, **solver.options)
        return method(data, J)

    def prepare(draw: Draw) -> Data:
        return replace(convert_to_data(draw), origin=-draw.centre / draw.half)

    return partial(find_edges, detector, labels, prepare)


FILES = Kind(
    name="files",
    place="files/{signal}",
    in_blocks=False,
    takes="signals",
    adapters={**SIGNALS.adapters, "method": adapt_file_method},
    takes_commands=True,
    score=SIGNALS.score,
    solve_rule="solve_file",
)
