"""The waveform model Θg ≈ y of the jump function g on the grid x_j = j/J."""

from dataclasses import dataclass, replace

import numpy as np

from fourier_edges.model.concentration import design_factor, template_transform
from fourier_edges.model.frame import Frame, admissible_frame
from fourier_edges.model.large_frame import LargeFrame
from fourier_edges.model.legendre import legendre_transforms
from fourier_edges.model.setup import Shared

BACKGROUND_TERMS = 6  # polynomials whose images leave Θ and y: they hold the jump at the ends


@dataclass(frozen=True)
class Waveform:
    """Θ = diag(B(σr̂))F and y = B(σf̂), as the 2N + 1 real numbers that determine them.

    The design makes the paper's γ equal to 1.
    """

    frame: Frame | LargeFrame
    factor: np.ndarray  # σ at each mode
    kernel: np.ndarray  # B(σr̂): the coefficients l = 0..N of the waveform kernel W
    background: np.ndarray  # orthonormal columns that Θ and y are made blind to
    whitener: np.ndarray | None = None  # a matrix that multiplies Θ and y

    def observe(self, samples: np.ndarray) -> np.ndarray:
        """y, for each column of `samples`."""
        return self.blind(real_rows(self.frame.coefficients(self.factor[:, None] * samples)))

    def columns(self, x: np.ndarray, derivative: int = 0) -> np.ndarray:
        """The response to a unit jump at each `x`, in the signal or one of its derivatives."""
        omega = np.pi * np.arange(self.kernel.size)
        kernel = self.kernel / (1j * np.maximum(omega, np.pi)) ** derivative
        return self.blind(real_rows(kernel[:, None] * np.exp(-1j * np.outer(omega, x))))

    def blind(self, rows: np.ndarray) -> np.ndarray:
        """`rows` without their part in the background."""
        rows = rows - self.background @ (self.background.T @ rows)
        return rows if self.whitener is None else self.whitener @ rows

    def whitened(self, model_error: float) -> "Waveform":
        """White noise in the samples has a covariance K in y. Whiten K + ν²I, where ν² is
        `model_error` times the mean of K's diagonal."""
        images = self.observe(np.kron([1, 1j], np.eye(self.factor.size)))
        variances, axes = np.linalg.eigh(images @ images.T)
        gains = (variances.clip(0) / variances.mean() + model_error) ** -0.5
        return replace(self, whitener=axes * gains @ axes.T)


def real_rows(coefficients: np.ndarray) -> np.ndarray:
    """c_0 ... c_N as 2N + 1 real rows with the norm of c_-N ... c_N."""
    rest = np.sqrt(2) * coefficients[1:]
    return np.concatenate([coefficients[:1].real, rest.real, rest.imag])


def assemble(modes: np.ndarray, factor: np.ndarray) -> Waveform:
    """The model that belongs to a concentration factor."""
    frame = admissible_frame(modes)
    kernel = frame.coefficients(factor * template_transform("ramp", modes)).real
    polynomials = legendre_transforms(modes, -1, 1, BACKGROUND_TERMS)
    images = real_rows(frame.coefficients(factor[:, None] * polynomials))
    # On integer modes some images coincide, and a basis of rounding errors must not join them.
    basis, sizes, _ = np.linalg.svd(images, full_matrices=False)
    return Waveform(frame, factor, kernel, basis[:, sizes > 1e-9 * sizes[0]])


@Shared
def waveform_model(modes: np.ndarray, template: str, mu: float) -> Waveform:
    """Design a concentration factor and assemble its model."""
    return assemble(modes, design_factor(modes, template, mu))
