"""The wavelets that make up the rough part of a signal: what is neither an edge, a shape nor noise.

A cell is a pair of Morlet wavelets at one place and scale. With u = (x - centre)/width, they are

    (cos Qu - exp(-Q²/2))·exp(-u²/2)    and    sin Qu·exp(-u²/2),

cut off at the ends of the domain. Both have a mean of zero. `roughness.py` learns each cell's variance.
"""

import numpy as np
from scipy.special import wofz

from fourier_edges.detectors.gridless.basis import ENDS, differentiate

TURNS = 1.7  # Q, in radians: so few that a wavelet is about as narrow in place as in frequency
SLOWEST = 1.5  # cycles of the first scale
RATIO = 1.9  # of the frequencies of successive scales, whose spectra then overlap by half
FASTEST = 0.6  # of the band: a faster scale would lie mostly beyond it
APART = 1.45  # widths between the centres of one scale
REACH = 7.0  # widths beyond which a wavelet does not feel an end of the domain


class Wavelets:
    """The cells for a `band`, in cycles, and their samples at some `modes`.

    Attributes:
        scale, centre, width: of each cell. The scales are numbered from the slowest.
        columns: the samples, as (cell, cosine or sine, mode).
        power: their mean squared size, as (cell, mode).
    """

    def __init__(self, modes: np.ndarray, band: float, derivative: bool) -> None:
        self.band = band
        scales = 1 + max(int(np.log(FASTEST * band / SLOWEST) / np.log(RATIO)), 0)
        widths = TURNS / (np.pi * SLOWEST * RATIO ** np.arange(scales))
        centres = [np.linspace(-1, 1, 1 + int(2 / (APART * width))) for width in widths]
        self.scale = np.repeat(np.arange(scales), [each.size for each in centres])
        self.centre, self.width = np.concatenate(centres), widths[self.scale]
        self.columns = np.vstack(
            [_transform(modes, *each) for each in zip(centres, widths, strict=True)]
        )
        if derivative:
            self.columns = differentiate(modes, self.columns, self.values(ENDS))
        self.power = np.mean(self.columns.real**2 + self.columns.imag**2, axis=1)

    def values(self, x: np.ndarray, cells: np.ndarray | slice = np.s_[:]) -> np.ndarray:
        """The wavelets of some cells, as (cell, cosine or sine, x)."""
        u = (x - self.centre[cells, None]) / self.width[cells, None]
        waves = np.stack([np.cos(TURNS * u) - np.exp(-(TURNS**2) / 2), np.sin(TURNS * u)], axis=1)
        return waves * np.exp(-(u**2) / 2)[:, None]


def _transform(modes: np.ndarray, centres: np.ndarray, width: float) -> np.ndarray:
    """The samples of one scale, as (cell, cosine or sine, mode).

    They are sums of ∫exp(-u²/2 - iκu) du over the domain, at κ = πλ·width and at κ ± Q. That is the
    integral over all u, less two tails that Faddeeva's function gives.
    """
    kappa = np.pi * width * modes - TURNS * np.array([[1], [-1], [0]])
    whole = np.sqrt(2 * np.pi) * np.exp(-np.minimum(kappa**2 / 2, 100))
    integrals = np.tile(whole + 0j, (centres.size, 1, 1))
    for end in ENDS:
        is_near = np.abs(end - centres) < REACH * width
        u = (end - centres[is_near, None, None]) / width
        tail = np.exp(-(u**2) / 2 - 1j * kappa * u) * wofz(end * (1j * u - kappa) / np.sqrt(2))
        integrals[is_near] -= np.sqrt(np.pi / 2) * tail
    above, below, plain = integrals.swapaxes(0, 1)
    cosine, sine = (above + below) / 2 - np.exp(-(TURNS**2) / 2) * plain, (above - below) / 2j
    shift = width / 2 * np.exp(-1j * np.pi * np.outer(centres, modes))
    return np.stack([cosine, sine], axis=1) * shift[:, None]
