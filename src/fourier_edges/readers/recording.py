"""What a reader returns."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Recording:
    """Samples, with what the file says about their meaning."""

    frequencies: np.ndarray
    samples: np.ndarray  # (sample,) or (sample, channel)
    convention: str = "paper"
    derivative: bool = False
