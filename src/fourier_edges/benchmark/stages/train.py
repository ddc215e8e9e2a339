"""Train a user's detector once, on draws that no sweep scores, and store its model.

A model is a mapping of named arrays. It is stored without pickling, so loading it runs no code.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fourier_edges.benchmark.identity import seed_generator
from fourier_edges.benchmark.plugins import Function
from fourier_edges.benchmark.records import Draw
from fourier_edges.core.errors import InputError
from fourier_edges.core.records import Labels, load_records
from fourier_edges.core.storage import write_atomically
from fourier_edges.model.setup_time import read_cpu_time

FIRST_TRIAL = 2 * 10**8  # beyond the trials of any sweep and of any tuning
SECONDS = "training seconds"  # the array in a model's file that holds the CPU time of its training


def train_solver(
    output: str, labels: Labels, samples: Sequence[str], trainer: Sequence[Any], seed: int
) -> None:
    """`trainer` is the user's `Function`. It gets the examples, and a seed for its random numbers."""
    examples = []
    for path in samples:
        cell, draws = load_records(path, Draw)
        examples += [
            {
                "frequencies": draw.modes,
                "samples": draw.samples[:, 0],
                "location": draw.true_location,
                "height": draw.true_height,
                "noise": float(cell["noise"]),
            }
            for draw in draws
        ]
    function, start = Function(*trainer), read_cpu_time()
    model = function.call(examples, int(seed_generator(seed, "training").integers(2**31)))
    seconds = read_cpu_time() - start
    arrays = (
        {str(name): np.asarray(each) for name, each in model.items()}
        if hasattr(model, "items")
        else {}
    )
    if not arrays or any(each.dtype.hasobject for each in arrays.values()):
        raise InputError(f"{function.path} must return a mapping of arrays of numbers or text")
    with write_atomically(output) as scratch, scratch.open("wb") as file:
        np.savez(file, **arrays, **{SECONDS: seconds})  # type: ignore[arg-type]


def load_model(path: str) -> tuple[dict[str, np.ndarray], float]:
    """The arrays, and the CPU seconds that their training took."""
    with np.load(path) as stored:
        arrays = dict(stored)
    return arrays, float(arrays.pop(SECONDS))
