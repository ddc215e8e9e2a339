"""The second model: between knots, the signal is made of independent band-limited pieces.

The first model shares one smooth part and stops at third derivatives, so its error is about 1e-4.
This one suits pieces that have nothing in common, and it converges to rounding error.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import block_diag
from scipy.special import ndtr

from fourier_edges.core.types import Edges
from fourier_edges.detectors.gridless.evidence import Problem
from fourier_edges.model.legendre import gauss_rule, legendre_transforms

OFFSET = 2.0  # the prior size of a piece's mean, in units of its variation
CROSSING = 0.05  # pixels
DECADES = np.arange(-1, 15, 0.25)  # candidates for log10 of the prior's size over the noise


def _triangle(matrix: np.ndarray) -> np.ndarray:
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def _prior_root(half: float, band: float, precision: float) -> np.ndarray:
    """R, where RRᵀ is the covariance of a piece's Legendre coefficients."""
    z = np.pi * band * half
    degrees = np.arange(1, int(1.4 * z) + 40)
    terms = 2 + int(np.sum(np.cumsum(np.log(z / (2 * degrees - 1))) > np.log(precision)))
    nodes, weights = gauss_rule(terms)
    cycles = band * half * (nodes + 1) / 2
    waves = legendre_transforms(cycles, -1, 1, terms).T * np.sqrt(weights * (1 - nodes) / 2)
    root = np.hstack([waves.real, waves.imag, OFFSET * np.eye(terms, 1)])
    return _triangle(root.T * (2 * np.arange(terms) + 1)).T


class Pieces:
    """The posterior for given breaks and band, at the most likely size of the pieces."""

    def __init__(self, problem: Problem, breaks: np.ndarray, band: float, precision: float) -> None:
        self.problem, self.breaks, self.band, self.precision = problem, breaks, band, precision
        space, self.limits = problem.space, np.concatenate([[-1], breaks, [1]])
        halves = np.diff(self.limits) / 2
        roots = [_prior_root(half, band, precision) for half in halves]
        self.terms, self.root = [len(root) for root in roots], block_diag(*roots)
        self.jumps = self._across(0)
        spikes = np.exp(-1j * np.pi * np.outer(space.modes, breaks)) / 2
        blocks = map(
            legendre_transforms,
            [space.modes] * halves.size,
            self.limits,
            self.limits[1:],
            self.terms,
        )
        columns = np.hstack(list(blocks))
        if space.derivative:
            slopes = [
                np.pad(legendre.legder(np.eye(n)), [(0, 1), (0, 0)]) / h
                for n, h in zip(self.terms, halves, strict=True)
            ]
            columns = columns @ (block_diag(*slopes) @ self.root) + spikes @ self.jumps
        self.rows = (
            space.rows.of(columns) if space.derivative else space.rows.of(columns) @ self.root
        )
        # Moving a break adds a spike times its jump, and to a derivative also a spike's derivative.
        movers = space.rows.of(np.hstack([spikes, 1j * np.pi * space.modes[:, None] * spikes]))
        count, channels = len(self.root), problem.y.shape[1]
        triangle = _triangle(np.hstack([self.rows, movers, problem.y]))
        left, sizes, self.right = np.linalg.svd(triangle[:count, :count], full_matrices=False)
        rest = np.vstack([left.conj().T @ triangle[:count, count:], triangle[count:, count:]])
        sizes = np.append(sizes, np.zeros(len(rest) - sizes.size))

        ratios = 100**DECADES
        spreads = 1 + np.outer(ratios, sizes**2)
        misfits = (1 / spreads) @ np.abs(rest[:, -channels:]) ** 2
        evidence = problem.log_evidence(np.log(spreads).sum(axis=1), misfits)
        best, rank = np.argmax(evidence), len(self.right)
        self.log_evidence, self.variance = float(evidence[best]), problem.variance(misfits[best])
        self.ratio, self.spread = ratios[best], spreads[best, :rank]
        gains = self.ratio * sizes[:rank] / self.spread
        self.response = self.right.conj().T @ (gains[:, None] * rest[:rank])  # to movers and data
        self.mean = self.response[:, -channels:]
        self.whitened = rest / np.sqrt(spreads[best])[:, None]

    def _across(self, order: int) -> np.ndarray:
        """The map from the pieces' parameters to the jumps in value (0) or slope (1)."""
        firsts, lasts = [], []
        for terms, length in zip(self.terms, np.diff(self.limits), strict=True):
            n = np.arange(terms)
            lasts.append((n * (n + 1) / length) ** order)
            firsts.append(lasts[-1] * (-1.0) ** (n + order))
        return (block_diag(*firsts)[1:] - block_diag(*lasts)[:-1]) @ self.root

    @cached_property
    def tangents(self) -> np.ndarray:
        """The model's derivative by each break, as (channel, mover, break)."""
        heights = self.jumps @ self.mean
        parts = (
            [self._across(1) @ self.mean, heights]
            if self.problem.space.derivative
            else [heights, 0 * heights]
        )
        return -np.concatenate(
            [part.T[:, None] * np.eye(self.breaks.size) for part in parts], axis=1
        )

    @cached_property
    def newton(self) -> tuple[np.ndarray, np.ndarray]:
        """The covariance of the breaks, and their Gauss-Newton step."""
        movers, y = np.hsplit(self.whitened, [2 * self.breaks.size])
        slopes = movers @ self.tangents
        weighted = slopes.conj().mT * (self.problem.parts / self.variance)[:, None, None]
        precision = np.sum(weighted @ slopes, axis=0).real + np.eye(self.breaks.size) / 0.02**2
        covariance = np.linalg.inv(precision)
        return covariance, covariance @ np.einsum("cpr,rc->p", weighted, y).real

    def uncertainty(self, functionals: np.ndarray) -> np.ndarray:
        """The posterior variance of some linear functionals of the parameters, by channel."""
        seen = functionals @ self.right.conj().T
        unseen = np.linalg.norm(functionals - seen @ self.right, axis=1) ** 2 * (
            len(self.right) < len(self.root)
        )
        return np.outer(
            self.ratio * (np.abs(seen) ** 2 @ (1 / self.spread) + unseen), self.variance
        )

    def kinks(self) -> np.ndarray:
        """Whether the pieces cross so near each break that its jump is only its misplacement."""
        value, slope = (np.linalg.norm(self._across(order) @ self.mean, axis=1) for order in (0, 1))
        return value < CROSSING * self.problem.space.pixel * slope

    def residual(self) -> np.ndarray:
        return self.problem.y - self.rows @ self.mean

    def edges(self) -> Edges:
        """Every break as an edge, however small its jump."""
        heights, fixed, covariance = (
            self.jumps @ self.mean,
            self.uncertainty(self.jumps),
            self.newton[0],
        )
        slopes = -self.jumps @ self.response[:, : 2 * self.breaks.size] @ self.tangents
        slopes += (self._across(1) @ self.mean).T[:, None] * np.eye(self.breaks.size)
        variance = fixed + np.abs(np.sum((slopes @ covariance) * slopes.conj(), axis=-1)).T
        before = np.outer(self.ratio * np.sum(self.jumps**2, axis=1), self.variance)
        evidence = (
            self.problem.parts / 2 * (np.abs(heights) ** 2 / variance + np.log(variance / before))
        )
        edges = Edges(self.breaks, heights, np.sqrt(np.diag(covariance)), np.sqrt(variance))
        return replace(
            edges,
            evidence=evidence.sum(axis=1),
            width=0 * self.breaks,
            noise=np.sqrt(self.variance),
            residual=self.residual(),
            signal=self.signal,
        )

    def signal(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The posterior mean and standard deviation of f, or of f - f(-1) for a derivative."""
        points = np.append(-1.0, x)
        blur = np.sqrt(np.diag(self.newton[0]))
        passed = ndtr((points[:, None] - self.breaks) / np.maximum(blur, 1e-9))
        shares = -np.diff(passed, prepend=1, append=0, axis=1)
        blocks = [
            share[:, None]
            * legendre.legvander(np.clip((2 * points - a - b) / (b - a), -1, 1), n - 1)
            for share, a, b, n in zip(
                shares.T, self.limits, self.limits[1:], self.terms, strict=False
            )
        ]
        values = np.hstack(blocks) @ self.root
        values = values[1:] - self.problem.space.derivative * values[0]
        either_side = (passed * (1 - passed))[1:] @ np.abs(self.jumps @ self.mean) ** 2
        return values @ self.mean, np.sqrt(self.uncertainty(values) + either_side)
