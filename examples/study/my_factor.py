"""A concentration factor that rises as the polynomial one does, and then falls smoothly to zero."""

import numpy as np


def tapered(frequencies, share=0.5):
    """It ends at `share` times the highest frequency, which keeps the noisiest samples out."""
    eta = np.minimum(np.abs(frequencies) / (share * np.abs(frequencies).max()), 1)
    return eta**3 * np.cos(np.pi * eta / 2) ** 2
