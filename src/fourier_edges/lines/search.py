"""Find the circuit with the most evidence, by a greedy search that changes one thing at a time.

Each round tries moves in the order of their promise, and keeps the first that raises the evidence.
Clutter that has absorbed several faults makes each of them look needless. So before the
search ends, it also tries two additions in a row, and then many steps at once.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from operator import attrgetter

import numpy as np

from fourier_edges.core.budget import is_spent
from fourier_edges.lines.additions import Projection, propose_events, propose_terms
from fourier_edges.lines.circuit import (
    COUPLING,
    DIELECTRIC,
    EVENT_SIZE,
    LOSS_SIZE,
    REACTANCE,
    SKIN,
    WIDTH,
    Circuit,
    Response,
)
from fourier_edges.lines.clutter import Blocks, Clutter
from fourier_edges.lines.fit import SETTLED, Fit, find_crowded, fit_parameters, refine
from fourier_edges.lines.moves import EVENT_PENALTY, Move, propose_removals, propose_reshapings
from fourier_edges.lines.sweep import Sweep

MAX_TRIALS = 150  # moves that a search may try
MAX_WORK = 3e6  # trials times samples times events, which bounds the time on a long sweep
LOSS_GUESSES = (0.1, 1.0, 3.0)  # nepers of skin loss at the top frequency, up to the strongest echo
HEAVY = 2.5  # nepers at the top frequency up to the first event: such a loss blurs it like a taper
FIRST_STEPS = 6  # of Gauss-Newton for each first guess
FIRST_EVENTS = 4  # that a start without loss tries
FIRST_FIT = 0.01  # the share of the sweep's power that a first guess is expected to leave
TRIED = 2  # additions of each ranking in a round
MANY = 20  # steps that are added at once where large echoes remain
# The loss in log-odds up to which a removal is tried, as the clutter may make it up.
DOUBTFUL = 15.0
BREAKTHROUGH = 30.0  # log-odds: after such a gain the residual is another, so failed moves may pay


def search(sweep: Sweep, least: float, rates: np.ndarray | None = None) -> tuple[Fit, bool]:
    """The best fit, and whether the search ended before its budget did.

    No event is added that reflects less than `least`. `rates` are the skin and dielectric loss, if
    they are known.

    A gradual step shows in the lowest frequencies alone, where it passes for clutter, or for sharp steps
    behind a heavy loss. So a fit with such a loss has to beat clearly one that has no loss. That one is
    also tried if no event was found.
    """
    best, is_finished = _improve(_start(sweep, least, rates), least)
    first = best.circuit.delay[~best.circuit.is_early][:1]
    if not is_finished or np.any(first * best.circuit.loss[[SKIN, DIELECTRIC]].sum() < HEAVY):
        return best, is_finished
    other, is_other_finished = _improve(_start_without_loss(best, least), least)
    margin = DOUBTFUL if first.size and rates is None else -SETTLED
    if is_other_finished and other.circuit.delay.size and other.score > best.score - margin:
        return other, True
    return best, True


def _start_without_loss(known: Fit, least: float) -> Fit:
    """The events that explain most in plain least squares. Only a loss that the user gave is kept."""
    circuit = known.circuit.without(list(range(len(known.circuit.events))))
    loss = np.where(circuit.free_loss, 0, circuit.loss)
    bare = replace(circuit, loss=loss, free_loss=np.arange(LOSS_SIZE) == COUPLING)
    blocks = Blocks(replace(known.sweep, roughest=least))
    level = np.sqrt(blocks.power) / known.sweep.weights
    fit = Fit(Response(bare, known.sweep.frequency), Clutter.as_noise(blocks, level))
    for _ in range(FIRST_EVENTS):
        for grown in _rank_events(fit, least)[:1]:
            trial = fit_parameters(fit.with_circuit(grown), FIRST_STEPS)
            fit = trial if trial.score > fit.score else fit
    return refine(Fit(fit.response, Clutter.guess(known.clutter.blocks, fit.residual)))


def _improve(best: Fit, least: float) -> tuple[Fit, bool]:
    """Make the moves that pay. Also returns whether they ran out before the budget did."""
    sweep = best.sweep
    failed: list[Move] = []
    trials, work, milestone = 0, 0, best.score
    while True:
        for move in _list_moves(best, least, failed):
            trials += 1
            work += sweep.frequency.size * len(move.circuit.events)
            if trials > MAX_TRIALS or work > MAX_WORK or is_spent():
                return best, False
            trial = _try_move(best, move)
            adds_too_small = np.sum(trial.circuit.size < least) > np.sum(best.circuit.size < least)
            if trial.score > best.score + SETTLED and not adds_too_small:
                best = trial
                break
            failed.append(replace(move, circuit=trial.circuit))
        else:
            return refine(best), True
        if best.score > milestone + BREAKTHROUGH:
            # Failed moves get another chance, except the splits of an event into two.
            failed = [move for move in failed if move.name.startswith("split")]
            milestone = best.score


def _try_move(best: Fit, move: Move) -> Fit:
    """The fit after a move. If it gains much by crowding events together, the lesser ones go."""
    trial = refine(best.with_circuit(move.circuit), best.score)
    crowded = find_crowded(trial.circuit, best.sweep.resolution)
    before, after = (fit.clutter.score - fit.misfit for fit in (best, trial))  # without penalties
    if crowded.size and after > before + BREAKTHROUGH:
        return refine(trial.with_circuit(trial.circuit.without(crowded.tolist())), best.score)
    return trial


def _start(sweep: Sweep, least: float, rates: np.ndarray | None) -> Fit:
    """The strongest events with the loss that suits them best, from a few guesses of that loss."""
    if rates is None and sweep.is_narrow:  # in a narrow band, loss looks like a smaller reflection
        rates = np.zeros(2)
    loss, free = np.zeros(LOSS_SIZE), np.zeros(LOSS_SIZE, bool)
    loss[[SKIN, DIELECTRIC]] = 0 if rates is None else rates
    free[[SKIN, DIELECTRIC]], free[COUPLING] = rates is None, True
    bare = Circuit(
        loss, np.zeros((0, EVENT_SIZE)), free, np.zeros((0, EVENT_SIZE), bool), sweep.port
    )
    blocks = Blocks(sweep)
    white = Clutter.as_noise(blocks, np.sqrt(FIRST_FIT) * sweep.samples)
    empty = Fit(Response(bare, sweep.frequency), white)

    delays, (envelope,) = sweep.transform(sweep.samples[None] * sweep.weights**2)
    strongest = max(delays[envelope.argmax()], sweep.span / 10)
    guesses = []
    for nepers in LOSS_GUESSES if rates is None else [0]:
        lossy = replace(bare, loss=loss + (np.arange(LOSS_SIZE) == SKIN) * nepers / strongest)
        guesses += _guess_events(empty.with_circuit(lossy), least)
    fits = [fit_parameters(empty.with_circuit(circuit), FIRST_STEPS) for circuit in guesses]
    fits = [fit for fit in fits if not find_crowded(fit.circuit, sweep.resolution).size]
    fit = min(fits, key=attrgetter("misfit"), default=empty)
    return refine(Fit(fit.response, Clutter.guess(blocks, fit.residual)))


def _guess_events(empty: Fit, least: float) -> list[Circuit]:
    """The best single event, and the best two steps, which one event with much loss could imitate."""

    singles = _rank_events(empty, least)
    firsts = [empty.with_circuit(first) for first in _pick_step(empty, singles)]
    pairs = [pair for fit in firsts for pair in _pick_step(fit, _rank_events(fit, least))]
    return singles[:1] + pairs


def _rank_events(fit: Fit, least: float) -> list[Circuit]:
    """The circuits with one more event, the most promising first."""
    moves = propose_events(fit, Projection(fit, fit.clutter.whiten), least)
    return [move.circuit for move in sorted(moves, key=attrgetter("gain"), reverse=True)]


def _pick_step(fit: Fit, circuits: list[Circuit]) -> list[Circuit]:
    """The first of the circuits whose new event is a plain step, if there is one."""
    others = fit.circuit.free_events[:, [REACTANCE, WIDTH]].sum()
    steps = [each for each in circuits if each.free_events[:, [REACTANCE, WIDTH]].sum() == others]
    return steps[:1]


def _add_many_steps(fit: Fit, least: float) -> Circuit:
    """Add steps for as long as large echoes remain, with all of the residual taken as noise."""
    for _ in range(MANY):
        if fit.unexplained < fit.sweep.roughest / 2 or fit.circuit.free.sum() >= fit.residual.size:
            break
        fit = Fit(
            fit.response, Clutter.as_noise(fit.clutter.blocks, fit.residual, fit.clutter.spikes)
        )
        grown = _pick_step(fit, _rank_events(fit, least))
        if not grown:
            break
        fit = fit_parameters(fit.with_circuit(grown[0]), 2)
    return fit.circuit


def _list_moves(fit: Fit, least: float, failed: list[Move]) -> Iterator[Move]:
    """Moves by falling promise, without those that have `failed`. The search adds to these as it goes."""

    def is_new(move: Move) -> bool:
        return not any(
            move.name == other.name and abs(move.delay - other.delay) < fit.sweep.resolution / 2
            for other in failed
        )

    removals = propose_removals(fit)
    yield from filter(is_new, (move for move in removals if move.gain > 0))
    yield from filter(is_new, propose_reshapings(fit))
    count = len(failed)
    for additions in _rank_additions(fit, least):
        yield from islice(filter(is_new, additions), TRIED)
    # By now the search has put the additions that it rejected into `failed`. Build on the first.
    first_addition = failed[count : count + 1]
    yield from filter(is_new, (move for move in removals if move.gain > -DOUBTFUL))
    for move in first_addition:
        halfway = fit.with_circuit(move.circuit)
        yield from next(_rank_additions(halfway, least), [])[:1]
    if fit.unexplained > fit.sweep.roughest and is_new(
        many := Move("many steps", 0.0, fit.circuit)
    ):
        yield replace(many, circuit=_add_many_steps(fit, least))


def _rank_additions(fit: Fit, least: float) -> Iterator[list[Move]]:
    """Additions by how much of the residual they explain; then by how they stand out from the clutter."""
    if fit.circuit.free.sum() >= fit.sweep.frequency.size:
        return
    white = Clutter.as_noise(fit.clutter.blocks, fit.residual, fit.clutter.spikes)
    for whiten in white.whiten, fit.clutter.whiten:
        projection = Projection(fit, whiten)
        # A term frees one more parameter, and an event two, so a term's gain counts twice.
        moves = [replace(move, gain=2 * move.gain) for move in propose_terms(fit, projection)]
        moves += propose_events(fit, projection, least)
        promising = [move for move in moves if move.gain > EVENT_PENALTY / 2]
        yield sorted(promising, key=attrgetter("gain"), reverse=True)
