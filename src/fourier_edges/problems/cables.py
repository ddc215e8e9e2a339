"""Coaxial lines with faults, simulated by scikit-rf and so not by the detector's own model."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.constants import c, mu_0

HERTZ = np.linspace(1e6, 900e6, 1001)
PERMITTIVITY, COPPER, REFERENCE = 2.25, 58e6, 50.0
SPEED = c / PERMITTIVITY**0.5
RESOLUTION = SPEED / 2 / np.ptp(HERTZ)  # metres
DIELECTRIC = 0.2  # its share of the loss at the top frequency, as in a polyethylene cable
PIECE = 0.08  # metres of a uniform piece in a rough or tapered cable: below one resolution
ROUGHNESS = 0.01  # the standard deviation of a rough cable's impedance, as in a cheap coax


@dataclass(frozen=True)
class Cable:
    """From each of `distance` on, in metres, the line has that `impedance`. The last is its load.

    Each distance is a fault. The further fields describe what a real cable or sweep has besides.
    """

    distance: np.ndarray
    impedance: np.ndarray
    inductance: dict[int, float] = field(default_factory=dict)  # henries in series, by fault
    capacitance: dict[int, float] = field(default_factory=dict)  # farads in parallel, by fault
    factors: np.ndarray = field(
        default_factory=lambda: np.zeros(0)
    )  # in Z of each PIECE from the port
    spikes: dict[float, complex] = field(
        default_factory=dict
    )  # errors of the first sample above a frequency

    def s11(self, hertz: np.ndarray, loss: float) -> np.ndarray:
        """`loss` is in dB at the top frequency, to the end and back, were the line uniform."""
        import skrf

        frequency = skrf.Frequency.from_f(hertz, unit="Hz")
        nepers = max(loss, 1e-6) * np.log(10) / 20 / (2 * self.distance[-1])  # in a metre
        borders, parts = PIECE * np.arange(self.factors.size + 1), []
        starts, sections = np.r_[0, self.distance[:-1]], np.r_[REFERENCE, self.impedance[:-1]]
        for fault, (start, end, ohms) in enumerate(
            zip(starts, self.distance, sections, strict=True)
        ):
            medium = _make_coax(frequency, ohms, nepers)
            cuts = np.r_[start, borders[(start < borders) & (borders < end)], end]
            if cuts.size == 2:
                parts.append(medium.line(end - start, "m"))
            else:
                pieces = np.searchsorted(borders, cuts[:-1], "right") - 1
                parts.append(_join_pieces(medium, np.diff(cuts), np.r_[self.factors, 1][pieces]))
            if fault in self.inductance:
                parts.append(medium.inductor(self.inductance[fault]))
            if fault in self.capacitance:
                parts.append(medium.shunt_capacitor(self.capacitance[fault]))
        load = 1 - 2 * REFERENCE / (self.impedance[-1] + REFERENCE)
        s11 = skrf.network.cascade_list([*parts, medium.load(load)]).s[:, 0, 0]
        for border, error in self.spikes.items():
            s11[min(np.searchsorted(hertz, border), hertz.size - 1)] += error
        return s11


def _make_coax(frequency: Any, ohms: float, nepers: float) -> Any:
    """A coax of this impedance, with the core at which one of REFERENCE ohms loses `nepers` in a metre."""
    import skrf

    usual, ratio = np.exp(
        2 * np.pi * np.array([REFERENCE, ohms]) / (mu_0 * SPEED)
    )  # of the diameters
    surface = np.sqrt(np.pi * HERTZ[-1] * mu_0 / COPPER)  # resistance at the top frequency
    core = surface * (1 + 1 / usual) / (2 * np.pi * REFERENCE * (1 - DIELECTRIC) * nepers)
    return skrf.media.Coaxial(
        frequency,
        z0_port=REFERENCE,
        Dint=core,
        Dout=core * ratio,
        epsilon_r=PERMITTIVITY,
        tan_delta=DIELECTRIC * nepers * SPEED / (np.pi * HERTZ[-1]),
        sigma=COPPER,
    )


def _join_pieces(medium: Any, lengths: np.ndarray, factors: np.ndarray) -> Any:
    """Pieces of a medium, each with its impedance times a factor, as the product of their ABCD matrices."""
    import skrf

    gamma, impedance, chain = medium.gamma, medium.z0, np.eye(2)
    for length, factor in zip(lengths, factors, strict=True):
        cosh, sinh, ohms = np.cosh(gamma * length), np.sinh(gamma * length), factor * impedance
        chain = chain @ np.moveaxis(np.array([[cosh, ohms * sinh], [sinh / ohms, cosh]]), 2, 0)
    return skrf.Network(
        frequency=medium.frequency, s=skrf.network.a2s(chain, REFERENCE), z0=REFERENCE
    )


def make_cable(name: str, rng: np.random.Generator) -> Cable:
    """A cable of one of the kinds that config/README.md describes, under Line sweeps.

    `pair-0.5` has a piece of another cable that is half a resolution long, and is matched beyond it.
    """
    length, other = rng.uniform(6, 14), rng.choice([rng.uniform(30, 42), rng.uniform(60, 93)])
    if name.startswith("pair-"):
        gap = float(name.removeprefix("pair-")) * RESOLUTION
        return Cable(np.array([length, length + gap]), np.array([other, REFERENCE]))
    if name == "end":
        return Cable(np.array([length]), rng.choice([0, np.inf], 1))

    start, load = rng.uniform(0.2, 0.6) * length, rng.choice([0, np.inf, 25, 100])
    distance = np.array([start, start + rng.uniform(0.5, 1.5), length])
    splice = Cable(distance, np.array([other, REFERENCE, load]))
    if name == "rough":
        return replace(splice, factors=_draw_ripple(length, rng))
    if name == "spikes":
        errors = rng.uniform(0.02, 0.2, 4) * np.exp(2j * np.pi * rng.random(4))
        return replace(splice, spikes=dict(zip(rng.uniform(0, HERTZ[-1], 4), errors, strict=True)))
    if name == "connector":
        parts = {0: rng.uniform(1e-9, 5e-9)}, {1: rng.uniform(0.4e-12, 2e-12)}
        distance[0] = rng.uniform(0.05, 0.5)
        return Cable(distance, np.array([REFERENCE, REFERENCE, load]), *parts)
    if name == "taper":
        middles = PIECE * (0.5 + np.arange(round(distance[1] / PIECE)))
        ramp = np.interp(middles, [rng.uniform(0.1, 0.4) * start, start], [0, 1])
        factors = rng.uniform(0.8, 1.25) ** ramp
        behind = np.array([factors[-1] * other, rng.choice([0, np.inf])])
        return Cable(np.array([PIECE * factors.size, length]), behind, factors=factors)
    return splice


def _draw_ripple(length: float, rng: np.random.Generator) -> np.ndarray:
    """Factors about 1 from a first-order autoregressive process, correlated over 0.1 to 0.5 m."""
    from scipy.signal import lfilter  # slow to import, and every job imports this module

    kept = np.exp(-PIECE / rng.uniform(0.1, 0.5))
    innovations = ROUGHNESS * np.sqrt(1 - kept**2) * rng.normal(size=int(length / PIECE) + 1)
    return 1 + lfilter([1], [1, -kept], innovations)
