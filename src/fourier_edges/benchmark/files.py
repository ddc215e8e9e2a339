"""Stage 1 for a data file: its samples as one draw, in the paper's convention."""

from typing import Any

import numpy as np

from fourier_edges.benchmark.generate import generator
from fourier_edges.benchmark.records import Record, save_records
from fourier_edges.readers import read
from fourier_edges.units import standardise


def read_file(inputs: list[str], output: str, name: str, source: dict[str, Any], seed: int) -> None:
    recording = read(source["path"])
    data, units = standardise(
        recording.frequencies,
        recording.samples,
        source["domain"],
        source["convention"] or recording.convention,
        derivative=recording.derivative if source["derivative"] is None else source["derivative"],
    )
    if source["subset"]:
        order = generator(seed, "subset", name).permutation(data.modes.size)
        data = data.select(np.sort(order[: source["subset"]]))
    draw: Record = {
        "signal": name,
        "modes": data.modes,
        "samples": data.samples,
        "derivative": data.derivative,
        "centre": units.centre,
        "half": units.half,
    }
    if source["edges"] is not None:
        location, height = np.reshape(sorted(source["edges"]), (-1, 2)).T
        draw |= {"true_location": (location - units.centre) / units.half, "true_height": height}
    save_records(output, [draw])
