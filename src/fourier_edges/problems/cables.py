"""Coaxial lines with faults, simulated by scikit-rf and so not by the detector's own model."""

from dataclasses import dataclass

import numpy as np
from scipy.constants import c, mu_0

HERTZ = np.linspace(1e6, 900e6, 1001)
PERMITTIVITY, COPPER, REFERENCE = 2.25, 58e6, 50.0
SPEED = c / PERMITTIVITY**0.5
RESOLUTION = SPEED / 2 / np.ptp(HERTZ)  # metres
DIELECTRIC = 0.2  # its share of the loss at the top frequency, as in a polyethylene cable


@dataclass(frozen=True)
class Cable:
    """From each of `distance` on, in metres, the line has that `impedance`. The last is its load."""

    distance: np.ndarray
    impedance: np.ndarray

    def s11(self, hertz: np.ndarray, loss: float) -> np.ndarray:
        """`loss` is in dB at the top frequency, to the end and back, were the line uniform."""
        import skrf

        nepers = max(loss, 1e-6) * np.log(10) / 20 / (2 * self.distance[-1])  # in a metre
        ratios = np.exp(2 * np.pi * np.r_[REFERENCE, self.impedance[:-1]] / (mu_0 * SPEED))
        surface = np.sqrt(np.pi * HERTZ[-1] * mu_0 / COPPER)
        core = surface * (1 + 1 / ratios[0]) / (2 * np.pi * REFERENCE * (1 - DIELECTRIC) * nepers)
        tangent = DIELECTRIC * nepers * SPEED / (np.pi * HERTZ[-1])
        frequency, parts = skrf.Frequency.from_f(hertz, unit="Hz"), []
        for ratio, length in zip(ratios, np.diff(self.distance, prepend=0), strict=True):
            medium = skrf.media.Coaxial(
                frequency,
                z0_port=REFERENCE,
                Dint=core,
                Dout=core * ratio,
                epsilon_r=PERMITTIVITY,
                tan_delta=tangent,
                sigma=COPPER,
            )
            parts.append(medium.line(length, "m"))
        load = 1 - 2 * REFERENCE / (self.impedance[-1] + REFERENCE)
        return skrf.network.cascade_list([*parts, medium.load(load)]).s[:, 0, 0]


def make_cable(name: str, rng: np.random.Generator) -> Cable:
    """`end` is open or shorted. `splice` has a piece of another cable before a load of any kind.

    `pair-0.5` has such a piece of half the resolution's length, and is matched beyond it.
    """
    length, other = rng.uniform(6, 14), rng.choice([rng.uniform(30, 42), rng.uniform(60, 93)])
    if name == "end":
        return Cable(np.array([length]), rng.choice([0, np.inf], 1))
    if name == "splice":
        start = rng.uniform(0.2, 0.6) * length
        load = rng.choice([0, np.inf, 25, 100])
        return Cable(
            np.array([start, start + rng.uniform(0.5, 1.5), length]),
            np.array([other, REFERENCE, load]),
        )
    gap = float(name.removeprefix("pair-")) * RESOLUTION
    return Cable(np.array([length, length + gap]), np.array([other, REFERENCE]))
