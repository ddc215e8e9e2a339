"""The image detector from end to end. docs/images.md describes the model.

1. Compress the coils, remove any off-resonance, and learn the coils' maps.
2. Reconstruct an image by total variation, and take the ridges of its slope as first contours.
3. In a few rounds: join the contours, fit them to the samples, and keep those that explain enough.
   After the first round, search the residual for contours that the image did not show.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fourier_edges.core.budget import is_spent
from fourier_edges.detectors.image.coils import Channels, compress_coils, learn_maps, normalise_maps
from fourier_edges.detectors.image.contours import Contours, interpolate, make_circle
from fourier_edges.detectors.image.fit import Fit, Scan, fit_contours
from fourier_edges.detectors.image.fourier import Shape, transform_images
from fourier_edges.detectors.image.gram import REACH_LIMITS
from fourier_edges.detectors.image.linking import join_contours, uncross_contours
from fourier_edges.detectors.image.off_resonance import fit_off_resonance, infer_times
from fourier_edges.detectors.image.outlines import find_first_contours
from fourier_edges.detectors.image.reconstruction import (
    minimise_variation,
    reconstruct_image,
    weigh_samples,
)
from fourier_edges.detectors.image.ridges import find_ridges, measure_steps
from fourier_edges.detectors.image.selection import (
    compute_gain,
    compute_required_gain,
    select_contours,
)
from fourier_edges.detectors.image.spectrum import estimate_noise_power

ROUNDS = 1, 1, 2  # the Gauss-Newton steps of each; more change the contours little
PROGRESS_STEPS = 2 + len(ROUNDS)
LEAST_HEIGHT = 0.02  # of the object's brightness: lower steps are left out, unless the user asks
SEARCH_STEPS = 30  # of ADMM on the residual, whose faint steps settle quickly
DRAWS = 128  # from the posterior, which give a standard deviation to 6%


@dataclass(frozen=True)
class Found:
    """All but `fit` is in the samples' units."""

    fit: Fit
    scale: np.ndarray  # (point,) the factor from the fit's heights to those units
    image: np.ndarray  # (coil, x, y)
    noise: np.ndarray  # (coil,)
    smallest_contrast: float = 0.0
    brightness: float = 0.0
    misfit: float = 0.0  # the image's mean squared residual, over what noise and pixels explain
    cycles: float = 0.0  # of phase over the read-out, which off-resonance had added

    @classmethod
    def make_empty(cls, coils: int, shape: Shape) -> "Found":
        return cls(Fit.make_empty(), np.zeros(0), np.zeros((coils, *shape)), np.zeros(coils))


def find_contours(
    frequencies: np.ndarray,
    samples: np.ndarray,
    shape: Shape,
    covariance: np.ndarray | None,
    sensitivities: np.ndarray | None,
    times: np.ndarray | None,
    min_height: float | None,
    report: Callable[[int], object],
) -> Found:
    """`samples` are (coil, n), and `sensitivities` (coil, x, y). `report` gets the steps done."""
    channels, pixels = compress_coils(frequencies, samples, covariance), shape[0] * shape[1]
    times = infer_times(frequencies) if times is None else times
    offset = fit_off_resonance(frequencies, channels.samples[0], shape, times)
    channels = replace(channels, samples=offset.remove(channels.samples))
    maps, is_real, scale = _choose_maps(frequencies, channels, shape, sensitivities)
    report(1)

    noise = None if covariance is None else 1.0
    image, weighted = reconstruct_image(frequencies, channels.samples, maps, is_real, noise)
    residual = weighted.samples - transform_images(weighted.frequencies, maps * image)
    misfit = float(np.mean(weighted.weights / 2 * np.abs(residual) ** 2))
    report(2)

    brightness = float(np.quantile(np.abs(image), 0.99))
    mean_scale = float(np.average(scale, weights=np.abs(image) + 1e-30))
    least = LEAST_HEIGHT * brightness
    least = least if min_height is None else min(least, min_height / mean_scale)
    scan = Scan(frequencies, pixels * channels.samples, maps, is_real, brightness)
    contours = find_first_contours(image, weighted.step_error, least)
    for index, steps in enumerate(ROUNDS):
        is_last = index == len(ROUNDS) - 1
        if not is_last and is_spent():
            continue
        draws = DRAWS if is_last else 0
        fit = fit_contours(scan, join_contours(contours), steps, draws)
        fit = _prune(fit, scan, image, least)
        contours = fit.contours
        if index == 0 and contours.size:
            contours = contours.append(_search_residual(scan, contours, least))
        report(3 + index)

    if min_height is not None:
        heights = np.abs(contours.height) * interpolate(scale, contours.point)
        fit = fit.follow(contours.find_runs(heights >= min_height))
    unexplained = offset.remove(samples) - channels.mixing @ scan.predict(contours) / pixels
    is_outer = scan.transform.radius >= np.median(scan.transform.radius)
    return Found(
        fit,
        scale=interpolate(scale, fit.contours.point),
        image=np.tensordot(channels.mixing, maps * image, 1),
        noise=np.sqrt(estimate_noise_power(unexplained[:, is_outer])),
        smallest_contrast=mean_scale * max(least, _find_smallest_height(scan, contours)),
        brightness=mean_scale * brightness,
        misfit=misfit,
        cycles=offset.cycles,
    )


def _choose_maps(
    frequencies: np.ndarray, channels: Channels, shape: Shape, sensitivities: np.ndarray | None
) -> tuple[np.ndarray, bool, np.ndarray]:
    """The channels' maps, whether the image is real, and its factor (x, y) to the user's units."""
    if sensitivities is None:
        maps, is_real = learn_maps(frequencies, channels.samples, shape)
        return maps, is_real, np.linalg.norm(np.tensordot(channels.mixing, maps, 1), axis=0)
    maps = np.tensordot(channels.unmixing, sensitivities, 1)
    size = np.linalg.norm(maps, axis=0)
    return normalise_maps(maps), False, (size > 0) / np.where(size > 0, size, 1)


def _prune(fit: Fit, scan: Scan, image: np.ndarray, least: float) -> Fit:
    """Apply the rule of selection.py to the points that are higher than `least`."""
    contours = fit.contours
    height = contours.height if scan.is_real else np.abs(contours.height)
    gain = compute_gain(fit.gain, height, measure_steps(image, contours))
    fit = fit.follow(select_contours(contours, np.where(height > least, gain, -np.inf)))
    return fit.follow(uncross_contours(fit.contours))


def _search_residual(scan: Scan, known: Contours, least: float) -> Contours:
    """The ridges in an image of what the `known` contours leave, such as a faint one beside them."""
    shape = scan.maps.shape[1:]
    residual = (scan.samples - scan.predict(known)) / np.prod(shape)
    weighted = weigh_samples(scan.frequencies, residual, shape, error_share=1e-2)
    problem = weighted.build_problem(scan.maps, scan.is_real)
    image = weighted.step_error * minimise_variation(problem, None, SEARCH_STEPS, final=True)[0]
    return find_ridges(image, weighted.step_error, least, known)


def _find_smallest_height(scan: Scan, contours: Contours) -> float:
    """The height at which a disc would be kept, if it is an eighth of the field of view across."""
    remainder = scan.learn_remainder(contours, REACH_LIMITS[1])
    disc = make_circle(max(min(scan.maps.shape[1:]) / 16, 2))
    gain = np.sum(remainder.weights * np.abs(remainder.whitening @ scan.predict(disc)) ** 2)
    return float(np.sqrt(compute_required_gain(disc.size) / gain))
