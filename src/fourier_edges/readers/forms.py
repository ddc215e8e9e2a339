"""Complex numbers from pairs of real ones."""

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers.names import DEGREES, RADIANS, find_s_parameter, split_words
from fourier_edges.readers.variable import Variable

FORMS = {
    "ri": "real and imaginary parts",
    "ma": "magnitude and phase in degrees",
    "ma-rad": "magnitude and phase in radians",
    "db": "magnitude in dB and phase in degrees",
    "db-rad": "magnitude in dB and phase in radians",
}
ROUNDING = 1.002  # the factor by which a phase that is printed with three digits may exceed π


def combine_parts(first: np.ndarray, second: np.ndarray, form: str) -> np.ndarray:
    """Complex values from the two parts that one of FORMS names."""
    if form == "ri":
        return first + 1j * second
    magnitude = 10 ** (first / 20) if form.startswith("db") else first
    phase = np.where(magnitude == 0, 0, second)  # of nothing, it may be anything or NaN
    return magnitude * np.exp(1j * (phase if form.endswith("rad") else np.deg2rad(phase)))


def infer_form(pair: tuple[Variable, ...], first: np.ndarray, second: np.ndarray) -> str:
    """The form of a pair, from its names or else its values, which are in order of frequency."""
    one, other = pair
    known = np.isfinite(first + second).all(axis=1)
    if not known.any():
        raise InputError(f"has no values: no row has a number in both {one} and {other}")
    first, second = first[known], second[known]
    if other.role == "imag":
        return "ri"
    if other.role != "phase" and one.role != "magnitude":
        if find_s_parameter(other.name) and not second.any():
            raise InputError(
                f"{other} is all zero, so the trace has no phase: export it as complex"
            )
        if one.role != "real" and _looks_polar(first, second):
            raise InputError(
                f"{one} and {other} may be magnitude and phase, or real and imaginary parts: "
                f"give --form ({', '.join(FORMS)})"
            )
        return "ri"
    scale = "db" if {"db", "logmag", "loss", "rl"} & {*split_words(one.title)} else "ma"
    if scale == "ma" and first.min() < 0:
        raise InputError(
            f"the magnitude {one} has negative values: give --form db or db-rad if it is in dB, "
            "or else ma or ma-rad"
        )
    unit, peak = set(split_words(other.title)), np.abs(second).max()
    if unit & (DEGREES | RADIANS):
        return scale if unit & DEGREES else f"{scale}-rad"
    if other.role == "phase" and np.pi / 2 < peak <= 2 * np.pi * ROUNDING:
        return f"{scale}-rad"
    # Unwrapped radians can be as large as degrees, but they make no large steps.
    if other.role == "phase" and peak <= 360 and np.abs(np.diff(second, axis=0)).max() > 90:
        return scale
    raise InputError(
        f"{other} has no unit of phase: give --form {scale} for degrees or --form {scale}-rad "
        "for radians"
    )


def _looks_polar(first: np.ndarray, second: np.ndarray) -> bool:
    """A magnitude keeps its sign, and even beside dB a phase fills its range evenly."""
    peak, typical = np.abs(second).max(), np.median(np.abs(second))
    if peak > 1 and first.any() and (first.min() >= 0 or first.max() <= 0):
        return True
    tops = np.array([np.pi, 180]) * (2 if second.min() >= 0 else 1)
    return bool(np.any((0.9 * tops < peak) & (peak <= ROUNDING * tops) & (typical > 0.35 * tops)))
