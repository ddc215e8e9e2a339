"""The edges of a carrier, as in a radar pulse or a signal whose phase turns quickly.

A plain edge describes such a jump only at frequencies well above the carrier's. The smooth part
would have to draw all the rest, which costs more than a burst with a few cusps in place of the edges.
"""

from functools import cached_property

import numpy as np

from fourier_edges.detectors.gridless.features import Feature
from fourier_edges.detectors.gridless.knots import HEIGHT
from fourier_edges.detectors.gridless.scan import Scan
from fourier_edges.detectors.gridless.shape import (
    CYCLES,
    LOCATION,
    Alternatives,
    Scale,
    Term,
    parameters_at,
)
from fourier_edges.model.steps import transform_powers

SLOWEST = 8.0  # cycles: the smooth part can draw a slower wave between plain edges
SAME_CARRIER = 0.5  # cycles within which two carriers give the same proposals
SHIFTS = np.r_[-8:0, 1:9] / 8  # periods by which an onset is tried aside


class Onset(Feature):
    """An edge at which a wave of ν `cycles` begins. A second one ends the wave by cancelling it.

    With t = x - location, the terms are cos(πνt) and sin(πνt) for t > 0, corrected by those times t.
    """

    name, abundance, is_local, is_compact = "onset", 0.05, False, False
    is_edge = True
    terms = (Term(HEIGHT),) * 2 + (Term(Scale("correction of an onset", 0.2, 1.0)),) * 2

    @cached_property
    def limits(self) -> np.ndarray:
        location = np.array([-1, 1]) * (1 - self.pixel / 2)
        return parameters_at(location, cycles=np.array([SLOWEST, max(SLOWEST, 1 / self.finest)]))

    def resolution(self, parameters: np.ndarray) -> np.ndarray:
        return np.tile([self.pixel, 1, 0.2, 1], (len(parameters), 1))

    def transform_signal(self, modes: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        """The factor exp(±iπνt) shifts the spectrum of a step, and that of a ramp, by ±ν."""
        found = np.empty((len(parameters), 2, 2, modes.size), complex)  # (atom, power, wave, λ)
        for cycles in np.unique(parameters[:, CYCLES]):
            members = parameters[:, CYCLES] == cycles
            location = parameters[members, LOCATION]
            above, below = (
                transform_powers(modes - shift, location, 0, 1).swapaxes(0, 1)
                * np.exp(-1j * np.pi * shift * location)[:, None, None]
                for shift in (cycles, -cycles)
            )
            found[members] = np.stack([above + below, (above - below) / 1j], axis=2) / 2
        return found.reshape(len(parameters), len(self.terms), modes.size)

    def values(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        t = x - parameters[:, LOCATION, None]
        phase = np.pi * parameters[:, CYCLES, None] * t
        cosine, sine = np.cos(phase) * (t > 0), np.sin(phase) * (t > 0)
        return np.stack([cosine, sine, t * cosine, t * sine], axis=1)

    def propose(self, scan: Scan, count: int) -> np.ndarray:
        """Only at the frequencies of the waves and the onsets that the fit has."""
        carriers = scan.atoms.parameters[scan.atoms.is_named("wave", "onset"), CYCLES]
        carriers = carriers[carriers >= SLOWEST]
        _, distinct = np.unique(np.rint(carriers / SAME_CARRIER), return_index=True)
        found = [
            parameters_at(scan.waves.match_onsets(cycles, count), cycles=cycles)
            for cycles in carriers[distinct]
        ]
        return np.vstack([parameters_at(np.zeros(0)), *found])

    def alternatives(self, parameters: np.ndarray) -> Alternatives:
        """Gauss-Newton cannot move an onset past a zero of its wave, so it is also tried aside."""
        location, cycles = parameters[[LOCATION, CYCLES]]
        same, places = parameters_at(location), location + SHIFTS * 2 / cycles
        shifted = [("onset", parameters_at(place, cycles=cycles)) for place in places]
        return [("edge", same), ("kink", same), ("wave", parameters_at(cycles=cycles)), *shifted]
