"""A regression y = Θg + n without its units, and a cache of the columns that a solver has used.

In sparse regression, the set of all columns of Θ is called the dictionary. The sequential solver
touches few of them. For each it needs the column itself, and its products with all other columns,
which are one column of the Gram matrix ΘᵀΘ.
"""

import numpy as np

from fourier_edges.solvers.columns import Columns
from fourier_edges.solvers.scaling import Scaling

MAX_CACHED_VALUES = 12_000_000  # in columns and Gram columns together: about 100 MB
MIN_CACHED_COLUMNS = 16  # so that even a huge problem can have a useful support


class Dictionary:
    """The scaled problem, in which the columns have unit norm and max|Θᵀy| = 1.

    Attributes:
        y: the scaled data.
        correlations: Θᵀy.
        squared_norms: of each scaled column. It is one, unless the column is zero or was scaled by
            an estimate of its norm.
        capacity: the number of columns that the cache holds.
    """

    def __init__(self, columns: Columns, y: np.ndarray) -> None:
        correlations = columns.correlate(y)
        self.columns = columns
        self.scaling = Scaling.measure(columns.norms, correlations, y)
        self.y = y / self.scaling.y_scale
        self.correlations = correlations / (self.scaling.column_norms * self.scaling.y_scale)
        self.squared_norms = self.scaling.is_nonzero.astype(float)
        self.capacity = max(MAX_CACHED_VALUES // (y.size + columns.count), MIN_CACHED_COLUMNS)
        self._cache: dict[int, np.ndarray] = {}
        self._last_support: list[int] = []

    def measure_norm(self, j: int) -> None:
        """Replace the estimate of column j's norm by its true value."""
        norm = np.linalg.norm(self.columns.fetch(j)) / self.scaling.column_norms[j]
        self.squared_norms[j] = norm**2
        self.columns.is_exact[j] = True

    def fetch_gram(self, j: int) -> np.ndarray:
        """Return column j of ΘᵀΘ."""
        return self._fetch_column_and_gram(j)[self.y.size :]

    def fetch_active(self, support: list[int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return Φᵀ, ΦᵀΘ and ΦᵀΦ, where Φ holds the columns in `support`."""
        if not support or support != self._last_support:
            rows = self.y.size
            both = np.array([self._fetch_column_and_gram(j) for j in support])
            both = both.reshape(len(support), rows + self.columns.count)
            gram = both[:, rows:]
            self._last_support = support
            self._last_fetched = both[:, :rows], gram, gram[:, support]
            if len(self._cache) > self.capacity:
                self._cache = {j: self._cache[j] for j in support}
        return self._last_fetched

    def _fetch_column_and_gram(self, j: int) -> np.ndarray:
        """Return column j of Θ followed by column j of ΘᵀΘ, as one array."""
        if j not in self._cache:
            column, norms = self.columns.fetch(j), self.scaling.column_norms
            gram = self.columns.fetch_gram(j, column) / norms
            self._cache[j] = np.concatenate([column, gram]) / norms[j]
        return self._cache[j]
