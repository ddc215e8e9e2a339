"""`detect` and `reconstruct`: the user's arrays in, a labelled dataset in their units out."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any, Unpack

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.special import ndtr

from fourier_edges.core.errors import FitWarning, InputError
from fourier_edges.core.intervals import Z95
from fourier_edges.core.naming import check_name
from fourier_edges.core.options import DetectOptions
from fourier_edges.core.result import Result
from fourier_edges.core.types import Data, Edges
from fourier_edges.core.units import Units, standardise
from fourier_edges.detectors.cross_check import cross_check
from fourier_edges.detectors.grid import grid
from fourier_edges.detectors.gridless.detector import looks_complex
from fourier_edges.detectors.methods import METHODS
from fourier_edges.detectors.paper.reconstruction import edge_adaptive, frame_approximation
from fourier_edges.lines.model import find_signal_or_line, resembles_line

MAX_J = 1_000_000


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
    **options: Unpack[DetectOptions],
) -> xr.Dataset:
    """Find the jumps of a piecewise smooth signal f from samples of its Fourier transform.

    Args:
        frequencies: (n,), in any order.
        samples: (n,), or (n, channels) for signals that share their edges.
        method: a detector of docs/methods.md, which also lists its `options`.
        domain: the interval outside which f is zero.
        convention: `paper` is ½∫f exp(-iπλx) dx, `cycles` is ∫f exp(-2πikx) dx and `radians` is
            ∫f exp(-iωx) dx.
        noise: σ with E|η|² = σ², as one level or one per sample. None estimates it.
        derivative: whether the samples are those of f', as a line's S11 is.
        real: whether f is real. None decides from the data.
        J: grid methods give `jump` at 2J + 1 points. The default is M for 2M + 1 samples, and up to
            twice that for one side of a spectrum.
        response: a known complex factor for each sample, by which the transform was multiplied.
        **options: those of the method.

    Returns:
        `location`, `height`, `location_std` and `height_std` along `edge`, in the units of
        `domain` and of f, and whatever else the method estimates (docs/datasets.md).
    """
    data, units = standardise(
        frequencies, samples, domain, convention, noise, derivative, real, response
    )
    edges = _run(method, _with_kind(data, method), _grid_size(J, data), options)
    return _finish(dataset(edges, units, samples), samples, method, convention, units)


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
    **options: Unpack[DetectOptions],
) -> xr.Dataset:
    """The result of `detect`, with the signal itself as `signal` at 2J + 1 points `x`.

    `gridless` gives its posterior mean, with `signal_std` and the 95% band `lower` to `upper`. It
    also gives `edge_probability`, the probability of an edge within a pixel of each point.
    `frame` gives the admissible frame approximation. Any other method gives its edges to
    Algorithm 4, with polynomial annihilation of order m = `order`.
    """
    data, units = standardise(
        frequencies, samples, domain, convention, noise, derivative, real, response
    )
    J = _grid_size(J, data)
    if not isinstance(order, Integral):
        raise InputError(f"order must be a whole number, not {order!r}")
    data = _with_kind(data, method)
    edges = _run(method, data, J, options)
    result = dataset(edges, units, samples).assign_coords(x=units.position(grid(J)))
    if edges.signal:
        mean, std = edges.signal(grid(J))
        result["signal"], result["signal_std"] = (("x", "channel"), mean), (("x", "channel"), std)
        if np.isrealobj(mean):
            result["lower"], result["upper"] = (
                result.signal + s * Z95 * result.signal_std for s in (-1, 1)
            )
        result["edge_probability"] = "x", _spread_probability(edges, data, J)
    elif method == "frame":
        result["signal"] = ("x", "channel"), frame_approximation(data, J)
    else:
        result["signal"] = ("x", "channel"), edge_adaptive(data, edges, J, order)
    return _finish(result, samples, method, convention, units)


def _spread_probability(edges: Edges, data: Data, J: int) -> np.ndarray:
    """The probability of an edge within one pixel of each point of the grid, or one step if that is more.

    Each possible edge has a probability p and a Gaussian location. With q its chance to lie within
    reach of x if it exists, the result is 1 - Π(1 - p·q).
    """
    possible = edges.possible
    assert possible and possible.probability is not None and possible.location_std is not None
    reach, absent = max(1 / np.abs(data.modes).max(), 1 / J), np.ones(2 * J + 1)
    for probability, location, std in zip(
        possible.probability, possible.location, possible.location_std, strict=True
    ):
        distance, std = np.abs(grid(J) - location), max(std, 1e-100)
        within_reach = ndtr((reach - distance) / std) - ndtr((-reach - distance) / std)
        absent *= 1 - probability * within_reach
    return 1 - absent


def _grid_size(J: int | None, data: Data) -> int:
    if J is None:
        return min(data.default_grid, MAX_J)
    if not isinstance(J, Integral) or not 2 <= J <= MAX_J:
        raise InputError(f"J must be a whole number from 2 to {MAX_J:,}, not {J!r}")
    return int(J)


def _with_kind(data: Data, method: str) -> Data:
    """The other methods take a signal as real unless they are told otherwise."""
    check_name("method", method, METHODS)
    if method != "gridless" and data.real is None and looks_complex(data):
        return replace(data, real=False)
    return data


def _run(method: str, data: Data, J: int, options: Mapping[str, Any]) -> Edges:
    detector = METHODS[method].bind(method, options)
    if method != "gridless":
        edges = cross_check(data, detector(data, J))
    elif resembles_line(data):
        edges = find_signal_or_line(data, **options)
    else:
        edges = detector(data, J)
    if edges.doubt:
        warnings.warn(edges.doubt, FitWarning, stacklevel=3)
    return edges


def dataset(edges: Edges, units: Units, samples: ArrayLike) -> xr.Dataset:
    def known(values: np.ndarray | None, like: np.ndarray) -> np.ndarray:
        return np.full(like.shape, np.nan) if values is None else values

    result = Result(
        {
            "location": ("edge", units.position(edges.location)),
            "height": (("edge", "channel"), edges.height),
            "location_std": ("edge", units.half * known(edges.location_std, edges.location)),
            "height_std": (("edge", "channel"), known(edges.height_std, edges.height)),
        },
        attrs={"converged": int(edges.converged), "real": int(np.isrealobj(edges.height))},
    )
    if edges.evidence is not None and edges.width is not None:
        result["evidence"], result["width"] = (
            ("edge", edges.evidence),
            ("edge", units.half * edges.width),
        )
    if edges.noise is not None and edges.residual is not None:
        result["noise"] = "channel", edges.noise / units.gain
        residual = np.array(samples, complex).reshape(units.used.size, -1)
        residual[units.used] = edges.residual / units.factors[:, None]
        result["residual"] = ("sample", "channel"), residual
    if edges.smallest:
        result["probability"] = "edge", edges.probability
        result["smallest_jump"] = "place", edges.smallest[1]
        result.coords["place"] = units.position(edges.smallest[0])
    if edges.jump is not None:
        result["jump"] = ("x", "channel"), edges.jump
        result.coords["x"] = units.position(grid(len(edges.jump) // 2))
    return result


def _finish(
    result: xr.Dataset, samples: ArrayLike, method: str, convention: str, units: Units
) -> xr.Dataset:
    if np.ndim(samples) == 1 or np.shape(samples)[0] == 1:
        result = result.squeeze("channel")
    domain = units.position(np.array([-1.0, 1.0]))
    return result.assign_attrs(method=method, convention=convention, domain=domain)
