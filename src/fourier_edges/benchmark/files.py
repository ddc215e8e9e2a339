"""Stage 1 for a data file: its samples as one draw, in the paper's convention."""

from typing import Any

import numpy as np

from fourier_edges.benchmark.generate import generator
from fourier_edges.benchmark.records import Record, save_records
from fourier_edges.detectors.types import Data
from fourier_edges.errors import InputError
from fourier_edges.readers import read
from fourier_edges.units import Units, standardise

READER_OPTIONS = ("columns", "parameter", "form", "decimal")


def load_file(source: dict[str, Any]) -> tuple[Data, Units]:
    """The configuration's keys take precedence over what the file says."""
    recording = read(source["path"], **{key: source[key] for key in READER_OPTIONS})
    if recording.frequencies.ndim == 2:
        raise InputError(f"{source['path']} holds 2-D data, and `data` takes 1-D files")
    return standardise(
        recording.frequencies,
        recording.samples,
        source["domain"] or recording.domain or (-1, 1),
        source["convention"] or recording.convention,
        recording.noise,
        recording.derivative if source["derivative"] is None else source["derivative"],
    )


def read_file(inputs: list[str], output: str, name: str, source: dict[str, Any], seed: int) -> None:
    data, units = load_file(source)
    if source["subset"]:
        order = generator(seed, "subset", name).permutation(data.modes.size)
        data = data.select(np.sort(order[: source["subset"]]))
    draw: Record = {
        "signal": name,
        "modes": data.modes,
        "samples": data.samples,
        "stated_noise": data.noise,
        "derivative": data.derivative,
        "centre": units.centre,
        "half": units.half,
    }
    if source["edges"] is not None:
        location, height = np.reshape(sorted(source["edges"]), (-1, 2)).T
        draw |= {"true_location": (location - units.centre) / units.half, "true_height": height}
    save_records(output, [draw])
