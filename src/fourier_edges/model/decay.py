"""What a line does to an edge on its way."""

from dataclasses import replace

import numpy as np

from fourier_edges.core.types import Data, Edges

CAUSES = ("skin", "dielectric", "relaxation", "dispersion")


def decay(share: np.ndarray) -> np.ndarray:
    """γ for each of CAUSES, at frequencies that are a `share` of the highest.

    Skin loss has a phase equal to its attenuation. Dielectric loss has by causality the phase of
    the third row, which models with a constant loss tangent leave out. On a microstrip the delay
    also grows with the square of the frequency.
    """
    size = np.maximum(np.abs(share), 1e-100)
    relaxation = -2j / np.pi * share * np.log(2 * size)  # the delay is that at half the top
    return np.array([np.sqrt(1j * share), size, relaxation, 1j * share**3])


def with_loss(data: Data, nepers: np.ndarray | None) -> Data:
    """`nepers` of skin and dielectric loss, at the top frequency over half the window; or None."""
    top = np.abs(data.modes).max()
    rates = np.zeros(len(CAUSES)) if nepers is None else np.pad(nepers, (0, len(CAUSES) - 2))
    return replace(
        data, decay=lambda modes: decay(modes / top), rates=rates, learn_decay=nepers is None
    )


def as_seen(data: Data, edges: Edges) -> Edges:
    """With the heights that show in the sweep's Hann-windowed impulse response."""
    assert data.decay and edges.rates is not None and edges.height_std is not None
    left = np.abs(
        np.exp(-np.outer(edges.location - data.origin, edges.rates @ data.decay(data.modes)))
    )
    weights = np.cos(np.pi / 2 * data.modes / np.abs(data.modes).max()) ** 2 + 1e-100
    share = np.average(left, axis=1, weights=weights)[:, None]
    return replace(edges, height=share * edges.height, height_std=share * edges.height_std)
