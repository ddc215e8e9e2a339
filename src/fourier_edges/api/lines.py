"""`detect_line`: a network analyser's sweep in, the line's faults in metres and ohms out."""

import warnings
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fourier_edges.api.line_results import describe_survey
from fourier_edges.core.budget import limit
from fourier_edges.core.checks import finite_array
from fourier_edges.core.errors import FitWarning, InputError
from fourier_edges.core.units import MIN_SAMPLES, check_samples, standardise
from fourier_edges.core.wild import report_wild_samples
from fourier_edges.lines.diagnostics import diagnose
from fourier_edges.lines.survey import BOARD, PASSIVE, WEAK, survey_line
from fourier_edges.lines.window import (
    choose_window,
    convert_guided_frequency,
    unambiguous_delay,
    widen_gate,
)
from fourier_edges.readers.pairs import Pairs
from fourier_edges.readers.ports import USUAL_OHMS, choose_parameter, from_scikit_rf, is_reflection

LIGHT = 299_792_458.0  # metres a second
DB = 20 / np.log(10)  # in a neper
SLACK = 1.1  # of a stated length, for errors in it and in the speed
MIN_HEIGHT = 0.01  # the least listed reflection, which is a change of 1 Ω on a 50 Ω line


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
    min_height: float = MIN_HEIGHT,
    band: tuple[float, float] | None = None,
    time_limit: float | None = None,
) -> xr.Dataset:
    """Find the faults of a cable, a board or a waveguide in a sweep of its S11.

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
        conjugate: whether the samples and any `response` follow the opposite sign convention,
            exp(+2πift).
        domain: a time gate, in seconds of round trip. What lies outside it is allowed for, but not
            listed. The default holds all echoes.
        noise: σ of the samples. None estimates it.
        response: a known factor for each sample, as for `detect`.
        min_height: the least reflection of a listed fault.
        band: the lowest and the highest frequency to use, in Hz.
        time_limit: seconds after which the search ends with its best fit so far, and a warning.

    Returns:
        What `reconstruct` gives, with `location` as round-trip time, and for each edge its
        `distance`, `impedance`, `inductance`, `capacitance` and `echo` (docs/lines.md).
    """
    hertz, s11, stated = _read_sweep(frequencies, samples, parameter, pairs, renormalise)
    if (reference := stated if impedance is None else impedance) is None:
        raise InputError("the Network's z0 is no positive resistance: give the impedance")
    ohms = _check_positive("impedance", reference)
    least = _check_positive("least height", min_height)
    speed = _find_speed(permittivity, velocity_factor, cutoff, {"length": length, "loss": loss})
    if conjugate:
        s11 = s11.conj()
        response = None if response is None else finite_array("response", response).conj()
    indices = np.arange(hertz.size)
    if band is not None:
        kept = _select_band(hertz, band)
        hertz, s11, noise, response, indices = (
            _select(each, kept) for each in (hertz, s11, noise, response, indices)
        )
    if cutoff is not None:
        if np.abs(hertz).min() <= _check_positive("cutoff", cutoff):
            raise InputError(f"the sweep starts at {np.abs(hertz).min():g} Hz, below the cut-off")
        hertz = convert_guided_frequency(hertz, cutoff)

    period = unambiguous_delay(hertz)
    reach = 0.0 if length is None else _check_length(length, speed, period)
    through = 1 if response is None else finite_array("response", response).ravel()
    matched = s11 * np.conj(through) if np.size(through) == s11.size else s11
    gate = window = choose_window(hertz, matched, SLACK * reach)
    if domain is not None:
        gate = tuple(standardise(hertz, s11, domain, "cycles")[1].position(np.array([-1, 1])))
        window = widen_gate(gate, window, period)
    data, units = standardise(hertz, s11, window, "cycles", noise, True, True, response)

    top = np.abs(hertz[units.used]).max()
    per_rate = DB * top / speed  # dB in a metre of the wave's path, for a neper in a period
    rates = None if loss is None else _check_loss(loss) / per_rate
    largest = float(np.quantile(np.abs(2 * data.samples), 0.9))  # of |S11|, spikes apart
    scale, weakened = (1.0, least) if largest < PASSIVE else (largest / WEAK, least * WEAK)
    with limit(time_limit=time_limit):
        survey = survey_line(data, weakened, rates, scale, BOARD * top)
    doubt = _doubt_sweep(s11, largest, float(np.ptp(gate)), period) or diagnose(
        survey.fit, survey.faults, gate[1] * top, survey.is_finished, may_alias=period < np.inf
    )
    if doubt:
        warnings.warn(doubt, FitWarning, stacklevel=2)

    result = describe_survey(survey, units, s11, top, ohms, np.array(gate))
    result.attrs |= {
        "method": "gridless",
        "convention": "cycles",
        "domain": np.array(gate),
        "time_resolution": 1 / np.ptp(hertz),
        "unambiguous_delay": period,
        "reference_impedance": ohms,
        "min_height": least,
    }
    result.attrs |= report_wild_samples(indices[units.wild])
    if np.isfinite(speed):
        result["distance"] = speed / 2 * result.location
        result["distance_std"] = speed / 2 * result.location_std
        result.attrs |= {
            "resolution": speed / 2 / np.ptp(hertz),
            "unambiguous_range": speed / 2 * period,
            "speed": speed,
            "loss": survey.rates * per_rate,
            "cutoff": cutoff or 0.0,
        }
    return result


def _doubt_sweep(s11: np.ndarray, largest: float, gate: float, period: float) -> str | None:
    """Why no line's faults can be read from this sweep in a `gate` so many seconds wide, if none can."""
    if gate > period:
        return (
            f"the gate is wider than the sweep's unambiguous range of {period:.3g} s, so each echo "
            "fits at several places: narrow --domain"
        )
    if not s11.imag.any() and np.ptp(s11.real):
        return (
            "the samples are real, as a radar's beat signal is, so every echo has a mirror image "
            "that is listed too: give them to detect as a derivative, on half the unambiguous range"
        )
    if largest >= PASSIVE:
        return (
            f"|S11| reaches {largest:.3g}, but a line returns at most 1, so the impedances are "
            "unknown: calibrate the sweep, or give the source's spectrum as --response"
        )
    return None


def _read_sweep(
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


def _find_speed(
    permittivity: float | None, factor: float | None, cutoff: float | None, needing: dict[str, Any]
) -> float:
    """The wave's speed in metres a second, or NaN if it is not known and no argument is `needing` it."""
    if permittivity is not None and factor is not None:
        raise InputError("give the permittivity or the velocity factor, not both")
    if permittivity is not None:
        factor = _check_positive("permittivity", permittivity) ** -0.5
    if factor is None and cutoff is None:
        for name in (name for name, value in needing.items() if value is not None):
            raise InputError(
                f"the {name} is in metres, so it needs the permittivity or the velocity factor"
            )
        return np.nan
    if factor is not None and _check_positive("velocity factor", factor) > 1:
        raise InputError(
            "nothing outruns light: the velocity factor is at most 1, the permittivity at least 1"
        )
    return LIGHT * (factor or 1)


def _check_positive(name: str, value: float) -> float:
    checked = finite_array(name, value)
    if checked.ndim or np.iscomplexobj(checked) or checked <= 0:
        raise InputError(f"the {name} must be a positive number, not {value!r}")
    return float(checked)


def _check_length(length: float, speed: float, period: float) -> float:
    """The round-trip time of a line of this length, which must be within the sweep's range."""
    reach = 2 * _check_positive("length", length) / speed
    if reach > period:
        raise InputError(
            f"a line of {length:g} m is beyond this sweep's unambiguous range of "
            f"{period * speed / 2:.4g} m, so its end would show at a false place: sweep in steps "
            f"below {1 / (SLACK * reach):.3g} Hz, or unevenly"
        )
    return reach


def _select_band(hertz: np.ndarray, band: tuple[float, float]) -> np.ndarray:
    """Which frequencies lie in the band."""
    limits = finite_array("band", band)
    if limits.shape != (2,) or np.iscomplexobj(limits) or not 0 <= limits[0] < limits[1]:
        raise InputError(f"the band must be two increasing frequencies in Hz, not {band!r}")
    kept = (limits[0] <= np.abs(hertz)) & (np.abs(hertz) <= limits[1])
    if (count := np.unique(hertz[kept]).size) < MIN_SAMPLES:
        raise InputError(
            f"the band from {limits[0]:g} to {limits[1]:g} Hz holds {count} frequencies, and "
            f"{MIN_SAMPLES} are needed: the sweep runs from {hertz.min():g} to {hertz.max():g} Hz"
        )
    return kept


def _select(values: Any, kept: np.ndarray) -> Any:
    """The kept ones of values that belong to the samples. Anything else stays as it is."""
    return np.ravel(values)[kept] if np.size(values) == kept.size else values


def _check_loss(loss: tuple[float, float]) -> np.ndarray:
    checked = finite_array("loss", loss)
    if checked.shape != (2,) or np.iscomplexobj(checked) or checked.min() < 0:
        raise InputError(f"loss must be two numbers of dB per metre, zero or more, not {loss!r}")
    return checked
