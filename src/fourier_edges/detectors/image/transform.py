"""The Fourier transform of an image that is made of contours, and its derivatives.

Let the image jump by h across contours with the normal n, and let a Gaussian of standard deviation
w blur that step. Its gradient is h·n on the contours, so by Green's theorem its transform is

    F(ω) = -iω/|ω|² · ∮ s h n exp(-iω·x) exp(-w²|ω|²/2) ds,

where ω is in radians per pixel and s is a coil's sensitivity. Each point's h·n·ds is a dipole: two
opposite charges on either side of the contour. The integral is then a non-uniform FFT of type 3.

One FFT cannot give each contour a blur of its own. So each blur is written as a weighted sum of a
few fixed ones, which take one FFT each.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import finufft
import numpy as np

from fourier_edges.detectors.image.contours import Contours
from fourier_edges.detectors.image.fourier import FINUFFT

# Pixels from a point to each of its charges. That blurs no sample by more than 0.3%, and the
# difference of the two charges needs the FFT to be accurate to only four digits.
DIPOLE = 0.03
# Pixels. Their sums give any blur between to 0.3% at low frequencies, where a step has its power.
FIXED_WIDTHS = np.array([0.0, 0.55, 1.0, 1.6, 2.4])
_FINUFFT: dict[str, Any] = FINUFFT | {"eps": 1e-4}


def compute_blur(width: np.ndarray, radius: np.ndarray) -> np.ndarray:
    """exp(-w²|ω|²/2) as (width, radius), where `radius` is |ω|."""
    return np.exp(-np.outer(width**2, radius**2) / 2)


def expand_blur(width: np.ndarray) -> np.ndarray:
    """(fixed width, width): the shares of the fixed blurs that fit each blurred step best."""
    radius = np.linspace(0.1, np.pi * np.sqrt(2), 40)
    distinct, index = np.unique(width, return_inverse=True)
    fixed, wanted = compute_blur(FIXED_WIDTHS, radius), compute_blur(distinct, radius)
    return np.linalg.lstsq((fixed / radius).T, (wanted / radius).T)[0][:, index]  # a step is 1/|ω|


@dataclass(frozen=True)
class ContourTransform:
    """F at the frequencies `omega` (2, n).

    In its methods, `sensitivity` (channel, point) holds the coils' maps at the points, and
    `weighted` (channel, n) is W r: a residual r times the samples' weights W.
    """

    omega: np.ndarray

    @cached_property
    def radius(self) -> np.ndarray:
        return np.hypot(*self.omega)

    @cached_property
    def inverse_laplacian(self) -> np.ndarray:
        return 1 / (self.radius**2 + 1e-6)

    @cached_property
    def _fixed_blurs(self) -> np.ndarray:
        return compute_blur(FIXED_WIDTHS, self.radius)

    def predict(self, contours: Contours, sensitivity: np.ndarray) -> np.ndarray:
        """The samples (channel, n) of the contours."""
        if not contours.size:
            return np.zeros((len(sensitivity), self.radius.size), complex)
        shares = _expand_if_soft(contours.width)
        charge = shares[:, None] * (sensitivity * contours.height * contours.length / (2 * DIPOLE))
        charges = np.concatenate([charge, -charge], axis=2).reshape(-1, 2 * contours.size)
        (x, y), (u, v) = _place_charges(contours), self.omega
        sums = finufft.nufft2d3(x, y, np.ascontiguousarray(charges), u, v, isign=-1, **_FINUFFT)
        sums = sums.reshape(len(shares), len(sensitivity), -1)
        blurs = self._fixed_blurs[: len(shares), None] * self.inverse_laplacian
        return np.sum(sums * blurs, axis=0)

    def correlate(
        self, contours: Contours, sensitivity: np.ndarray, weighted: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Jᴴ W r, where J is the derivative of F by each point's shift along n, and by its height."""
        shares = _expand_if_soft(contours.width)
        filters = self._fixed_blurs[: len(shares)]
        filters = np.vstack([filters, filters * self.inverse_laplacian])
        fields = self._backproject(contours, sensitivity, weighted, filters)
        image, potential = np.sum(fields.reshape(2, len(shares), 2, -1) * shares[:, None], axis=1)
        by_shift = -contours.height.conj() * image.mean(axis=0)
        return by_shift, (potential[0] - potential[1]) / (2 * DIPOLE)

    def correlate_fixed_widths(
        self, contours: Contours, sensitivity: np.ndarray, weighted: np.ndarray
    ) -> np.ndarray:
        """(fixed width, point): Jᴴ W r for the heights, if the contours had each fixed width."""
        filters = self._fixed_blurs * self.inverse_laplacian
        potential = self._backproject(contours, sensitivity, weighted, filters)
        return (potential[:, 0] - potential[:, 1]) / (2 * DIPOLE)

    def _backproject(
        self, contours: Contours, sensitivity: np.ndarray, weighted: np.ndarray, filters: np.ndarray
    ) -> np.ndarray:
        """(filter, charge, point): ds·Σ s* filter·W r exp(iω·x) at each point's two charges."""
        rows = (filters[:, None] * weighted).reshape(-1, self.radius.size)
        (x, y), (u, v) = _place_charges(contours), self.omega
        fields = finufft.nufft2d3(u, v, rows, x, y, isign=1, **_FINUFFT)
        fields = fields.reshape(len(filters), len(sensitivity), 2, -1)
        return np.sum(fields * sensitivity.conj()[:, None], axis=1) * contours.length


def _expand_if_soft(width: np.ndarray) -> np.ndarray:
    """Sharp contours need only the first fixed width."""
    return expand_blur(width) if width.any() else np.ones((1, width.size))


def _place_charges(contours: Contours) -> tuple[np.ndarray, np.ndarray]:
    """x and y of all the positive charges, and then of all the negative ones."""
    offset = DIPOLE * contours.normal
    places = np.concatenate([contours.point + offset, contours.point - offset])
    return places.real.copy(), places.imag.copy()
