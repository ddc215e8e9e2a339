"""Ψ = sinc(λ - l), |l| ≤ N, applied by FFT."""

import numpy as np
from numpy.polynomial import chebyshev
from scipy import fft
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator

TERMS = 11  # of the Chebyshev series of sinc(m + δ) in |δ| ≤ ½, whose error is then below 1e-9


def sinc_operator(modes: np.ndarray, order: int) -> LinearOperator:
    """With λ = k + δ for a whole k, each term of the series in δ is a convolution in k - l."""
    whole = np.rint(modes).astype(int)
    reach = int(np.abs(whole).max()) + order
    size = fft.next_fast_len(2 * reach + 1, real=True)
    lags, nodes = np.fft.fftfreq(size, 1 / size).round(), chebyshev.chebpts1(TERMS)
    series = np.linalg.solve(
        chebyshev.chebvander(nodes, TERMS - 1), np.sinc(lags + nodes[:, None] / 2)
    )
    spectra, at = fft.rfft(series), np.arange(-order, order + 1) % size
    weights = chebyshev.chebvander(2 * (modes - whole), TERMS - 1).ravel()
    cells = ((whole % size)[:, None] + size * np.arange(TERMS)).ravel()
    gather = csr_array(
        (weights, cells, TERMS * np.arange(modes.size + 1)), (modes.size, TERMS * size)
    )

    def forward(coefficients: np.ndarray) -> np.ndarray:
        padded = np.bincount(at, coefficients.ravel(), size)
        return gather @ fft.irfft(spectra * fft.rfft(padded), size).ravel()

    def adjoint(values: np.ndarray) -> np.ndarray:
        spread = fft.rfft((gather.T @ values.ravel()).reshape(TERMS, size))
        return fft.irfft(np.einsum("tf,tf->f", spectra.conj(), spread), size)[at]

    return LinearOperator((modes.size, at.size), forward, adjoint, dtype=float)
