"""Features: shapes that are sharp or fast but have no jump.

Without them, the cheapest account of a narrow peak would be a staircase of false edges. Below,
u = (x - location)/width. Each feature has a main term, and small corrections that let it stand for
other profiles of its kind. All are cut off at the ends of the domain.
"""

from abc import abstractmethod
from functools import cached_property

import numpy as np
from scipy.special import wofz

from fourier_edges.detectors.gridless.basis import ENDS, SLOW, differentiate, sinusoid_transforms
from fourier_edges.detectors.gridless.residual import FINEST
from fourier_edges.detectors.gridless.scan import Scan
from fourier_edges.detectors.gridless.shape import (
    CYCLES,
    LOCATION,
    SWEEP,
    WIDTH,
    Alternatives,
    Scale,
    Shape,
    Term,
    parameters_at,
)

WIDEST_BURST = 10.0  # so wide that its envelope is all but flat on the domain
NEGLIGIBLE = 8.5  # standard deviations beyond which a Gaussian is below rounding error


class Feature(Shape):
    """A shape whose derivative's samples follow from its own, by parts."""

    @abstractmethod
    def transform_signal(self, modes: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        """½∫term·exp(-iπλx) dx over [-1, 1], as (atom, term, mode)."""

    def transform(self, rows: slice, parameters: np.ndarray) -> np.ndarray:
        modes = self.basis.modes[rows]
        found = self.transform_signal(modes, parameters)
        if not self.derivative:
            return found
        return differentiate(modes, found, self.values(ENDS, parameters))

    @property
    def finest(self) -> float:
        """The pixel, or that of the scan for features if the samples resolve more."""
        return max(self.pixel, FINEST)


class Cusp(Feature):
    """exp(-|u|), corrected by that times u, |u| and u²."""

    name, abundance = "cusp", 0.1
    terms = (
        Term(Scale("cusp", median=1.2, spread=0.6)),
        *[Term(Scale("correction of a cusp", median=0.07, spread=1.0))] * 3,
    )

    @cached_property
    def limits(self) -> np.ndarray:
        return np.array([[-1, self.finest / 4, 0, 0], [1, max(0.1, 2 * self.finest), 0, 0]])

    def resolution(self, parameters: np.ndarray) -> np.ndarray:
        cells = super().resolution(parameters)
        cells[:, LOCATION] = np.maximum(self.pixel, parameters[:, WIDTH] / 3)  # its tip is sharp
        return cells

    def transform_signal(self, modes: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        location, width = parameters[:, LOCATION, None], parameters[:, WIDTH, None]
        left, right = (
            exponential_moments(
                1 + 1j * np.pi * side * modes * width, (1 - side * location) / width, 3
            )
            for side in ENDS
        )
        terms = [
            left[0] + right[0],
            right[1] - left[1],
            left[1] + right[1],
            (left[2] + right[2]) / 4,
        ]
        return np.stack(terms, axis=1) * _shift(modes, parameters)

    def values(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        u = _scaled(x, parameters)
        return np.stack([u**0, u, np.abs(u), u**2 / 4], axis=1) * self.profile(u)[:, None]

    def propose(self, scan: Scan, count: int) -> np.ndarray:
        widest = self.limits[1, WIDTH]
        return parameters_at(*scan.match_profile(self.profile, self.finest / 2, widest, count))

    @staticmethod
    def profile(u: np.ndarray) -> np.ndarray:
        return np.exp(-np.abs(u))

    def alternatives(self, parameters: np.ndarray) -> Alternatives:
        same = parameters[None]
        return [("kink", same), ("bump", same), ("layer", same)]


class Bump(Feature):
    """exp(-u²/2), corrected by that times u and u²."""

    name, abundance = "bump", 0.15
    terms = (
        Term(Scale("bump", median=1.0, spread=0.6)),
        *[Term(Scale("correction of a bump", median=0.05, spread=1.0))] * 2,
    )

    @cached_property
    def limits(self) -> np.ndarray:
        return np.array([[-1, self.finest, 0, 0], [1, max(0.15, 3 * self.finest), 0, 0]])

    def transform_signal(self, modes: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        return _gaussian_moments(modes[None], parameters, 0, 3) * _shift(modes, parameters)

    def values(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        u = _scaled(x, parameters)
        return np.stack([u**0, u, u**2], axis=1) * self.profile(u)[:, None]

    def propose(self, scan: Scan, count: int) -> np.ndarray:
        narrowest, widest = self.limits[:, WIDTH]
        return parameters_at(*scan.match_profile(self.profile, narrowest, widest, count))

    @staticmethod
    def profile(u: np.ndarray) -> np.ndarray:
        return np.exp(-(u**2) / 2)

    def alternatives(self, parameters: np.ndarray) -> Alternatives:
        """Each has the same second moment, but for the narrower tip of a cusp."""
        location, width = parameters[[LOCATION, WIDTH]]
        same, sides = (
            parameters_at(location, width),
            parameters_at(location + 3**0.5 * width * ENDS),
        )
        return [("cusp", same), ("edge", sides)]


class Burst(Feature):
    """A wave packet: exp(-u²/2) times a cosine and a sine, corrected by those times u.

    Its frequency is `cycles` at its location, and changes by `sweep` cycles in a unit of x.
    """

    name, abundance, is_local = "burst", 0.1, False
    terms = (Term(Scale("burst", median=0.5, spread=0.8)),) * 2 + (
        Term(Scale("correction of a burst", median=0.1, spread=1.0)),
    ) * 2

    @cached_property
    def limits(self) -> np.ndarray:
        band = 1 / self.finest
        return np.array([[-1, 1.5 / band, 1, -4 * band], [1, WIDEST_BURST, band, 4 * band]])

    def resolution(self, parameters: np.ndarray) -> np.ndarray:
        """A packet that is wider than the domain resolves its frequency no better."""
        return np.maximum(super().resolution(parameters), [0, 0, 0.2, 0.4])

    def transform_signal(self, modes: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        cycles = parameters[:, CYCLES, None]
        curvature = np.pi * parameters[:, SWEEP, None] * parameters[:, WIDTH, None] ** 2
        above, below = (
            _gaussian_moments(modes - sign * cycles, parameters, sign * curvature, 2)
            for sign in (1, -1)
        )
        terms = np.stack([above + below, (above - below) / 1j], axis=2) / 2
        return terms.reshape(len(parameters), 4, modes.size) * _shift(modes, parameters)

    def values(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        t, u = x - parameters[:, LOCATION, None], _scaled(x, parameters)
        phase = np.pi * t * (parameters[:, CYCLES, None] + parameters[:, SWEEP, None] * t / 2)
        cosine, sine = np.cos(phase), np.sin(phase)
        return np.stack([cosine, sine, u * cosine, u * sine], axis=1) * np.exp(-(u**2) / 2)[:, None]

    def propose(self, scan: Scan, count: int) -> np.ndarray:
        return parameters_at(*scan.bursts[:, :count])

    def alternatives(self, parameters: np.ndarray) -> Alternatives:
        return [("wave", parameters[None]), ("bump", parameters[None] * [1, 0.5, 0, 0])]


class Wave(Feature):
    """A cosine and a sine over the whole domain."""

    name, abundance, is_local, is_compact = "wave", 0.1, False, False
    terms = (Term(Scale("wave", median=0.25, spread=0.8)),) * 2

    @cached_property
    def limits(self) -> np.ndarray:
        return parameters_at(cycles=np.array([SLOW, max(SLOW, 1 / self.finest)]))

    def resolution(self, parameters: np.ndarray) -> np.ndarray:
        return np.tile([1, 1, 0.1, 1], (len(parameters), 1))

    def transform_signal(self, modes: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        return sinusoid_transforms(modes, parameters[:, CYCLES])

    def values(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        phase = np.pi * np.outer(parameters[:, CYCLES], x)
        return np.stack([np.cos(phase), np.sin(phase)], axis=1)

    def propose(self, scan: Scan, count: int) -> np.ndarray:
        return parameters_at(cycles=scan.waves.match_steady(count))

    def frequency(self, parameters: np.ndarray) -> float:
        return float(parameters[CYCLES])

    def alternatives(self, parameters: np.ndarray) -> Alternatives:
        return [("burst", parameters_at(0, 1, parameters[CYCLES]))]


def exponential_moments(z: np.ndarray, length: np.ndarray, count: int) -> np.ndarray:
    """Mₖ = ∫uᵏ·exp(-zu) du from 0 to `length`, for k below `count` along a new first axis.

    By parts, z·Mₖ = k·Mₖ₋₁ - lengthᵏ·exp(-z·length).
    """
    inverse, at_end = 1 / z, np.exp(-z * length)
    moments = [(1 - at_end) * inverse]
    for k in range(1, count):
        moments.append((k * moments[-1] - length**k * at_end) * inverse)
    return np.array(moments)


def _scaled(x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """u as (atom, x)."""
    return (x - parameters[:, LOCATION, None]) / parameters[:, WIDTH, None]


def _shift(modes: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """The factor that turns an integral over u into ½∫dx, as (atom, 1, mode)."""
    location, width = parameters[:, LOCATION, None, None], parameters[:, WIDTH, None, None]
    return width / 2 * np.exp(-1j * np.pi * location * modes)


def _gaussian_moments(
    modes: np.ndarray, parameters: np.ndarray, curvature: np.ndarray | float, count: int
) -> np.ndarray:
    """Mₖ = ∫uᵏ·g(u) du over the domain, as (atom, k, mode).

    Here g = exp(-au²/2 - iκu), with a = 1 - i·curvature and κ = πλ·width. M₀ is the integral over all
    u, less two tails that Faddeeva's function gives. By parts, a·Mₖ₊₁ = k·Mₖ₋₁ - iκ·Mₖ - [uᵏ·g].
    """
    kappa = np.pi * modes * parameters[:, WIDTH, None]
    a = np.ones((len(parameters), 1)) - 1j * curvature
    ends, root = _scaled(ENDS, parameters), np.sqrt(2 * a)
    exponent = kappa**2 / (2 * a)
    matters = exponent.real < NEGLIGIBLE**2 / 2
    whole = np.zeros(kappa.shape, complex)
    whole[matters] = np.exp(-exponent[matters])
    moments = np.zeros((len(parameters), count, kappa.shape[1]), complex)
    moments[:, 0] = 2 * np.sqrt(np.pi) / root * whole
    for atom, end in zip(*np.nonzero(np.abs(ends) < NEGLIGIBLE), strict=True):
        u, side = ends[atom, end], ENDS[end]
        integrand = np.exp(-a[atom] * u**2 / 2 - 1j * kappa[atom] * u)
        faddeeva = wofz(side * (1j * a[atom] * u - kappa[atom]) / root[atom])
        moments[atom, 0] -= integrand * faddeeva * np.sqrt(np.pi) / root[atom]
        moments[atom, 1:] -= side * u ** np.arange(count - 1)[:, None] * integrand
    for k in range(count - 1):
        moments[:, k + 1] = (
            moments[:, k + 1] + k * moments[:, k - 1] - 1j * kappa * moments[:, k]
        ) / a
    return moments
