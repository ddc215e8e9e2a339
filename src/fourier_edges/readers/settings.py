"""The values that an array file may store about the meaning of its samples."""

from typing import Any

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name
from fourier_edges.core.units import CONVENTIONS
from fourier_edges.readers.trajectory_units import TRAJECTORY_UNITS
from fourier_edges.readers.variable import Variable

PAIRS = ("domain", "shape", "field_of_view", "recon_field_of_view")
WORDS = ("convention", "derivative", "trajectory_units", "axes", "mixed_mode_order")
SETTINGS = (*PAIRS, *WORDS, "reference_impedance", "slice_count")
ATTRIBUTES = (*SETTINGS, "noise")
CENTRED = {"zero_frequency": "middle", "shift": "none"}  # k-space as a centred FFT leaves it
MAX_LENGTH = 512  # letters of a word


def is_setting(variable: Variable) -> bool:
    return variable.leaf.lower() in SETTINGS and variable.size <= MAX_LENGTH


def read_settings(variables: list[Variable]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for variable in filter(is_setting, variables):
        name = variable.leaf.lower()
        value = _parse_setting(name, variable)
        if found.setdefault(name, value) != value:
            raise InputError(f"stores two values of {name}: {found[name]} and {value}")
    return found


def _parse_setting(name: str, variable: Variable) -> Any:
    if name not in PAIRS + WORDS:
        return tuple(variable.numbers().real.ravel().tolist())
    if name in PAIRS:
        pair = variable.numbers()
        if name.endswith("view"):
            pair = np.resize(pair, 2)  # one for both axes, or a third for the slice
        if pair.shape != (2,) or variable.is_complex:
            raise InputError(f"the stored {name} must be two real numbers")
        if name == "domain" and pair[0] >= pair[1]:
            raise InputError(f"the stored domain must increase, not {pair.tolist()}")
        return tuple(pair.tolist())
    word = "".join(np.ravel(variable.load()).astype(str)).strip().lower()
    if name in ("axes", "mixed_mode_order"):
        return word
    if name == "derivative":
        check_name("stored derivative", word.removesuffix(".0"), ("0", "1", "false", "true"))
        return word.startswith(("1", "true"))
    check_name(f"stored {name}", word, CONVENTIONS if name == "convention" else TRAJECTORY_UNITS)
    return word
