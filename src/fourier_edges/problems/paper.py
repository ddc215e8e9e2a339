"""The paper's three example signals (section 3.4). Each jumps at x = -½ and at x = ½.

They take a generator like every other family of signals, and ignore it.
"""

import numpy as np
from numpy import cos, pi, sin

from fourier_edges.problems.signal import Signal


def f1(rng: np.random.Generator | None = None) -> Signal:
    return Signal(
        [-0.5, 0.5],
        [lambda x: cos(pi * x / 2), lambda x: cos(3 * pi * x / 2), lambda x: cos(7 * pi * x / 2)],
    )


def f2(rng: np.random.Generator | None = None) -> Signal:
    return Signal(
        [-0.5, 0.5],
        [lambda x: -((1 - x**2) ** 2) / 2, lambda x: cos(4 * pi * x), lambda x: (1 - x**2) ** 4],
    )


def f3(rng: np.random.Generator | None = None) -> Signal:
    def outer(x: np.ndarray) -> np.ndarray:
        return pi * (1 - x**2) ** 2

    return Signal([-0.5, 0.5], [outer, lambda x: -sin(6 * pi * x) / 6, outer])
