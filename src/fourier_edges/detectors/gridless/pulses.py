"""Starts for the search that explain the samples by pulses of a wave.

A steady pulse is a pair of onsets, neither of which pays alone. A chirp pays only once its sweep is
known. So the local search would find neither.
"""

from collections.abc import Sequence

from fourier_edges.detectors.gridless.basis import SLOW
from fourier_edges.detectors.gridless.chirps import Chirp
from fourier_edges.detectors.gridless.features import WIDEST_BURST
from fourier_edges.detectors.gridless.local_search import MAX_ATOMS, converge, grow, make_moves
from fourier_edges.detectors.gridless.moves import Neighbourhood
from fourier_edges.detectors.gridless.onsets import SLOWEST
from fourier_edges.detectors.gridless.posterior import Fit, best_of
from fourier_edges.detectors.gridless.shape import CYCLES, parameters_at
from fourier_edges.detectors.gridless.variances import restrict_spectrum, update_variances

CARRIERS = 6  # peaks of the residual's spectrum at which a pulse is tried
MAX_STEPS = 12  # in which pulses are gathered; the local search adds what is left


def start_with_chirp(smooth: Fit, optima: Sequence[Fit]) -> Fit | None:
    """The best swept wave, with or without ends, and edges. `None` if steady waves or edges beat it."""
    dictionary = smooth.atoms.dictionary
    if not _has_fast_waves(best_of(smooth, *optima)):
        return None
    near = Neighbourhood(restrict_spectrum(smooth, SLOW))
    wave = parameters_at(0, WIDEST_BURST, *near.scan.waves.match_swept())
    for burst in dictionary.find("burst"):
        near.add_groups(burst, [wave])
    for chirp in dictionary.find("chirp"):
        near.add_groups(chirp, [Chirp.cut(near.scan, wave[0])])
    chosen = make_moves(near.add_births(dictionary.find("edge", "wave")))
    swept = chosen.atoms[chosen.atoms.is_named("burst", "chirp")]
    if not len(swept):
        return None
    fit = converge(Fit(chosen.background, swept))
    fit = converge(make_moves(Neighbourhood(fit).add_joins(dictionary.find("chirp"))))
    return grow(fit, dictionary.find("edge"), SLOW)


def start_with_pulses(smooth: Fit, optima: Sequence[Fit]) -> Fit | None:
    """Add the best pulse, wave or edge, one at a time. `None` if no pulse is among the first to pay.

    Several moves at once would share a pulse out among edges, one for each half of its period. It ends
    early if it gains too slowly to reach the best optimum.
    """
    if not _has_fast_waves(best := best_of(smooth, *optima)):
        return None
    fit = restrict_spectrum(smooth, SLOW)
    if not make_moves(_offer_pulses(fit)).atoms.is_named("onset").any():
        return None
    for _ in range(MAX_STEPS):
        near = _offer_pulses(fit)
        made = near.pool().make_best(near.moves, MAX_ATOMS)
        if not made:
            break
        moved = converge(Fit(fit.background, made[0]))
        last, fit = fit, update_variances(moved, SLOW, hold_noise=True)
        if fit.score - last.score < (best.score - fit.score) / MAX_STEPS:
            break
    return fit if fit.atoms.is_named("onset").any() else None


def _has_fast_waves(fit: Fit) -> bool:
    """Whether the smooth part or an atom is as fast as a carrier."""
    atoms = fit.atoms
    cycles = atoms.parameters[~atoms.dictionary.is_tied[atoms.shape], CYCLES]
    return bool(cycles.max(initial=fit.background.highest_band) > SLOWEST)


def _offer_pulses(fit: Fit) -> Neighbourhood:
    near, dictionary = Neighbourhood(fit), fit.atoms.dictionary
    waves = near.scan.waves
    carriers = [cycles for cycles in waves.match_steady(CARRIERS) if cycles > SLOWEST]
    pulses = [parameters_at(waves.match_pulse(cycles), cycles=cycles) for cycles in carriers]
    shapes = dictionary.find("edge", "wave", "onset")
    near.add_births(shapes).add_reshapings(shapes)
    for onset in dictionary.find("onset"):
        near.add_groups(onset, pulses)
    return near
