"""`detect` and `reconstruct`: the user's arrays in, a labelled dataset in their units out.

Both take three steps. They bring the samples to the domain [-1, 1] in the paper's convention, run a
method of `detectors/methods.py`, and convert its edges back to the user's units.
"""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any, Unpack

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.special import ndtr

from fourier_edges.core.budget import limit
from fourier_edges.core.checks import finite_array
from fourier_edges.core.errors import FitWarning, InputError
from fourier_edges.core.intervals import Z95
from fourier_edges.core.naming import check_name
from fourier_edges.core.options import DetectOptions
from fourier_edges.core.result import Result
from fourier_edges.core.types import Data, Edges
from fourier_edges.core.units import Units, bring_to_safe_size, standardise
from fourier_edges.core.wild import report_wild_samples
from fourier_edges.detectors.cross_check import cross_check
from fourier_edges.detectors.grid import make_grid
from fourier_edges.detectors.gridless.detector import looks_complex
from fourier_edges.detectors.methods import METHODS
from fourier_edges.detectors.paper.reconstruction import (
    reconstruct_between_edges,
    reconstruct_by_frame,
)
from fourier_edges.lines.derivative import find_signal_or_line

MAX_J = 1_000_000  # a grid this fine resolves the highest frequency that is accepted
MIN_STD = 1e-100  # guards the division by the standard deviation of an exactly known location
# The variables of a result that are in the units of f.
LIKE_SIGNAL = {"height", "height_std", "smallest_jump", "jump", "y"}
LIKE_SIGNAL |= {"signal", "signal_std", "lower", "upper", "posterior_mean", "posterior_std"}


def detect(
    frequencies: ArrayLike,
    samples: ArrayLike,
    method: str = "gridless",
    domain: ArrayLike = (-1, 1),
    convention: str = "paper",
    noise: ArrayLike | None = None,
    *,
    derivative: bool = False,
    real: bool | None = None,
    J: int | None = None,
    response: ArrayLike | None = None,
    time_limit: float | None = None,
    **options: Unpack[DetectOptions],
) -> xr.Dataset:
    """Find the jumps of a piecewise smooth signal f from samples of its Fourier transform.

    Args:
        frequencies: an array of shape (n,), in any order.
        samples: the transform there, of shape (n,), or (n, channels) for signals that share their edges.
        method: the name of a method. docs/methods.md lists them, with their `options`.
        domain: the interval outside which f is zero.
        convention: `paper` is ½∫f exp(-iπλx) dx, `cycles` is ∫f exp(-2πikx) dx and `radians` is
            ∫f exp(-iωx) dx.
        noise: the root mean square of a sample's complex noise, as one level or one for each
            sample. With None it is estimated.
        derivative: whether the samples are those of the derivative of f, as a cable's S11 is.
        real: whether f is real. None decides from the data.
        J: grid methods give `jump` at 2J + 1 points. The default is M for 2M + 1 samples, and up to
            twice that for one side of a spectrum.
        response: a known complex factor for each sample, by which the transform was multiplied.
        time_limit: seconds after which `gridless` ends with its best fit so far, and a warning.
        **options: those of the method.

    Returns:
        `location`, `height`, `location_std` and `height_std` along `edge`, in the units of
        `domain` and of f, and whatever else the method estimates (docs/datasets.md).
    """
    data, units = standardise(
        frequencies, samples, domain, convention, noise, derivative, real, response
    )
    data, units = bring_to_safe_size(data, units)
    data = _decide_if_complex(data, method)
    edges = _run_method(method, data, _choose_grid_size(J, data), options, time_limit)
    result = label_edges(edges, units, samples).assign_attrs(report_wild_samples(units.wild))
    return _finish_result(result, samples, method, convention, units)


def reconstruct(
    frequencies: ArrayLike,
    samples: ArrayLike,
    method: str = "gridless",
    domain: ArrayLike = (-1, 1),
    convention: str = "paper",
    noise: ArrayLike | None = None,
    *,
    derivative: bool = False,
    real: bool | None = None,
    J: int | None = None,
    order: int = 2,
    response: ArrayLike | None = None,
    edges: Mapping[str, ArrayLike] | xr.Dataset | None = None,
    time_limit: float | None = None,
    **options: Unpack[DetectOptions],
) -> xr.Dataset:
    """Find the edges as `detect` does, and add the signal itself as `signal` at 2J + 1 points `x`.

    `gridless` gives its posterior mean, with `signal_std` and the 95% band `lower` to `upper`. It
    also gives `edge_probability`, the probability of an edge within a pixel of each point. A pixel
    is half the shortest wavelength. `frame` gives a plain Fourier series. Any other method gives its
    edges to the paper's Algorithm 4, which penalises differences of this `order` between the edges.

    With `edges`, no method runs, and Algorithm 4 takes their `location` and `height`. They may be a
    result of `detect`, or a mapping from any detector, in the units of `domain`.
    """
    data, units = standardise(
        frequencies, samples, domain, convention, noise, derivative, real, response
    )
    data, units = bring_to_safe_size(data, units)
    J = _choose_grid_size(J, data)
    if not isinstance(order, Integral):
        raise InputError(f"order must be a whole number, not {order!r}")
    if edges is None:
        data = _decide_if_complex(data, method)
        found = _run_method(method, data, J, options, time_limit)
    elif options or method != "gridless":
        raise InputError("with edges no method runs, so give neither a method nor its options")
    else:
        data, method = _decide_if_complex(data, "sbl"), "given edges"
        found = _read_edges(edges, data, units)
    result = label_edges(found, units, samples).assign_coords(x=units.position(make_grid(J)))
    result.attrs |= report_wild_samples(units.wild)
    if found.signal:
        mean, std = found.signal(make_grid(J))
        result["signal"] = ("x", "channel"), mean
        result["signal_std"] = ("x", "channel"), std
        if np.isrealobj(mean):
            result["lower"] = result.signal - Z95 * result.signal_std
            result["upper"] = result.signal + Z95 * result.signal_std
        result["edge_probability"] = "x", _spread_probability(found, data, J)
    elif method == "frame":
        result["signal"] = ("x", "channel"), reconstruct_by_frame(data, J)
    else:
        result["signal"] = ("x", "channel"), reconstruct_between_edges(data, found, J, order)
    return _finish_result(result, samples, method, convention, units)


def _read_edges(given: Mapping[str, ArrayLike] | xr.Dataset, data: Data, units: Units) -> Edges:
    """A user's edges, on [-1, 1] and in increasing order."""
    if not hasattr(given, "keys") or not {"location", "height"} <= set(given.keys()):
        raise InputError("edges must be a result of detect, or a mapping with location and height")
    location = (finite_array("location", given["location"]).ravel() - units.centre) / units.half
    height, channels = finite_array("height", given["height"]), data.samples.shape[1]
    if np.iscomplexobj(location) or np.any(np.abs(location) > 1):
        raise InputError("the locations of edges must be real, and lie inside the domain")
    if height.size != location.size * channels:
        raise InputError(
            f"edges needs {location.size * channels} heights, one for each location and channel"
        )
    if np.any(height.imag) and data.real is not False:
        raise InputError("edges has complex heights: give real=False")
    height, order = height.reshape(location.size, channels) / units.scale, np.argsort(location)
    return Edges(location[order], (height if data.real is False else height.real)[order])


def _spread_probability(edges: Edges, data: Data, J: int) -> np.ndarray:
    """Return the probability of an edge within reach of each point x of the grid.

    The reach is a pixel or a step of the grid, whichever is longer. Each possible edge has a
    probability p and a Gaussian location. With q its chance to lie within reach of x if it exists,
    the result is 1 - Π(1 - p·q).
    """
    possible = edges.possible
    assert possible and possible.probability is not None and possible.location_std is not None
    reach = max(1 / np.abs(data.modes).max(), 1 / J)
    absent = np.ones(2 * J + 1)
    for probability, location, std in zip(
        possible.probability, possible.location, possible.location_std, strict=True
    ):
        distance = np.abs(make_grid(J) - location)
        std = max(std, MIN_STD)
        within_reach = ndtr((reach - distance) / std) - ndtr((-reach - distance) / std)
        absent *= 1 - probability * within_reach
    return 1 - absent


def _choose_grid_size(J: int | None, data: Data) -> int:
    if J is None:
        return min(data.default_grid, MAX_J)
    if not isinstance(J, Integral) or not 2 <= J <= MAX_J:
        raise InputError(f"J must be a whole number from 2 to {MAX_J:,}, not {J!r}")
    return int(J)


def _decide_if_complex(data: Data, method: str) -> Data:
    """Mark a plainly complex signal as such, for the methods that cannot tell by themselves."""
    check_name("method", method, METHODS)
    if method != "gridless" and data.real is None and looks_complex(data):
        return replace(data, real=False)
    return data


def _run_method(
    method: str, data: Data, J: int, options: Mapping[str, Any], time_limit: float | None
) -> Edges:
    """Find the edges, and warn the caller of `detect` or `reconstruct` if they may be wrong."""
    detector = METHODS[method].bind(method, options)  # this also checks the options
    if method == "gridless":
        with limit(time_limit=time_limit):
            edges = find_signal_or_line(data, **options)
    elif time_limit is not None:
        raise InputError(
            f"time_limit applies to gridless. {method} ends after a set amount of work"
        )
    else:
        edges = cross_check(data, detector(data, J))
    if edges.doubt:
        warnings.warn(edges.doubt, FitWarning, stacklevel=3)
    return edges


def label_edges(edges: Edges, units: Units, samples: ArrayLike) -> xr.Dataset:
    """Label the edges, in the user's units. `samples` are the user's own, as they were given."""

    def fill_missing(values: np.ndarray | None, like: np.ndarray) -> np.ndarray:
        return np.full(like.shape, np.nan) if values is None else values

    result = Result(
        {
            "location": ("edge", units.position(edges.location)),
            "height": (("edge", "channel"), edges.height),
            "location_std": ("edge", units.half * fill_missing(edges.location_std, edges.location)),
            "height_std": (("edge", "channel"), fill_missing(edges.height_std, edges.height)),
        },
        attrs={"converged": int(edges.converged), "real": int(np.isrealobj(edges.height))},
    )
    if edges.evidence is not None and edges.width is not None:
        result["evidence"] = "edge", edges.evidence
        result["width"] = "edge", units.half * edges.width
    if edges.noise is not None and edges.residual is not None:
        result["noise"] = "channel", edges.noise / units.gain
        # A sample that the fit did not use is its own residual.
        residual = np.array(samples, complex).reshape(units.used.size, -1)
        residual[units.used] = edges.residual / units.factors[:, None]
        result["residual"] = ("sample", "channel"), residual
    if edges.smallest:
        result["probability"] = "edge", edges.probability
        places, smallest_jumps = edges.smallest
        result["smallest_jump"] = "place", smallest_jumps
        result.coords["place"] = units.position(places)
    if edges.jump is not None:
        result["jump"] = ("x", "channel"), edges.jump
        result.coords["x"] = units.position(make_grid(len(edges.jump) // 2))
    if posterior := edges.posterior:
        result["posterior_mean"] = "x", posterior.mean
        result["posterior_std"] = "x", posterior.std
        result["posterior_covariance"] = ("support", "other_support"), posterior.covariance
        result.coords["support"] = result.coords["other_support"] = result.x.values[
            posterior.support
        ]
        result["theta"], result["y"] = (("row", "x"), posterior.theta), ("row", posterior.y)
    return result


def _finish_result(
    result: xr.Dataset, samples: ArrayLike, method: str, convention: str, units: Units
) -> xr.Dataset:
    """Record how the result was found. Drop its `channel` if the user's samples had no such axis."""
    for name in LIKE_SIGNAL.intersection(result.data_vars):
        result[name] = result[name] * units.scale
    if "posterior_covariance" in result:
        result["posterior_covariance"] = result.posterior_covariance * units.scale * units.scale
    if np.ndim(samples) == 1 or np.shape(samples)[0] == 1:
        result = result.squeeze("channel")
    domain = units.position(np.array([-1.0, 1.0]))
    return result.assign_attrs(method=method, convention=convention, domain=domain)
