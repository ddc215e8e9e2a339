"""A line as a cascade of lossy sections and events, and its S11 with every multiple echo.

Frequencies ν are shares of the top frequency, and delays are round trips in periods of it. With
s = 2πiν, a section of delay d multiplies the reflection Γ behind it by exp(-d·(s + γ)), where γ is
the loss of `loss.py`. An event is a small reactance followed by a change of impedance:

    the change gives      Γ ← (ρ + Γ)/(1 + ρ*Γ),      with ρ = (Z' - Z)/(Z' + Z);
    the reactance gives   Γ ← r + t²Γ/(1 - rΓ),       with t = 1/(1 + s|τ|) and r = sτ·t.

τ is L/2Z for a series inductance, and -CZ/2 for a shunt capacitance. ρ is real, and so equals its
conjugate ρ*, unless the sweep is too narrow to fix its phase. A taper is a change that is spread over
a width w, which multiplies ρ by sinc(νw). Loss also makes a section's impedance depend on frequency,
by the factor 1 + κ·(γ_skin - γ_dielectric)/s. Here γ_skin and γ_dielectric are the two
parts of γ, and the telegrapher's equations give κ = 1.

An event before the port is an error of the calibration. It adds (ρ + sτ)·exp(-s·delay) to S11, and
is no part of the cascade.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fourier_edges.lines.loss import loss_shapes

# The columns of `Circuit.events`. QUADRATURE is the imaginary part of ρ, which gives the echo of a
# band-pass sweep its own phase. OWN_SKIN is the share by which the next section has more skin loss.
DELAY, STEP, REACTANCE, QUADRATURE, WIDTH, OWN_SKIN = range(6)
EVENT_SIZE = 6
# The entries of `Circuit.loss`. The first four are the rates of `loss_shapes`, in nepers per period.
# SKIN_PHASE is the share by which skin loss has more phase than the ideal law, and COUPLING is κ - 1.
SKIN, DIELECTRIC, RELAXATION, DISPERSION, SKIN_PHASE, COUPLING = range(6)
LOSS_SIZE = 6
TYPICAL = 0.36  # the rms frequency under a Hann window, through which an analyser shows a fault
LEAK = 1e-9  # nepers that every section loses, so that no wave is trapped between two ends
LOWEST = 1e-7  # the frequency that stands for zero, where a lossy line has no finite impedance


@dataclass(frozen=True)
class Circuit:
    """A line's parameters, and which of them are fitted. The others keep their values."""

    loss: np.ndarray  # (LOSS_SIZE,)
    events: np.ndarray  # (event, EVENT_SIZE), by increasing delay
    free_loss: np.ndarray
    free_events: np.ndarray
    port: float = 0.0  # the least delay of an event on the line

    @property
    def delay(self) -> np.ndarray:
        return self.events[:, DELAY]

    @property
    def is_early(self) -> np.ndarray:
        """Which events lie before the port."""
        return self.delay < self.port

    @property
    def is_end(self) -> np.ndarray:
        """Which events are exactly an open or a short."""
        return (np.abs(self.events[:, STEP]) == 1) & ~self.free_events[:, STEP]

    @property
    def values(self) -> np.ndarray:
        """All parameters as one vector: the loss, and then each event."""
        return np.r_[self.loss, self.events.ravel()]

    @property
    def free(self) -> np.ndarray:
        """Which of `values` are fitted."""
        return np.r_[self.free_loss, self.free_events.ravel()]

    def with_values(self, values: np.ndarray, free: np.ndarray | None = None) -> "Circuit":
        loss, events = split_parameters(values)
        free_loss, free_events = split_parameters(self.free if free is None else free)
        order = np.argsort(events[:, DELAY])
        return Circuit(loss, events[order], free_loss, free_events[order], self.port)

    def with_event(self, event: np.ndarray, free: np.ndarray) -> "Circuit":
        """One more event. The section that it divides keeps its loss."""
        event = event.copy()
        event[OWN_SKIN] = np.r_[0, self.events[:, OWN_SKIN]][self.section_at(event[DELAY])]
        return self.with_values(np.r_[self.values, event], np.r_[self.free, free])

    def without(self, index: int | list[int]) -> "Circuit":
        """Fewer events. Sections that join get the mean of their skin loss, so that its total stays."""
        kept = np.delete(np.arange(len(self.events)), index)
        loss, events, free = self.loss.copy(), self.events[kept], self.free_events[kept]
        # The mean factor on the skin loss in each section that remains.
        factors = 1 + np.r_[0, self.events[:, OWN_SKIN]][:-1]  # of the section before each event
        totals = np.cumsum(factors * np.diff(self.delay.clip(0), prepend=0))
        lengths = np.diff(self.delay[kept].clip(0), prepend=0)
        joined = np.divide(
            np.diff(totals[kept], prepend=0), lengths, factors[kept], where=lengths > 0
        )
        # The first section's factor is 1 by definition, so its mean moves into the common rate.
        if kept.size and self.free_loss[SKIN] and joined[0] > 0:
            loss[SKIN] *= joined[0]
            joined /= joined[0]
        # A section whose own loss is not fitted has the common rate.
        events[:-1, OWN_SKIN] = np.where(free[:-1, OWN_SKIN], joined[1:] - 1, 0)
        return replace(self, loss=loss, events=events, free_events=free)

    def section_at(self, delay: np.ndarray) -> np.ndarray:
        """Section 0 starts at the port, and section k behind event k - 1."""
        return np.searchsorted(self.delay, delay)

    @property
    def step_size(self) -> np.ndarray:
        """|ρ| of each event."""
        return np.hypot(self.events[:, STEP], self.events[:, QUADRATURE])

    @property
    def size(self) -> np.ndarray:
        """Each event's own reflection, with that of its reactance at the TYPICAL frequency."""
        return combine_sizes(self.step_size, self.events[:, REACTANCE])


def combine_sizes(step: np.ndarray, reactance: np.ndarray) -> np.ndarray:
    """The size of the reflection from |ρ| and τ together."""
    reactive = (2 * np.pi * TYPICAL * reactance) ** 2
    return np.minimum(np.sqrt(step**2 + reactive / (1 + reactive)), 1)


def split_parameters(vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The loss's part of a vector like `Circuit.values`, and the events' part as rows."""
    return vector[:LOSS_SIZE], vector[LOSS_SIZE:].reshape(-1, EVENT_SIZE)


class Response:
    """The waves in a circuit. Arrays are (section, frequency), each section with the event before it.

    The port counts as an event at delay 0 that reflects nothing of its own.
    """

    def __init__(self, circuit: Circuit, frequency: np.ndarray) -> None:
        self.circuit, self.frequency = circuit, np.maximum(frequency, LOWEST)
        self.s = 2j * np.pi * self.frequency
        self.events = np.vstack([np.zeros(EVENT_SIZE), circuit.events])
        self.early = 1 + np.flatnonzero(circuit.is_early)
        self.events[self.early] = 0
        delay, step, reactance, quadrature, width, own_skin = self.events.T[..., None]
        self.length = np.diff(delay, axis=0, append=delay[-1:])

        loss, self.shapes = circuit.loss, loss_shapes(self.frequency)
        self.skin_shape = self.shapes[SKIN] + 1j * loss[SKIN_PHASE] * self.shapes[SKIN].imag
        skin = (1 + own_skin) * loss[SKIN] * self.skin_shape
        dielectric = loss[DIELECTRIC : RELAXATION + 1] @ self.shapes[DIELECTRIC : RELAXATION + 1]
        self.rate = self.s + skin + dielectric + loss[DISPERSION] * self.shapes[DISPERSION]
        self.passage = np.exp(-self.length * self.rate - LEAK)

        self.excess = (skin - dielectric) / self.s
        self.impedance = 1 + (1 + loss[COUPLING]) * self.excess  # over that without loss
        earlier = np.vstack([np.ones(frequency.size), self.impedance[:-1]])
        self.mismatch = (self.impedance - earlier) / (self.impedance + earlier)
        self.blur = np.sinc(width * self.frequency) if width.any() else np.ones(width.shape)
        self.own = (step + 1j * quadrature) * self.blur  # the event's ρ, without that mismatch
        self.change = _add_reflections(self.own, self.mismatch)
        self.back = _add_reflections(self.own.conj(), self.mismatch)  # ρ*, seen from behind
        self.t = 1 / (1 + self.s * np.abs(reactance))
        self.r = self.s * reactance * self.t

        # Γ behind each event's change, between the change and the reactance, and before both.
        self.behind, self.between, self.before = np.zeros((3, *self.rate.shape), complex)
        seen = np.zeros(frequency.size, complex)
        for k in reversed(range(len(self.events))):
            seen = self.behind[k] = seen * self.passage[k]
            seen = self.between[k] = (self.change[k] + seen) / (1 + self.back[k] * seen)
            if reactance[k]:
                seen = self.r[k] + self.t[k] ** 2 * seen / (1 - self.r[k] * seen)
            self.before[k] = seen

        errors = circuit.events[circuit.is_early].T[..., None]
        self.error_waves = np.exp(-self.s * errors[DELAY])
        self.errors = (
            errors[STEP] + 1j * errors[QUADRATURE] + self.s * errors[REACTANCE]
        ) * self.error_waves
        self.s11 = seen + self.errors.sum(axis=0)

    @cached_property
    def _slopes(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The derivatives of S11 by `before`, `between` and `behind`, by the chain rule."""
        through_reactance = (self.t / (1 - self.r * self.between)) ** 2
        through_change = (1 - self.change * self.back) / (1 + self.back * self.behind) ** 2
        onward = np.cumprod(through_reactance * through_change * self.passage, axis=0)
        by_before = np.vstack([np.ones(self.s.size), onward[:-1]])
        by_between = by_before * through_reactance
        return by_before, by_between, by_between * through_change

    @cached_property
    def derivatives(self) -> np.ndarray:
        """The derivatives of S11 by all of the circuit's `values`, as (parameter, frequency).

        Each `by_x` is ∂S11/∂x, as (section, frequency).
        """
        by_before, by_between, by_behind = self._slopes
        loss = self.circuit.loss
        _, step, reactance, quadrature, width, own_skin = self.events.T[..., None]
        by_exponent = -by_behind * self.behind  # by each section's length times its rate
        by_length, by_rate = by_exponent * self.rate, by_exponent * self.length
        by_change = by_between / (1 + self.back * self.behind)
        by_back = -by_change * self.between * self.behind
        by_own = by_change * (1 - self.mismatch**2) / (1 + self.own * self.mismatch) ** 2
        by_conjugate = by_back * (1 - self.mismatch**2) / (1 + self.own.conj() * self.mismatch) ** 2
        # ρ = tanh(½ ln(Z'/Z)), and each section's Z enters the changes at both of its ends.
        by_log_ratio = (by_change * (1 - self.change**2) + by_back * (1 - self.back**2)) / 2
        by_impedance = -np.diff(by_log_ratio, axis=0, append=0) / self.impedance
        by_excess = by_impedance * (1 + loss[COUPLING]) / self.s
        by_skin = by_rate + by_excess

        events = np.zeros((len(self.events), EVENT_SIZE, self.s.size), complex)
        events[1:, DELAY] = by_length[:-1] - by_length[1:]
        events[:, STEP] = (by_own + by_conjugate) * self.blur
        events[:, QUADRATURE] = 1j * (by_own - by_conjugate) * self.blur
        sign = np.where(reactance < 0, -1, 1)
        bounce = self.t * (1 - sign * self.between) / (1 - self.r * self.between)
        events[:, REACTANCE] = by_before * self.s * bounce**2
        for k in np.flatnonzero(width):
            by_width = (np.cos(np.pi * width[k] * self.frequency) - self.blur[k]) / width[k]
            rho = step[k] + 1j * quadrature[k]
            events[k, WIDTH] = (by_own[k] * rho + by_conjugate[k] * rho.conj()) * by_width
        events[:, OWN_SKIN] = by_skin * (loss[SKIN] * self.skin_shape)
        events[self.early] = 0
        events[self.early, DELAY] = -self.s * self.errors
        for term, factor in (STEP, 1), (QUADRATURE, 1j), (REACTANCE, self.s):
            events[self.early, term] = factor * self.error_waves

        by_all_skin = np.sum(by_skin * (1 + own_skin), axis=0)
        by_dielectric = np.sum(by_rate - by_excess, axis=0)
        of_loss = [
            by_all_skin * self.skin_shape,
            by_dielectric * self.shapes[DIELECTRIC],
            by_dielectric * self.shapes[RELAXATION],
            by_rate.sum(axis=0) * self.shapes[DISPERSION],
            by_all_skin * loss[SKIN] * 1j * self.shapes[SKIN].imag,
            np.sum(by_impedance * self.excess, axis=0),
        ]
        return np.vstack([of_loss, events[1:].reshape(-1, self.s.size)])

    def probe(self, delay: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What a small new ρ, and a small new τ, at each delay add to S11, as (delay, frequency).

        An inductance adds (1 - Γ)² and a capacitance (1 + Γ)² times s·τ, where Γ is the reflection
        behind it. The sign is not known yet, so this takes their mean.
        """
        section = self.circuit.section_at(delay)
        rate, way = self.rate[section], delay - self.events[section, DELAY]
        reach = self._slopes[2][section] * np.exp(-way[:, None] * rate)
        ahead = np.vstack([self.before[1:], np.zeros(self.s.size)])[section]
        remaining = np.maximum(self.length[section] - way[:, None], 0)
        seen = ahead * np.exp(-remaining * rate)
        early = delay < self.circuit.port
        reach[early], seen[early] = np.exp(-np.outer(delay[early], self.s)), 0
        return reach * (1 - seen**2), reach * self.s * (1 + seen**2)


def _add_reflections(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """ρ of two changes of impedance at one place."""
    return (one + other) / (1 + one * other)
