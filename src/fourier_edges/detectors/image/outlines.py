"""First guesses of contours: soft outlines from a coarse scale, and ridges from a fine one.

Texture makes the ridge of a soft border branch, so a chain of ridge points often strays from it. A
level line of the blurred image cannot branch. So an outline is a closed level line that runs along
ridges for most of its length, and is steeper than the other level lines near it.
"""

from dataclasses import replace

import numpy as np
from contourpy import contour_generator
from scipy.ndimage import gaussian_filter

from fourier_edges.detectors.image.contours import Contours, find_pairs, interpolate
from fourier_edges.detectors.image.ridges import FINE_BLUR, compute_gradient, find_ridges

COARSE_BLUR = 1.8  # pixels, at which texture no longer breaks up a soft border
SOFT_RATIO = 2.2  # of the slopes at the two blurs: 2.4 for a sharp step, and 1.9 for a width of 1
SOFT_SHARE = 0.67  # of an outline that must be soft: where sharp edges meet, they look so too
LEVELS = 60  # over the image's range, so that a step of 5% of it has three
ACROSS = np.linspace(-2, 2, 9)  # pixels along a line's normal, within which its ridge may lie
ON_RIDGE = 0.8  # the share of an outline's length that must have a ridge so near
FEWEST_POINTS = 24  # of an outline: a smaller one is no wider than the coarse blur


def find_first_contours(image: np.ndarray, step_error: float, least: float) -> Contours:
    """The soft outlines, and all the ridges that do not lie on one.

    Args:
        image: (x, y).
        step_error: the standard error of a step's height.
        least: the height below which steps are of no interest.
    """
    outlines = _find_soft_outlines(image, max(least, step_error))
    return outlines.append(find_ridges(image, step_error, least, outlines))


def _find_soft_outlines(image: np.ndarray, least: float) -> Contours:
    lines = _trace_level_lines(gaussian_filter(image.real, COARSE_BLUR, mode="nearest"))
    if not lines.size:
        return lines
    # The slopes (offset, point) along each normal, and the offset at which the coarse one peaks.
    across = lines.point + ACROSS[:, None] * lines.normal
    fine, coarse = (
        (interpolate(compute_gradient(image, blur), across) / lines.normal).real
        for blur in (FINE_BLUR, COARSE_BLUR)
    )
    peak = ACROSS[coarse.argmax(axis=0)]
    has_ridge = np.abs(peak) < ACROSS[-1]
    # A Gaussian of this variance has blurred a step of width 1, and so set its steepest slope.
    height = np.sqrt(2 * np.pi * (COARSE_BLUR**2 + 1)) * coarse.max(axis=0)
    mean = lines.average_by_contour
    looks_soft = fine.max(axis=0) < SOFT_RATIO * coarse.max(axis=0)
    is_soft = mean(looks_soft * 1.0) > SOFT_SHARE
    is_outline = (mean(has_ridge * 1.0) > ON_RIDGE) & (mean(height) > least)
    own_slope = mean(coarse[ACROSS.size // 2])
    chosen = _choose_steepest(lines, own_slope * is_outline) & is_soft

    on_ridge = lines.point + peak[lines.make_window(3)].mean(axis=0) * lines.normal
    soft = replace(
        lines, point=on_ridge, height=height.astype(image.dtype), width=np.ones(lines.size)
    )
    soft = soft.follow(soft.find_runs(chosen[lines.contour]))
    return soft.resample() if soft.size else soft


def _trace_level_lines(image: np.ndarray) -> Contours:
    """The closed ones. contourpy keeps the higher side on the left, where the normal points."""
    x, y = (np.arange(side) - (side - 1) / 2 for side in image.shape)
    generator = contour_generator(x, y, image.T, line_type="Separate")
    levels = np.linspace(image.min(), image.max(), LEVELS + 2)[1:-1]
    lines = [np.asarray(line) @ [1, 1j] for level in levels for line in generator.lines(level)]
    loops = [line[:-1] for line in lines if line[0] == line[-1] and line.size > FEWEST_POINTS]
    if not loops:
        return Contours.make_empty()
    point = np.concatenate(loops)
    indices = np.split(np.arange(point.size), np.cumsum([loop.size for loop in loops])[:-1])
    paths = [(each, True) for each in indices]
    return Contours.from_paths(point, np.zeros(point.size), paths).resample()


def _choose_steepest(lines: Contours, slope: np.ndarray) -> np.ndarray:
    """(line,): whether it has a positive `slope`, and runs beside no steeper line that is chosen."""
    chosen, taken = np.zeros(slope.size, bool), np.zeros(0, complex)
    for line in np.argsort(-slope, kind="stable")[: np.sum(slope > 0)]:
        point = lines.point[lines.first[line] : lines.first[line] + lines.count[line]]
        beside = np.unique(find_pairs(point, taken, 2 * ACROSS[-1])[0])
        if beside.size < (1 - ON_RIDGE) * point.size:
            chosen[line], taken = True, np.r_[taken, point]
    return chosen
