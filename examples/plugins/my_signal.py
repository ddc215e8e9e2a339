"""A signal: a random generator in, breaks and one function for each piece out."""

import numpy as np


def pulse(rng: np.random.Generator, width: float = 0.5) -> tuple[list, list]:
    start = rng.uniform(-0.7, 0.1)
    return [start, start + width], [lambda x: 0, lambda x: np.exp(start - x), lambda x: 0]
