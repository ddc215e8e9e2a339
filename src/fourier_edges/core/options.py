"""The methods' options, for editors and type checkers. docs/methods.md says who takes which."""

from collections.abc import Callable
from typing import Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike


class _Shared(TypedDict, total=False):
    epsilon: float
    floor: float
    max_iterations: int
    penalty: float
    squared: bool
    tolerance: float
    update: Literal["mackay", "em"]


class SolveOptions(_Shared, total=False):
    """Of `solve`."""

    noise: float | None


class DetectOptions(_Shared, total=False):
    """Of `detect` and `reconstruct`."""

    N: int
    band: float
    bend: float
    damping: float
    beta: float
    condition: float
    degree: int
    departures: int
    differences: int
    factor: str | Callable[[np.ndarray], ArrayLike]
    fitted_std: bool
    lowest: int
    max_edges: int
    mu: float
    noise_free: bool
    peak: str
    polish: bool
    posterior: bool
    probability: float
    rank: float
    rate: float
    refit: bool
    scale: float
    shape: float
    significance: float
    smoothing: float
    threshold: float
    whitening: float | None
