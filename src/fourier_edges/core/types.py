"""What a detector takes and returns."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

MIN_MODE = 2.0  # cycles over the domain: the highest mode must reach this to show any edge
PER_EDGE = "location", "height", "location_std", "height_std", "evidence", "width"
TWO_SIDED = 0.05  # the share of the band that modes must reach on both sides of zero


@dataclass(frozen=True)
class Data:
    """Samples of ½∫f(x) exp(-iπλx) dx over [-1, 1], or of the same integral of f'."""

    modes: np.ndarray
    samples: np.ndarray  # (mode, channel), complex
    noise: np.ndarray | None = None  # (mode, channel): σ, with E|η|² = σ²; None if unknown
    derivative: bool = False
    real: bool | None = None  # whether f is real; None leaves it to the detector
    weights: np.ndarray | None = None  # the inverse of each sample's noise, up to a common factor
    origin: float = 0.0  # where the user's x is zero

    @property
    def two_sided(self) -> bool:
        reach = min(-self.modes.min(), self.modes.max())
        return bool(reach > TWO_SIDED * np.abs(self.modes).max())

    @property
    def default_grid(self) -> int:
        """J = M for 2M + 1 samples. One side of a spectrum stands for both, up to its highest mode."""
        mirrored = (
            0 if self.two_sided else min(self.modes.size - 1, round(np.abs(self.modes).max()))
        )
        return max((self.modes.size - 1) // 2, mirrored)

    def select(self, kept: np.ndarray) -> "Data":
        """The data at some of the modes."""
        names = "modes", "samples", "noise", "weights"
        known = {name: values for name in names if (values := getattr(self, name)) is not None}
        return replace(self, **{name: values[kept] for name, values in known.items()})

    def precision(self) -> np.ndarray:
        """Factors that make the noise of all samples equal, as far as it is known."""
        if self.noise is None or not self.noise.all():
            return np.ones(self.modes.size) if self.weights is None else self.weights
        profile = np.sqrt(np.mean((self.noise / self.noise.max(axis=0)) ** 2, axis=1))
        return np.median(profile) / profile

    def rows(self, values: np.ndarray) -> np.ndarray:
        """Values at the modes as equations with equal noise: real ones, unless f is complex."""
        values = values * self.precision()[:, None]
        return values if self.real is False else np.vstack([values.real, values.imag])

    def of_signal(self) -> tuple[np.ndarray, np.ndarray]:
        """The divisors that turn the samples into those of f itself, and the quotients.

        Dividing a derivative's samples by iπλ leaves a jump at the ends and an unknown mean.
        """
        divisor = np.ones(self.modes.size, complex)
        if not self.derivative:
            return divisor, self.samples
        # Take out the constant slope that joins the ends, which keeps the quotient finite at 0.
        total = self.samples[np.argmin(np.abs(self.modes))].real
        balanced = self.samples - np.sinc(self.modes)[:, None] * total
        divisor = np.where(self.modes == 0, np.inf, 1j * np.pi * self.modes)
        return divisor, balanced / divisor[:, None]


@dataclass(frozen=True)
class JumpPosterior:
    """What a solver of Θg ≈ y was given, and what it believes of g on the 2J + 1 grid points."""

    theta: np.ndarray  # (row, grid point)
    y: np.ndarray  # (row,)
    mean: np.ndarray  # (grid point,)
    std: np.ndarray  # (grid point,): NaN if the solver states none
    support: np.ndarray  # the grid points that the covariance has. At all others it is zero
    covariance: np.ndarray  # (support, support)


@dataclass(frozen=True)
class Edges:
    """Jumps in increasing location. What a method does not estimate is None or NaN."""

    location: np.ndarray
    height: np.ndarray  # (edge, channel)
    location_std: np.ndarray | None = None
    height_std: np.ndarray | None = None  # (edge, channel)
    evidence: np.ndarray | None = None  # ln odds of each edge
    width: np.ndarray | None = None  # the standard deviation of each edge's blur
    jump: np.ndarray | None = None  # (2J + 1, channel): the jump function on x_j = j/J
    noise: np.ndarray | None = None  # σ of each channel
    residual: np.ndarray | None = None  # (mode, channel): the samples less the fit
    converged: bool = True
    signal: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]] | None = None  # x → mean, std
    smallest: tuple[np.ndarray, np.ndarray] | None = (
        None  # some x, and the least visible jump there
    )
    possible: "Edges | None" = None  # the edges of any probability, those not listed included
    posterior: JumpPosterior | None = None  # on request
    doubt: str | None = None  # a sentence for the user, if the edges may be wrong

    @property
    def probability(self) -> np.ndarray | None:
        return None if self.evidence is None else (1 + np.tanh(self.evidence / 2)) / 2

    def select(self, kept: np.ndarray) -> "Edges":
        """Some of the edges."""
        known = {name: values for name in PER_EDGE if (values := getattr(self, name)) is not None}
        return replace(self, **{name: values[kept] for name, values in known.items()})

    @staticmethod
    def joined(parts: "list[Edges]") -> "Edges":
        """Of edges that have every value of PER_EDGE."""
        arrays = {
            name: np.concatenate([getattr(part, name) for part in parts]) for name in PER_EDGE
        }
        return replace(parts[0], **arrays)  # type: ignore[arg-type]
