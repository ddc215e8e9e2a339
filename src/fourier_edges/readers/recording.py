"""What a reader is asked, and what it returns."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers.geometry import SliceGeometry
from fourier_edges.readers.pairs import Pairs

# The options, by what they apply to
COLUMN_OPTIONS = ("columns", "form")
NETWORK_OPTIONS = ("parameter", "pairs", "renormalise")
SIGNAL_OPTIONS = (*NETWORK_OPTIONS, "frequency_unit")
IMAGE_OPTIONS = ("trajectory_units", "shape", "slice", "field_of_view", "crop", "keep_zeros")
CARTESIAN_OPTIONS = ("axes", "zero_frequency", "shift")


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
    slice: int | None = None
    axes: Sequence[str] | None = None
    zero_frequency: str | Sequence[str | int] | None = None
    shift: str | None = None
    field_of_view: float | Sequence[float] | None = None
    crop: bool | None = None
    keep_zeros: bool | None = None
    counters: str | Mapping[str, int] | None = None
    frequency_unit: str | None = None
    pairs: str | Pairs | None = None
    renormalise: bool | None = None

    def allow(self, names: Collection[str], subject: str) -> None:
        """Refuse any option that is given and is not among `names`."""
        for name, value in vars(self).items():
            if value is not None and name not in names:
                raise InputError(f"--{name.replace('_', '-')} does not apply to {subject}")


@dataclass(frozen=True)
class Recording:
    """Samples, with what the file says about their meaning.

    Attributes:
        frequencies: (sample,), or (sample, 2) in cycles per field of view for an image.
        samples: (sample,) or (sample, channel).
        convention: as for `detect`.
        derivative: as for `detect`.
        noise: σ as the file states it, or the coils' covariance from its noise scans, or None.
        domain: the file's, or for a network's sweep a window that holds its echoes.
        unit: of locations, where it is known.
        shape: of the image.
        notes: what was assumed, one sentence each.
        parameter: the name of the S-parameter, if the samples are a network's.
        impedance: the reference in ohms if the samples are a network's reflection and the file
            does not leave it open, or else None.
        field_of_view: of the image in millimetres, or None.
        sensitivities: the coils' maps as the file stores them, or None.
        slices: how many the file holds.
        geometry: where the slice lies in the patient, if the file says.
        times: (sample,) in seconds, if the file gives them for an image.
        rows: (sample,) the row of each in a table or a Touchstone file, counted from 1, or None.
    """

    frequencies: np.ndarray
    samples: np.ndarray
    convention: str = "paper"
    derivative: bool = False
    noise: np.ndarray | None = None
    domain: tuple[float, float] | None = None
    unit: str = ""
    shape: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
    parameter: str = ""
    impedance: float | None = None
    field_of_view: tuple[float, ...] | None = None
    sensitivities: np.ndarray | None = None
    slices: int = 1
    geometry: SliceGeometry | None = None
    times: np.ndarray | None = None
    rows: np.ndarray | None = None
