"""What a reader is asked, and what it returns."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fourier_edges.core.errors import InputError


@dataclass(frozen=True)
class Options:
    """The user's answers to what a file leaves open. Each is a flag of the command line."""

    columns: Sequence[str] | None = None
    parameter: str | None = None
    form: str | None = None
    decimal: str | None = None
    trajectory: Path | None = None
    trajectory_units: str | None = None
    shape: tuple[int, int] | None = None

    def allow(self, names: Collection[str], subject: str) -> None:
        """Refuse any option that is given and is not among `names`."""
        for name, value in vars(self).items():
            if value is not None and name not in names:
                raise InputError(f"--{name.replace('_', '-')} does not apply to {subject}")


@dataclass(frozen=True)
class Recording:
    """Samples, with what the file says about their meaning."""

    frequencies: np.ndarray  # (sample,), or (sample, 2) in cycles per field of view
    samples: np.ndarray  # (sample,) or (sample, channel)
    convention: str = "paper"
    derivative: bool = False
    noise: np.ndarray | None = None
    domain: tuple[float, float] | None = None  # stored in the file, or the automatic window
    unit: str = ""  # of locations
    shape: tuple[int, ...] = ()  # of the image, for 2-D data
    notes: tuple[str, ...] = ()  # what was assumed, one sentence each
    window_note: str = ""  # which window was picked, if `domain` is automatic
