"""What a line does to an echo on its way.

A step at x is seen through exp(-(x - origin)·γ(λ)). The loss γ is a sum over four causes, each a fixed
function of the frequency times a rate that is zero or more: skin loss, dielectric loss, the causal
phase of the dielectric loss, and dispersion.
"""

from dataclasses import replace

import numpy as np

from fourier_edges.core.types import Data, Edges

CAUSES = ("skin", "dielectric", "relaxation", "dispersion")


def loss_shapes(share: np.ndarray) -> np.ndarray:
    """γ at unit rate, as (cause, frequency), for frequencies that are a `share` of the highest.

    Skin loss has a phase equal to its attenuation. Dielectric loss has by causality the phase of
    the third row, which models with a constant loss tangent leave out. On a microstrip the delay
    also grows with the square of the frequency.
    """
    size = np.maximum(np.abs(share), 1e-100)
    relaxation = -2j / np.pi * share * np.log(2 * size)  # the delay is that at half the top
    return np.array([np.sqrt(1j * share), size, relaxation, 1j * share**3])


def loss_at(modes: np.ndarray, data: Data, edges: Edges) -> np.ndarray:
    """γ at any modes, for the rates that were fitted to `data` with the `edges`."""
    assert edges.rates is not None
    return edges.rates @ loss_shapes(modes / np.abs(data.modes).max())


def attenuate_heights(data: Data, edges: Edges) -> Edges:
    """The edges with the heights that show in the sweep's Hann-windowed impulse response."""
    assert edges.height_std is not None
    left = np.exp(-np.outer(edges.location - data.origin, loss_at(data.modes, data, edges).real))
    weights = np.cos(np.pi / 2 * data.modes / np.abs(data.modes).max()) ** 2 + 1e-100
    share = np.average(left, axis=1, weights=weights)[:, None]
    return replace(edges, height=share * edges.height, height_std=share * edges.height_std)
