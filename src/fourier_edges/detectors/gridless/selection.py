"""Weigh moves that add, remove and exchange atoms, as in stepwise regression.

The pool holds a fit's atoms and some candidates. A move toggles a few members T of the pool: those in
the fit leave it, and the others join. With Φ the terms times their prior deviations, let

    M = ΦᴴC⁻¹Φ + diag(+1 for a candidate, -1 for a member of the fit),    q = ΦᴴC⁻¹y.

The move changes the ln evidence by exactly q_Tᴴ M_TT⁻¹ q_T - ln|det M_TT|. After it, M and q of the
other members follow by a Schur complement, which is the sweep operator of regression.
"""

from dataclasses import replace

import numpy as np

from fourier_edges.detectors.gridless.atoms import PERSISTENCE, Atoms
from fourier_edges.detectors.gridless.posterior import Fit

ROUNDING = 1e-10  # of the evidence that a move takes out, below which its gain has no digits
FORESEEN = 0.3  # the share of its first gain that a move must keep after those made before it
LEAST = 0.05  # of the best move's gain: lesser ones wait until that move has been refined

Moves = list[list[int]]  # the members of the pool that each toggles


class Pool:
    """A fit's atoms, and then the candidates."""

    def __init__(self, fit: Fit, candidates: Atoms) -> None:
        candidates = candidates.with_samples()
        self.fit, self.atoms = fit, fit.atoms + candidates
        self.slots = slots = fit.atoms.dictionary.slots
        self.in_fit = np.arange(len(self.atoms)) < len(fit.atoms)
        bare, channels = replace(candidates, details=0), len(fit.remainder)
        coordinates, remainder = fit.decompose_beside(
            lambda rows: bare.transform(rows).reshape(-1, rows.stop - rows.start)
        )
        self.remainder = remainder[:-channels].reshape(len(candidates), slots, remainder.shape[1])
        # An atom's details stay where they are. An empty slot is a column of zeros.
        main = fit.term < slots
        old, new = (fit.owner * slots + fit.term)[main], slice(len(fit.atoms) * slots, None)
        inverse, size = fit.inverse[:, main], len(self.atoms) * slots
        self.matrix = np.eye(size, dtype=remainder.dtype)
        self.matrix[np.ix_(old, old)] = -inverse.conj().T @ inverse
        self.matrix[new, old] = coordinates[:-channels] @ inverse
        self.matrix[old, new] = self.matrix[new, old].conj().T
        self._couple(np.flatnonzero(~self.in_fit)[:, None])
        self.vector = np.zeros((channels, size), remainder.dtype)
        self.vector[:, old] = fit.mean[:, main]
        self.vector[:, new] = remainder[-channels:] @ remainder[:-channels].conj().T

    def _couple(self, groups: np.ndarray) -> None:
        """Fill in M within each group of candidates, given as (group, member).

        Few pairs of candidates ever meet in a move, and M for all of them would be the main cost.
        """
        columns, equations = self._columns(groups), self.remainder.shape[2]
        terms = self.remainder[groups - len(self.fit.atoms)].reshape(*columns.shape, equations)
        blocks = terms @ terms.conj().swapaxes(1, 2) + np.eye(columns.shape[1])
        self.matrix[columns[:, :, None], columns[:, None]] = blocks

    def _columns(self, moves: np.ndarray) -> np.ndarray:
        return (moves[..., None] * self.slots + np.arange(self.slots)).reshape(
            len(moves), moves.shape[1] * self.slots
        )

    def solve(self, moves: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For moves of one size, (move, member): the change in ln evidence, M_TT⁻¹ and M_TT⁻¹q_T.

        For terms that join, the last two are their posterior covariance and (move, channel, term) mean.
        A move that adds several candidates must have been through `gains`.
        """
        columns = self._columns(moves)
        blocks = self.matrix[columns[:, :, None], columns[:, None]]
        sign, log_det = np.linalg.slogdet(blocks)
        blocks[sign == 0] = np.eye(blocks.shape[1])
        inverse, vector = np.linalg.inv(blocks), self.vector[:, columns].swapaxes(0, 1)
        mean = vector @ inverse
        terms = (mean * vector.conj()).real
        fit = terms.sum(axis=(1, 2)) - ROUNDING * np.abs(terms).sum(axis=(1, 2))
        change = self.fit.background.share * (fit - len(self.vector) * log_det)
        return np.where(sign == 0, -np.inf, change), inverse, mean

    def gains(self, moves: Moves) -> np.ndarray:
        """The change in the score by each move."""
        for move in moves:
            if len(joining := [member for member in move if member >= len(self.fit.atoms)]) > 1:
                self._couple(np.array([joining]))
        gains, sizes = np.zeros(len(moves)), np.array(list(map(len, moves)))
        for size in set(sizes.tolist()):
            members = np.array([move for move in moves if len(move) == size])
            gains[sizes == size] = self.solve(members)[0] + self.prior_change(members)
        return gains

    def prior_change(self, moves: np.ndarray) -> np.ndarray:
        """In the ln prior of the counts and the cells, for moves of one size."""
        shape, leaves = self.atoms.shape[moves], self.in_fit[moves]
        sign, dictionary = np.where(leaves, -1, 1), self.atoms.dictionary
        counts = np.bincount(self.atoms.shape[self.in_fit], minlength=len(dictionary.shapes))
        earlier = np.tril(shape[:, :, None] == shape[:, None], -1)
        others = counts[shape] + (earlier * sign[:, None]).sum(axis=2) - leaves
        rate = PERSISTENCE * (others + dictionary.abundance[shape])
        return np.sum(sign * (np.log(rate) + self.atoms.log_cell[moves]), axis=1)

    def after(self, move: list[int]) -> Atoms:
        """The atoms that a move would leave."""
        chosen = self.in_fit.copy()
        chosen[move] ^= True
        return self.atoms[chosen]

    def make_best(self, moves: Moves, most: int) -> list[Atoms]:
        """Make the moves that pay, best first, up to `most` atoms. Gives the atoms after each.

        This uses the pool up.
        """
        gains, made = self.gains(moves), []
        threshold = LEAST * gains.max(initial=0)
        best_first = np.argsort(-gains)[: np.sum(gains > 1e-3)]
        paying = [
            index
            for index in best_first
            if gains[index] >= threshold or self.in_fit[moves[index]].all()
        ]
        touched: set[int] = set()
        for index, move in zip(paying, self._narrow_to([moves[i] for i in paying]), strict=True):
            if touched.intersection(move):
                continue
            members = np.array([move])
            evidence, inverse, mean = (each[0] for each in self.solve(members))
            gain = evidence + self.prior_change(members)[0]
            if gain < FORESEEN * gains[index]:
                continue
            atoms = self.after(move)
            if len(atoms) > most or atoms.is_crowded():
                continue
            rows = self.matrix[self._columns(members)[0]]
            self.matrix -= rows.conj().T @ (inverse @ rows)
            self.vector -= mean @ rows
            self.in_fit[move] ^= True
            touched.update(move)
            made.append(atoms)
        return made

    def _narrow_to(self, moves: Moves) -> Moves:
        """Drop the candidates that are in none of the `moves`, and return those in the new numbering."""
        is_kept = self.in_fit.copy()
        is_kept[[member for move in moves for member in move]] = True
        self._couple(np.flatnonzero(is_kept & ~self.in_fit)[None])
        columns = np.repeat(is_kept, self.slots)
        self.matrix, self.vector = self.matrix[np.ix_(columns, columns)], self.vector[:, columns]
        self.atoms, self.in_fit = self.atoms[is_kept], self.in_fit[is_kept]
        numbers = np.cumsum(is_kept) - 1
        return [numbers[move].tolist() for move in moves]
