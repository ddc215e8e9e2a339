"""`detect_image`: the user's arrays in, a labelled dataset out."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fourier_edges.core.errors import FitWarning, InputError
from fourier_edges.detectors.image.adaptive import edge_adaptive
from fourier_edges.detectors.image.coils import principal_coils
from fourier_edges.detectors.image.contours import error_bars, significant
from fourier_edges.detectors.image.fourier import Shape, centres
from fourier_edges.detectors.image.inputs import check_noise, check_samples, check_shape
from fourier_edges.detectors.image.noise import typical_power
from fourier_edges.detectors.image.ridges import Points, find_ridges
from fourier_edges.detectors.image.sbl import MAX_ROUNDS, STAGES, Fit, fit_image

TOTAL = len(STAGES) * MAX_ROUNDS
MAX_MISFIT = 4.0  # residuals twice as large as noise and model error explain
MAX_NOISE = 1e6  # of the largest sample: more changes nothing, and its square could overflow
IMAGINARY = 0.02  # of the real part, in norm: errors leave less than this in a real object


def detect_image(
    frequencies: ArrayLike,
    samples: ArrayLike,
    shape: int | Sequence[int],
    *,
    noise: ArrayLike | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> xr.Dataset:
    """Find the edges of an image f on [-1, 1]² from samples of ¼∬f exp(-iπλ·x) dx.

    Args:
        frequencies: λ as (n, 2), in cycles per field of view. Those beyond ±shape/2 are left out.
        samples: (n,), or (n, coils) for images that share their edges.
        shape: pixels along each column of `frequencies`, or one number for both.
        noise: σ with E|η|² = σ², as one level or one per coil. None estimates it.
        progress: called with (done, total) as the work proceeds.

    Returns:
        `location`, `normal`, `height`, `location_std` and `height_std` along `edge`; `edge_map` and
        `image` over (x, y); and `noise` (docs/images.md).
    """
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of (done, total), not {progress!r}")
    report = progress or (lambda done, total: None)
    shape = check_shape(shape)
    modes, rows = check_samples(frequencies, samples, shape)
    levels = check_noise(noise, len(rows))
    if rows.any():
        result = _detect(modes, rows, shape, levels, lambda done: report(done, TOTAL))
    else:
        image = np.zeros((len(rows), *shape))
        none = find_ridges(image, shading=np.zeros(()))
        levels = np.zeros(len(rows)) if levels is None else levels
        result = _dataset(none, np.ones(len(rows)), 1.0, image, levels).assign_attrs(converged=1)
    report(TOTAL, TOTAL)
    result = result.assign_attrs(method="sbl-image", convention="paper", samples_used=len(modes))
    return result.squeeze("channel") if np.ndim(samples) == 1 else result


def _detect(
    modes: np.ndarray,
    rows: np.ndarray,
    shape: Shape,
    levels: np.ndarray | None,
    report: Callable[[int], object],
) -> xr.Dataset:
    size = np.abs(rows).max()
    rows = rows / size
    basis = principal_coils(modes, rows)
    known = None
    if levels is not None:
        known = np.minimum(levels / size, MAX_NOISE) ** 2 @ np.abs(basis) ** 2
    fit = fit_image(modes, basis.conj().T @ rows, shape, known, report)
    _warn(fit)
    if levels is None:
        levels = size * np.sqrt(typical_power(rows - basis @ fit.predicted) / (1 - fit.freedom))
    points = significant(find_ridges(fit.solver.image, fit.shading))
    image = np.tensordot(basis * fit.scale, edge_adaptive(fit, points), 1)
    if np.linalg.norm(image.imag) < IMAGINARY * np.linalg.norm(image.real):
        image = image.real
    result = _dataset(points, fit.scale, size, size * image, levels)
    return result.assign_attrs(converged=int(fit.converged))


def _warn(fit: Fit) -> None:
    if fit.misfit > MAX_MISFIT:
        doubt = (
            f"the residuals are {fit.misfit**0.5:.3g} times what the noise explains: check the "
            "trajectory, its units and any `noise` given, and that the object fits the field of view"
        )
    elif not fit.converged:
        doubt = "the image was still changing at the last round: the samples may be too few"
    else:
        return
    warnings.warn(doubt, FitWarning, stacklevel=4)


def _dataset(
    points: Points, scale: np.ndarray, size: float, image: np.ndarray, noise: np.ndarray
) -> xr.Dataset:
    """A channel of `points` times its `scale`, times `size`, is in the user's units."""
    shape = np.array(image.shape[1:])
    location_std, relative_std = error_bars(points)
    points = points.times(scale)
    height = size * points.height
    normal = points.normal * shape / 2
    density = np.linalg.norm(normal, axis=1)  # pixels per unit length along the normal
    normal *= (np.where(points.rise < 0, -1, 1) / density)[:, None]
    edge_map = np.zeros(shape)
    np.maximum.at(edge_map, tuple(np.rint(points.position).astype(int).T), height)
    return xr.Dataset(
        {
            "location": (("edge", "axis"), (2 * points.position + 1) / shape - 1),
            "normal": (("edge", "axis"), normal),
            "height": ("edge", height),
            "location_std": ("edge", location_std / density),
            "height_std": ("edge", height * relative_std),
            "edge_map": (("x", "y"), edge_map),
            "image": (("x", "y", "channel"), np.moveaxis(image, 0, -1)),
            "noise": ("channel", noise),
        },
        {"x": centres(shape[0]), "y": centres(shape[1])},
    )
