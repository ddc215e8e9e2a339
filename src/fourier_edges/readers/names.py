"""What the name of a column or variable says about its content."""

import re
import unicodedata

HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
DEGREES = {"deg", "degree", "degrees", "grad"}
RADIANS = {"rad", "radian", "radians"}
UNITS = {*HERTZ, *DEGREES, *RADIANS, "db"}

# The first line with a word of the name gives its role: "Re F(k)" is real, "f_hat" is samples.
_ROLES = [
    ("extra", "weight weights wt wts dcf density mask timestamp temperature flag flags"),
    ("maps", "sensitivities sensitivity sens smaps smap maps csm"),
    ("noise", "noise sigma σ std stddev stdev error err uncertainty"),
    ("real", "re real realteil reel reelle"),
    ("imag", "im imag imaginary imaginarteil imaginaire"),
    ("phase", "phase phases angle ang arg phi φ"),
    ("magnitude", "mag magnitude magnitudes abs amp amplitude modulus betrag logmag db loss rl"),
    ("kx", "kx"),
    ("ky", "ky"),
    ("kz", "kz"),
    ("frequency", "frequency frequencies freq freqs frequenz frequence frecuencia wavenumber"),
    ("frequency", "trajectory traj ktraj coord coords"),
    (
        "samples",
        "samples sample data y fhat hat values value signal kspace space ksp kdata rawdata",
    ),
    ("symbol", "f k lambda lambdas lam λ omega ω nu mode modes " + " ".join(HERTZ)),
    ("phase", " ".join(DEGREES | RADIANS)),
]
_ROLE_WORDS = {word for _, line in _ROLES for word in line.split()}


def split_words(name: str) -> list[str]:
    """The words and numbers of a name, in lower case and without accents."""
    name = re.sub(r"\|(.+)\|", r"abs \1", re.sub("[°º]", " deg ", name))
    name = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    name = re.sub(r"(?<![a-zA-Z])k[_ ]([xyz])\b", r"k\1", name, flags=re.I)
    name = re.sub(r"(?<=[a-z])(?=Re|Im|Mag|Phase|Freq|Part|Data|Loss|Deg|Rad|[kMG]Hz)", " ", name)
    return re.findall(r"[^\W\d_]+|\d+", name.lower())


def find_role(name: str) -> str:
    """A role of `_ROLES`, or "". A `symbol` is the frequency unless a clearer name is."""
    found = set(split_words(name))
    return next((role for role, line in _ROLES if found.intersection(line.split())), "")


def find_channel(name: str) -> tuple[str, ...]:
    """What is left of a name without its role and unit: both halves of a pair share it."""
    return tuple(word for word in split_words(name) if word not in _ROLE_WORDS)


def find_s_parameter(name: str) -> str:
    """The S-parameter of a network analyser's trace, such as "S21" or "SDD11"; or ""."""
    if found := re.search(r"(?<![a-z])s([dc]{2})?[(\[_]?(\d),?(\d)(?!\d)", name.lower()):
        return f"S{found[1] or ''}{found[2]}{found[3]}".upper()
    text = " ".join(split_words(name))
    if re.search(r"return ?loss|\brl\b|reflection coefficient|formatted data", text):
        return "S11"
    return "S21" if re.search("insertion ?loss", text) else ""


def is_loss(name: str) -> bool:
    return bool({"loss", "rl"}.intersection(split_words(name)))
