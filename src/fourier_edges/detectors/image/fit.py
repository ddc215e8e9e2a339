"""Fit contours to the samples: their shapes, heights and widths, and the remainder around them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fourier_edges.detectors.image.contours import Contours, Path, concatenate_paths, interpolate
from fourier_edges.detectors.image.gram import GramTables, choose_reach
from fourier_edges.detectors.image.newton import Likelihood, NewtonStep, smooth_heights
from fourier_edges.detectors.image.remainder import (
    Remainder,
    count_sharing,
    learn_remainder,
    measure_level,
)
from fourier_edges.detectors.image.transform import ContourTransform
from fourier_edges.detectors.image.widths import fit_widths

# Of the object's brightness: the height at which a contour counts half towards the texture. Curves
# that were fitted to texture would otherwise lower its level, and so justify themselves.
TEXTURE_HEIGHT = 0.2
# Pixels by which a point is expected to move in a step: in pure texture, and in pure noise. Texture
# is not Gaussian, so there the first image places a contour better than a long step would.
STEP_LENGTHS = 0.35, 2.3


@dataclass(frozen=True)
class Scan:
    """What contours are fitted to."""

    frequencies: np.ndarray  # (n, 2) in cycles per field of view
    samples: np.ndarray  # (channel, n) whitened, and scaled to integrals over pixels
    maps: np.ndarray  # (channel, x, y)
    is_real: bool
    brightness: float

    @cached_property
    def transform(self) -> ContourTransform:
        omega = 2 * np.pi * self.frequencies / self.maps.shape[1:]
        return ContourTransform(np.ascontiguousarray(omega.T))

    @cached_property
    def _sharing(self) -> np.ndarray:
        return count_sharing(self.frequencies, self.is_real)

    def interpolate_maps(self, contours: Contours) -> np.ndarray:
        return np.array([interpolate(each, contours.point) for each in self.maps], complex)

    def predict(self, contours: Contours) -> np.ndarray:
        return self.transform.predict(contours, self.interpolate_maps(contours))

    def learn_remainder(self, contours: Contours, reach: float) -> Remainder:
        """From the samples, less those contours that are too high to be texture."""
        odds = (np.abs(contours.height) / (TEXTURE_HEIGHT * self.brightness + 1e-300)) ** 4
        certain = replace(contours, height=contours.height * odds / (1 + odds))
        residual = self.samples - self.predict(certain)
        return learn_remainder(self.transform.radius, residual, self._sharing, reach)


@dataclass(frozen=True)
class Fit:
    """Contours, and what the samples say about each of their points."""

    contours: Contours
    gain: np.ndarray  # the point's share of the χ² that its contour explains
    width_std: np.ndarray
    shift_errors: np.ndarray  # (point, draw): draws from the posterior, along the normal
    height_errors: np.ndarray  # (point, draw)

    @classmethod
    def make_empty(cls) -> "Fit":
        nothing, no_draws = np.zeros(0), np.zeros((0, 1))
        return cls(Contours.make_empty(), nothing, nothing, no_draws, no_draws)

    def follow(self, paths: list[Path]) -> "Fit":
        """The fit of the contours that run along `paths`."""
        order = concatenate_paths(paths)
        names = "gain", "width_std", "shift_errors", "height_errors"
        reordered = {name: getattr(self, name)[order] for name in names}
        return replace(self, contours=self.contours.follow(paths), **reordered)


def fit_contours(scan: Scan, contours: Contours, steps: int, draws: int) -> Fit:
    """Take some Gauss-Newton `steps`, learn the widths, and take `draws` from the posterior."""
    if not contours.size:
        return Fit.make_empty()
    contours, reach = smooth_heights(contours), choose_reach(contours)
    for _ in range(steps):
        remainder = scan.learn_remainder(contours, reach)
        likelihood = _learn_likelihood(scan, contours, remainder)
        tables = GramTables(scan.transform.omega, likelihood.weights, reach, contours)
        gram = tables.assemble(contours, likelihood.sensitivity)
        damping = float(np.interp(remainder.noise_share, (0, 1), STEP_LENGTHS))
        step = NewtonStep(likelihood, contours, gram, damping)
        trial = step.descend()
        contours = replace(trial.contours.resample(keep_count=True), height=trial.contours.height)

    weighted = likelihood.weights * trial.residual
    by_height = scan.transform.correlate_fixed_widths(
        trial.contours, likelihood.sensitivity, weighted
    )
    correlation = (contours.height.conj() * by_height).real / likelihood.level
    energy = gram.compute_energy(contours) / likelihood.level
    contours, gain, width_std = fit_widths(contours, energy, correlation, tables.spectrum)
    shifts, heights = step.draw_errors(draws) if draws else np.zeros((2, contours.size, 0))
    return Fit(contours, gain, width_std, shifts, heights)


def _learn_likelihood(scan: Scan, contours: Contours, remainder: Remainder) -> Likelihood:
    whitening = remainder.whitening
    level = measure_level(remainder, scan.transform.omega, scan.maps)
    return Likelihood(
        scan.transform,
        whitening @ scan.samples,
        remainder.weights,
        whitening @ scan.interpolate_maps(contours),
        interpolate(level, contours.point),
    )
