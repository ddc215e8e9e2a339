"""The image detector from end to end: coils, a first image, and contours fitted to the samples."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fourier_edges.detectors.image.coils import learn_maps, unit_maps, whiten
from fourier_edges.detectors.image.curves import circle, from_paths
from fourier_edges.detectors.image.fit import (
    DRAWS,
    Fit,
    Scan,
    faintest,
    prune,
    refine,
    with_junctions,
)
from fourier_edges.detectors.image.fourier import Shape, forward
from fourier_edges.detectors.image.link import candidates, joined, sample
from fourier_edges.detectors.image.noise import learn_remainder, sample_density, typical_power
from fourier_edges.detectors.image.pixels import descend, first_image, pose

ROUNDS = 1, 2, 3  # of Gauss-Newton steps; between them contours are pruned, added and joined
STAGES = 2 + len(ROUNDS)
LEAST = 0.02  # of the object's brightness: lower steps are left out, unless the user asks for them
BRIGHT = 0.99  # the quantile of the image that is its brightness
SEARCH = 1e-2, 30  # the relative error and the steps of ADMM, for an image of the residual
PROBE = 1 / 16  # of the image's side: the radius of the disc for which the least contrast is stated


@dataclass(frozen=True)
class Found:
    """All but `fit` is in the samples' units. `scale` takes the fit's heights to them."""

    fit: Fit
    scale: np.ndarray  # (point,)
    image: np.ndarray  # (coil, x, y)
    noise: np.ndarray  # (coil,)
    smallest: float  # contrast that the samples could show
    brightness: float
    misfit: float  # the image's squared residual, over what noise and pixels explain


def nothing(coils: int, shape: Shape) -> Found:
    """What samples show that are all zero."""
    none = np.zeros(0)
    fit = Fit(
        from_paths(none + 0j, none, np.zeros((0, 2)), []), np.zeros((0, 1)), np.zeros((0, 1)), none
    )
    return Found(fit, none, np.zeros((coils, *shape)), np.zeros(coils), 0.0, 0.0, 0.0)


def find_contours(
    frequencies: np.ndarray,
    rows: np.ndarray,
    shape: Shape,
    covariance: np.ndarray | None,
    sensitivities: np.ndarray | None,
    min_height: float | None,
    report: Callable[[int], object],
) -> Found:
    """`rows` are (coil, n) and `sensitivities` (coil, x, y)."""
    channels, pixels = whiten(frequencies, rows, covariance), shape[0] * shape[1]
    if sensitivities is None:
        maps, real = learn_maps(frequencies, channels.samples, shape)
        scale = np.linalg.norm(np.tensordot(channels.mixing, maps, 1), axis=0)
    else:
        mixed, real = np.tensordot(channels.unmixing, sensitivities, 1), False
        maps, size = unit_maps(mixed), np.linalg.norm(mixed, axis=0)
        scale = (size > 0) / np.where(size > 0, size, 1)
    report(1)
    image, posed = first_image(
        frequencies, channels.samples, maps, real, None if covariance is None else 1.0
    )
    residual = posed.samples - forward(posed.frequencies, maps * image)
    misfit = float(np.mean(posed.weights / 2 * np.abs(residual) ** 2))
    report(2)

    brightness = float(np.quantile(np.abs(image), BRIGHT))
    typical = float(np.average(scale, weights=np.abs(image) + 1e-30))
    least = min(LEAST * brightness, np.inf if min_height is None else min_height / typical)
    omega = np.ascontiguousarray((2 * np.pi * frequencies / shape).T)
    scan = Scan(omega, pixels * channels.samples, sample_density(frequencies), maps, brightness)
    curves = candidates(image, real, posed.unit, least)
    for index, steps in enumerate(ROUNDS):
        last = index == len(ROUNDS) - 1
        fit = prune(
            scan, refine(scan, curves, steps, DRAWS if last else DRAWS // 4), least, index > 0
        )
        if index == 0 and fit.curves.point.size:
            rest = pose(
                frequencies,
                channels.samples - scan.transform(fit.curves) / pixels,
                shape,
                SEARCH[0],
            )
            missed = rest.unit * descend(rest.problem(maps, real), None, SEARCH[1], sparing=True)[0]
            curves = candidates(missed, real, rest.unit, least, fit.curves)
        else:
            curves = joined(fit.curves)
        report(3 + index)

    fit = with_junctions(fit)
    left = rows - channels.mixing @ scan.transform(fit.curves) / pixels
    radius = np.hypot(*omega)
    remainder = learn_remainder(omega, scan.unexplained(fit.curves), scan.density)
    smallest = typical * max(least, faintest(scan, remainder, circle(max(PROBE * min(shape), 2))))
    if min_height is not None:
        fit = fit.only(np.abs(fit.curves.height) * sample(scale, fit.curves.point) >= min_height)
    return Found(
        fit,
        sample(scale, fit.curves.point),
        np.tensordot(channels.mixing, maps * image, 1),
        np.sqrt(typical_power(left[:, radius >= np.median(radius)])),
        smallest,
        typical * brightness,
        misfit,
    )
