"""Users' files in, samples out."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fourier_edges.readers.recording import Recording


def read(
    path: Path | str,
    *,
    columns: Sequence[str] | None = None,
    parameter: str | None = None,
    form: str | None = None,
    decimal: str | None = None,
    trajectory: Path | None = None,
    trajectory_units: str | None = None,
    shape: tuple[int, int] | None = None,
) -> Recording:
    """The samples in a plain .npz, CSV or Touchstone file."""
    if Path(path).suffix == ".npz":
        arrays = np.load(path, allow_pickle=False)
        return Recording(arrays["frequencies"], arrays["samples"], shape=shape)
    if Path(path).suffix == ".csv":
        table = np.loadtxt(path, delimiter=",", skiprows=1)
        return Recording(table[:, 0], table[:, 1] + 1j * table[:, 2])
    from skrf.io.touchstone import Touchstone

    frequencies, parameters = Touchstone(path).get_sparameter_arrays()
    return Recording(frequencies, parameters[:, 0, 0], convention="cycles", derivative=True)
