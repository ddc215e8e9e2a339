"""The admissible frame approximation without a matrix, for many modes."""

import numpy as np
from scipy.sparse import diags_array
from scipy.sparse.linalg import cg

from fourier_edges.model.sinc import sinc_operator

DEFICIT = 1.9  # cycles by which a stretch may exceed its number of modes; at 2, Ψ can be singular
MARGIN = 2  # modes up to this multiple of N are used: a concentration factor ends at N
TOLERANCE = 1e-8
MAX_STEPS = 1000


class LargeFrame:
    """c = Ψ⁺f̂ by conjugate gradients. N is where the modes first become too sparse."""

    def __init__(self, modes: np.ndarray) -> None:
        sizes = np.unique(np.abs(modes))
        points = np.unique([-sizes[0], *sizes])
        lead = points - np.arange(points.size)
        deficit = 1 + lead[1:] - np.minimum.accumulate(lead)[:-1]
        last = points[np.argmax(np.append(deficit > DEFICIT, True))]
        self.order = int(max(last + 0.5, 0))
        self._used = np.abs(modes) <= MARGIN * self.order + 1
        mirrored = np.concatenate([modes[self._used], -modes[self._used]])
        self._psi = sinc_operator(mirrored, self.order)
        density = np.histogram(mirrored, np.arange(-self.order - 0.5, self.order + 1))[0]
        density = np.convolve(np.pad(density, 1, "edge"), [0.25, 0.5, 0.25], "valid")
        self._preconditioner = diags_array(1 / np.maximum(density, 1))

    def coefficients(self, samples: np.ndarray) -> np.ndarray:
        """c_0 ... c_N, for each column of `samples`."""
        return np.apply_along_axis(self._solve, 0, samples[self._used])

    def _solve(self, samples: np.ndarray) -> np.ndarray:
        # Re c is even in l and Im c is odd, so one real solve for their sum gives both.
        values = np.concatenate([samples.real + samples.imag, samples.real - samples.imag])
        psi = self._psi
        both, _ = cg(
            psi.T @ psi, psi.T @ values, rtol=TOLERANCE, maxiter=MAX_STEPS, M=self._preconditioner
        )
        right, left = both[self.order :], both[self.order :: -1]
        return (right + left) / 2 + 1j * (right - left) / 2
