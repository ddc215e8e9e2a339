"""An edge after which the signal decays or rings down, as behind a capacitor or in a resonator.

The jumps in an edge's derivatives describe a decay only at frequencies well above its rate. The smooth
part would have to draw all the rest, which costs more than a staircase of false edges.
"""

from functools import cached_property
from itertools import product

import numpy as np

from fourier_edges.detectors.gridless.features import Feature, exponential_moments
from fourier_edges.detectors.gridless.knots import HEIGHT
from fourier_edges.detectors.gridless.scan import Scan
from fourier_edges.detectors.gridless.shape import (
    CYCLES,
    SWEEP,
    WIDTH,
    Alternatives,
    Scale,
    Term,
    parameters_at,
)

SIDE = SWEEP  # the column that holds the side of a transient: 1 for the right, and -1 for the left
SLOWEST = 1e-4  # cycles: at zero, rounding errors would decide whether a decay starts to ring
FASTEST = 1 / 3  # of the band: a faster wave may seem to start at once only because the band ends
WIDEST_MATCH = 0.2  # the slowest decay that is sought; Gauss-Newton finds slower ones from there
DECAYS = {
    1: lambda u: np.exp(-np.abs(u)) * np.heaviside(u, 0.5),
    -1: lambda u: np.exp(-np.abs(u)) * np.heaviside(-u, 0.5),
}
SHIFTS = np.array([-2, -1, 1, 2]) / 4  # periods by which a transient is tried aside


class Transient(Feature):
    """An edge, after which the signal decays or rings down to a new level. Time may run either way.

    With t the distance from the location on its side, u = t/width and ν `cycles`, the terms are

        exp(-u)·cos(πνt),    exp(-u)·sin(πνt),    1 - exp(-u)·cos(πνt),    u·exp(-u)·cos(πνt).

    They are zero on the other side. On the left they change sign, so that the first one jumps up.
    """

    name, abundance, is_edge, closest = "transient", 0.05, True, 1.0
    smooth_axes = (True, True, True, False)
    terms = (
        Term(HEIGHT),
        Term(HEIGHT),
        Term(Scale("level behind a transient", median=0.3, spread=1.2)),
        Term(Scale("correction of a transient", median=0.1, spread=1.0)),
    )

    @cached_property
    def limits(self) -> np.ndarray:
        end, narrowest, fastest = 1 - self.pixel / 2, 1.5 * self.finest, FASTEST / self.finest
        return np.array([[-end, narrowest, SLOWEST, -1], [end, 0.5 + narrowest, fastest, 1]])

    def resolution(self, parameters: np.ndarray) -> np.ndarray:
        width = parameters[:, WIDTH]
        return parameters_at(self.pixel, width / 2, 0.25 / width, 1)

    def log_cell(self, parameters: np.ndarray) -> np.ndarray:
        """Few turns are the commonest, so the density of ν falls as 1/(ν + its cell)."""
        cell, band = self.resolution(parameters)[:, CYCLES], self.limits[1, CYCLES]
        over_uniform = band / (parameters[:, CYCLES] + cell) / np.log1p(band / cell)
        return super().log_cell(parameters) + np.log(over_uniform)

    def transform_signal(self, modes: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        location, width, cycles = parameters.T[:SIDE, :, None]
        side = _find_side(parameters)
        length = 1 - side * location
        above, below = (
            exponential_moments(1 + 1j * np.pi * width * (side * modes - shift), length / width, 2)
            for shift in (cycles, -cycles)
        )
        cosine, sine = (above + below) / 2, (above - below) / 2j
        half = modes * length / 2
        level = length / width * np.sinc(half) * np.exp(-1j * np.pi * side * half)
        terms = np.stack([cosine[0], sine[0], level - cosine[0], cosine[1]], axis=1)
        return terms * (side * width / 2 * np.exp(-1j * np.pi * location * modes))[:, None]

    def values(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        location, width, cycles = parameters.T[:SIDE, :, None]
        side = _find_side(parameters)
        t = np.maximum(side * (x - location), 0)
        wave = np.exp((1j * np.pi * cycles - 1 / width) * t)
        terms = np.stack([wave.real, wave.imag, 1 - wave.real, t / width * wave.real], axis=1)
        return terms * (side * (t > 0))[:, None]

    def propose(self, scan: Scan, count: int) -> np.ndarray:
        """Plain decays, and those at the frequency of the best burst."""
        narrowest, bursts = 2 * self.finest, scan.bursts[CYCLES]
        ringing = [round(cycles) for cycles in bursts[bursts < self.limits[1, CYCLES]][:1]]
        found = []
        for cycles, (side, decay) in product({0, *ringing}, DECAYS.items()):
            match = scan.match_profile(
                decay, narrowest, narrowest + WIDEST_MATCH, count // 2, cycles
            )
            found.append(parameters_at(*match, cycles, side))
        return np.vstack(found)

    def alternatives(self, parameters: np.ndarray) -> Alternatives:
        """Gauss-Newton cannot move the start past a zero of the wave, so it is also tried aside."""
        location, width, cycles, side = parameters
        same = parameters_at(location, width)
        places = location + SHIFTS * 2 / cycles if cycles * width > 1 else []
        shifted = [("transient", parameters_at(place, width, cycles, side)) for place in places]
        return [("edge", same), ("kink", same), ("cusp", same), *shifted]


def _find_side(parameters: np.ndarray) -> np.ndarray:
    """1 or -1, as (atom, 1)."""
    return np.where(parameters[:, SIDE, None] < 0, -1, 1)
