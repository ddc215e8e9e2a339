"""Knots: the shapes at which the signal, or one of its derivatives, jumps.

With t = x - location and t₊ = max(t, 0), the terms are the one-sided powers t₊ᵏ/k!. An edge has
k = 0 to 3, and a kink has k = 1 to 3. The jump in the k-th derivative has the standard deviation
s·ρᵏ, as it would between two unrelated waves of size s and angular frequency ρ. The powers from k = 1
on lose their slow part, since the smooth part would pay dearly to cancel their growth.
"""

from functools import cache, cached_property
from itertools import pairwise
from math import factorial

import numpy as np
from numpy.polynomial import Legendre, hermite, legendre
from scipy.special import gamma, ndtr

from fourier_edges.detectors.gridless.basis import NODES
from fourier_edges.detectors.gridless.scan import Scan
from fourier_edges.detectors.gridless.shape import (
    LOCATION,
    WIDTH,
    Alternatives,
    Scale,
    Shape,
    Term,
    parameters_at,
)
from fourier_edges.model.legendre import transform_legendre
from fourier_edges.model.steps import transform_powers

HEIGHT = Scale("height of an edge", median=0.8, spread=0.6)
EDGE_RATE = Scale("ρ of an edge", median=1.5, spread=1.0)
KINK_RATE = Scale("ρ of a kink", median=5.0, spread=1.0)
TAILS = Scale("departure of a blur from a Gaussian", median=0.1, spread=1.0)
HIGHEST = 3  # the last power among the terms
SHIFT = 1.5  # pixels by which an edge is tried aside, since a weak one has many local optima
WIDEST_EDGE = 0.025  # the standard deviation of a blur beyond which a step counts as smooth
DETAIL_BLOCKS = (10, 20, 32)  # the counts at which the blocks of details end


def _make_details(name: str, median: float) -> tuple[Term, ...]:
    """Each block has a scale that starts at `median`, and that the data alone decide."""
    return tuple(
        Term(Scale(f"{name} up to {end}", median, spread=10.0))
        for start, end in pairwise((0, *DETAIL_BLOCKS))
        for _ in range(start, end)
    )


class Knot(Shape):
    """The powers from `order` to HIGHEST.

    The details are polynomials from the knot to the end, for the jumps in all higher derivatives.
    """

    order: int
    details = _make_details("details of a knot", median=1e4)
    closest = 0.2  # a closer pair is a dipole, with heights that mean nothing

    @cached_property
    def limits(self) -> np.ndarray:
        return parameters_at(np.array([-1, 1]) * (1 - self.pixel / 2))

    def transform(self, rows: slice, parameters: np.ndarray) -> np.ndarray:
        location, shift = parameters[:, LOCATION], int(self.derivative)
        found = transform_powers(
            self.basis.modes[rows], location, self.order - shift, HIGHEST - shift
        )
        found = found.swapaxes(0, 1)
        if rows.start == 0:  # later blocks do not see the slow part
            slow = self._slow_part(location)
            columns = self.basis.columns[: slow.shape[-1]]
            found[:, -HIGHEST:] -= (slow @ columns.view(float)).view(complex)
        return found

    def values(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        location = parameters[:, LOCATION]
        found = _one_sided_powers(x, location, self.order, HIGHEST)
        slow = self._slow_part(location)
        found[:, -HIGHEST:] -= slow @ self.basis.values(x, self.derivative)[: slow.shape[-1]]
        return found

    def _slow_part(self, location: np.ndarray) -> np.ndarray:
        """Of the powers from 1 on, as (atom, power, column of the basis)."""
        shift = int(self.derivative)
        sampled = _one_sided_powers(NODES, location, 1 - shift, HIGHEST - shift)
        if self.derivative:  # a step would change abruptly whenever it passed a node
            sampled[:, 0] = (sampled[:, 1] * NODES.size / 2).clip(max=1)
        return sampled @ self.basis.slow_fit

    def propose(self, scan: Scan, count: int) -> np.ndarray:
        return parameters_at(scan.match_power(self.order, count))

    def transform_details(self, rows: slice, parameters: np.ndarray, count: int) -> np.ndarray:
        found = []
        for start in parameters[:, LOCATION]:
            series = legendre.legder(_detail_series(count), int(self.derivative), 2 / (1 - start))
            found.append(transform_legendre(self.basis.modes[rows], start, 1, len(series)) @ series)
        return np.swapaxes(found, 1, 2)

    def detail_values(self, x: np.ndarray, parameters: np.ndarray, count: int) -> np.ndarray:
        start = parameters[:, LOCATION, None]
        t = ((x - start) / (1 - start)).clip(0)
        return legendre.legvander(2 * t - 1, count - 1).swapaxes(1, 2) * t[:, None] ** (HIGHEST + 1)


class Edge(Knot):
    """A jump in value."""

    name, order, abundance = "edge", 0, 1.0
    is_edge = is_step = True
    terms = Term(HEIGHT), Term(EDGE_RATE, 1), Term(EDGE_RATE, 2), Term(EDGE_RATE, 3)

    def propose(self, scan: Scan, count: int) -> np.ndarray:
        return super().propose(scan, 3 * count)  # edges are the commonest atoms

    def alternatives(self, parameters: np.ndarray) -> Alternatives:
        location, shift = parameters[LOCATION], SHIFT * self.pixel
        return [
            ("edge", parameters_at(location - shift)),
            ("edge", parameters_at(location + shift)),
            ("soft edge", parameters_at(location, 0.7 * self.pixel)),
            ("kink", parameters_at(location)),
        ]


class Kink(Knot):
    """A jump in slope, where the value is continuous."""

    name, order, abundance = "kink", 1, 0.3
    closest = 1.0  # an edge has a jump in slope of its own, which a closer kink would only mimic
    terms = Term(KINK_RATE, 1), Term(KINK_RATE, 2), Term(KINK_RATE, 3)

    def alternatives(self, parameters: np.ndarray) -> Alternatives:
        same = parameters_at(parameters[LOCATION], 4 * self.pixel)
        return [("edge", same), ("cusp", same)]


class SoftEdge(Knot):
    """An edge that is blurred by a Gaussian, whose standard deviation is the width w.

    The last term is u·exp(-u²/2), with u = t/w and without its second-moment part, which gives the
    blur heavier or lighter tails. The details are the Hermite functions ψₙ(u), which can give it any
    other profile.
    """

    name, order, abundance = "soft edge", 0, 0.1
    is_edge = is_step = True
    terms = Term(HEIGHT), Term(EDGE_RATE, 1), Term(EDGE_RATE, 2), Term(TAILS)
    details = _make_details("details of a blur", median=0.01)

    @cached_property
    def limits(self) -> np.ndarray:
        end, narrowest = 1 - self.pixel / 2, min(self.pixel, WIDEST_EDGE) / 20
        return np.array([[-end, narrowest, 0, 0], [end, WIDEST_EDGE, 0, 0]])

    def transform(self, rows: slice, parameters: np.ndarray) -> np.ndarray:
        found, modes = super().transform(rows, parameters), self.basis.modes[rows]
        rate = 1j * np.pi * np.where(modes == 0, 1e-30, modes)
        location, width = parameters[:, LOCATION, None], parameters[:, WIDTH, None]
        impulse = np.exp(-rate * location) * rate ** int(self.derivative) / 2
        square = (rate**2).real * width**2
        blur = np.expm1(square / 2)
        for power in range(2):  # a blur adds next to nothing to a jump in curvature
            found[:, power] += impulse * blur / rate ** (power + 1)
        found[:, -1] = impulse * (1 + blur) * square**2 / rate / 3
        return found

    def values(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        found = super().values(x, parameters)
        t, width = x - parameters[:, LOCATION, None], parameters[:, WIDTH, None]
        u = t / width
        bell = np.exp(-(u**2) / 2) / np.sqrt(2 * np.pi)
        found[:, 0] = ndtr(u)
        found[:, 1] += t * ndtr(u) + width * bell - t.clip(0)
        found[:, -1] = (3 * u - u**3) * bell / 3
        return found

    def transform_details(self, rows: slice, parameters: np.ndarray, count: int) -> np.ndarray:
        """The transform of ψₙ is √(2π)·(-i)ⁿ·ψₙ."""
        angular = np.pi * self.basis.modes[rows]
        location, width = parameters[:, LOCATION, None], parameters[:, WIDTH, None]
        impulse = np.exp(-1j * angular * location) * (1j * angular) ** int(self.derivative) / 2
        factors = np.sqrt(2 * np.pi) * (-1j) ** np.arange(count)[:, None]
        return (width * impulse)[:, None] * factors * _hermite_functions(angular * width, count)

    def detail_values(self, x: np.ndarray, parameters: np.ndarray, count: int) -> np.ndarray:
        location, width = parameters[:, LOCATION, None], parameters[:, WIDTH, None]
        return _hermite_functions((x - location) / width, count)

    def propose(self, scan: Scan, count: int) -> np.ndarray:
        widest = WIDEST_EDGE / 1.5
        return parameters_at(*scan.match_profile(ndtr, min(self.pixel, widest), widest, count))

    def alternatives(self, parameters: np.ndarray) -> Alternatives:
        location, width = parameters[[LOCATION, WIDTH]]
        halves = location + np.array([-width, width])  # with the second moment of the blur
        return [("edge", parameters_at(location)), ("edge", parameters_at(halves))]


def _one_sided_powers(x: np.ndarray, location: np.ndarray, lowest: int, highest: int) -> np.ndarray:
    """t₊ᵏ/k! as (location, k, x)."""
    t = x - location[:, None]
    found = [(t > 0) + 0.0]
    for _ in range(highest):
        found.append(found[-1] * t)
    return np.stack([found[k] / factorial(k) for k in range(lowest, highest + 1)], axis=1)


def _hermite_functions(u: np.ndarray, count: int) -> np.ndarray:
    """ψₙ(u) = Hₙ(u)·exp(-u²/2)/√(2ⁿn!), from u as (atom, x) to (atom, n, x)."""
    orders = np.arange(count)
    norms = np.sqrt(2.0**orders * gamma(orders + 1))
    polynomials = hermite.hermvander(u, count - 1) / norms
    return (polynomials * np.exp(-(u**2) / 2)[..., None]).swapaxes(1, 2)


@cache
def _detail_series(count: int) -> np.ndarray:
    """t⁴Pₙ(2t - 1) on [0, 1], as columns of Legendre coefficients."""
    factor = Legendre([0.5, 0.5]) ** (HIGHEST + 1)
    products = [(factor * Legendre.basis(n)).coef for n in range(count)]
    return np.array([np.pad(each, (0, count - 1 - n)) for n, each in enumerate(products)]).T
