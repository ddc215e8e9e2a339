"""Carry samples from the user's domain and convention to [-1, 1] and the paper's.

The user's sample at the frequency k is p∫f(x) exp(-iκkx) dx, with κ and p from CONVENTIONS. A
detector takes ½∫f(c + ht) exp(-iπλt) dt over [-1, 1], where c is the domain's centre and h is half
its length. Putting x = c + ht gives

    λ = κhk/π,    the detector's sample = the user's sample · exp(iκck) / (2ph).

Samples of the derivative lack the factor 1/h, since df/dt = h·df/dx. A known response, such as a
source's spectrum, is divided out.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fourier_edges.core.checks import finite_array
from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name
from fourier_edges.core.types import MIN_MODE, Data
from fourier_edges.core.wild import find_wild_samples

# name: (κ, p) in the transform p∫f(x) exp(-iκ·frequency·x) dx
CONVENTIONS = {"paper": (np.pi, 0.5), "cycles": (2 * np.pi, 1.0), "radians": (1.0, 1.0)}
MIN_SAMPLES = 8  # distinct frequencies
MAX_VALUES = 4_000_000  # samples times channels
FAINT = 1e-4  # of the largest response: a sample with less says nothing
MAX_MODE = 1e6  # cycles per domain
# A search costs in proportion to the highest mode. So one that is above LONE_MODE must not be over
# LONE_RATIO times the next: so lone a sample says nothing, and is most likely a code for "missing".
LONE_MODE, LONE_RATIO = 4096, 100
SAFE_SIZE = 1e30  # up to this size and down to its inverse, no power of a sample overflows


@dataclass(frozen=True)
class Units:
    """x = centre + half·t for t in [-1, 1]; a sample times `factors` is in the paper's terms."""

    centre: float
    half: float
    factors: np.ndarray
    gain: float  # |factors|, where the response is 1
    used: np.ndarray  # the samples that have a response, and are not wild
    wild: np.ndarray  # the indices of the wild ones
    scale: float = 1.0  # the user's f over the detector's

    def position(self, t: np.ndarray) -> np.ndarray:
        return self.centre + self.half * t


def standardise(
    frequencies: ArrayLike,
    samples: ArrayLike,
    domain: ArrayLike = (-1, 1),
    convention: str = "paper",
    noise: ArrayLike | None = None,
    derivative: bool = False,
    real: bool | None = None,
    response: ArrayLike | None = None,
) -> tuple[Data, Units]:
    """Check the user's arguments, and return them as a detector takes them."""
    check_name("convention", convention, CONVENTIONS)
    limits = finite_array("domain", domain)
    if limits.shape != (2,) or np.iscomplexobj(limits) or limits[0] >= limits[1]:
        raise InputError(f"domain must be two increasing numbers (start, end), not {domain!r}")
    frequencies, samples = check_samples(frequencies, samples)
    kappa, prefactor = CONVENTIONS[convention]
    centre, half = limits.mean(), (limits[1] - limits[0]) / 2
    modes = frequencies * (kappa / np.pi * half)
    if not MIN_MODE <= np.abs(modes).max() <= MAX_MODE:
        raise InputError(
            f"the highest frequency makes {np.abs(modes).max():.3g} cycles over the domain, "
            f"outside {MIN_MODE:g} to {MAX_MODE:g}: check the domain and the convention "
            "(--domain, --convention), and the unit of the frequencies"
            + _advise_on_echoes(modes, samples)
        )
    _refuse_lone_frequency(frequencies, modes)
    gain = float(1 / (2 * prefactor * (1 if derivative else half)))
    through = _check_response(response, frequencies.size)
    used = np.abs(through) > FAINT * np.abs(through).max()
    is_wild = find_wild_samples(modes, samples)
    used &= ~is_wild
    factors = gain * np.exp(1j * kappa * centre * frequencies[used]) / through[used]
    levels = None if noise is None else _check_noise(noise, samples.shape)[used]
    data = Data(
        modes[used],
        samples[used] * factors[:, None],
        None if levels is None else levels * np.abs(factors)[:, None],
        bool(derivative),
        None if real is None else bool(real),
        None if response is None else np.abs(through[used]),
        float(-centre / half),
    )
    return data, Units(float(centre), float(half), factors, gain, used, np.flatnonzero(is_wild))


def bring_to_safe_size(data: Data, units: Units) -> tuple[Data, Units]:
    """Scale samples to about 1, if they are so large or so small that their powers would overflow."""
    size = float(np.abs(data.samples).max())
    if not size or 1 / SAFE_SIZE < size < SAFE_SIZE:
        return data, units
    noise = None if data.noise is None else data.noise / size
    units = replace(units, factors=units.factors / size, gain=units.gain / size, scale=size)
    return replace(data, samples=data.samples / size, noise=noise), units


def _advise_on_echoes(modes: np.ndarray, samples: np.ndarray) -> str:
    """Frequencies that are far too high are those of echoes. A radar's are real or in a narrow band."""
    cycles = np.abs(modes)
    if cycles.max() < MIN_MODE:
        return ""
    if samples.imag.any() and cycles.min() < cycles.max() / 2:
        return "; a network analyser's sweep of a cable needs only --parameter S11"
    return "; a radar's echoes need --derivative, --convention cycles and a --domain in seconds"


def _refuse_lone_frequency(frequencies: np.ndarray, modes: np.ndarray) -> None:
    cycles = np.unique(np.abs(modes))
    upper = cycles[cycles.size // 2 :]
    is_lone = (upper[1:] > LONE_MODE) & (upper[1:] > LONE_RATIO * upper[:-1])
    if is_lone.any():
        lone = frequencies[np.abs(modes) == upper[1:][is_lone][0]][0]
        raise InputError(
            f"the frequency {lone:g} is over {LONE_RATIO} times the one below it: if it is a slip "
            "or a code for a missing value, leave its sample out"
        )


def _check_response(response: ArrayLike | None, count: int) -> np.ndarray:
    through = np.ones(count) if response is None else finite_array("response", response).ravel()
    if through.size != count:
        raise InputError(f"response needs a factor for each of {count} samples, not {through.size}")
    if np.sum(np.abs(through) > FAINT * np.abs(through).max()) < MIN_SAMPLES:
        raise InputError(f"the response is all but zero: {MIN_SAMPLES} samples must have one")
    return through


def check_samples(frequencies: ArrayLike, samples: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    if isinstance(samples, np.ndarray) and samples.size > MAX_VALUES:
        raise InputError(f"{samples.size:,} sample values are more than the {MAX_VALUES:,} allowed")
    frequencies = finite_array("frequencies", frequencies)
    samples = finite_array("samples", samples)
    if frequencies.ndim == 2 and 1 in frequencies.shape:
        frequencies = frequencies.ravel()
    if samples.shape == (1, frequencies.size):
        samples = samples[0]
    if frequencies.ndim != 1 or np.iscomplexobj(frequencies):
        raise InputError(
            f"frequencies must be one real number per sample, not {frequencies.dtype} of shape "
            f"{frequencies.shape}"
        )
    if samples.ndim not in (1, 2) or len(samples) != frequencies.size or 0 in samples.shape[1:]:
        raise InputError(
            f"{frequencies.size} frequencies need samples of the same length, with shape "
            f"({frequencies.size},) or ({frequencies.size}, channels), not {samples.shape}"
        )
    distinct = np.unique(frequencies).size
    if distinct < MIN_SAMPLES:
        raise InputError(
            f"too few samples: {distinct} distinct frequencies, and {MIN_SAMPLES} are needed"
        )
    return frequencies, samples.reshape(frequencies.size, -1)


def _check_noise(noise: ArrayLike, shape: tuple[int, ...]) -> np.ndarray:
    levels = finite_array("noise", noise)
    if levels.shape not in ((), shape[:1], shape):
        raise InputError(
            f"noise must be one level, or one for each of the {shape[0]} samples, not shape "
            f"{levels.shape}"
        )
    if np.iscomplexobj(levels) or np.any(levels < 0) or (levels.any() and not levels.all()):
        raise InputError("noise must be positive, or zero for every sample if the data are exact")
    return np.broadcast_to(levels[:, None] if levels.ndim == 1 else levels, shape)
