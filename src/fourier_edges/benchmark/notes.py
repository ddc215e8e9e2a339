"""What a solver's scores record of their draws and answers, besides the scores themselves."""

import json
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fourier_edges.benchmark.records import Draw
from fourier_edges.core.records import Labels

FINGERPRINTS = 2000  # about as many draws get one: the first trials of each cell
LEAST_TRIALS = 10  # that get one in each cell


class Notes:
    """Collects a sweep's attributes, one block at a time."""

    def __init__(self, cells: int) -> None:
        self._trials = max(FINGERPRINTS // cells, LEAST_TRIALS)
        self._tuned: dict[str, str] = {}  # the chosen options, by the setting that they are for
        self._training_time = 0.0
        self._fingerprints: dict[str, dict[int, float]] = defaultdict(dict)
        self._powers: dict[str, list[float]] = defaultdict(list)

    def add(self, path: str, labels: Labels, trials: range, draws: Sequence[Draw]) -> None:
        """`path` is that of the samples, and `labels` are those of the answers."""
        if labels.get("tuned", "{}") != "{}":
            self._tuned[labels["tuned_for"]] = labels["tuned"]
        self._training_time = float(labels.get("training_time", 0))
        if "trials" in labels:
            cell = self._fingerprints[Path(path).parent.as_posix().removeprefix("data/samples/")]
            cell |= {
                t: take_fingerprint(draw)
                for t, draw in zip(trials, draws, strict=True)
                if t < self._trials
            }
        if "sampling" in labels:
            problem = "/".join(
                [labels["signal"], labels["sampling"].partition("+")[0], labels["M"]]
            )
            self._powers[problem] += [draw.exact_rms**2 for draw in draws]

    def describe(self) -> dict[str, str | float]:
        levels = {name: float(np.sqrt(np.mean(each))) for name, each in self._powers.items()}
        return {
            "tuned": json.dumps(self._tuned),
            "training_time": self._training_time,
            "draws": json.dumps(self._fingerprints),
            "sample_rms": json.dumps(levels),
        }


def take_fingerprint(draw: Draw) -> float:
    """A number that tells draws apart. Unlike a hash, it survives another processor's rounding."""
    values = np.concatenate([draw.samples.real.ravel(), draw.samples.imag.ravel()])
    return float(f"{values @ np.cos(np.arange(values.size) ** 1.5):.9g}")
