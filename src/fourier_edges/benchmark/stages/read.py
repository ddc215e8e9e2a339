"""A file of samples as one draw, in the paper's convention."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fourier_edges.api.files import read
from fourier_edges.benchmark.identity import generator
from fourier_edges.benchmark.records import Draw
from fourier_edges.core.errors import InputError
from fourier_edges.core.records import Labels, save
from fourier_edges.core.types import Data
from fourier_edges.core.units import Units, standardise
from fourier_edges.problems.trajectories import variable_density

READER_OPTIONS = ("columns", "parameter", "form", "decimal")


def read_file(output: str, labels: Labels, file: str, entry: Mapping[str, Any], seed: int) -> None:
    """`entry` is the file's part of the configuration."""
    data, units = load_file({**entry, "path": file})
    if entry["subset"]:
        order = generator(seed, "subset", labels["signal"]).permutation(data.modes.size)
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
    save(output, labels, [draw if data.noise is None else replace(draw, stated_noise=data.noise)])


def read_scan(output: str, labels: Labels, file: str, seed: int) -> None:
    """A full Cartesian grid, or a third of it with variable density."""
    recording = read(file)
    modes, kept = recording.frequencies, np.arange(len(recording.frequencies))
    if labels["subset"] == "third":
        kept = variable_density(modes, kept.size // 3, generator(seed, "scan"))
    size = round(np.ptp(modes, axis=0).max()) + 1
    samples = recording.samples.reshape(len(modes), -1)
    save(output, labels, [Draw(modes[kept], samples[kept], size=size, known=False)])


def load_file(entry: Mapping[str, Any]) -> tuple[Data, Units]:
    """The configuration's keys take precedence over what the file says."""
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
