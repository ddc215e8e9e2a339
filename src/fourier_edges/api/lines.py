"""`detect_line`: a network analyser's sweep in, the line's faults in metres and ohms out."""

import warnings
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fourier_edges.api.signals import Z95, dataset
from fourier_edges.core.checks import finite_array
from fourier_edges.core.errors import FitWarning, InputError
from fourier_edges.core.types import Data, Edges
from fourier_edges.core.units import Units, check_samples, standardise
from fourier_edges.detectors.grid import make_grid
from fourier_edges.detectors.gridless.detector import find_edges
from fourier_edges.detectors.gridless.diagnostics import ADVICE
from fourier_edges.lines.doubts import unphysical
from fourier_edges.lines.loss import attenuate_heights, loss_at
from fourier_edges.lines.model import Line
from fourier_edges.lines.peel import CLOSED, peel
from fourier_edges.lines.window import choose_window, guided, unambiguous_delay
from fourier_edges.readers.pairs import Pairs
from fourier_edges.readers.ports import USUAL_OHMS, choose_parameter, from_scikit_rf, is_reflection

LIGHT = 299_792_458.0  # metres a second
DB = 20 / np.log(10)  # in a neper
SLACK = 1.1  # of a stated length, for errors in it and in the speed


def detect_line(
    frequencies: Any,
    samples: ArrayLike | None = None,
    *,
    parameter: str | None = None,
    pairs: str | Pairs | None = None,
    renormalise: bool | None = None,
    permittivity: float | None = None,
    velocity_factor: float | None = None,
    impedance: float | None = None,
    length: float | None = None,
    cutoff: float | None = None,
    loss: tuple[float, float] | None = None,
    conjugate: bool = False,
    domain: ArrayLike | None = None,
    noise: ArrayLike | None = None,
    response: ArrayLike | None = None,
) -> xr.Dataset:
    """Find the reflections of a cable, a board or a waveguide in a sweep of its S11.

    Args:
        frequencies: in Hz, or a scikit-rf `Network`.
        samples: S11 at those frequencies, unless a `Network` holds it.
        parameter: of a `Network`, such as `S22` or `Sdd11`. The default is `S11`.
        pairs: a single-ended `Network`'s ports in pairs, as for `read`.
        renormalise: whether a `Network`'s complex or varying `z0` is made constant, as for `read`.
        permittivity: the line's effective relative permittivity, for distances in metres.
        velocity_factor: its wave's speed over that of light, in place of `permittivity`.
        impedance: the reference impedance in ohms. The default is the `Network`'s, or 50.
        length: of the line in metres, if known. It is checked against the sweep's range.
        cutoff: a waveguide's cut-off frequency in Hz. Its filling is air unless it is given.
        loss: skin and dielectric loss at the top frequency, in dB per metre. None learns them.
        conjugate: whether the samples follow the opposite sign convention, exp(+2πift).
        domain: the window of round-trip time in seconds. The default holds the echoes.
        noise: σ of the samples. None estimates it.
        response: a known factor for each sample, as for `detect`.

    Returns:
        What `reconstruct` gives, with `location` as round-trip time, and for each edge its
        `distance`, `corrected_height`, `echo` and `impedance` (docs/lines.md).
    """
    hertz, s11, stated = _sweep(frequencies, samples, parameter, pairs, renormalise)
    if (reference := stated if impedance is None else impedance) is None:
        raise InputError("the Network's z0 is no positive resistance: give the impedance")
    ohms = _positive("impedance", reference)
    speed = _speed(permittivity, velocity_factor, cutoff, {"length": length, "loss": loss})
    s11 = s11.conj() if conjugate else s11
    through = (
        np.ones(hertz.size) if response is None else finite_array("response", response).ravel()
    )
    if cutoff is not None:
        if np.abs(hertz).min() <= _positive("cutoff", cutoff):
            raise InputError(f"the sweep starts at {np.abs(hertz).min():g} Hz, below the cut-off")
        hertz = guided(hertz, cutoff)
    period, reach = unambiguous_delay(hertz), 0.0
    if length is not None and (reach := 2 * _positive("length", length) / speed) > period:
        raise InputError(
            f"a line of {length:g} m is beyond this sweep's unambiguous range of "
            f"{period * speed / 2:.4g} m, so its end would show at a false place: sweep in steps "
            f"below {1 / (SLACK * reach):.3g} Hz, or unevenly"
        )
    if domain is None:
        domain = choose_window(
            hertz, s11 * through.conj() if through.size == s11.size else s11, SLACK * reach
        )
    data, units = standardise(hertz, s11, domain, "cycles", noise, True, True, response)
    per_rate = DB / (units.half * speed)  # dB per metre of the wave's own path
    edges, _ = find_edges(data, Line(data, None if loss is None else _loss(loss) / per_rate))
    if doubt := (odd := unphysical(data, edges)) or edges.doubt:
        aliased = period < np.inf and bool(odd or doubt.endswith(ADVICE))
        doubt += "; or the line is longer than the sweep's unambiguous range" * aliased
        warnings.warn(doubt, FitWarning, stacklevel=2)

    assert edges.rates is not None and edges.height_std is not None
    result = dataset(attenuate_heights(data, edges), units, s11).squeeze("channel")
    result["corrected_height"] = "edge", edges.height[:, 0]
    result["corrected_height_std"] = "edge", edges.height_std[:, 0]
    _add_layers(result, edges, units, data, ohms)
    result.attrs |= {
        "method": "gridless",
        "convention": "cycles",
        "domain": units.position(make_grid(1)[::2]),
    }
    result.attrs |= {"time_resolution": 1 / np.ptp(hertz), "unambiguous_delay": period}
    result.attrs["reference_impedance"] = ohms
    if np.isfinite(speed):
        result["distance"], result["distance_std"] = (
            speed / 2 * v for v in (result.location, result.location_std)
        )
        result.attrs |= {
            "resolution": speed / 2 / np.ptp(hertz),
            "unambiguous_range": speed / 2 * period,
        }
        result.attrs |= {
            "speed": speed,
            "loss": edges.rates[:2] * per_rate,
            "cutoff": cutoff or 0.0,
        }
    return result


def _add_layers(result: xr.Dataset, edges: Edges, units: Units, data: Data, ohms: float) -> None:
    """The impedance behind each edge; and along `x`, with the smooth part's share to first order."""
    assert edges.signal and edges.residual is not None
    height = result.corrected_height.values
    rate = (1j * np.pi * data.modes + loss_at(data.modes, data, edges)) / units.half
    residual = edges.residual[:, 0] * np.exp(1j * np.pi * data.modes * data.origin) / units.gain
    layers = peel(
        rate, result.location.values, height, result.corrected_height_std.values, residual
    )
    behind = np.where(layers.echo, np.nan, ohms * np.exp(layers.log_ratio))
    result["echo"], result["reflection"] = ("edge", layers.echo), ("edge", layers.reflection)
    result["impedance"] = "edge", behind
    result["impedance_std"] = "edge", np.where(np.isinf(behind), np.nan, behind) * layers.log_std

    x = make_grid(int(np.clip(4 * np.abs(data.modes).max(), 256, 5000)))
    mean, std = (values[:, 0] for values in edges.signal(x))
    layer = np.searchsorted(edges.location, x)
    passed = np.r_[1, layers.passed][layer]
    gain = 2 / np.where(passed > CLOSED, passed, np.nan)
    drift = gain * (mean - np.r_[0, np.cumsum(height)][layer])
    profile = np.r_[0, layers.log_ratio][layer] + drift
    # Loss makes a uniform line drift too, by about its nepers at one cycle over the way there.
    way = np.maximum(x - data.origin, 1e-9)
    lost = way * loss_at(2 / way, data, edges).real
    spread = Z95 * np.maximum(gain * std, np.r_[0, layers.log_std][layer])
    spread += np.minimum(np.abs(drift), lost)
    result.coords["x"] = units.position(x)
    result["signal"], result["signal_std"] = ("x", mean), ("x", std)
    result["lower"], result["upper"] = ("x", mean - Z95 * std), ("x", mean + Z95 * std)
    for name, side in ("profile", 0), ("profile_lower", -1), ("profile_upper", 1):
        result[name] = "x", ohms * np.exp((profile + side * spread).clip(-50, 50))


def _sweep(
    frequencies: Any,
    samples: ArrayLike | None,
    parameter: str | None,
    pairs: str | Pairs | None,
    renormalise: bool | None,
) -> tuple[np.ndarray, np.ndarray, float | None]:
    """The frequencies, the reflection and its reference impedance, from a `Network` or arrays."""
    ohms: float | None = USUAL_OHMS
    if samples is None:
        if not hasattr(frequencies, "s") or not hasattr(frequencies, "z0"):
            raise InputError("give the frequencies and the samples, or a scikit-rf Network")
        network = from_scikit_rf(frequencies)
        chosen = choose_parameter(network, parameter, pairs, renormalise)
        if not is_reflection(parameter or "S11"):
            raise InputError(f"{parameter} is no reflection: give it to detect, as a derivative")
        frequencies, samples, ohms = network.hertz, chosen.samples, chosen.ohms
    elif parameter:
        raise InputError("parameter chooses among those of a Network, and these are arrays")
    elif pairs is not None or renormalise is not None:
        raise InputError("pairs and renormalise apply to a Network, and these are arrays")
    hertz, columns = check_samples(frequencies, samples)
    if columns.shape[1] != 1:
        raise InputError(f"a line's sweep is one reflection, not {columns.shape[1]} channels")
    return hertz, columns[:, 0], ohms


def _speed(
    permittivity: float | None, factor: float | None, cutoff: float | None, needing: dict[str, Any]
) -> float:
    """NaN if it is not known."""
    if permittivity is not None and factor is not None:
        raise InputError("give the permittivity or the velocity factor, not both")
    if permittivity is not None:
        factor = _positive("permittivity", permittivity) ** -0.5
    if factor is None and cutoff is None:
        for name in (name for name, value in needing.items() if value is not None):
            raise InputError(
                f"the {name} is in metres, so it needs the permittivity or the velocity factor"
            )
        return np.nan
    if factor is not None and _positive("velocity factor", factor) > 1:
        raise InputError(
            "nothing outruns light: the velocity factor is at most 1, the permittivity at least 1"
        )
    return LIGHT * (factor or 1)


def _positive(name: str, value: float) -> float:
    checked = finite_array(name, value)
    if checked.ndim or np.iscomplexobj(checked) or checked <= 0:
        raise InputError(f"the {name} must be a positive number, not {value!r}")
    return float(checked)


def _loss(loss: tuple[float, float]) -> np.ndarray:
    checked = finite_array("loss", loss)
    if checked.shape != (2,) or np.iscomplexobj(checked) or checked.min() < 0:
        raise InputError(f"loss must be two numbers of dB per metre, zero or more, not {loss!r}")
    return checked
