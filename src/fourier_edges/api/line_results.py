"""A line's survey as a labelled dataset, in seconds, metres and ohms (docs/lines.md#output)."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from fourier_edges.api.signals import label_edges
from fourier_edges.core.intervals import Z95
from fourier_edges.core.units import Units
from fourier_edges.lines.faults import LEAST_ERROR
from fourier_edges.lines.survey import Survey
from fourier_edges.lines.transform import compute_band_pass, compute_low_pass

POINTS_PER_RESOLUTION = 8  # of the profile
POINTS = 513, 10_001  # the fewest and the most
PLACES = 33  # at which the smallest visible step is given
LARGEST_LOG = 50.0  # of an impedance over the reference, so that its exponential is finite

Column = Callable[[str], np.ndarray]


def describe_survey(
    survey: Survey, units: Units, s11: np.ndarray, hertz: float, ohms: float, gate: np.ndarray
) -> xr.Dataset:
    """What lies within the `gate`, in seconds, for the top frequency `hertz` and the reference `ohms`."""
    rows = [
        row for row in survey.list_reflections() if _is_in_gate(survey, row.delay, gate * hertz)
    ]

    def column(name: str) -> np.ndarray:
        return np.array([getattr(row, name) for row in rows], float)

    places = (np.linspace(gate[0], gate[1], PLACES + 2)[1:-1] - units.centre) / units.half
    edges = survey.convert_to_edges(
        rows, -units.centre / units.half, 1 / hertz / units.half, places
    )
    result = label_edges(edges, units, s11).squeeze("channel")
    result["corrected_height"] = "edge", survey.scale * column("height")
    result["corrected_height_std"] = "edge", survey.scale * column("height_std")
    result["magnitude"] = "edge", survey.scale * column("magnitude")
    result["echo"] = "edge", column("is_echo").astype(bool)
    result["reflection"] = "edge", survey.scale * column("step")
    _add_parts(result, column, hertz, ohms)
    _add_curves(result, survey, hertz, ohms, gate)
    return result


def _is_in_gate(survey: Survey, delay: float, gate: np.ndarray) -> bool:
    """A gate that starts at the port holds a connector there, which may seem to lie just before it."""
    start = min(gate[0], survey.fit.sweep.port) if gate[0] <= 0 else gate[0]
    return bool(start <= delay <= gate[1])


def _add_parts(result: xr.Dataset, column: Column, hertz: float, ohms: float) -> None:
    """The impedance behind each fault, and its inductance L = 2Zτ or its capacitance C = -2τ/Z."""
    behind = ohms * np.exp(column("log_behind"))
    result["impedance"] = "edge", behind
    result["impedance_std"] = "edge", np.where(np.isinf(behind), np.nan, behind) * column("log_std")
    before, seconds = ohms * np.exp(column("log_before")), column("reactance") / hertz
    for name, factor in ("inductance", 2 * before), ("capacitance", -2 / before):
        factor = np.where(factor * seconds > 0, factor, np.nan)
        result[name] = "edge", factor * seconds
        result[f"{name}_std"] = "edge", np.abs(factor) * column("reactance_std") / hertz


def _add_curves(
    result: xr.Dataset, survey: Survey, hertz: float, ohms: float, gate: np.ndarray
) -> None:
    """The step response, the impedance, and the instrument's view of it, along `x`."""
    resolutions = np.ptp(gate) * hertz / survey.fit.sweep.resolution
    points = int(np.clip(POINTS_PER_RESOLUTION * resolutions, *POINTS))
    result.coords["x"] = np.linspace(gate[0], gate[1], points)
    delay = result.x.values * hertz

    mean, std = (survey.scale * values for values in survey.evaluate_step_response(delay))
    result["signal"], result["signal_std"] = ("x", mean), ("x", std)
    result["lower"], result["upper"] = ("x", mean - Z95 * std), ("x", mean + Z95 * std)

    mean, std = survey.evaluate_profile(delay)
    reach = Z95 * np.hypot(std, LEAST_ERROR)
    for name, side in ("profile", 0), ("profile_lower", -1), ("profile_upper", 1):
        result[name] = "x", ohms * np.exp(np.clip(mean + side * reach, -LARGEST_LOG, LARGEST_LOG))

    sweep = survey.fit.sweep
    level = (compute_low_pass if sweep.is_low_pass else compute_band_pass)(sweep, delay).clip(
        -1, 1 - 1e-6
    )
    result["transform"] = "x", ohms * (1 + level) / (1 - level)
    result.attrs["transform_mode"] = "low-pass" if sweep.is_low_pass else "band-pass"
