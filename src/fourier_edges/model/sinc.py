"""The matrix Ψ_kl = sinc(λ_k - l), for whole l from -N to N, applied by FFT.

Split each mode as λ = m + δ, with a whole m and |δ| ≤ ½. In δ, sinc has a short Chebyshev series,

    sinc(m - l + δ) ≈ Σ_t a_t(m - l) T_t(2δ).

So (Ψc)_k = Σ_t T_t(2δ_k) (a_t ∗ c)(m_k). Each term is an ordinary convolution, which the FFT
computes, and a sparse matrix then combines the terms for each mode.
"""

import numpy as np
from numpy.polynomial import chebyshev
from scipy import fft
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator

TERMS = 11  # of the Chebyshev series. Its error is then below 1e-9


def build_sinc_operator(modes: np.ndarray, order: int) -> LinearOperator:
    """Return the real operator Ψ, of shape (mode, 2N + 1), where N is `order`."""
    whole = np.rint(modes).astype(int)
    longest_lag = int(np.abs(whole).max()) + order
    size = fft.next_fast_len(2 * longest_lag + 1, real=True)  # so that no convolution wraps round

    # The coefficients a_t at every lag, by interpolation at the Chebyshev points.
    lags = np.fft.fftfreq(size, 1 / size).round()
    nodes = chebyshev.chebpts1(TERMS)
    values = np.sinc(lags + nodes[:, None] / 2)
    series = np.linalg.solve(chebyshev.chebvander(nodes, TERMS - 1), values)
    spectra = fft.rfft(series)  # (term, frequency)

    # Row k takes entry m_k of each convolution, times T_t(2δ_k).
    weights = chebyshev.chebvander(2 * (modes - whole), TERMS - 1).ravel()
    columns = ((whole % size)[:, None] + size * np.arange(TERMS)).ravel()
    row_starts = TERMS * np.arange(modes.size + 1)
    combine = csr_array((weights, columns, row_starts), (modes.size, TERMS * size))
    positions = np.arange(-order, order + 1) % size  # of each c_l in the FFT's input

    def apply(coefficients: np.ndarray) -> np.ndarray:
        padded = np.bincount(positions, coefficients.ravel(), size)
        convolutions = fft.irfft(spectra * fft.rfft(padded), size)
        return combine @ convolutions.ravel()

    def apply_transpose(samples: np.ndarray) -> np.ndarray:
        by_term = (combine.T @ samples.ravel()).reshape(TERMS, size)
        spectrum = np.einsum("tf,tf->f", spectra.conj(), fft.rfft(by_term))
        return fft.irfft(spectrum, size)[positions]

    return LinearOperator((modes.size, positions.size), apply, apply_transpose, dtype=float)
