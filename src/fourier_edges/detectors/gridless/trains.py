"""Shapes that hold several edges: a thin layer, and trains of evenly spaced steps.

One by one, such edges may each be too weak to pay their penalty, and the samples would pass for a bump
or a few waves. As one atom they share their height and their places, and pay once.

A train's parameters are its centre, half its length and its number of edges. `Shape` in `shape.py`
says what each attribute and method means.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from fourier_edges.detectors.gridless.atoms import Atoms
from fourier_edges.detectors.gridless.knots import HEIGHT, Knot
from fourier_edges.detectors.gridless.residual import FINEST
from fourier_edges.detectors.gridless.scan import Scan
from fourier_edges.detectors.gridless.shape import (
    CYCLES,
    LOCATION,
    WIDTH,
    Alternatives,
    Scale,
    Shape,
    Term,
    parameters_at,
)

COUNT = CYCLES  # the column of the parameters that holds a train's number of edges
FEWEST = 4  # edges in a train; fewer are often evenly spaced by chance
TIGHTEST = 4.0  # pixels between them, below which the samples hold no harmonic but the first
TYPICAL_COUNT = 10.0  # one count has about the inverse of this as its prior probability
NEAR_ZERO = 0.1  # cycles below which dividing by the frequency would lose digits
HARMONICS = 8  # that a scan for trains adds up
IN_TUNE = 0.2  # cycles by which the frequency of a weak wave may be off


class Compound(Shape):
    """Sharp steps whose heights are tied."""

    is_edge, is_tied, closest = True, True, 1.0

    def _places(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        offset, heights = self.steps(parameters)
        return parameters[LOCATION] + offset * parameters[WIDTH], heights.T

    def transform(self, rows: slice, parameters: np.ndarray) -> np.ndarray:
        modes, found = self.basis.modes[rows], []
        rate = 1j * np.pi * modes
        slow = np.abs(modes) < NEAR_ZERO
        for places, heights in map(self._places, parameters):
            # The places are evenly spaced, so their impulses are a geometric sequence.
            impulses = np.empty((places.size, modes.size), complex)
            impulses[0], impulses[1:] = np.exp(-np.outer([places[0], places[1] - places[0]], rate))
            terms = heights @ np.cumprod(impulses, axis=0) / 2
            if not self.derivative:
                terms -= np.outer(heights.sum(axis=1), np.exp(-rate) / 2)
                terms /= np.where(slow, 1, rate)
                lengths = 1 - places[:, None]
                boxes = lengths / 2 * np.sinc(modes[slow] * lengths / 2)
                terms[:, slow] = heights @ (boxes * np.exp(-rate[slow] * (1 - lengths / 2)))
            found.append(terms)
        return np.array(found)

    def values(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        places = map(self._places, parameters)
        return np.array([heights @ (x > at[:, None]) for at, heights in places])

    def resolution(self, parameters: np.ndarray) -> np.ndarray:
        return np.tile([self.pixel, self.pixel, 1, 1], (len(parameters), 1))

    def alternatives(self, parameters: np.ndarray) -> Alternatives:
        return [("edge", parameters_at(self._places(parameters)[0]))]


class Layer(Compound):
    """Two opposite edges about a pixel apart or less. The width is the rms one of the box between them.

    The samples show little more than its area, so they cannot tell it from a narrow cusp, and the prior
    decides. Layers are the more abundant, so a lone one is two edges. Among cusps it is one more cusp.
    """

    name, abundance, closest = "layer", 0.5, Knot.closest
    terms = (Term(HEIGHT),)

    @cached_property
    def limits(self) -> np.ndarray:
        return np.array([[-1, 0.06 * self.pixel, 0, 0], [1, 0.35 * self.pixel, 0, 0]])

    def resolution(self, parameters: np.ndarray) -> np.ndarray:
        return Shape.resolution(self, parameters)

    def steps(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.sqrt(3) * np.array([-1, 1]), np.array([[1], [-1]])

    def propose(self, scan: Scan, count: int) -> np.ndarray:
        """The scan for cusps finds them, and a layer is among a cusp's alternatives."""
        return np.zeros((0, 4))

    def alternatives(self, parameters: np.ndarray) -> Alternatives:
        same = parameters[None]
        return [*super().alternatives(parameters), ("bump", same), ("cusp", same)]


class Staircase(Compound):
    """Equal steps from location - width to location + width. With a slope, that is a sawtooth.

    Two corrections let the heights drift along the train.
    """

    name, abundance, is_local, is_compact = "staircase", 0.03, False, False
    smooth_axes = (True, True, False, False)
    terms = Term(HEIGHT), *[Term(Scale("drift of a train", median=0.05, spread=1.5))] * 2
    edges_per_period = 1  # edges after which the signal repeats

    @cached_property
    def limits(self) -> np.ndarray:
        most = max(FEWEST, 2 // (TIGHTEST * max(self.pixel, FINEST)))
        return np.array([[-1, self.pixel, FEWEST, 0], [1, 1, most, 0]])

    def log_cell(self, parameters: np.ndarray) -> np.ndarray:
        return np.full(len(parameters), np.log(self.pixel**2 / TYPICAL_COUNT))

    def steps(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        index = np.arange(round(parameters[COUNT]))
        offset = 2 * index / index[-1] - 1
        signs = 1 - 2 * (index % self.edges_per_period)
        return offset, signs[:, None] * legendre.legvander(offset, 2)

    def propose(self, scan: Scan, count: int) -> np.ndarray:
        """By all harmonics, and by the overtones alone, which a strong wave nearby cannot mislead."""
        slowest, fastest = self.limits[:, COUNT] / self.edges_per_period
        return np.vstack([self._match(scan, slowest, fastest, skipped) for skipped in (0, 1)])

    def joins(self, scan: Scan) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """A wave or a train of the other kind, with its overtones; or its overtones alone."""
        atoms, cycles = scan.atoms, _find_frequencies(scan.atoms)
        slowest, fastest = self.limits[:, COUNT] / self.edges_per_period
        is_other = atoms.shape != atoms.dictionary.index[self.name]
        is_overtone = np.zeros(len(atoms), bool)
        for atom in np.argsort(cycles):
            first = cycles[atom]
            if is_overtone[atom] or not is_other[atom] or not slowest <= first <= fastest:
                continue
            harmonic = np.rint(cycles / first)
            is_harmonic = np.abs(cycles - harmonic * first) < IN_TUNE * harmonic
            is_overtone |= is_harmonic & (harmonic > 1)
            for parts in map(np.flatnonzero, (is_harmonic, is_harmonic & (harmonic > 1))):
                if parts.size:
                    yield parts, self._match(scan.without(parts), first - IN_TUNE, first + IN_TUNE)

    def _match(self, scan: Scan, slowest: float, fastest: float, skipped: int = 0) -> np.ndarray:
        """The best trains whose frequency lies between these limits, in cycles."""
        harmonics = 1 + self.edges_per_period * np.arange(skipped, HARMONICS)
        period, place = scan.waves.match_train(harmonics, slowest, fastest)
        spacing, end = period / self.edges_per_period, 1 - self.pixel
        first = (place + end) % spacing - end
        places = np.arange(first, end, spacing)
        if places.size < FEWEST:
            return np.zeros((0, 4))
        # A train may fill only part of the domain, so its best run of edges is proposed too.
        signs = 1 - 2 * (np.arange(places.size) % self.edges_per_period)
        sums = np.cumsum(np.pad(signs * scan.correlate_steps(places), [(0, 0), (1, 0)]), axis=1)
        start, stop = np.triu_indices(places.size + 1, FEWEST)
        best = np.argmax(
            np.sum(np.abs(sums[:, stop] - sums[:, start]) ** 2, axis=0) / (stop - start)
        )
        runs = np.unique([[0, places.size - 1], [start[best], stop[best] - 1]], axis=0)
        return self._between(places[runs], spacing)

    def alternatives(self, parameters: np.ndarray) -> Alternatives:
        """Free edges, the first harmonic alone, and one edge more or less at either end."""
        first, last = parameters[LOCATION] + np.array([-1, 1]) * parameters[WIDTH]
        spacing = (last - first) / (parameters[COUNT] - 1)
        changes = spacing * np.array([[1, 0], [0, -1], [1, -1], [-1, 0], [0, 1]])
        trains = self._between(changes + np.array([first, last]), spacing)
        cycles = self.frequency(parameters)
        return [
            *super().alternatives(parameters),
            ("wave", parameters_at(cycles=cycles)),
            ("burst", parameters_at(parameters[LOCATION], 0.7 * parameters[WIDTH], cycles)),
            *[(self.name, train[None]) for train in trains],
        ]

    def frequency(self, parameters: np.ndarray) -> float:
        return float((parameters[COUNT] - 1) / (self.edges_per_period * parameters[WIDTH]))

    def _between(self, ends: np.ndarray, spacing: float) -> np.ndarray:
        """The parameters of those trains that fit in the domain, from (train, first or last edge)."""
        first, last = ends.T
        count = np.rint((last - first) / spacing) + 1
        found = parameters_at((first + last) / 2, (last - first) / 2, count)
        fits = np.abs(found[:, LOCATION]) + found[:, WIDTH] < 1
        return found[
            fits & (found[:, COUNT] >= FEWEST) & (found[:, COUNT] <= self.limits[1, COUNT])
        ]


class SquareWave(Staircase):
    """The same with steps that go up and down in turn."""

    name, edges_per_period = "square wave", 2


def _find_frequencies(atoms: Atoms) -> np.ndarray:
    shapes = [atoms.dictionary.shapes[shape] for shape in atoms.shape]
    return np.array(
        [shape.frequency(own) for shape, own in zip(shapes, atoms.parameters, strict=True)]
    )
