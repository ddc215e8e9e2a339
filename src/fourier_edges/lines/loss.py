"""The loss of a line: what it does to a wave on its way.

An echo with the round-trip delay t is multiplied by exp(-t·γ(ν)), where ν is the frequency over the
top one. The loss γ is a sum over four causes, each a fixed shape times a rate that is zero or more:

    skin         √(iν)                  the conductors' resistance, whose phase equals its attenuation
    dielectric   |ν|                    a constant loss tangent
    relaxation   -(2i/π)·ν·ln(2|ν|)     the phase that causality gives the dielectric loss
    dispersion   iν³                    a microstrip's delay, which grows as the frequency squared

Many simulators leave the relaxation out, so it has its own rate. It adds no phase at ν = ½.
"""

import numpy as np

CAUSES = ("skin", "dielectric", "relaxation", "dispersion")


def loss_shapes(frequency: np.ndarray) -> np.ndarray:
    """γ at unit rate, as (cause, frequency)."""
    size = np.maximum(np.abs(frequency), 1e-100)
    relaxation = -2j / np.pi * frequency * np.log(2 * size)
    return np.array([np.sqrt(1j * frequency), size, relaxation, 1j * frequency**3])
