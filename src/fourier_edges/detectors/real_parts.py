"""Let a method for real signals take a complex one, as its real and its imaginary part.

If f = u + iv with real u and v, their samples are

    û(λ) = (f̂(λ) + conj f̂(-λ))/2,    v̂(λ) = (f̂(λ) - conj f̂(-λ))/2i.

Uneven modes do not include -λ, so f̂ is interpolated there. The transform of a signal on [-1, 1] is a
sum of shifted sinc functions, which is what the interpolation fits.
"""

import numpy as np

from fourier_edges.core.types import Data

MAX_INTERPOLATED = 3000  # samples. The interpolation solves a dense system of this size
RIDGE = 1e-4  # added to that system's diagonal, since close or repeated modes make it singular


def split_real_parts(data: Data) -> np.ndarray:
    """Return samples of real signals, as (mode, part). A derivative's samples are integrated.

    The parts of a real signal are its channels. Those of a complex one are the real parts of all
    channels, and then their imaginary parts.
    """
    modes = data.modes
    _, samples = data.of_signal()
    if data.real is not False:
        return samples
    if not data.two_sided or modes.size > MAX_INTERPOLATED:
        # f̂(-λ) is out of reach, so each part keeps the other's samples. A frame cancels those as
        # far as the modes are symmetric.
        return np.hstack([samples, -1j * samples])
    gram = np.sinc(modes[:, None] - modes) + RIDGE * np.eye(modes.size)
    weights = np.linalg.solve(gram, samples)
    mirrored = np.sinc(modes[:, None] + modes) @ weights.conj()  # conj f̂(-λ)
    return np.hstack([samples + mirrored, -1j * (samples - mirrored)]) / 2


def join_real_parts(data: Data, parts: np.ndarray) -> np.ndarray:
    """Turn real results with a column for each part into results with one for each channel."""
    if data.real is False:
        real, imaginary = np.hsplit(parts, 2)
        return real + 1j * imaginary
    return parts
