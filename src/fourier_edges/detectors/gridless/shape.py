"""The one interface through which the search knows each kind of local feature.

An atom has a shape, such as an edge or a bump, and up to four parameters: a location, a width, a
frequency and a sweep of that frequency. It adds a few terms to the signal, whose coefficients are
independent Gaussians. Their standard deviations are products of scales, which are learned and which
all atoms of a shape share. Lengths are those of the domain [-1, 1], and a pixel is half the shortest
wavelength among the samples.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fourier_edges.detectors.gridless.basis import Basis

if TYPE_CHECKING:
    from fourier_edges.detectors.gridless.scan import Scan

LOCATION, WIDTH, CYCLES, SWEEP = range(4)  # the columns of an array of parameters

Alternatives = list[tuple[str, np.ndarray]]


@dataclass(frozen=True)
class Scale:
    """A learned factor in the standard deviations of terms, with a log-normal prior."""

    name: str
    median: float
    spread: float  # the standard deviation of its logarithm
    most: float = np.inf  # an upper limit


@dataclass(frozen=True)
class Term:
    """The prior of one term: its standard deviation is s·scale^power, for the signal's size s."""

    scale: Scale
    power: int = 1


class Shape(ABC):
    """One kind of atom. Arrays of `parameters` are (atom, 4), and what a shape lacks is zero."""

    name: str
    abundance: float  # a of the prior in atoms.py: how common the shape is
    is_local = True  # whether a location and a width alone describe an atom
    is_compact = True  # whether an atom can be confined to a small part of the domain
    smooth_axes = (True, True, True, True)  # which parameters are continuous, and so can be moved
    terms: tuple[Term, ...]
    details: tuple[Term, ...] = ()  # further terms, which only very precise data call for
    is_edge = False  # whether it has edges, which `steps` gives
    is_step = False  # whether it is one edge and little else. Its width is then a blur
    is_tied = False  # whether its edges share their heights
    closest = 0.0  # pixels from its edge or kink to any other; 0 if there is no such limit

    def __init__(self, basis: Basis, derivative: bool) -> None:
        self.basis, self.derivative, self.pixel = basis, derivative, basis.pixel

    @abstractmethod
    def transform(self, rows: slice, parameters: np.ndarray) -> np.ndarray:
        """The samples of `terms` at the basis's modes in `rows`, as (atom, term, mode)."""

    @abstractmethod
    def values(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        """The `terms` as (atom, term, x)."""

    @abstractmethod
    def propose(self, scan: "Scan", count: int) -> np.ndarray:
        """The parameters of about `count` atoms that the residual resembles most."""

    @property
    @abstractmethod
    def limits(self) -> np.ndarray:
        """The least and the greatest parameters, as (2, 4)."""

    def resolution(self, parameters: np.ndarray) -> np.ndarray:
        """The change in each parameter that makes a noticeably different atom, as (atom, 4)."""
        width = np.maximum(parameters[:, WIDTH], self.pixel / 100)
        return parameters_at(np.maximum(width, self.pixel), width / 2, 0.25 / width, 0.4 / width**2)

    def steps(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of one atom that has edges: their offsets in widths, and each term's jump, as (edge, term)."""
        return np.zeros(1), np.ones((1, 1))

    def step_slopes(self, parameters: np.ndarray) -> np.ndarray:
        """The derivatives of those jumps by the parameters, as (edge, parameter, term)."""
        return np.zeros((1, 4, 1))

    def frequency(self, parameters: np.ndarray) -> float:
        """The cycles at which one atom repeats, or 0 if it does not."""
        return 0.0

    def alternatives(self, parameters: np.ndarray) -> Alternatives:
        """What could stand for one atom: each time the name of a shape, and one or more atoms of it."""
        return []

    def joins(self, scan: "Scan") -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Sets of the fit's atoms that may be parts of one of this shape, each with its parameters."""
        return iter(())

    def transform_details(self, rows: slice, parameters: np.ndarray, count: int) -> np.ndarray:
        """As `transform`, for the first `count` of `details`."""
        raise NotImplementedError

    def detail_values(self, x: np.ndarray, parameters: np.ndarray, count: int) -> np.ndarray:
        """As `values`, for the first `count` of `details`."""
        raise NotImplementedError

    def log_cell(self, parameters: np.ndarray) -> np.ndarray:
        """ln of the prior probability of each atom's resolution cell. Widths are log-uniform."""
        low, high = self.limits
        ranges = np.tile(high - low, (len(parameters), 1))
        if high[WIDTH]:
            ranges[:, WIDTH] = parameters[:, WIDTH] * np.log(high[WIDTH] / low[WIDTH])
        cells = self.resolution(parameters)
        return np.log(cells / np.maximum(ranges, cells)).sum(axis=1)


def parameters_at(
    location: np.ndarray | float = 0.0,
    width: np.ndarray | float = 0.0,
    cycles: np.ndarray | float = 0.0,
    sweep: np.ndarray | float = 0.0,
) -> np.ndarray:
    """An array of parameters, from columns that broadcast."""
    columns = location, width, cycles, sweep
    found = np.empty((np.broadcast(*columns).size, len(columns)))
    for index, column in enumerate(columns):
        found[:, index] = column
    return found
