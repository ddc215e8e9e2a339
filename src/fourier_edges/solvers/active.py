"""The posterior on a few active columns, and what each change to them would gain.

Every state is factored afresh from Gram columns, so rounding errors do not build up as they do
under rank-one updates. Columns have unit norm and ν is the noise's standard deviation.
"""

from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from fourier_edges.solvers.columns import Columns
from fourier_edges.solvers.scaling import Scaling

RIDGE = 1e-13  # the least ν²/γ, which keeps the factorisation definite
DEPENDENT = 1e-9  # a column with less of its squared norm outside the model adds nothing to it
MAX_VALUES = 12_000_000  # in the active columns and their Gram columns
PEERS = 0.15  # of the best column's q²/s: others above it join in the same step,
APART = 0.12  # if their cosines are below this


class Dictionary:
    """The problem without its units, and the columns and Gram columns that are in use."""

    def __init__(self, columns: Columns, y: np.ndarray) -> None:
        correlations = columns.correlate(y)
        self.scaling = Scaling.of(columns.norms, correlations, y)
        self.columns, self.y = columns, y / self.scaling.data
        self.correlations = correlations / (self.scaling.columns * self.scaling.data)
        self.squares = np.isfinite(self.scaling.columns) + 0.0  # 1, unless a norm was estimated
        self.room = max(MAX_VALUES // (y.size + columns.count), 16)  # columns that memory holds
        self._entries: dict[int, np.ndarray] = {}
        self._support: list[int] = []

    def learn_norm(self, j: int) -> None:
        size = np.linalg.norm(self.columns.column(j)) / self.scaling.columns[j]
        self.squares[j], self.columns.known[j] = size**2, True

    def entry(self, j: int) -> np.ndarray:
        """Column j, followed by its products with every column."""
        if j not in self._entries:
            column, norms = self.columns.column(j), self.scaling.columns
            gram = self.columns.gram_column(j, column) / norms
            self._entries[j] = np.concatenate([column, gram]) / norms[j]
        return self._entries[j]

    def fetch(self, support: list[int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Φᵀ, ΦᵀΘ and ΦᵀΦ, for the active columns Φ."""
        if not support or support != self._support:
            rows, width = self.y.size, self.y.size + self.squares.size
            both = np.array([self.entry(j) for j in support]).reshape(-1, width)
            gram = both[:, rows:]
            self._support, self._fetched = support, (both[:, :rows], gram, gram[:, support])
            if len(self._entries) > self.room:
                self._entries = {j: self._entries[j] for j in support}
        return self._fetched


def gain(z: np.ndarray) -> np.ndarray:
    """What a column adds to the ln evidence at its best variance, from z = q²/s."""
    z = np.maximum(z, 1)
    return (z - 1 - np.log(z)) / 2


class Active:
    """The posterior for a support, its prior variances γ and the noise variance ν²."""

    def __init__(
        self, problem: Dictionary, support: list[int], variances: np.ndarray, noise: float
    ) -> None:
        self.problem, self.support, self.noise = problem, support, noise
        self.ridge = np.maximum(noise / variances, RIDGE)
        self.variances = noise / self.ridge
        columns, self.gram, self.cosines = problem.fetch(support)
        self.root, log_det = np.zeros((0, 0)), 0.0  # R, with Σ = ν²RᵀR
        if support:
            lower, failed = dpotrf(self.cosines + np.diag(self.ridge), lower=1)
            self.root = np.eye(len(support)) if failed else dtrtri(lower, lower=1)[0]
            log_det = np.inf if failed else np.log(lower.diagonal() ** 2 / self.ridge).sum()
        self.mean = self.root @ problem.correlations[support] @ self.root
        residual = problem.y - self.mean @ columns
        self.misfit, rows = residual @ residual, residual.size
        energy = (self.misfit + self.ridge @ self.mean**2) / noise
        self.log_evidence = -(rows * np.log(2 * np.pi * noise) + log_det + energy) / 2

        self.diagonal = np.einsum("ij,ij->j", self.root, self.root)
        self.likeliest_noise = self.misfit / max(
            rows - len(support) + self.ridge @ self.diagonal, 1
        )
        # Tipping and Faul's s (times ν²) and q²/s of each active column, without itself.
        self.s = np.maximum(1 / self.diagonal - self.ridge, RIDGE)
        self.z = (self.mean / self.diagonal) ** 2 / (self.s * noise)

    def best_variances(self) -> np.ndarray:
        """Of each active column, if the others stay as they are."""
        return self.noise * np.maximum(self.z - 1, 1e-3) / self.s

    def contributions(self) -> np.ndarray:
        """What each active column adds to the ln evidence now."""
        ratio = self.s / self.ridge
        return (self.z * ratio / (1 + ratio) - np.log1p(ratio)) / 2

    @cached_property
    def _inactive(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """RΦᵀΘ; and of each column, the squared norm that the model explains, and ν²q."""
        whitened = self.root @ self.gram
        q = self.problem.correlations - self.mean @ self.gram
        q[self.support] = 0
        return whitened, np.einsum("ij,ij->j", whitened, whitened), q

    def pruned_errors(self) -> np.ndarray:
        """An inactive column would get the mean q/s and the variance 1/s: their rms about zero."""
        _, explained, q = self._inactive
        s = np.maximum(self.problem.squares - explained, DEPENDENT)
        return np.sqrt(s * self.noise + q**2) / s

    def additions(self, threshold: float, most: int) -> tuple[list[int], list[float]]:
        """The columns with the largest q²/s above `threshold`, and their best variances."""
        problem, (_, explained, q) = self.problem, self._inactive
        s = np.maximum(problem.squares - explained, DEPENDENT)
        z, bar = q * q / s, threshold * self.noise
        chosen, variances = list[int](), list[float]()
        while len(chosen) < most and z[j := int(z.argmax())] > bar:
            if not problem.columns.known[j]:
                problem.learn_norm(j)
                s[j] = max(problem.squares[j] - explained[j], DEPENDENT)
                z[j] = q[j] ** 2 / s[j]
                continue
            chosen.append(j)
            variances.append((z[j] - self.noise) / s[j])
            bar = max(bar, PEERS * z[j])
            z *= np.abs(problem.entry(j)[-z.size :]) < APART * problem.squares[j]
        return chosen, variances

    def best_swap(self) -> tuple[int, int, float, float]:
        """The active place and the column that best replaces it, the gain, and its variance."""
        whitened, explained, q = self._inactive
        leaks = self.root.T @ whitened / np.sqrt(self.diagonal)[:, None]
        s = np.maximum(self.problem.squares - explained, DEPENDENT) + leaks**2
        z = (q + leaks * (self.mean / np.sqrt(self.diagonal))[:, None]) ** 2 / s
        z[:, self.support] = 0
        z *= self.problem.columns.known
        gains = gain(z.max(axis=1) / self.noise) - gain(self.z)
        i = int(gains.argmax())
        j = int(z[i].argmax())
        return i, j, gains[i], (z[i, j] - self.noise) / s[i, j]
