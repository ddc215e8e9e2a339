"""A sparse approximation of the Gram matrix Jᴴ W J of the contours' transform.

J is the derivative of the samples by each point's shift along its normal and by its height, and W
holds the samples' weights. For points p and q that are Δ apart, the entries are

    shift, shift:    h_p* h_q · Σ W exp(iω·Δ)
    shift, height:   -h_p* · n_q·Σ W (-iω/|ω|²) exp(iω·Δ)
    height, height:  n_p·Σ W (ωωᵀ/|ω|⁴) exp(iω·Δ)·n_q,

each times ds_p ds_q Σ s_p* s_q over the coils' sensitivities s. The sums over the samples depend
on Δ alone, so they are tabulated once. They are tapered to zero at some reach, which makes the
matrix sparse. Bohman's taper for the plane keeps it positive definite (Gneiting, 2002).

The tables hold the blur of a typical contour. A point with another width is scaled, so that a long
straight contour has the right precision.
"""

from dataclasses import dataclass

import finufft
import numpy as np
from scipy import sparse

from fourier_edges.detectors.image.contours import Contours, make_tree
from fourier_edges.detectors.image.widths import LineSpectrum

TABLE_DENSITY = 6  # entries in a pixel, between which linear interpolation errs by a few percent
NEIGHBOURS = 60  # of a typical point within the reach, which sets the cost of a factorisation
REACH_LIMITS = 6.0, 40.0  # pixels: the main lobe of the sums must fit, and the tables stay small


@dataclass(frozen=True)
class Gram:
    """Three blocks (point, point). `shifts` is real; the others are complex if the heights are."""

    shifts: sparse.csr_array
    mixed: sparse.csr_array  # its rows are shifts, and its columns heights
    heights: sparse.csr_array

    def compute_energy(self, contours: Contours) -> np.ndarray:
        """Each point's share of hᴴ G h over its own contour: the χ² of that contour's samples."""
        pairs, height = self.heights.tocoo(), contours.height
        terms = (height[pairs.row].conj() * pairs.data * height[pairs.col]).real
        same = contours.contour[pairs.row] == contours.contour[pairs.col]
        return np.bincount(pairs.row, terms * same, contours.size)


def choose_reach(contours: Contours) -> float:
    """The distance in pixels within which a typical point has NEIGHBOURS others."""
    tree = make_tree(contours.point)
    return float(np.clip(np.median(tree.query(tree.data[::8], [NEIGHBOURS])[0]), *REACH_LIMITS))


class GramTables:
    """The sums over samples at `omega` (2, n) with `weights` (n,), for contours like `contours`."""

    def __init__(
        self, omega: np.ndarray, weights: np.ndarray, reach: float, contours: Contours
    ) -> None:
        radius = np.hypot(*omega)
        self.reach, self.spectrum = reach, LineSpectrum.from_samples(radius, weights)
        self.width = np.median(contours.width, keepdims=True)
        self.side = side = 2 * int(TABLE_DENSITY * reach) + 5
        x, y = omega / (radius**2 + 1e-6)
        factors = np.array([np.ones(x.size), -1j * x, -1j * y, x * x, x * y, y * y])
        rows = factors * (weights * np.exp(-((self.width * radius) ** 2)))
        u, v = omega / TABLE_DENSITY
        sums = finufft.nufft2d1(u, v, rows, (side, side), eps=1e-4, upsampfac=1.25, nthreads=1)
        offsets = (np.arange(side) - side // 2) / (TABLE_DENSITY * reach)
        sums *= _compute_taper(np.hypot(offsets[:, None], offsets))
        sums = sums.reshape(len(rows), -1).T
        real = np.isrealobj(contours.height)
        self.tables = np.ascontiguousarray(sums.real if real else sums, "f" if real else "F")

    def assemble(self, contours: Contours, sensitivity: np.ndarray) -> Gram:
        """`sensitivity` (channel, point) holds the coils' maps at the points."""
        size, single = contours.size, self.tables.dtype
        p, q = make_tree(contours.point).query_pairs(self.reach, output_type="ndarray").T
        p, q = np.r_[np.arange(size), p], np.r_[np.arange(size), q]
        plain, x, y, xx, xy, yy = self._look_up(contours.point[p] - contours.point[q])
        coupled = (sensitivity * contours.length).T.astype(np.complex64)
        coupling = np.einsum("pc,pc->p", coupled.conj().take(p, axis=0), coupled.take(q, axis=0))
        coupling = coupling if np.iscomplexobj(self.tables) else coupling.real

        by_shift, by_height = self._scale_for_widths(contours.width)
        h = (by_shift * contours.height).astype(single)
        n = (by_height * contours.normal).astype(np.complex64)
        hp, hq, px, py, qx, qy = h[p].conj(), h[q], n.real[p], n.imag[p], n.real[q], n.imag[q]
        shifts = (coupling * plain * hp * hq).real
        mixed_pq = -hp * coupling * (qx * x + qy * y)
        mixed_qp = (hq * coupling * (px * x + py * y)).conj()
        heights = coupling * (px * qx * xx + (px * qy + py * qx) * xy + py * qy * yy)

        # The three blocks share one pattern, so it is sorted once.
        rows, columns = np.r_[p, q[size:]], np.r_[q, p[size:]]
        pattern = sparse.csr_array((np.arange(rows.size), (rows, columns)), (size, size))

        def fill(upper: np.ndarray, lower: np.ndarray) -> sparse.csr_array:
            values = np.r_[upper, lower[size:]][pattern.data]
            return sparse.csr_array((values, pattern.indices, pattern.indptr), pattern.shape)

        return Gram(fill(shifts, shifts), fill(mixed_pq, mixed_qp), fill(heights, heights.conj()))

    def _look_up(self, offset: np.ndarray) -> np.ndarray:
        """(table, pair): the six sums at each Δ, by bilinear interpolation."""
        position = (TABLE_DENSITY * offset).astype(np.complex64) + (1 + 1j) * (self.side // 2)
        (s, i), (t, j) = np.modf(position.real), np.modf(position.imag)
        corner = i.astype(int) * self.side + j.astype(int)
        columns = corner[:, None] + [0, 1, self.side, self.side + 1]
        shares = np.column_stack([(1 - s) * (1 - t), (1 - s) * t, s * (1 - t), s * t])
        row_starts, shape = 4 * np.arange(offset.size + 1), (offset.size, len(self.tables))
        bilinear = sparse.csr_array((shares.ravel(), columns.ravel(), row_starts), shape)
        return (bilinear @ self.tables.view(np.float32)).view(self.tables.dtype).T

    def _scale_for_widths(self, width: np.ndarray) -> list[np.ndarray]:
        """The factors on each point's derivatives by its shift and by its height."""
        distinct, index = np.unique(width, return_inverse=True)
        precisions = self.spectrum.compute_shift_precision, self.spectrum.compute_overlap
        return [
            np.sqrt(precision(distinct, distinct) / precision(self.width, self.width))[index]
            for precision in precisions
        ]


def _compute_taper(distance: np.ndarray) -> np.ndarray:
    """Bohman's taper for the plane, which falls from 1 at distance 0 to 0 at distance 1."""
    t = np.minimum(distance, 1)
    return (1 - t) * np.sinc(2 * t) + t * np.sinc(t) ** 2
