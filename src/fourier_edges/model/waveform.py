"""The waveform model Θg ≈ y, which turns edge detection into sparse regression.

The unknown is the jump function g. It holds each jump's height at its grid point x_j, and is zero
elsewhere. With σ the concentration factor and B the frame's matrix, the data are

    y = B(σf̂),

the Fourier coefficients of a curve that peaks at each jump. A unit jump at 0 gives the coefficients
w = B(σr̂), where r is the ramp of `concentration.py`. Its curve is the waveform kernel. Moving the
jump moves the curve, so

    Θ_lj = w_l exp(-iπl x_j).

The paper also divides Θ by the kernel's height γ, which `factors.py` makes equal to one.

Two steps are added to the paper's. The complex equations for l = -N, ..., N are packed into the
2N + 1 real ones that determine them. And the part of y that a low polynomial could give, called the
background, is projected out of both y and Θ.

Reference: the paper, section 3.4.
"""

from dataclasses import dataclass, replace

import numpy as np

from fourier_edges.model.cache import SetupCache
from fourier_edges.model.concentration import transform_template
from fourier_edges.model.factors import OwnFactor, compute_factor
from fourier_edges.model.frame import Frame, build_frame
from fourier_edges.model.large_frame import LargeFrame
from fourier_edges.model.legendre import transform_legendre
from fourier_edges.model.subspace import orthonormalise, project_out

# The background is a polynomial of degree 5. It takes up the jump from x = 1 round to x = -1, which
# a Fourier series sees in any signal that is not periodic.
BACKGROUND_TERMS = 6
NOISE_DRAWS = 100_000  # random samples that measure the gain in noise


@dataclass(frozen=True)
class Waveform:
    """All that is needed to form y and Θ for one set of modes."""

    frame: Frame | LargeFrame
    factor: np.ndarray  # (mode,): σ
    kernel: np.ndarray  # (N + 1,): w_0, ..., w_N
    background: np.ndarray  # (2N + 1, polynomial): an orthonormal basis for the background's y
    whitener: np.ndarray | None = None  # (2N + 1, 2N + 1): a matrix that multiplies Θ and y

    def compute_y(self, samples: np.ndarray) -> np.ndarray:
        """Return y as (2N + 1, signal), for samples of real signals as (mode, signal)."""
        coefficients = self.frame.fit_coefficients(self.factor[:, None] * samples)
        return self._whiten(self.remove_background(pack_real(coefficients)))

    def compute_theta(self, x: np.ndarray, derivative: int = 0) -> np.ndarray:
        """Return the columns of Θ for unit jumps at `x`, as (2N + 1, x).

        With `derivative` 1 or 2 they are the y of a unit jump in slope or in curvature.
        """
        omega = np.pi * np.arange(self.kernel.size)
        # Integrating divides by iω. At l = 0, where the kernel nearly vanishes, π stands in for ω.
        kernel = self.kernel / (1j * np.maximum(omega, np.pi)) ** derivative
        coefficients = kernel[:, None] * np.exp(-1j * np.outer(omega, x))
        return self._whiten(self.remove_background(pack_real(coefficients)))

    def measure_noise_gain(self) -> float:
        """Return the rms of the curve T(σn), for noise n of rms one. Random phases give it to about 1%."""
        phases = np.random.default_rng(0).random(
            (self.factor.size, 1 + NOISE_DRAWS // self.factor.size)
        )
        coefficients = self.frame.fit_coefficients(
            self.factor[:, None] * np.exp(2j * np.pi * phases)
        )
        return float(np.sqrt(np.mean(np.sum(pack_real(coefficients) ** 2, axis=0))))

    def remove_background(self, y: np.ndarray) -> np.ndarray:
        return project_out(self.background, y)

    def add_whitener(self, model_error: float) -> "Waveform":
        """Return the model in which white noise in the samples stays about white in y.

        Such noise has some covariance K in y. The whitener is (K/k + `model_error`·I)^-½, where k
        is the mean of K's diagonal. The second term stands for the error of the model itself.
        """
        unit_samples = np.kron([1, 1j], np.eye(self.factor.size))
        responses = self.compute_y(unit_samples)
        variances, axes = np.linalg.eigh(responses @ responses.T)
        gains = (variances.clip(0) / variances.mean() + model_error) ** -0.5
        return replace(self, whitener=axes * gains @ axes.T)

    def _whiten(self, y: np.ndarray) -> np.ndarray:
        return y if self.whitener is None else self.whitener @ y


def pack_real(coefficients: np.ndarray) -> np.ndarray:
    """Pack c_0, ..., c_N into 2N + 1 real rows that have the norm of c_-N, ..., c_N."""
    positive = np.sqrt(2) * coefficients[1:]
    return np.concatenate([coefficients[:1].real, positive.real, positive.imag])


def unpack_real(rows: np.ndarray) -> np.ndarray:
    """Undo `pack_real`, for one vector."""
    real, imaginary = np.split(rows[1:] / np.sqrt(2), 2)
    return np.append(rows[0], real + 1j * imaginary)


def assemble_waveform(modes: np.ndarray, factor: np.ndarray, order: int) -> Waveform:
    """Assemble the model that belongs to a concentration factor."""
    frame = build_frame(modes, order)
    kernel = frame.fit_coefficients(factor * transform_template("ramp", modes)).real
    polynomials = transform_legendre(modes, -1, 1, BACKGROUND_TERMS)
    background = pack_real(frame.fit_coefficients(factor[:, None] * polynomials))
    return Waveform(frame, factor, kernel, orthonormalise(background))


@SetupCache
def design_waveform(modes: np.ndarray, factor: str | OwnFactor, mu: float, order: int) -> Waveform:
    """Compute a concentration factor, and assemble its model. An `order` of 0 is the highest N."""
    return assemble_waveform(modes, compute_factor(modes, factor, mu, order), order)
