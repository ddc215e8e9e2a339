"""What depends on the modes alone: white rows, and the smooth part's prior in each of its shapes.

The smooth part is a Gaussian process, as a sum of waves in steps of half a cycle per domain, so
that it is not periodic. A shape is a spectrum of their variances.
"""

from dataclasses import dataclass

import numpy as np

from fourier_edges.detectors.gridless.atoms import EXTRA, Atoms
from fourier_edges.model.setup import Shared

BAND = 32.0  # cycles per domain that the smooth part reaches
FULL_BAND = 200.0  # it reaches the highest mode, up to this, if samples are dense enough to tell
HALF_STEPS = 16.0  # above this, whole steps serve
# (ℓ, a, p, -ln prior) of the spectrum (1 + (ν/ℓ)^a)^-p. The first kind ends sharply and the second
# slowly. The last is the spectrum of countless tiny steps: the clutter of measured data.
SHAPES = [
    *((corner, 16, 1, 0) for corner in (1, 1.5, 2, 2.5, 3.1, 3.9, 5)),
    *((corner, 2, 8, 0) for corner in (0.5, 1.5, 3, 4.5, 7, 11, 18, 32)),
    *[(2, 2, 3, 3), (6, 2, 3, 3), (4, 2, 1, 10)],
]
KINKS = np.linspace(-1, 1, 101)[1:-1]  # where a kink is looked for
TABLE = 512  # J of the grid on which a step's norm is tabulated
ROUNDING = 1e-11  # of a step's squared norm: the error of its part outside the basis
CHUNK = 2_000_000  # values in the largest temporary array


@dataclass(frozen=True)
class Rows:
    """Samples as rows with equal noise: real rows for a real signal, and else complex ones."""

    weights: np.ndarray
    real: bool

    def of(self, samples: np.ndarray) -> np.ndarray:
        rows = samples.reshape(len(samples), -1) * self.weights[:, None]
        return np.sqrt(2) * np.vstack([rows.real, rows.imag]) if self.real else rows

    def samples(self, rows: np.ndarray) -> np.ndarray:
        """The inverse of `of`."""
        half = len(rows) // 2
        joined = (rows[:half] + 1j * rows[half:]) / np.sqrt(2) if self.real else rows
        return joined / self.weights[:, None]

    def adjoint(self, rows: np.ndarray) -> np.ndarray:
        return self.samples(rows) * self.weights[:, None] ** 2 * (1 + self.real)


class Space:
    """Shape k has the covariance `basis·left[k]·diag(sizes[k]²)·(basis·left[k])ᴴ` in the rows."""

    def __init__(
        self, modes: np.ndarray, weights: np.ndarray, derivative: bool, real: bool
    ) -> None:
        self.modes, self.derivative, self.real = modes, derivative, real
        self.rows, self.atoms = Rows(weights, real), Atoms(modes, derivative)
        self.pixel = 1 / np.abs(modes).max()  # half the shortest wavelength
        top = 1 / self.pixel + 2
        dense = top <= FULL_BAND and modes.size > 3 * top and modes.size * top < 4 * CHUNK
        top = top if dense or top < 1.5 * BAND else BAND
        self.cycles = np.append(np.arange(0, min(top, HALF_STEPS), 0.5), np.arange(HALF_STEPS, top))

        self.basis, triangle = np.linalg.qr(self.rows.of(self._wave_transforms()))
        spectra = np.array(
            [(1 + (self.cycles / corner) ** a) ** -float(p) for corner, a, p, _ in SHAPES]
        )
        spectra *= np.gradient(self.cycles)
        self.amplitudes = np.tile(np.sqrt(spectra / spectra.sum(axis=1, keepdims=True)), 2)
        self.left, self.sizes, self.right = np.linalg.svd(
            triangle * self.amplitudes[:, None], False
        )
        self.prices = np.array([shape[-1] for shape in SHAPES])

        self.table = np.linspace(-1, 1, 2 * TABLE + 1)
        step = max(CHUNK // (8 * modes.size), 1)
        columns = range(0, self.basis.shape[1], step)
        self.step_inside = np.vstack(
            [self.correlate(self.basis[:, at : at + step], TABLE).conj().T for at in columns]
        )
        self._step_power: dict[int, np.ndarray] = {}
        whole = self.atoms.step_norms((1 + real) * weights**2, TABLE)
        outside = whole - np.linalg.norm(self.step_inside, axis=0) ** 2
        self.step_outside = np.maximum(outside, ROUNDING * whole)
        kinks = [
            self.rows.of(self.atoms.transforms(x, 0 * x, 2)[:, EXTRA + 1])
            for x in np.split(KINKS, range(step, KINKS.size, step))
        ]
        self.kink_inside, self.kink_outside = self.split(np.hstack(kinks))

    def split(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Coordinates in `basis`, and what lies outside it."""
        inside = (rows.conj().T @ self.basis).conj().T
        return inside, rows - self.basis @ inside

    def step_power(self, shape: int) -> np.ndarray:
        """The squared coordinates of the table's steps along a shape's axes."""
        if shape not in self._step_power:
            self._step_power[shape] = np.abs(self.left[shape].conj().T @ self.step_inside) ** 2
        return self._step_power[shape]

    def waves(self, x: np.ndarray) -> np.ndarray:
        angles = np.pi * np.outer(x, self.cycles)
        return np.hstack([np.cos(angles), np.sin(angles)])

    def correlate(self, rows: np.ndarray, J: int) -> np.ndarray:
        """The inner products of a step at each ξ = j/J with each column of `rows`."""
        products = self.atoms.correlate(self.rows.adjoint(rows), J)
        return products.real if self.real else products

    def _wave_transforms(self) -> np.ndarray:
        below, above = (np.sinc(self.modes[:, None] + sign * self.cycles) / 2 for sign in (-1, 1))
        cosines, sines = below + above, -1j * (below - above)
        if self.derivative:
            cosines, sines = -np.pi * self.cycles * sines, np.pi * self.cycles * cosines
        return np.hstack([cosines, sines])


shared_space = Shared(Space)
