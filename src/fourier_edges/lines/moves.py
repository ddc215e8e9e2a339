"""Changes to a circuit that the search tries: fewer terms, and other shapes. `additions.py` has the rest."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fourier_edges.lines.circuit import (
    DELAY,
    EVENT_SIZE,
    LOSS_SIZE,
    OWN_SKIN,
    REACTANCE,
    STEP,
    Circuit,
)
from fourier_edges.lines.fit import OPTIONAL_LOSS, OPTIONAL_TERMS, Fit

EVENT_PENALTY = 8.0  # log-odds: about what the evidence charges for a weak event
LOSSY_END = 0.5  # the reflection from which an event is tried as an open or a short
SHORT_TAPER = 6.0  # resolutions up to which a taper is tried as a step
PAIR_GAPS = (0.4, 0.9)  # resolutions between the two steps that are tried in place of a reactance
LARGE_REACTANCE = 0.05  # |τ| in resolutions, from which the wider of those pairs could pass for it
NEIGHBOURS = 1.5  # resolutions within which two events are tried as one
CANCELLED = 0.05  # of their sizes: two steps with a smaller sum merge into a pure reactance
SMEAR = 3.0  # resolutions over which loss and dispersion can spread an echo


@dataclass(frozen=True)
class Move:
    """A changed circuit. `name` and `delay` tell whether the same change was tried before."""

    name: str
    delay: float
    circuit: Circuit
    gain: float = 0.0  # the fall in misfit that the linearised model predicts


def propose_removals(fit: Fit) -> list[Move]:
    """Drop an event or an optional term, with the least significant first."""
    circuit, moves = fit.circuit, []
    indices = [index for index in OPTIONAL_LOSS if circuit.free_loss[index]]
    for event, free in enumerate(circuit.free_events):
        gain = EVENT_PENALTY - fit.event_significance(event)
        moves.append(Move("remove", circuit.delay[event], circuit.without(event), gain))
        if free[OPTIONAL_TERMS].sum() > 1 and not fit.sweep.is_narrow:
            first = LOSS_SIZE + EVENT_SIZE * event
            indices += [first + term for term in OPTIONAL_TERMS if free[term]]
    for index in indices:
        gain = EVENT_PENALTY / 2 - fit.significance(np.array([index]))
        moves.append(
            Move(*name_term("drop", circuit, index), set_term(circuit, index, 0, False), gain)
        )
    return sorted(moves, key=lambda move: -move.gain)


def propose_reshapings(fit: Fit) -> Iterator[Move]:
    """Exchange events for others that reflect much alike. A narrow band tells no shapes apart."""
    circuit, resolution = fit.circuit, fit.sweep.resolution
    if fit.sweep.is_narrow or not circuit.delay.size:
        return
    for index in np.flatnonzero(~circuit.is_end & ~circuit.is_early).tolist():
        yield from _reshape_event(circuit, index, resolution)

    # Lesser events beside the strongest may only imitate a loss whose phase is not the ideal one.
    strongest = circuit.size.argmax()
    is_beside = np.abs(circuit.delay - circuit.delay[strongest]) < SMEAR * resolution
    lesser = np.flatnonzero(is_beside & (circuit.size < circuit.size[strongest] / 2)).tolist()
    if lesser:
        free_loss = circuit.free_loss.copy()
        free_loss[OPTIONAL_LOSS] = True
        alone = replace(circuit.without(lesser), free_loss=free_loss)
        yield Move(f"absorb {len(lesser)}", circuit.delay[strongest], alone)

    for index in np.flatnonzero(np.diff(circuit.delay) < NEIGHBOURS * resolution).tolist():
        yield _merge_events(circuit, [index, index + 1])


def _reshape_event(circuit: Circuit, index: int, resolution: float) -> Iterator[Move]:
    """A short taper as a step, a large step as an end, or a reactance as two opposite steps."""
    delay, step, reactance, _, width, _ = circuit.events[index]
    others = circuit.without(index)
    if width:
        if width <= SHORT_TAPER * resolution:
            yield Move("sharpen", delay, add_event(others, delay, {STEP: step}))
        return
    if abs(step) > LOSSY_END:
        yield Move("close", delay, _close_line(circuit, index))
    if not reactance:
        return
    gaps = PAIR_GAPS if abs(reactance) > LARGE_REACTANCE * resolution else PAIR_GAPS[:1]
    for gap in np.array(gaps) * resolution:
        middle = delay + abs(reactance)  # a reactance also delays its own echo
        height = np.tanh(reactance / gap)
        pair = add_event(others, middle - gap / 2, {STEP: step / 2 + height})
        pair = add_event(pair, middle + gap / 2, {STEP: step / 2 - height})
        yield Move(f"split {gap}", delay, pair)


def _merge_events(circuit: Circuit, pair: list[int]) -> Move:
    """Two neighbours as one event, with the same reflection at low frequencies."""
    delay, step, reactance = circuit.events[pair][:, [DELAY, STEP, REACTANCE]].T
    middle = np.average(delay, weights=circuit.size[pair] + 1e-9)
    from_steps = step @ (middle - delay)
    terms = {REACTANCE: reactance.sum() + from_steps}
    if abs(step.sum()) > CANCELLED * np.abs(step).sum():
        terms[STEP] = step.sum()
    return Move("merge", middle, add_event(circuit.without(pair), middle - abs(from_steps), terms))


def _close_line(circuit: Circuit, index: int) -> Circuit:
    """The line with an exact open or short in place of this event, and nothing behind it."""
    shorter = circuit.without(list(range(index, len(circuit.events))))
    event, free = np.zeros(EVENT_SIZE), np.arange(EVENT_SIZE) == DELAY
    event[[DELAY, STEP]] = circuit.delay[index], np.sign(circuit.events[index, STEP])
    return shorter.with_event(event, free)


def add_event(circuit: Circuit, delay: float, terms: dict[int, float]) -> Circuit:
    """The circuit with a new event. `terms` are its free values by column, besides its delay and loss."""
    event, free = np.zeros(EVENT_SIZE), np.zeros(EVENT_SIZE, bool)
    event[[DELAY, *terms]] = delay, *terms.values()
    event[OPTIONAL_TERMS] = event[OPTIONAL_TERMS].clip(-0.99, 0.99)
    free[[DELAY, *terms]], free[OWN_SKIN] = True, delay >= circuit.port
    return circuit.with_event(event, free)


def set_term(circuit: Circuit, index: int, value: float, is_free: bool) -> Circuit:
    """The circuit with one of its `values` changed, and freed or fixed."""
    values, free = circuit.values, circuit.free
    values[index], free[index] = value, is_free
    return circuit.with_values(values, free)


def name_term(verb: str, circuit: Circuit, index: int) -> tuple[str, float]:
    """The name and the delay of a move that concerns one of the circuit's `values`."""
    if index < LOSS_SIZE:
        return f"{verb} loss {index}", 0.0
    event, term = divmod(index - LOSS_SIZE, EVENT_SIZE)
    return f"{verb} term {term}", circuit.delay[event]
