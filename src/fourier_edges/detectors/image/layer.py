"""The samples that contours make, and their derivatives.

An image whose gradient is h·n on contours has, by Green's theorem, the transform
-i ω·∮ h n exp(-iω·x) ds / |ω|², with ω in radians per pixel. A coil multiplies h by its map.
"""

from dataclasses import dataclass
from functools import cached_property

import finufft
import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from fourier_edges.detectors.image.curves import Curves
from fourier_edges.detectors.image.fourier import FINUFFT

DIPOLE = 0.01  # pixels from a point to each of the two poles that stand for its h·n
FINE = 6  # entries of a kernel's table in a pixel


@dataclass(frozen=True)
class Layer:
    """Samples at `omega` (2, n) with `weights` that are twice their precisions."""

    omega: np.ndarray
    weights: np.ndarray
    reach: float  # pixels within which the Gram matrix couples two points

    @cached_property
    def _inverse(self) -> np.ndarray:
        return 1 / (np.sum(self.omega**2, axis=0) + 1e-6)

    def transform(self, curves: Curves, seen: np.ndarray) -> np.ndarray:
        """(channel, n), where `seen` (channel, point) holds the maps at the points."""
        charge = seen * curves.height * curves.length / (2 * DIPOLE)
        (x, y), (u, v) = _poles(curves), self.omega
        sums = finufft.nufft2d3(x, y, np.hstack([charge, -charge]), u, v, isign=-1, **FINUFFT)
        return sums * self._inverse

    def gradient(
        self, curves: Curves, seen: np.ndarray, residual: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Jᴴ W r for each point's shift along its normal, and for its height."""
        weighted = self.weights * residual
        (x, y), (u, v), rows = (
            _poles(curves),
            self.omega,
            np.vstack([weighted, weighted * self._inverse]),
        )
        fields = finufft.nufft2d3(u, v, rows, x, y, isign=1, **FINUFFT)
        plain, potential = (
            np.sum(fields.reshape(2, len(seen), 2, -1) * seen.conj()[:, None], axis=1)
            * curves.length
        )
        return -curves.height.conj() * plain.mean(axis=0), (potential[0] - potential[1]) / (
            2 * DIPOLE
        )

    @cached_property
    def _tables(self) -> np.ndarray:
        """Σ W exp(iω·Δ) times 1, -iω/|ω|² and ωω/|ω|⁴, over a square of Δ, tapered to the reach.

        The taper (Bohman's, for the plane) keeps the matrix positive definite.
        """
        side, (x, y) = 2 * int(FINE * self.reach) + 5, self.omega * self._inverse
        rows = self.weights * np.array([1 + 0 * x, -1j * x, -1j * y, x * x, x * y, y * y])
        u, v = self.omega / FINE
        tables = finufft.nufft2d1(
            u, v, rows, (side, side), isign=1, eps=1e-4, upsampfac=1.25, nthreads=1
        )
        far = np.minimum(np.hypot(*np.indices((side, side)) - side // 2) / (FINE * self.reach), 1)
        taper = (1 - far) * np.sinc(2 * far) + (1 - np.cos(2 * np.pi * far)) / (
            2 * np.pi**2 * (far + 1e-12)
        )
        return np.ascontiguousarray(np.moveaxis(tables * taper, 0, -1), np.complex64)

    def gram(self, curves: Curves, seen: np.ndarray) -> tuple[sparse.csr_array, ...]:
        """Jᴴ W J between shifts, between shifts and heights, and between heights."""
        point, size, side = curves.point, curves.point.size, len(self._tables)
        p, q = (
            KDTree(np.column_stack([point.real, point.imag]))
            .query_pairs(self.reach, output_type="ndarray")
            .T
        )
        p, q = np.r_[np.arange(size), p], np.r_[np.arange(size), q]
        apart = (FINE * (point[p] - point[q])).astype(np.complex64) + (1 + 1j) * (side // 2)
        (s, i), (t, j) = np.modf(apart.real), np.modf(apart.imag)
        at, table = (
            i.astype(int) * side + j.astype(int),
            self._tables.reshape(-1, 6).view(np.float32),
        )
        corners = ((0, (1 - s) * (1 - t)), (1, (1 - s) * t), (side, s * (1 - t)), (side + 1, s * t))
        kernel = sum(table.take(at + step, axis=0) * share[:, None] for step, share in corners)
        plain, x, y, xx, xy, yy = np.asarray(kernel).view(np.complex64).T
        felt = (seen * curves.length).T.astype(np.complex64)
        both = np.einsum("pc,pc->p", felt.conj().take(p, axis=0), felt.take(q, axis=0))
        both[:size] /= 2  # a point with itself is counted from both sides
        h, n = curves.height.astype(np.complex64), curves.normal.astype(np.complex64)
        (px, py), (qx, qy) = (n.real[p], n.imag[p]), (n.real[q], n.imag[q])
        shifts = both * plain * h[p].conj() * h[q]
        heights = both * (px * qx * xx + (px * qy + py * qx) * xy + py * qy * yy)
        mixed = -h[p].conj() * both * (qx * x + qy * y), (h[q] * both * (px * x + py * y)).conj()
        order = sparse.csr_array(
            (
                np.arange(1, 2 * p.size + 1) * np.r_[np.ones(p.size), np.arange(p.size) >= size],
                (np.r_[p, q], np.r_[q, p]),
            ),
            (size, size),
        )
        pick = order.data.astype(int) - 1

        def matrix(upper: np.ndarray, lower: np.ndarray) -> sparse.csr_array:
            values = np.r_[upper[:size] + lower[:size], upper[size:], lower]
            return sparse.csr_array((values[pick], order.indices, order.indptr), order.shape)

        return matrix(shifts.real, shifts.real), matrix(*mixed), matrix(heights, heights.conj())


def _poles(curves: Curves) -> tuple[np.ndarray, np.ndarray]:
    poles = np.r_[curves.point + DIPOLE * curves.normal, curves.point - DIPOLE * curves.normal]
    return poles.real.copy(), poles.imag.copy()
