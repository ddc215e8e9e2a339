"""Warnings: the signs that a scan breaks the detector's model."""

import numpy as np

from fourier_edges.detectors.image.contours import Contours, find_pairs
from fourier_edges.detectors.image.detector import Found
from fourier_edges.detectors.image.fourier import Shape
from fourier_edges.detectors.image.ridges import PARALLEL

MAX_MISFIT = 4.0  # in power: residuals twice as large as noise and pixels explain
ORDINARY_CONTRAST = 0.25  # of the object's brightness: that of its main structures
MAX_COPIED = 0.1  # the share of the contours' points that may look like copies by chance
CENTRE = 0.5  # of the highest frequency: a scan that has none below this is a patch off the centre


def list_warnings(
    found: Found, frequencies: np.ndarray, samples: np.ndarray, unit: float, timed: bool
) -> list[str]:
    """`samples` (coil, n) and `found` are in multiples of `unit`. `timed` says if times were given."""
    contours, shape, warnings = found.fit.contours, found.image.shape[1:], []
    radius = np.hypot(*frequencies.T)
    if radius.min() > CENTRE * radius.max():
        return [
            "the samples lie in a patch far from zero frequency, as a radar's do. The detector needs "
            "the centre of k-space and has no model of speckle, so contours may be missing or false"
        ]
    if found.misfit > MAX_MISFIT:
        warnings.append(
            f"the residuals are {found.misfit**0.5:.3g} times what the noise explains: check the "
            "trajectory, its units and any `noise` given, and that the object fits the field of view"
        )
    if found.cycles and not timed:
        warnings.append(
            f"the samples show off-resonance, of about {abs(found.cycles):.2g} cycles over a "
            "read-out. It was removed as if they were evenly timed in the order given: give their "
            "`times` to be sure of that"
        )
    if _measure_parallel_copies(contours) > MAX_COPIED:
        warnings.append(
            "contours come in parallel copies with different phases, so some are false. The likely "
            "cause is off-resonance that varies across the object: correct the samples with a "
            "field map, or shorten the read-out"
        )
    for axis, name in enumerate("xy"):
        if _measure_ghost(contours, shape, axis) > MAX_COPIED:
            warnings.append(
                f"contours have a copy half a field of view away along {name}, which is a ghost: "
                "odd and even lines disagree, as in echo-planar scans, or every other line is "
                "missing. Correct the samples before detecting edges"
            )
    if _reaches_side(found):
        warnings.append(
            "a strong contour reaches the side of the field of view: if the object is larger than "
            "that, its outer parts wrap round and make false contours"
        )
    is_noisy = found.smallest_contrast > ORDINARY_CONTRAST * found.brightness
    if is_noisy and _shows_object(frequencies, samples, found.noise):
        warnings.append(
            f"the noise hides contrasts below about {unit * found.smallest_contrast:.2g}, in an "
            f"object of brightness {unit * found.brightness:.2g}: contours may be missing or broken"
        )
    return warnings


def _measure_parallel_copies(contours: Contours) -> float:
    """The share of points with a parallel neighbour, within four pixels, that is out of phase.

    An object's own phase is smooth, so the heights of its nearby borders have a real ratio.
    """
    i, j = find_pairs(contours.point, contours.point, 4.0)
    is_copy = _are_parallel(contours, i, j) & (contours.contour[i] != contours.contour[j])
    product = contours.height[i] * contours.height[j].conj()
    is_copy &= np.abs(product.imag) > np.abs(product.real)
    return np.unique(i[is_copy]).size / max(contours.size, 1)


def _measure_ghost(contours: Contours, shape: Shape, axis: int) -> float:
    """The share of points with a copy half a field of view away, beyond that at nearby distances."""
    step, side = (1, 1j)[axis], shape[axis]

    def measure_copied(distance: float) -> float:
        moved = np.r_[contours.point + step * distance, contours.point + step * (distance - side)]
        i, j = find_pairs(moved, contours.point, 0.7)
        i = i % max(contours.size, 1)
        # The opposite sides of one object face each other and are equally high, unlike a ghost.
        faces = (contours.normal[i] / contours.normal[j]).real < 0
        sizes = np.abs(contours.height[[i, j]])
        is_other_side = faces & (sizes.min(axis=0) > sizes.max(axis=0) / 2)
        is_copy = _are_parallel(contours, i, j) & ~is_other_side
        return np.unique(i[is_copy]).size / max(contours.size, 1)

    by_chance = max(measure_copied(side / 2 + offset) for offset in (-3, 3))
    return measure_copied(side / 2) - by_chance


def _are_parallel(contours: Contours, i: np.ndarray, j: np.ndarray) -> np.ndarray:
    return np.abs((contours.normal[i] / contours.normal[j]).real) > PARALLEL


def _reaches_side(found: Found) -> bool:
    """Whether a contour of ordinary contrast comes within two pixels of the image's side."""
    point, height = found.fit.contours.point, found.scale * np.abs(found.fit.contours.height)
    margin = np.divide(found.image.shape[1:], 2) - np.abs([point.real, point.imag]).T
    return bool(np.any((height > ORDINARY_CONTRAST * found.brightness) & (margin.min(axis=1) < 2)))


def _shows_object(frequencies: np.ndarray, samples: np.ndarray, noise: np.ndarray) -> bool:
    """Whether the sixteen samples nearest to zero frequency hold more than noise."""
    central = samples[:, np.argsort(np.hypot(*frequencies.T))[:16]]
    return bool(np.mean(np.abs(central) ** 2) > MAX_MISFIT * np.mean(noise**2))
