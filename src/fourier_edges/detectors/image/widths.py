"""Learn the width of each contour: the standard deviation w of the Gaussian that blurs its step.

Let t_w be a contour's samples at the width w, and r the residual without that contour. If its height
is scaled to fit, the contour lowers χ² by

    gain(w) = ⟨t_w, r⟩² / ⟨t_w, t_w⟩,    where ⟨a, b⟩ = Re aᴴ W b,

so exp(gain/2) is the likelihood of w. The prior is a spike at w = 0 and a flat slab up to the
largest width. The spike's share is learned from all contours by expectation maximisation, so a
faint contour is sharp in a sharp image and soft in a soft one.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import softmax

from fourier_edges.detectors.image.contours import Contours
from fourier_edges.detectors.image.transform import FIXED_WIDTHS, compute_blur, expand_blur

# The widths that are tried. A blur below 0.3 pixel hardly changes a sample within the grid's limit.
WIDTHS = np.r_[0, np.linspace(0.3, FIXED_WIDTHS[-1], 43)]


@dataclass(frozen=True)
class LineSpectrum:
    """How the samples' weights W bear on a long straight contour, averaged over its directions.

    Such a contour has its transform on one line through ω = 0, so a sample counts with W/|ω|.
    """

    radius: np.ndarray  # |ω| of some rings
    weight: np.ndarray  # ΣW/|ω| in each

    @classmethod
    def from_samples(cls, radius: np.ndarray, weights: np.ndarray) -> "LineSpectrum":
        sums, borders = np.histogram(radius, 100, weights=weights)
        middles = (borders[1:] + borders[:-1]) / 2
        return cls(middles, sums / middles)

    def compute_shift_precision(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        """Σ W/|ω| times the blurs of two widths, which are broadcast against each other."""
        return self._sum_blurred(np.hypot(one, other), self.weight)

    def compute_overlap(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        """⟨t_one, t_other⟩ of a straight contour, up to a factor. A step's transform is 1/|ω|."""
        return self._sum_blurred(np.hypot(one, other), self.weight / self.radius**2)

    def _sum_blurred(self, width: np.ndarray, values: np.ndarray) -> np.ndarray:
        distinct, index = np.unique(width, return_inverse=True)
        return (compute_blur(distinct, self.radius) @ values)[index.reshape(width.shape)] + 1e-300


def fit_widths(
    contours: Contours, energy: np.ndarray, correlation: np.ndarray, spectrum: LineSpectrum
) -> tuple[Contours, np.ndarray, np.ndarray]:
    """Give each contour its likeliest width, and scale its heights to match.

    Args:
        contours: as they were fitted.
        energy: (point,) each point's share of ⟨t, t⟩ at its present width.
        correlation: (fixed width, point) its share of ⟨t_w, residual⟩ at each fixed width.
        spectrum: of the weights W.

    Returns:
        The new contours, each point's share of the χ² that its contour explains, and the standard
        deviation of the width at each point.
    """
    present, index = np.unique(contours.width, return_inverse=True)
    unit_energy = energy / spectrum.compute_overlap(present, present)[index]
    overlap = spectrum.compute_overlap(present[:, None], WIDTHS)[index]
    matched = correlation.T @ expand_blur(WIDTHS) + unit_energy[:, None] * overlap  # ⟨t_w, r⟩
    own = unit_energy[:, None] * spectrum.compute_overlap(WIDTHS, WIDTHS)  # ⟨t_w, t_w⟩
    # The ones are a prior N(1, 1) on the scale, which holds it where the data say nothing.
    total_matched = contours.sum_by_contour(matched).clip(0) + 1
    scale = total_matched / (contours.sum_by_contour(own).clip(0) + 1)
    posterior = _compute_posterior(scale * total_matched / 2)

    soft_mean = posterior @ WIDTHS / (posterior[:, 1:].sum(axis=1) + 1e-300)
    nearest = np.abs(soft_mean[:, None] - WIDTHS).argmin(axis=1)
    chosen = np.where(posterior[:, 0] > 0.5, 0, nearest)
    error = np.sqrt(np.sum(posterior * (WIDTHS - WIDTHS[chosen, None]) ** 2, axis=1))

    points, choice = np.arange(contours.size), chosen[contours.contour]
    factor = scale[contours.contour, choice]
    gain = 2 * factor * matched[points, choice] - factor**2 * own[points, choice]
    fitted = replace(contours, width=WIDTHS[choice], height=factor * contours.height)
    return fitted, gain, error[contours.contour]


def _compute_posterior(log_likelihood: np.ndarray) -> np.ndarray:
    """(contour, width), under the prior whose share of sharp contours fits all of them best."""
    sharp, slab = 0.5, WIDTHS.size - 1
    for _ in range(5):
        prior = np.r_[sharp, np.full(slab, (1 - sharp) / slab)]
        posterior = softmax(log_likelihood + np.log(prior), axis=1)
        sharp = (posterior[:, 0].sum() + 1) / (len(posterior) + 2)  # Laplace's rule of succession
    return posterior
