"""The matrix Θ of `waveform.py`, applied by FFT and never formed.

Its columns belong to the 2J - 1 points x_j = j/J inside (-1, 1). Θ = PWF, where F is the discrete
Fourier transform, W multiplies by the kernel's coefficients, and P = I - QQᵀ removes the background.
So

    ΘᵀΘ = (WF)ᵀ(WF) - (QᵀWF)ᵀ(QᵀWF).

The first term is circulant, and the second has the rank of the background. A few FFTs at the start
therefore give every column of ΘᵀΘ, which is what `solvers/sbl_fast.py` asks for.
"""

import numpy as np
from scipy.sparse.linalg import LinearOperator

from fourier_edges.model.frame import sum_fourier_series
from fourier_edges.model.waveform import Waveform, pack_real, unpack_real


class Theta(LinearOperator):
    """Θ as a real operator of shape (2N + 1, 2J - 1), for a model that is not whitened."""

    def __init__(self, model: Waveform, J: int) -> None:
        super().__init__(float, (2 * model.kernel.size - 1, 2 * J - 1))
        self._model, self._J = model, J
        # One period of the circulant term. Its diagonal is entry number J.
        self._circulant = sum_fourier_series(model.kernel**2, J)[:-1]
        self._low_rank = np.array([self._correlate(q) for q in model.background.T])  # QᵀWF
        squared_norms = self._circulant[J] - np.sum(self._low_rank**2, axis=0)
        self.column_norms = np.sqrt(np.maximum(squared_norms, 0))

    def gram_column(self, j: int) -> np.ndarray:
        """Column j of ΘᵀΘ, counted from 0."""
        shifted = np.roll(self._circulant, j + 1 - self._J)[1:]
        return shifted - self._low_rank[:, j] @ self._low_rank

    def _matvec(self, g: np.ndarray) -> np.ndarray:
        kernel = self._model.kernel
        period = np.roll(np.append(0, g), self._J)  # with a zero at x = -1, and starting at x = 0
        spectrum = np.fft.fft(period)
        coefficients = kernel * spectrum[np.arange(kernel.size) % spectrum.size]
        return self._model.remove_background(pack_real(coefficients))

    def _rmatvec(self, y: np.ndarray) -> np.ndarray:
        return self._correlate(self._model.remove_background(y.ravel()))

    def _correlate(self, y: np.ndarray) -> np.ndarray:
        """Return (WF)ᵀy."""
        return sum_fourier_series(self._model.kernel * unpack_real(y), self._J)[1:-1]
