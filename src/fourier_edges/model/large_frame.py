"""The admissible frame approximation of `frame.py` without a matrix, for many modes.

The Fourier coefficients c_l, |l| ≤ N, are the least-squares solution of Ψc ≈ f̂, where
Ψ_kl = sinc(λ_k - l). Conjugate gradients solve the normal equations ΨᵀΨc = Ψᵀf̂, and `sinc.py`
applies Ψ by FFT. The condition number of Ψ is out of reach, so N follows from the modes' density.
"""

import numpy as np
from scipy.sparse import diags_array
from scipy.sparse.linalg import cg

from fourier_edges.core.errors import Unsuited
from fourier_edges.model.sinc import build_sinc_operator

# The cycles by which a stretch of frequencies may exceed its number of modes. At 2, Ψ can be singular.
MAX_DEFICIT = 1.9
USED_BAND = 2  # times N. Higher modes are left out, since a concentration factor ends at N
TOLERANCE = 1e-8  # on the relative residual of conjugate gradients, near the accuracy of Ψ itself
MAX_ITERATIONS = 1000  # of conjugate gradients: a safeguard, since N keeps Ψ well conditioned


class LargeFrame:
    """A frame that solves for its coefficients each time. It is used like a `Frame`."""

    def __init__(self, modes: np.ndarray, order: int = 0) -> None:
        """An `order` of 0 stands for the highest that the modes allow."""
        if order > (highest := _choose_order(modes)):
            raise Unsuited(f"with so many samples N can be at most {highest}, and not {order}")
        self.order = order or highest
        self._used = np.abs(modes) <= USED_BAND * self.order + 1
        mirrored = np.concatenate([modes[self._used], -modes[self._used]])
        self._psi = build_sinc_operator(mirrored, self.order)
        # The diagonal of ΨᵀΨ is about the number of modes per cycle around each l.
        counts, _ = np.histogram(mirrored, np.arange(-self.order - 0.5, self.order + 1))
        density = np.convolve(np.pad(counts, 1, "edge"), [0.25, 0.5, 0.25], "valid")
        self._preconditioner = diags_array(1 / np.maximum(density, 1))

    def fit_coefficients(self, samples: np.ndarray) -> np.ndarray:
        """Return c_0, ..., c_N along the first axis, for `samples` with the modes along theirs."""
        return np.apply_along_axis(self._fit_signal, 0, samples[self._used])

    def _fit_signal(self, samples: np.ndarray) -> np.ndarray:
        # Re c is even in l and Im c is odd, so one real solve for their sum gives both.
        mirrored = np.concatenate([samples.real + samples.imag, samples.real - samples.imag])
        psi = self._psi
        sums, _ = cg(
            psi.T @ psi,
            psi.T @ mirrored,
            rtol=TOLERANCE,
            maxiter=MAX_ITERATIONS,
            M=self._preconditioner,
        )
        positive, negative = sums[self.order :], sums[self.order :: -1]
        return (positive + negative) / 2 + 1j * (positive - negative) / 2


def _choose_order(modes: np.ndarray) -> int:
    """Return N: the frequency at which the modes first fall too far below one per cycle."""
    sizes = np.unique(np.abs(modes))
    points = np.unique([-sizes[0], *sizes])  # the first mirrored mode measures the gap around zero
    surplus = points - np.arange(points.size)  # cycles so far, less modes so far
    # For each point, the worst stretch that ends there: its cycles, less the modes inside it.
    deficit = 1 + surplus[1:] - np.minimum.accumulate(surplus)[:-1]
    too_sparse = np.append(deficit > MAX_DEFICIT, True)
    last_mode = points[np.argmax(too_sparse)]
    return int(max(last_mode + 0.5, 0))
