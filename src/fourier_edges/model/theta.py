"""Θ on the interior of the grid x_j = j/J, applied by FFT."""

import numpy as np
from scipy.sparse.linalg import LinearOperator

from fourier_edges.model.frame import synthesise
from fourier_edges.model.waveform import Waveform, real_rows


class Theta(LinearOperator):
    """ΘᵀΘ is circulant, less a low rank for the background: one FFT gives all its columns."""

    def __init__(self, model: Waveform, J: int) -> None:
        super().__init__(float, (2 * model.kernel.size - 1, 2 * J - 1))
        self._model, self._J = model, J
        self._circulant = synthesise(model.kernel**2, J)[:-1]
        self._background = np.array([self._correlate(rows) for rows in model.background.T])
        squares = self._circulant[J] - np.sum(self._background**2, axis=0)
        self.column_norms = np.sqrt(np.maximum(squares, 0))

    def gram_column(self, j: int) -> np.ndarray:
        shifted = np.roll(self._circulant, j + 1 - self._J)[1:]
        return shifted - self._background[:, j] @ self._background

    def _matvec(self, g: np.ndarray) -> np.ndarray:
        spectrum, kernel = np.fft.fft(np.roll(np.append(0, g), self._J)), self._model.kernel
        return self._model.blind(
            real_rows(kernel * spectrum[np.arange(kernel.size) % spectrum.size])
        )

    def _rmatvec(self, rows: np.ndarray) -> np.ndarray:
        return self._correlate(self._model.blind(rows.ravel()))

    def _correlate(self, rows: np.ndarray) -> np.ndarray:
        real, imaginary = np.split(rows[1:] / np.sqrt(2), 2)
        coefficients = np.append(rows[0], real + 1j * imaginary)
        return synthesise(self._model.kernel * coefficients, self._J)[1:-1]
