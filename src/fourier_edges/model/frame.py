"""The admissible frame approximation f ≈ Σ c_l exp(iπlx), |l| ≤ N, of a real signal."""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from fourier_edges.model.large_frame import LargeFrame
from fourier_edges.model.setup import Shared

MAX_CONDITION = 100.0  # of Ψ. Beyond it the frame amplifies the modes above N that it leaves out
MAX_DENSE = 600_000  # modes times N, beyond which Ψ is not formed


@dataclass(frozen=True)
class Frame:
    """c = B f̂, where B = Ψ⁺ and Ψ = sinc(λ - l).

    A real signal has f̂(-λ) = conj f̂(λ), so each sample counts at both signs, and c_0 ... c_N
    say everything. Then Re c depends on Re f̂ alone, and Im c on Im f̂.
    """

    even: np.ndarray  # (N + 1, mode): Re f̂ → Re c
    odd: np.ndarray  # (N + 1, mode): Im f̂ → Im c

    @property
    def order(self) -> int:
        """The paper's N."""
        return self.even.shape[0] - 1

    def coefficients(self, samples: np.ndarray) -> np.ndarray:
        """c_0 ... c_N, for each column of `samples`."""
        return self.even @ samples.real + 1j * (self.odd @ samples.imag)


@Shared
def admissible_frame(modes: np.ndarray) -> Frame | LargeFrame:
    """The frame with the largest N at which Ψ is well conditioned."""
    top = int(min(np.abs(modes).max() + 0.5, modes.size))
    if modes.size * top > MAX_DENSE:
        return LargeFrame(modes)
    mirrored = np.concatenate([modes, -modes])
    psi = np.sinc(mirrored[:, None] - np.arange(-top, top + 1))
    gram = psi.T @ psi

    def inverse_condition(order: int) -> float:
        kept = slice(top - order, top + order + 1)
        eigenvalues = np.linalg.eigvalsh(gram[kept, kept])
        return eigenvalues[0] / eigenvalues[-1]

    order = bisect_right(
        range(1, top + 1), -(MAX_CONDITION**-2), key=lambda n: -inverse_condition(n)
    )
    kept = slice(top - order, top + order + 1)
    direct, mirror = np.hsplit(np.linalg.solve(gram[kept, kept], psi[:, kept].T)[order:], 2)
    return Frame(direct + mirror, direct - mirror)


def synthesise(coefficients: np.ndarray, J: int) -> np.ndarray:
    """Σ c_l exp(iπlx_j) over |l| ≤ N at x_j = j/J, j = -J..J, from c_0 ... c_N along axis 0."""
    folded = np.zeros((2 * J, *coefficients.shape[1:]), complex)
    np.add.at(folded, np.arange(len(coefficients)) % (2 * J), 2 * coefficients)
    folded[0] -= coefficients[0]
    return np.fft.ifft(folded, axis=0, norm="forward").real[np.arange(-J, J + 1) % (2 * J)]
