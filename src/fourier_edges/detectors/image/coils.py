"""Compress the coils to the few orthonormal combinations that hold signal."""

import numpy as np

from fourier_edges.detectors.image.noise import fit_spectrum

MAX_CHANNELS = 8  # smooth sensitivities span few dimensions, and each costs as much as a coil
LEAST_ENERGY = 1e-4  # of the strongest combination: 1% in height
LEAST_POWER = 1.2  # over the noise, below which a combination holds little else


def principal_coils(frequencies: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """Columns (coil, channel) for samples (coil, n). Root-sum-square heights are unchanged."""
    energy, basis = np.linalg.eigh(samples @ samples.conj().T)
    basis = basis[:, energy > LEAST_ENERGY * energy[-1]][:, -MAX_CHANNELS:]
    radius = np.linalg.norm(frequencies, axis=1)
    powers = np.abs(basis.conj().T @ samples) ** 2
    ratio = np.array([power.mean() / fit_spectrum(radius, power).noise for power in powers])
    return basis[:, ratio >= min(LEAST_POWER, ratio.max())]
