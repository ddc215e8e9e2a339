"""The moves of the local search: candidates, and the sets of atoms that each move exchanges.

The pool is the fit's atoms and then the candidates. A move is a list of indices into the pool: those
atoms of the fit leave it, and those candidates join it. `selection.py` weighs the moves.
"""

from collections.abc import Sequence

import numpy as np

from fourier_edges.detectors.gridless.atoms import SAME, Atoms
from fourier_edges.detectors.gridless.posterior import Fit
from fourier_edges.detectors.gridless.scan import Scan
from fourier_edges.detectors.gridless.selection import Moves, Pool
from fourier_edges.detectors.gridless.shape import LOCATION, WIDTH, parameters_at

NEIGHBOURS = 0.1  # the distance, on a domain of length 2, up to which two atoms may be one feature


class Neighbourhood:
    """Moves from a fit, each with the name of its type."""

    def __init__(self, fit: Fit) -> None:
        self.fit, self.atoms, self.scan = fit, fit.atoms, Scan(fit)
        self.moves: Moves = [[atom] for atom in range(len(fit.atoms))]
        self.types = ["death"] * len(fit.atoms)
        self._shapes: list[int] = []  # of the candidates
        self._parameters = [parameters_at(np.zeros(0))]

    def pool(self) -> Pool:
        shapes = np.array(self._shapes, int)
        return Pool(self.fit, self.atoms.others(shapes, np.vstack(self._parameters)))

    def _add_candidates(self, shape: int, parameters: np.ndarray) -> list[int]:
        """Their places in the pool."""
        first = len(self.atoms) + len(self._shapes)
        self._shapes += [shape] * len(parameters)
        self._parameters.append(parameters)
        return list(range(first, first + len(parameters)))

    def _offer(self, name: str, moves: Moves) -> None:
        self.moves += moves
        self.types += [name] * len(moves)

    def add_births(self, shapes: Sequence[int]) -> "Neighbourhood":
        """Add an atom that a scan of the residual proposes, or exchange it for one that it overlaps."""
        atoms = self.atoms
        for shape in shapes:
            count = 2 + atoms.counts[shape] // 3  # a shape that is common is likely to recur
            found = atoms.dictionary.shapes[shape].propose(self.scan, count)
            joining = self._add_candidates(shape, found)
            self._offer("birth", [[new] for new in joining])
            if atoms.dictionary.is_local[shape]:
                reach = SAME * self.fit.pixel + 2 * np.maximum(found[:, WIDTH, None], atoms.width)
                overlaps = np.abs(found[:, LOCATION, None] - atoms.location) < reach
                overlaps &= atoms.dictionary.is_local[atoms.shape]
            else:
                overlaps = np.tile(~atoms.dictionary.is_local[atoms.shape], (len(found), 1))
            self._offer(
                "exchange", [[old, joining[new]] for new, old in np.argwhere(overlaps).tolist()]
            )
        return self

    def add_groups(self, shape: int, groups: Sequence[np.ndarray]) -> "Neighbourhood":
        """Add all atoms of one of the `groups`, whose parameters are each (atom, 4)."""
        self._offer("birth", [self._add_candidates(shape, group) for group in groups])
        return self

    def add_reshapings(self, shapes: Sequence[int]) -> "Neighbourhood":
        """Exchange each atom for the alternatives that its shape names, or add one of those beside it."""
        dictionary = self.atoms.dictionary
        for old, own in enumerate(self.atoms.shape.tolist()):
            for name, parameters in dictionary.shapes[own].alternatives(self.atoms.parameters[old]):
                shape = dictionary.index.get(name)
                if shape is None or shape not in shapes:
                    continue
                joining = self._add_candidates(shape, parameters)
                if len(joining) > 1:
                    self._offer("split", [[old, *joining]])
                elif shape == own:
                    self._offer("shift", [[old, *joining]])
                else:
                    self._offer("reshape", [[old, *joining]])
                    self._offer("birth", [joining])
        return self

    def add_merges(self) -> "Neighbourhood":
        """Turn two neighbours into one atom of any local shape, or remove two successive edges.

        Two edges that rise together may become one step, and two opposite ones a peak or a layer.
        """
        atoms, local = self.atoms, self.atoms.dictionary.is_local
        members = np.flatnonzero(local[atoms.shape])
        members = members[np.argsort(atoms.location[members])]
        pairs = np.column_stack([members[:-1], members[1:]])
        self._offer("pair death", pairs[atoms.is_edge[pairs].all(axis=1)].tolist())
        pairs = pairs[np.diff(atoms.location[members]) < find_neighbour_distance(atoms)]
        main = self.fit.mean[:, self.fit.term == 0][:, pairs]  # (channel, pair, member)
        size, location = np.abs(main).sum(axis=0) + 1e-100, atoms.location[pairs]
        centre = np.sum(size * location, axis=1) / size.sum(axis=1)
        # A box has an rms width of about a third of its length.
        width = np.hypot(np.diff(location)[:, 0] / 3, atoms.width[pairs].mean(axis=1))
        both_edges = atoms.is_edge[pairs].all(axis=1)
        add_up = np.sum(main[..., 0] * main[..., 1].conj(), axis=0).real > 0
        for shape in np.flatnonzero(local).tolist():
            suited = ~both_edges | (add_up == atoms.dictionary.is_step[shape])
            joining = self._add_candidates(shape, parameters_at(centre[suited], width[suited]))
            self._offer("merge", np.column_stack([pairs[suited], joining]).astype(int).tolist())
        return self

    def add_joins(self, shapes: Sequence[int]) -> "Neighbourhood":
        """Exchange some atoms for one of the `shapes`, of which they may be the parts."""
        for shape in shapes:
            for parts, found in self.atoms.dictionary.shapes[shape].joins(self.scan):
                self._offer("join", [[*parts, new] for new in self._add_candidates(shape, found)])
        return self


def find_neighbour_distance(atoms: Atoms) -> float:
    """The distance up to which two atoms may be parts of one feature."""
    return max(NEIGHBOURS, 4 * atoms.dictionary.pixel)


def list_moves(fit: Fit) -> Neighbourhood:
    shapes = range(len(fit.atoms.dictionary.shapes))
    return Neighbourhood(fit).add_births(shapes).add_reshapings(shapes).add_merges()
