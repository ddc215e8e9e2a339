"""`gridless` with one of its parts left out, for the preset `ablation`."""

from dataclasses import replace

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.core.types import Data
from fourier_edges.detectors.gridless.detector import find_edges
from fourier_edges.detectors.gridless.knots import Edge
from fourier_edges.detectors.gridless.model import WHOLE, Model


def list_ablations() -> dict[str, Model]:
    """The model without each part, by the part's name. A start or a kick has that of its function."""
    models = {"nothing": WHOLE}
    for shape in WHOLE.shapes:
        if shape is not Edge:
            models[shape.name] = replace(WHOLE, shapes=_drop(shape, WHOLE.shapes))
    for start in WHOLE.starts:
        models[start.__name__] = replace(WHOLE, starts=_drop(start, WHOLE.starts))
    for kick in WHOLE.kicks:
        models[kick.__name__] = replace(WHOLE, kicks=_drop(kick, WHOLE.kicks))
    models["floor"] = replace(WHOLE, floor=0.0)
    models["fallback"] = replace(WHOLE, falls_back=False)
    models["tolerance"] = replace(WHOLE, tolerates=False)
    models["widening"] = replace(WHOLE, widens=False)
    return models


def detect_without(
    frequencies: np.ndarray, samples: np.ndarray, part: str = "nothing"
) -> dict[str, np.ndarray | None]:
    """The edges that `gridless` finds without this `part`."""
    models = list_ablations()
    if part not in models:
        raise InputError(f"gridless has no part {part!r}: choose from {', '.join(models)}")
    data = Data(frequencies, samples.reshape(frequencies.size, -1))
    edges, _ = find_edges(data, model=models[part])
    names = "location", "height", "location_std", "height_std", "probability"
    return {name: getattr(edges, name) for name in names}


def _drop(part: object, parts: tuple) -> tuple:
    return tuple(each for each in parts if each is not part)
