"""A line's faults in an engineer's words and units, for the plot and the printed table."""

import numpy as np
import xarray as xr

# For each lumped part: its variable, its unit, and that unit in SI.
PARTS = ("inductance", "nH", 1e-9), ("capacitance", "pF", 1e-12)
END_NAMES = {0: "short", np.inf: "open"}


def choose_length_unit(metres: float) -> tuple[str, float]:
    """The unit for a line of this length, and its size in metres."""
    return ("mm", 1e-3) if metres < 1 else ("m", 1.0)


def describe_fault(fault: xr.Dataset) -> list[str]:
    """Its lumped part, if it has one, and what lies behind it, if that is known."""
    words = [
        f"{fault[name].item() / size:.2g} {unit}"
        for name, unit, size in PARTS
        if name in fault and np.isfinite(fault[name])
    ]
    if not np.isnan(ohms := fault.impedance.item()):
        words.append(END_NAMES.get(ohms, f"{ohms:.1f} Ω"))
    return words
