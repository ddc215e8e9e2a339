"""Fit contours to the samples, and keep those that pay for themselves. docs/images.md has the model."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree

from fourier_edges.detectors.image.curves import NEAR, Curves, kept
from fourier_edges.detectors.image.fourier import adjoint
from fourier_edges.detectors.image.layer import Layer
from fourier_edges.detectors.image.link import sample
from fourier_edges.detectors.image.newton import Step
from fourier_edges.detectors.image.noise import Remainder, learn_remainder

KNOT = 4  # points between the knots of a contour's height
NEIGHBOURS = 60  # of a typical point in the Gram matrix, which sets the cost of a step
REACH = 6.0, 40.0  # pixels: the least and the most within which that matrix couples points
SHADING = 3.0  # radians over the reach: slower waves are left to the remainder
FAINT = (
    0.2  # of the object's brightness: a contour below it may be texture, and counts as remainder
)
PATCH = 4.0  # pixels over which the remainder's local power is averaged
AHEAD = 2.0  # times the last step is still to go, if each step goes a third of the way
DRAWS = 128  # from the posterior, which give a standard deviation to 6%
PRICE = 30.0  # in χ², for a contour: about twice the log of the number of places and shapes it has
# A point costs χ², and its height must exceed some standard deviations. Texture is not Gaussian, so
# a faint point needs more evidence than a bright one.
PER_POINT = {"faint": 0.5, "bright": 0.15}
SIGNIFICANT = {"faint": 3.0, "bright": 2.0}


@dataclass(frozen=True)
class Scan:
    """Whitened samples (channel, n) as integrals over pixels, at `omega` (2, n) radians per pixel."""

    omega: np.ndarray
    samples: np.ndarray
    density: np.ndarray
    maps: np.ndarray
    brightness: float

    def seen(self, curves: Curves) -> np.ndarray:
        return np.array([sample(each, curves.point) for each in self.maps])

    def transform(self, curves: Curves) -> np.ndarray:
        if not curves.point.size:
            return 0 * self.samples
        return Layer(self.omega, np.ones(0), 1).transform(curves, self.seen(curves))

    def bright(self, curves: Curves) -> np.ndarray:
        return np.abs(curves.height) >= FAINT * self.brightness

    def unexplained(self, curves: Curves) -> np.ndarray:
        return self.samples - self.transform(
            replace(curves, height=curves.height * self.bright(curves))
        )

    def local_power(self, weighted: np.ndarray, point: np.ndarray) -> np.ndarray:
        """The power of some weighted samples around each point, over its mean in the whole field."""
        shape = self.maps.shape[1:]
        back = adjoint(self.omega.T * shape / (2 * np.pi), weighted, shape)
        power = gaussian_filter(np.sum(np.abs(back) ** 2, axis=0), PATCH, mode="wrap") + 1e-300
        return sample(power / power.mean(), point)


@dataclass(frozen=True)
class Fit:
    curves: Curves
    shifts: np.ndarray  # (point, draw): the posterior's deviations along the normal
    heights: np.ndarray  # (point, draw): and those of the height
    gain: np.ndarray  # in χ², of each point

    def only(self, keep: np.ndarray) -> "Fit":
        curves, at = kept(self.curves, keep)
        return Fit(curves, self.shifts[at], self.heights[at], self.gain[at])

    def widened(self, variance: np.ndarray) -> "Fit":
        factor = np.sqrt(1 + variance / np.mean(self.shifts**2, axis=1))
        return replace(self, shifts=factor[:, None] * self.shifts)


def refine(scan: Scan, curves: Curves, steps: int, draws: int) -> Fit:
    """Alternate between the contours, their smoothness and the remainder."""
    if not curves.point.size:
        return Fit(curves, np.zeros((0, draws)), np.zeros((0, draws)), np.zeros(0))
    places = np.column_stack([curves.point.real, curves.point.imag])
    reach = float(np.clip(np.median(KDTree(places).query(places[::8], [NEIGHBOURS])[0]), *REACH))
    hats = curves.hats(KNOT)
    knots = hats.T @ curves.height / hats.sum(axis=0)
    curves = replace(curves, height=hats @ knots)
    for index in range(steps):
        if index < 2:  # later steps move the contours too little to change the remainder
            remainder = learn_remainder(scan.omega, scan.unexplained(curves), scan.density)
            layer = Layer(scan.omega, remainder.weights(SHADING / reach), reach)
        step = Step(layer, curves, hats, knots, remainder.whitening @ scan.seen(curves))
        moved, knots = step.descend(remainder.whitening @ scan.samples)
        unsettled = AHEAD**2 * curves.smoothed(np.abs(moved.point - curves.point) ** 2)
        curves = replace(moved.respaced(), height=hats @ knots)
    weighted = layer.weights * (remainder.whitening @ scan.unexplained(curves))
    local = np.maximum(scan.local_power(weighted, curves.point), 1)
    shifts, heights = (each * np.sqrt(local)[:, None] for each in step.deviations(draws))
    return Fit(curves, shifts, heights, step.gain(curves) / local).widened(unsettled)


def with_junctions(fit: Fit) -> Fit:
    """Widen the errors where an edge that was not found must meet a contour.

    Heights add up around any point, so a contour that ends, or changes its height by some share,
    meets such an edge. That lies anywhere in the pixel, and pulls the contour by the same share.
    """
    curves = fit.curves
    if not curves.point.size:
        return fit
    change = curves.height[curves.shifted(NEAR)] - curves.height[curves.shifted(-NEAR)]
    share = curves.smoothed(np.abs(change) ** 2) / np.abs(curves.height) ** 2
    index, places = (
        np.arange(curves.point.size),
        np.column_stack([curves.point.real, curves.point.imag]),
    )
    ends = places[(curves.after == index) | (curves.before == index)]
    return fit.widened((share + np.exp(-2 * KDTree(ends).query(places)[0] / NEAR)) / 12)


def prune(scan: Scan, fit: Fit, least: float, settled: bool) -> Fit:
    """Until the fit has `settled`, the errors of its heights mean too little to judge by."""

    def by_kind(values: dict[str, float], curves: Curves) -> np.ndarray:
        return np.where(scan.bright(curves), values["bright"], values["faint"])

    height, error = fit.curves.height, np.sqrt(np.mean(np.abs(fit.heights) ** 2, axis=1))
    size = height if np.isrealobj(height) else np.abs(height)
    strong = size > np.maximum(by_kind(SIGNIFICANT, fit.curves) * error * settled, least)
    fit = fit.only(strong & (fit.curves.smoothed(fit.gain) > by_kind(PER_POINT, fit.curves) / 2))
    profit = fit.curves.total(fit.gain - by_kind(PER_POINT, fit.curves))
    return fit.only((profit > PRICE)[fit.curves.contour])


def faintest(scan: Scan, remainder: Remainder, probe: Curves) -> float:
    """The height at which the `probe`, of unit height, would pay its price."""
    gain = np.sum(
        remainder.weights(SHADING / REACH[1])
        * np.abs(remainder.whitening @ scan.transform(probe)) ** 2
    )
    return float(np.sqrt((PRICE + PER_POINT["faint"] * probe.point.size) / gain))
