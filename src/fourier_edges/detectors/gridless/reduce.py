"""Fewer samples that say the same: without copies, and with dense stretches condensed.

A mode is a frequency in cycles over the domain [-1, 1], and need not be whole. A weight is the inverse
of a sample's noise σ, up to a common factor.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fourier_edges.core.types import Data

MIRRORED = 0.25  # the share of mirror images that shows a signal to be real; all would give a half
MANY = 1000  # samples, below which condensing saves nothing
STRETCH = 4.0  # cycles per domain, over which a transform is a polynomial, to 1e-11, ...
TERMS = 24  # ... with this many terms


def reduce(data: Data) -> tuple[Data, Callable[[np.ndarray], np.ndarray]]:
    """Data by increasing |mode|, with `weights`; and a function from their residual to that of all.

    A signal with many samples that are exact mirror images is real.
    """
    weights = data.precision()
    kept, source, mirrored = _distinct(data)
    modes, samples, node_weights, expand = _condense(
        data.modes[kept], data.samples[kept], weights[kept]
    )
    order, noise = np.argsort(np.abs(modes), kind="stable"), None
    if data.noise is not None and data.noise.all():
        noise = np.outer(1 / node_weights, np.mean(data.noise * weights[:, None], axis=0))
    real = True if _is_mirrored(mirrored, data) else data.real

    def restore(residual: np.ndarray) -> np.ndarray:
        full = expand(residual[np.argsort(order)])[source]
        return np.where(mirrored[:, None], full.conj(), full)

    fewer = replace(
        data, modes=modes, samples=samples + 0j, noise=noise, weights=node_weights, real=real
    )
    return fewer.select(order), restore


def _is_mirrored(mirrored: np.ndarray, data: Data) -> bool:
    """Whether many samples are mirror images of others. Zeros, as from padding, prove nothing."""
    nonzero = data.samples.any(axis=1)
    return bool(mirrored[nonzero].sum() > MIRRORED * nonzero.sum())


def _distinct(data: Data) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Copies of a sample, plain or mirrored, are no new measurement and would hide the noise.

    Returns the samples to keep by increasing mode, each sample's place among those, and whether it
    is that one's mirror image.
    """
    # First fold the negative modes onto the positive ones. If few match, remove plain copies alone.
    for flipped in (data.modes < 0) & (data.real is not False), np.zeros(data.modes.size, bool):
        folded = np.where(flipped[:, None], data.samples.conj(), data.samples)
        rounded = np.round(folded / (np.abs(folded).max() or 1.0), 11)
        keys = np.column_stack(
            [np.where(flipped, -data.modes, data.modes), rounded.real, rounded.imag]
        )
        _, kept, source = np.unique(keys + 0.0, axis=0, return_index=True, return_inverse=True)
        mirrored = flipped != flipped[kept][source]
        if _is_mirrored(mirrored, data):
            break
    order = np.argsort(data.modes[kept], kind="stable")
    return kept[order], np.argsort(order)[source], mirrored


def _condense(
    modes: np.ndarray, samples: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, Callable[[np.ndarray], np.ndarray]]:
    """Replace each dense stretch of sorted modes by the nodes of its Gauss rule.

    The least-squares problem stays the same for every signal that lives on the domain.
    """
    starts = np.flatnonzero(np.diff(np.floor(modes / STRETCH))) + 1
    stretches = np.split(np.arange(modes.size), starts if modes.size > MANY else [])
    parts = []
    maps: list[np.ndarray | None] = []
    for at in stretches:
        if modes.size <= MANY or at.size <= 2 * TERMS:
            parts.append((modes[at], samples[at], weights[at]))
            maps.append(None)
            continue
        nodes, basis = _gauss_basis(modes[at], weights[at])
        node_weights = weights[at] @ basis
        parts.append(
            (
                nodes,
                (basis.T * weights[at]) @ samples[at] / node_weights[:, None],
                np.abs(node_weights),
            )
        )
        maps.append(basis * node_weights / weights[at, None])

    def expand(residual: np.ndarray) -> np.ndarray:
        blocks = np.split(residual, np.cumsum([part[0].size for part in parts])[:-1])
        return np.vstack(
            [
                block if spread is None else samples[at] - spread @ (part[1] - block)
                for at, part, spread, block in zip(stretches, parts, maps, blocks, strict=True)
            ]
        )

    nodes, values, node_weights = map(np.concatenate, zip(*parts, strict=True))
    return nodes, values, node_weights, expand


def _gauss_basis(modes: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The nodes, and an orthonormal weighted Lagrange polynomial for each, by Lanczos's method."""
    offsets = modes - modes.mean()
    basis = (weights / np.linalg.norm(weights))[:, None]
    while basis.shape[1] < TERMS:
        vector = offsets * basis[:, -1]
        for _ in range(2):  # twice, to stay orthogonal
            vector -= basis @ (basis.T @ vector)
        if np.linalg.norm(vector) < 1e-10:
            break
        basis = np.column_stack([basis, vector / np.linalg.norm(vector)])
    nodes, rotation = np.linalg.eigh((basis.T * offsets) @ basis)
    return nodes + modes.mean(), basis @ rotation
