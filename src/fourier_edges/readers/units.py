"""The unit of a frequency, from a name such as "Freq (GHz)" or an attribute such as "rad m-1".

A unit is an optional factor, an optional angle, and the reciprocal of a time or of a length. Case
matters only between milli and mega: `mHz` is millihertz, and `MHz`, `MHZ` and `mhz` are megahertz.
"""

import re
import unicodedata
from typing import NamedTuple

from fourier_edges.core.errors import InputError
from fourier_edges.readers import names
from fourier_edges.readers.variable import Variable

PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "c": 1e-2, "": 1.0}
PREFIXES |= {"k": 1e3, "M": 1e6, "g": 1e9, "t": 1e12}
SPELLINGS = {  # in the order in which they are replaced
    "−": "-",
    "μ|micro": "u",
    "milli": "m",
    "centi": "c",
    "nano": "n",
    "pico": "p",
    "kilo": "k",
    "mega": "M",
    "giga": "G",
    "tera": "T",
    "hertz": "Hz",
    r"met(re|er)s?": "m",
    r"sec(ond)?s?": "s",
    r"[\s_-]+per[\s_-]+": "/",
    r"(?<![a-z])(pixels|px)(?![a-z])": "pixel",
}
_BASE = r"(?P<prefix>[pnumck]?)(?P<base>s|m|pixel|fov)"
_FACTOR = (
    r"(?:(?<![\w.])(?P<factor>1(?:\.0*)?e[+-]?\d+|10(?:\^|\*\*)[+-]?\d+|10{2,}|0\.0*1)[\s*]*)?"
)
_ANGLE = r"(?P<angle>[km]?rad(?:ian)?s?|cycles?)"
_HERTZ = re.compile(
    rf"{_FACTOR}(?:(?<![a-z])|(?-i:(?<=[a-z])(?=[kMG]Hz)))(?P<prefix>[numkgt]?)hz(?![a-z])", re.I
)
_RECIPROCALS = [
    re.compile(rf"{_FACTOR}(?:(?<![a-z]){_ANGLE}|(?<![\w.])1|(?<![^(\[]))\s*/\s*{_BASE}(?![a-z])", re.I),
    re.compile(rf"{_FACTOR}(?<![a-z])(?:{_ANGLE}[\s.*·]+)?{_BASE}(?:\^|\*\*)?\{{?-1(?!\d)", re.I),
    re.compile(rf"{_FACTOR}(?<![a-z]){_ANGLE}[\s_]+{_BASE}(?![a-z])", re.I),  # as in omega_rad_s
]  # fmt: skip
# What a column's brackets may hold that says that its numbers have no unit.
PLAIN_WORDS = {"1", "none", "a", "u", "au", "arb", "arbitrary", "unit", "units", "dimensionless"}
PLAIN_WORDS |= {"unitless", "index", "normalised", "normalized", "cycles", "per", "domain"}


class Unit(NamedTuple):
    angle: str  # "cycles", "radians", or "" if the unit does not say, as 1/m does not
    per: str  # "s", "m", "pixel" or "fov"
    scale: float  # one of this unit, in angles per `per`


def parse_unit(text: str) -> Unit | None:
    """The unit of frequency that the text holds, if it holds one."""
    text = _spell_plainly(text)
    if found := _HERTZ.search(text):
        prefix = found["prefix"].lower()
        if prefix == "m" and not found[0].endswith("mHz"):
            prefix = "M"
        return Unit("cycles", "s", _read_factor(found["factor"]) * PREFIXES[prefix])
    found = next(filter(None, (pattern.search(text) for pattern in _RECIPROCALS)), None)
    if not found:
        return None
    angle, per = found["angle"] or "", found["base"].lower()
    scale = _read_factor(found["factor"]) / PREFIXES[found["prefix"].lower()]
    if (at := angle.lower().find("rad")) >= 0:
        return Unit("radians", per, scale * PREFIXES[angle[:at].replace("K", "k")])
    return Unit("cycles" if angle or per == "s" else "", per, scale)


def read_unit(frequencies: Variable, flag: str) -> Unit | None:
    """The unit of a file's frequencies, or None if they have none. `flag` is how a user states it."""
    if unit := parse_unit(frequencies.unit) or parse_unit(frequencies.leaf):
        return unit
    bracketed = re.search(r"[(\[]([^()\[\]]*)[)\]]\s*$", frequencies.leaf)
    stated = frequencies.unit.strip() or (bracketed[1].strip() if bracketed else "")
    words = {*names.split_words(frequencies.leaf)}
    reciprocal = re.fullmatch(_BASE, _spell_plainly(stated))
    base = reciprocal["base"] if reciprocal else ""
    if base == "s" or "time" in words:
        raise InputError(
            f"{frequencies} holds times, so these are no Fourier samples: transform the signal "
            f"first. If they are frequencies, give {flag}"
        )
    if base == "m" or words & {"wavelength", "wavelengths"}:
        raise InputError(
            f"{frequencies} holds wavelengths, and not frequencies: replace each by 1/wavelength, "
            f"and give --convention cycles. If they are frequencies, give {flag}"
        )
    if not all(
        word in PLAIN_WORDS or names.find_role(word) == "symbol"
        for word in names.split_words(stated)
    ):
        raise InputError(f"what is the unit {stated[:40]!r} of {frequencies}? Give {flag}")
    return None


def _spell_plainly(text: str) -> str:
    text = unicodedata.normalize("NFKC", text)
    for spelling, plain in SPELLINGS.items():
        text = re.sub(spelling, plain, text, flags=re.I)
    return text


def _read_factor(factor: str | None) -> float:
    return float(re.sub(r"^10(\^|\*\*)", "1e", factor)) if factor else 1.0
