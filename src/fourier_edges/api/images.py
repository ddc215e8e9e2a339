"""`detect_image`: the user's arrays in, a labelled dataset out."""

import os
import warnings
from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import fft

from fourier_edges.core.errors import FitWarning, InputError
from fourier_edges.core.result import Result
from fourier_edges.detectors.image import inputs
from fourier_edges.detectors.image.detector import STAGES, Found, find_contours, nothing
from fourier_edges.detectors.image.doubts import doubts
from fourier_edges.detectors.image.fourier import centres
from fourier_edges.detectors.image.measures import contrasts, geometry

IMAGINARY = 0.02  # of the real part, in norm: errors leave less than this in a real object


def detect_image(
    frequencies: ArrayLike,
    samples: ArrayLike,
    shape: int | Sequence[int],
    *,
    noise: ArrayLike | None = None,
    sensitivities: ArrayLike | None = None,
    min_height: float | None = None,
    field_of_view: ArrayLike | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> xr.Dataset:
    """Find the contours of an image f on [-1, 1]² from samples of ¼∬f exp(-iπλ·x) dx.

    Args:
        frequencies: λ as (n, 2), in cycles per field of view. Those beyond ±shape/2 are left out.
        samples: (n,), or (n, coils) for several views of one object.
        shape: pixels along each column of `frequencies`, or one number for both.
        noise: σ with E|η|² = σ², as one level or one per coil, or the coils' covariance E[ηηᴴ].
            None estimates it.
        sensitivities: the coils' maps as (x, y, coils). None learns them from the samples.
        min_height: lower steps are left out. The default is 2% of the object's brightness.
        field_of_view: in millimetres, as one number or one for each axis.
        progress: called with (done, total) as the work proceeds.

    Returns:
        The contours' points in order along `edge`, with `location`, `normal`, `height` and
        `contour_index`; `closed`, `length`, `area` and `contrast` along `contour`; their standard
        deviations; `edge_map` and `image` over (x, y); and `noise` (docs/images.md).
    """
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of (done, total), not {progress!r}")
    report = progress or (lambda done, total: None)
    shape = inputs.check_shape(shape)
    modes, rows = inputs.check_samples(frequencies, samples, shape)
    unit = np.abs(rows).max() or 1.0
    levels, covariance = inputs.check_noise(noise, len(rows), unit)
    maps = inputs.check_sensitivities(sensitivities, shape, len(rows))
    least = inputs.check_min_height(min_height, unit)
    extent = inputs.check_field_of_view(field_of_view)

    found, rows = nothing(len(rows), shape), rows / unit
    if rows.any():
        threads = os.environ.get("OMP_NUM_THREADS", "")
        with fft.set_workers(int(threads) or -1 if threads.isdigit() else -1):
            found = find_contours(
                modes, rows, shape, covariance, maps, least, lambda done: report(done, STAGES)
            )
    for doubt in (reasons := doubts(found, modes, rows, unit)):
        warnings.warn(doubt, FitWarning, stacklevel=2)
    report(STAGES, STAGES)

    result = _dataset(found, unit, extent)
    result["noise"] = "channel", unit * found.noise if levels is None else levels
    result.attrs |= {"method": "sbl-image", "convention": "paper", "samples_used": len(modes)}
    result.attrs |= {"converged": int(not reasons), "smallest_contrast": unit * found.smallest}
    return result.squeeze("channel") if np.ndim(samples) == 1 else result


def _dataset(found: Found, unit: float, extent: np.ndarray | None) -> xr.Dataset:
    image, shape = np.moveaxis(found.image, 0, -1), np.array(found.image.shape[1:])
    if np.linalg.norm(image.imag) <= IMAGINARY * np.linalg.norm(image.real):
        image = image.real
    result = Result(
        geometry(found.fit, 2 / shape) | contrasts(found.fit, found.scale),
        {"x": centres(shape[0]), "y": centres(shape[1])},
    )
    for name in "height", "height_std", "contrast", "contrast_std":
        result[name] = unit * result[name]
    edge_map = np.zeros(shape)
    pixels = ((result.location.values + 1) * shape / 2).astype(int).clip(0, shape - 1)
    np.maximum.at(edge_map, tuple(pixels.T), result.height.values)
    result["edge_map"], result["image"] = (
        (("x", "y"), edge_map),
        (("x", "y", "channel"), unit * image),
    )
    if extent is not None:
        result.attrs["field_of_view"] = extent
        for name, values in geometry(found.fit, extent / shape).items():
            if name != "normal":
                result[f"{name}_mm{'2' * name.startswith('area')}"] = values
    return result
