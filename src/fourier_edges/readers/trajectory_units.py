"""The units of a 2-D trajectory, and which of them a header's matrix and field of view imply.

A matrix of N pixels across a field of view L resolves N/2 cycles per field of view. A trajectory
made for it therefore ends at 1/2 cycle per pixel, or at N/2L cycles per unit of length.
"""

from collections.abc import Sequence

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers.units import read_unit
from fourier_edges.readers.variable import Variable

MILLIMETRES = {"m": 1000.0, "cm": 10.0, "mm": 1.0}
CYCLES = {"cycles": 1.0, "radians": 1 / (2 * np.pi)}
TRAJECTORY_UNITS = (
    "cycles-per-fov",
    *(f"{angle}-per-{length}" for length in ("pixel", *MILLIMETRES) for angle in CYCLES),
)
USUAL_UNITS = ("cycles-per-fov", "cycles-per-pixel")
SLACK = 1.02  # the factor by which a measured trajectory may overshoot its nominal end
FITTING = 0.11  # log-ratio within which a trajectory ends at the edge of its matrix
TIE = 0.02  # log-ratio by which a rarer unit must fit better than a usual one
PLAUSIBLE = 0.25, 2 * SLACK  # shares of the matrix: from a zero-filled image to an oversampled one

Sizes = Sequence[float] | None


def read_stated_units(trajectory: Variable) -> str | None:
    """Which of TRAJECTORY_UNITS its name or its attribute states, if it states any."""
    unit = read_unit(trajectory, "--trajectory-units")
    if unit is None:
        return None
    lengths = {name: ("m", MILLIMETRES["m"] / size) for name, size in MILLIMETRES.items()}
    lengths |= {"pixel": ("pixel", 1.0), "fov": ("fov", 1.0)}
    for length, (per, scale) in lengths.items():
        units = f"{unit.angle or 'cycles'}-per-{length}"
        if unit.per == per and np.isclose(unit.scale, scale) and units in TRAJECTORY_UNITS:
            return units
    raise InputError(
        f"the unit of {trajectory} is none of a trajectory's: convert it, and give --trajectory-units"
    )


def scale_to_cycles(units: str, matrix: Sizes, view: Sizes) -> np.ndarray | None:
    """Cycles per field of view in one of the `units` along x and y, if the sizes for it are known."""
    angle, length = units.split("-per-")
    if length == "fov":
        return np.ones(2)
    if length == "pixel":
        return None if matrix is None else CYCLES[angle] * np.array(matrix)
    return None if view is None else CYCLES[angle] * np.array(view) / MILLIMETRES[length]


def infer_units(reach: np.ndarray, matrix: Sizes, view: Sizes) -> str:
    """The units in which a trajectory that reaches ±`reach` along x and y fills the file's matrix."""
    beyond_pi = reach.max() > np.pi * SLACK
    if matrix is None and beyond_pi:
        return "cycles-per-fov"
    if matrix is None:
        raise InputError(
            f"the trajectory lies within ±{reach.max():.3g}, so its units are unclear: give "
            "--trajectory-units cycles-per-pixel (±0.5) or radians-per-pixel (±π) with --shape, "
            "or another unit such as cycles-per-fov"
        )
    scales = {units: scale_to_cycles(units, matrix, view) for units in TRAJECTORY_UNITS}
    filled = {
        units: float(np.max(reach * scale / np.divide(matrix, 2)))
        for units, scale in scales.items()
        if scale is not None
    }
    misfit = {units: abs(np.log(share)) for units, share in filled.items()}
    best = min(misfit, key=lambda units: misfit[units] + TIE * (units not in USUAL_UNITS))
    if misfit[best] <= FITTING:
        return best

    # Nothing ends at the matrix's edge. A usual unit still serves, if no other comes nearer.
    if best in USUAL_UNITS or not PLAUSIBLE[0] <= filled[best] <= PLAUSIBLE[1]:
        usual = "cycles-per-fov" if beyond_pi else "cycles-per-pixel"
        limit = PLAUSIBLE[1] if beyond_pi else SLACK
        if PLAUSIBLE[0] <= filled[usual] <= limit:
            return usual
    raise InputError(
        f"the trajectory reaches ±{reach.max():.4g}, which fits the {matrix[0]:g} × {matrix[1]:g} "
        f"matrix in no known unit: give --trajectory-units, such as {best}"
    )
