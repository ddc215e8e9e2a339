"""`detect_image`: the user's arrays in, a labelled dataset out."""

import os
import warnings
from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import fft

from fourier_edges.core.budget import limit
from fourier_edges.core.errors import FitWarning, InputError
from fourier_edges.core.result import Result
from fourier_edges.core.wild import report_wild_samples
from fourier_edges.detectors.image import inputs
from fourier_edges.detectors.image.detector import PROGRESS_STEPS, Found, find_contours
from fourier_edges.detectors.image.diagnostics import list_warnings
from fourier_edges.detectors.image.fourier import list_centres
from fourier_edges.detectors.image.measures import measure_contrasts, measure_geometry

MOST_IMAGINARY = 0.02  # of the real part, in norm: the most imaginary part of a real object


def detect_image(
    frequencies: ArrayLike,
    samples: ArrayLike,
    shape: int | Sequence[int],
    *,
    noise: ArrayLike | None = None,
    sensitivities: ArrayLike | None = None,
    times: ArrayLike | None = None,
    min_height: float | None = None,
    field_of_view: ArrayLike | None = None,
    progress: Callable[[int, int], object] | None = None,
    time_limit: float | None = None,
) -> xr.Dataset:
    """Find the contours of an image f on [-1, 1]² from samples of ¼∬f exp(-iπλ·x) dx.

    Args:
        frequencies: λ as (n, 2), in cycles per field of view. Those beyond ±shape/2 are left out.
        samples: (n,), or (n, coils) for several views of one object.
        shape: pixels along each column of `frequencies`, or one number for both.
        noise: σ with E|η|² = σ², as one level or one per coil, or the coils' covariance E[ηηᴴ].
            None estimates it.
        sensitivities: the coils' maps as (x, y, coils). None learns them from the samples.
        times: (n,) in seconds since each sample's excitation, from which one offset in frequency is
            fitted and removed. None infers them from the samples' order, and warns of any offset.
        min_height: lower steps are left out. The default is 2% of the object's brightness.
        field_of_view: in millimetres, as one number or one for each axis.
        progress: called with (done, total) as the work proceeds.
        time_limit: seconds after which only the last round of fitting is still made, with a warning.

    Returns:
        The contours' points in order along `edge`, with `location`, `pixel`, `normal`, `height`
        and `contour_index`; `closed`, `length`, `area`, `contrast` and `width` along `contour`;
        their standard deviations; `edge_map` and `image` over (x, y); and `noise` (docs/images.md).
    """
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of (done, total), not {progress!r}")
    shape = inputs.check_shape(shape)
    used, rows, wild = inputs.check_samples(frequencies, samples, shape)
    unit = np.abs(rows).max() or 1.0
    levels, covariance = inputs.check_noise(noise, len(rows), unit)
    maps = inputs.check_sensitivities(sensitivities, shape, len(rows))
    seconds = inputs.check_times(times, frequencies, shape, wild)
    least = inputs.check_min_height(min_height, unit)
    extent = inputs.check_field_of_view(field_of_view)

    def report(done: int) -> None:
        if progress is not None:
            progress(done, PROGRESS_STEPS)

    found, rows = Found.make_empty(len(rows), shape), rows / unit
    threads = os.environ.get("OMP_NUM_THREADS", "")
    workers = int(threads) or -1 if threads.isdigit() else -1
    with limit(time_limit=time_limit) as budget, fft.set_workers(workers):
        if rows.any():
            found = find_contours(used, rows, shape, covariance, maps, seconds, least, report)
    messages = list_warnings(found, used, rows, unit, timed=seconds is not None)
    if budget.has_run_out:
        messages = ["the fit reached its time limit, so contours may be missing or false"]
    for message in messages:
        warnings.warn(message, FitWarning, stacklevel=2)
    report(PROGRESS_STEPS)

    result = _build_dataset(found, unit, extent)
    result["noise"] = "channel", unit * found.noise if levels is None else levels
    result.attrs |= {"method": "sbl-image", "convention": "paper", "samples_used": len(used)}
    result.attrs |= report_wild_samples(wild)
    result.attrs["converged"] = int(not messages)
    result.attrs["smallest_contrast"] = unit * found.smallest_contrast
    if seconds is not None:
        result.attrs["off_resonance"] = found.cycles / (np.ptp(seconds) or 1)
    return result.squeeze("channel") if np.ndim(samples) == 1 else result


def _build_dataset(found: Found, unit: float, extent: np.ndarray | None) -> xr.Dataset:
    """`found` is in multiples of `unit`, and `extent` is the field of view in millimetres."""
    image, shape = np.moveaxis(found.image, 0, -1), np.array(found.image.shape[1:])
    if np.linalg.norm(image.imag) <= MOST_IMAGINARY * np.linalg.norm(image.real):
        image = image.real
    variables = measure_geometry(found.fit, 2 / shape)
    variables |= measure_contrasts(found.fit, found.scale, unit)
    location, height = variables["location"][1], variables["height"][1]
    # A centred inverse FFT puts x = 0 on the pixel shape // 2.
    variables["pixel"] = ("edge", "axis"), location * shape / 2 + shape // 2

    edge_map = np.zeros(shape)
    containing = ((location + 1) * shape / 2).astype(int).clip(0, shape - 1)
    np.maximum.at(edge_map, tuple(containing.T), height)
    variables["edge_map"] = ("x", "y"), edge_map
    variables["image"] = ("x", "y", "channel"), unit * image
    if extent is not None:
        for name, values in measure_geometry(found.fit, extent / shape).items():
            if name != "normal":
                variables[f"{name}_mm{'2' * name.startswith('area')}"] = values
    coordinates = {"x": list_centres(shape[0]), "y": list_centres(shape[1])}
    return Result(variables, coordinates, {} if extent is None else {"field_of_view": extent})
