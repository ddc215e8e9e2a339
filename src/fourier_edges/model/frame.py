"""The admissible frame approximation: ordinary Fourier coefficients from uneven samples.

A real signal f is approximated by the Fourier series

    Tf(x) = Σ c_l exp(iπlx),    l = -N, ..., N.

The series has the samples Ψc, where Ψ_kl = sinc(λ_k - l). So least squares gives c = Bf̂, where B is
the pseudoinverse of Ψ. N is called the order of the frame. By default it is as high as the modes λ_k allow.

A real signal has f̂(-λ) = conj f̂(λ), so each sample counts at both λ and -λ. For the same reason
c_-l = conj c_l, and only c_0, ..., c_N are stored.

Reference: the paper, section 3.2.
"""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from fourier_edges.core.errors import Unsuited
from fourier_edges.model.cache import SetupCache
from fourier_edges.model.large_frame import LargeFrame

# The largest condition number of Ψ. Beyond it, B amplifies what the series leaves out above N.
MAX_CONDITION = 100.0
MAX_DENSE = 600_000  # modes times N. Beyond it Ψ is slow to factor, and LargeFrame takes over


@dataclass(frozen=True)
class Frame:
    """The matrix B. By symmetry Re c depends on Re f̂ alone, and Im c on Im f̂ alone."""

    even: np.ndarray  # (N + 1, mode): takes Re f̂ to Re c
    odd: np.ndarray  # (N + 1, mode): takes Im f̂ to Im c

    @property
    def order(self) -> int:
        """N."""
        return self.even.shape[0] - 1

    def fit_coefficients(self, samples: np.ndarray) -> np.ndarray:
        """Return c_0, ..., c_N along the first axis, for `samples` with the modes along theirs."""
        return self.even @ samples.real + 1j * (self.odd @ samples.imag)


@SetupCache
def build_frame(modes: np.ndarray, order: int) -> Frame | LargeFrame:
    """Build the frame of this order N. For 0, N is the largest at which Ψ is well conditioned."""
    if order > modes.size:
        raise Unsuited(f"{modes.size} samples cannot determine a frame with N = {order}")
    if modes.size * (order or _find_highest_order(modes)) > MAX_DENSE:
        return LargeFrame(modes, order)
    psi = build_psi(np.concatenate([modes, -modes]), order or choose_order(modes, MAX_CONDITION))
    # The normal equations are quicker, but at a user's N they may be singular.
    pseudoinverse = np.linalg.pinv(psi) if order else np.linalg.solve(psi.T @ psi, psi.T)
    of_samples, of_mirrored = np.hsplit(pseudoinverse[psi.shape[1] // 2 :], 2)
    return Frame(even=of_samples + of_mirrored, odd=of_samples - of_mirrored)


def build_psi(modes: np.ndarray, order: int) -> np.ndarray:
    """Return Ψ, as (mode, l)."""
    return np.sinc(modes[:, None] - np.arange(-order, order + 1))


def choose_order(modes: np.ndarray, max_condition: float) -> int:
    """Return the largest N at which the condition number of Ψ is at most `max_condition`."""
    highest = _find_highest_order(modes)
    psi = build_psi(np.concatenate([modes, -modes]), highest)
    gram = psi.T @ psi

    def is_ill_conditioned(order: int) -> bool:
        columns = slice(highest - order, highest + order + 1)
        eigenvalues = np.linalg.eigvalsh(gram[columns, columns])  # Ψ's singular values, squared
        return eigenvalues[0] / eigenvalues[-1] < max_condition**-2

    # The condition number grows with N, so bisection finds the last N that passes.
    return bisect_right(range(1, highest + 1), False, key=is_ill_conditioned)


def _find_highest_order(modes: np.ndarray) -> int:
    return int(min(np.abs(modes).max() + 0.5, modes.size))


def sum_fourier_series(coefficients: np.ndarray, J: int) -> np.ndarray:
    """Evaluate the real series Tf at x_j = j/J, for j = -J, ..., J.

    `coefficients` has c_0, ..., c_N along its first axis, and the result has the grid points.
    """
    period = 2 * J
    # On the grid, the frequencies l and l + 2J coincide. Each c_l with l > 0 also stands for c_-l.
    folded = np.zeros((period, *coefficients.shape[1:]), complex)
    np.add.at(folded, np.arange(len(coefficients)) % period, 2 * coefficients)
    folded[0] -= coefficients[0]
    values = np.fft.ifft(folded, axis=0, norm="forward").real
    return values[np.arange(-J, J + 1) % period]
