"""Atoms: the local features of a signal, each of one shape of `shape.py`, and their prior.

The number n of atoms of each shape is Poisson, with a rate that has a gamma prior. With that rate
integrated out, the atoms of one shape have the prior probability

    Γ(n + a)/Γ(a) · βⁿ · Π (the share of the parameters' range that one resolution cell takes),

up to a constant, where a is the shape's abundance and β is PERSISTENCE.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.special import gammaln

from fourier_edges.detectors.gridless.shape import LOCATION, WIDTH, Shape

SAME = 3.0  # resolution cells within which two atoms count as the same
PERSISTENCE = 0.8  # β: the prior mean of a shape's count is a·β/(1 - β), four times its abundance


class Dictionary:
    """The shapes that a search may use, and tables of their priors."""

    def __init__(self, shapes: Sequence[Shape], size: float) -> None:
        self.shapes, self.size = shapes, size
        self.pixel, self.near = shapes[0].pixel, shapes[0].basis.blocks[0]
        self.is_edge = np.array([shape.is_edge for shape in shapes])
        self.is_step = np.array([shape.is_step for shape in shapes])
        self.is_compound = self.is_edge & ~self.is_step  # several edges, or an edge and more
        self.is_tied = np.array([shape.is_tied for shape in shapes])
        self.abundance = np.array([shape.abundance for shape in shapes])
        self.limits = np.array([shape.limits for shape in shapes])
        self.is_local = np.array([shape.is_local for shape in shapes])
        self.is_compact = np.array([shape.is_compact for shape in shapes])
        self.free = (self.limits[:, 0] < self.limits[:, 1]) & [s.smooth_axes for s in shapes]
        self.index = {shape.name: index for index, shape in enumerate(shapes)}
        self.plain_edge = self.index["edge"]
        self.slots = max(len(shape.terms) for shape in shapes)  # the columns of an atom
        self.most_details = max(len(shape.details) for shape in shapes)
        terms = [term for shape in shapes for term in (*shape.terms, *shape.details)]
        scales = list(dict.fromkeys(term.scale for term in terms))
        self.log_medians = np.log([scale.median for scale in scales])
        self.spreads = np.array([scale.spread for scale in scales])
        self.log_limits = np.log([scale.most for scale in scales])
        # Which scale each (shape, term) has, and to what power. A power of 0 marks an empty slot.
        self.scale_of, self.power = np.zeros((2, len(shapes), self.slots + self.most_details), int)
        for row, shape in enumerate(shapes):
            for slot, term in (*enumerate(shape.terms), *enumerate(shape.details, self.slots)):
                self.scale_of[row, slot] = scales.index(term.scale)
                self.power[row, slot] = term.power

    def find(self, *names: str) -> list[int]:
        """The indices of those of the named shapes that the dictionary has."""
        return [self.index[name] for name in names if name in self.index]

    def no_atoms(self) -> "Atoms":
        return Atoms(self, np.zeros(0, int), np.zeros((0, 4)), self.log_medians)


@dataclass(frozen=True)
class Atoms:
    """Some atoms, and what they have in common."""

    dictionary: Dictionary
    shape: np.ndarray  # of each atom, as an index into the dictionary's shapes
    parameters: np.ndarray  # (atom, 4)
    log_scales: np.ndarray
    details: int = 0  # how many of its details each atom uses
    # The terms' samples in the first block, before scaling, once `with_samples` has computed them.
    samples: np.ndarray | None = None

    def __len__(self) -> int:
        return self.shape.size

    def __getitem__(self, index: Any) -> "Atoms":
        samples = None if self.samples is None else self.samples[index]
        return replace(
            self, shape=self.shape[index], parameters=self.parameters[index], samples=samples
        )

    def __add__(self, other: "Atoms") -> "Atoms":
        own, others = self.samples, other.samples
        return replace(
            self,
            shape=np.concatenate([self.shape, other.shape]),
            parameters=np.vstack([self.parameters, other.parameters]),
            samples=None if own is None or others is None else np.vstack([own, others]),
        )

    def others(self, shape: np.ndarray | int, parameters: np.ndarray) -> "Atoms":
        """New atoms with the same scales, and the nearest parameters that their shapes allow."""
        shape = np.broadcast_to(shape, len(parameters))
        low, high = self.dictionary.limits[shape].swapaxes(0, 1)
        allowed = np.minimum(np.maximum(parameters, low), high)
        return replace(self, shape=shape, parameters=allowed, samples=None)

    def with_samples(self) -> "Atoms":
        """The same atoms, which keep their samples through births, deaths and changes of scale."""
        if self.samples is not None:
            return self
        return replace(self, samples=self._transform_terms(self.dictionary.near))

    @property
    def location(self) -> np.ndarray:
        return self.parameters[:, LOCATION]

    @property
    def width(self) -> np.ndarray:
        return self.parameters[:, WIDTH]

    @property
    def is_edge(self) -> np.ndarray:
        return self.dictionary.is_edge[self.shape]

    def is_named(self, *names: str) -> np.ndarray:
        """Which atoms have one of these shapes."""
        return np.isin(self.shape, self.dictionary.find(*names))

    @property
    def counts(self) -> np.ndarray:
        """The number of atoms of each shape."""
        return np.bincount(self.shape, minlength=len(self.dictionary.shapes))

    def _by_shape(self) -> Iterator[tuple[Shape, np.ndarray]]:
        for index in sorted(set(self.shape.tolist())):
            yield self.dictionary.shapes[index], self.shape == index

    @cached_property
    def deviations(self) -> np.ndarray:
        """The prior standard deviation of each (atom, term). It is zero in an empty slot."""
        dictionary = self.dictionary
        used = np.s_[self.shape, : dictionary.slots + self.details]
        power, log_scale = dictionary.power[used], self.log_scales[dictionary.scale_of[used]]
        return dictionary.size * np.exp(power * log_scale) * (power != 0)

    @cached_property
    def resolution(self) -> np.ndarray:
        cells = np.empty((len(self), 4))
        for shape, members in self._by_shape():
            cells[members] = shape.resolution(self.parameters[members])
        return cells

    @cached_property
    def log_cell(self) -> np.ndarray:
        cells = np.empty(len(self))
        for shape, members in self._by_shape():
            cells[members] = shape.log_cell(self.parameters[members])
        return cells

    def transform(self, rows: slice) -> np.ndarray:
        """The samples of every term times its prior deviation, as (atom, term, mode)."""
        is_kept = self.samples is not None and rows == self.dictionary.near
        found = self.samples if is_kept else self._transform_terms(rows)
        assert found is not None
        if self.details:
            details = np.zeros((len(self), self.details, found.shape[2]), complex)
            for shape, members in self._by_shape():
                if shape.details:
                    parameters = self.parameters[members]
                    details[members] = shape.transform_details(rows, parameters, self.details)
            found = np.hstack([found, details])
        return (found.view(float) * self.deviations[..., None]).view(complex)

    def _transform_terms(self, rows: slice) -> np.ndarray:
        found = np.zeros((len(self), self.dictionary.slots, rows.stop - rows.start), complex)
        for shape, members in self._by_shape():
            found[members, : len(shape.terms)] = shape.transform(rows, self.parameters[members])
        return found

    def values(self, x: np.ndarray) -> np.ndarray:
        """Every term times its prior deviation, as (atom, term, x)."""
        slots = self.dictionary.slots
        found = np.zeros((*self.deviations.shape, x.size))
        for shape, members in self._by_shape():
            parameters = self.parameters[members]
            found[members, : len(shape.terms)] = shape.values(x, parameters)
            if self.details and shape.details:
                found[members, slots:] = shape.detail_values(x, parameters, self.details)
        return found * self.deviations[..., None]

    def steps(self) -> "Steps":
        """The edges that the atoms have."""
        owner, offset = np.zeros(0, int), np.zeros(0)
        jumps = np.zeros((0, 5, self.deviations.shape[1]))  # each edge's heights, and their slopes
        for atom in np.flatnonzero(self.is_edge):
            shape, parameters = self.dictionary.shapes[self.shape[atom]], self.parameters[atom]
            own, heights = shape.steps(parameters)
            block = np.zeros((own.size, *jumps.shape[1:]))
            block[:, 0, : heights.shape[1]] = heights
            block[:, 1:, : heights.shape[1]] = shape.step_slopes(parameters)
            owner, offset = np.append(owner, np.full(own.size, atom)), np.append(offset, own)
            jumps = np.vstack([jumps, block])
        location = self.location[owner] + offset * self.width[owner]
        leader = self._find_leaders(owner, location)
        return Steps(owner, offset, location, jumps[:, 0], jumps[:, 1:], leader)

    def _find_leaders(self, owner: np.ndarray, location: np.ndarray) -> np.ndarray:
        """For each step, the first one of its edge.

        Where one wave ends and another begins, the steps of two atoms make up one edge. So a step that
        keeps no distance from others joins a neighbour within a pixel.
        """
        is_free = np.array([not self.dictionary.shapes[own].closest for own in self.shape[owner]])
        leader = np.arange(owner.size)
        for left, right in pairwise(np.argsort(location)):
            is_near = location[right] - location[left] < self.dictionary.pixel
            if is_near and (is_free[left] or is_free[right]):
                leader[right] = leader[left]
        return leader

    def resembles(self, other: "Atoms") -> bool:
        """Whether both have the same shapes, with parameters a few resolution cells apart at most."""
        if not np.array_equal(self.counts, other.counts):
            return False
        one, two = (
            each[np.lexsort((*each.parameters.T[::-1], each.shape))] for each in (self, other)
        )
        return bool(np.all(np.abs(one.parameters - two.parameters) <= SAME * one.resolution))

    def find_crowded(self) -> list[int]:
        """The atoms with an edge or a kink outside the domain, or too close to another one."""
        shapes, pixel = self.dictionary.shapes, self.dictionary.pixel
        knots: list[tuple[float, float, int]] = []  # location, least distance, atom
        for atom, index in enumerate(self.shape.tolist()):
            shape, parameters = shapes[index], self.parameters[atom]
            if shape.closest:
                own = parameters[LOCATION] + shape.steps(parameters)[0] * parameters[WIDTH]
                knots += [(place, shape.closest * pixel, atom) for place in own.tolist()]
        crowded = [atom for place, _, atom in knots if abs(place) >= 1]
        for left, right in pairwise(sorted(knots)):
            if right[0] - left[0] < max(left[1], right[1]):
                crowded += [left[2], right[2]]
        return crowded

    def is_crowded(self) -> bool:
        return bool(self.find_crowded())

    def log_prior(self) -> float:
        """Of the atoms and their scales."""
        if self.is_crowded():
            return -np.inf
        dictionary = self.dictionary
        counts = gammaln(self.counts + dictionary.abundance) - gammaln(dictionary.abundance)
        places = len(self) * np.log(PERSISTENCE) + self.log_cell.sum()
        scales = ((self.log_scales - dictionary.log_medians) / dictionary.spreads) ** 2 / 2
        return float(counts.sum() + places - scales.sum())


@dataclass(frozen=True)
class Steps:
    """The edges of some atoms."""

    owner: np.ndarray  # the atom of each
    offset: np.ndarray  # from its atom's location, in its atom's widths
    location: np.ndarray
    heights: np.ndarray  # (edge, term): the jump that each term of its atom has there
    slopes: np.ndarray  # (edge, parameter, term): the derivatives of those jumps
    leader: np.ndarray  # the step that is listed with the height of this one; mostly itself
