"""Carry samples from the user's domain and convention to [-1, 1] and the paper's.

The user's sample at the frequency k is p∫f(x) exp(-iκkx) dx, with κ and p from CONVENTIONS. A
detector takes ½∫f(c + ht) exp(-iπλt) dt over [-1, 1], where c is the domain's centre and h is half
its length. Putting x = c + ht gives

    λ = κhk/π,    the detector's sample = the user's sample · exp(iκck) / (2ph).

Samples of the derivative lack the factor 1/h, since df/dt = h·df/dx. A known response, such as a
source's spectrum, is divided out.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fourier_edges.core.checks import finite_array
from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name
from fourier_edges.core.types import MIN_MODE, Data

# name: (κ, p) in the transform p∫f(x) exp(-iκ·frequency·x) dx
CONVENTIONS = {"paper": (np.pi, 0.5), "cycles": (2 * np.pi, 1.0), "radians": (1.0, 1.0)}
MIN_SAMPLES = 8  # distinct frequencies
MAX_VALUES = 4_000_000  # samples times channels
FAINT = 1e-4  # of the largest response: a sample with less says nothing
MAX_MODE = 1e6  # cycles per domain


@dataclass(frozen=True)
class Units:
    """x = centre + half·t for t in [-1, 1]; a sample times `factors` is in the paper's terms."""

    centre: float
    half: float
    factors: np.ndarray
    gain: float  # |factors|, where the response is 1
    used: np.ndarray  # the samples that have a response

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
            "(--domain, --convention), and the unit of the frequencies; a network analyser's "
            "sweep needs only --parameter S11"
        )
    gain = float(1 / (2 * prefactor * (1 if derivative else half)))
    through = _check_response(response, frequencies.size)
    used = np.abs(through) > FAINT * np.abs(through).max()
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
    return data, Units(float(centre), float(half), factors, gain, used)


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
