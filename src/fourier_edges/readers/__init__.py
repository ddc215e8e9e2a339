"""Users' files in, samples out."""

from pathlib import Path

from fourier_edges.readers.recording import Recording


def read(path: Path | str) -> Recording:
    """S11 of a Touchstone file."""
    from skrf.io.touchstone import Touchstone

    frequencies, parameters = Touchstone(path).get_sparameter_arrays()
    return Recording(frequencies, parameters[:, 0, 0], convention="cycles", derivative=True)
