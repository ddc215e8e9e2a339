"""Starts for the search that explain the samples by pulses of a wave.

A steady pulse is a pair of onsets, neither of which pays alone. A chirp pays only once its sweep is
known. So the local search would find neither.
"""

import numpy as np

from fourier_edges.detectors.gridless.basis import SLOW
from fourier_edges.detectors.gridless.chirps import Chirp
from fourier_edges.detectors.gridless.features import WIDEST_BURST
from fourier_edges.detectors.gridless.local_search import MAX_ATOMS, converge, grow, make_moves
from fourier_edges.detectors.gridless.moves import Neighbourhood
from fourier_edges.detectors.gridless.onsets import SLOWEST
from fourier_edges.detectors.gridless.posterior import Fit
from fourier_edges.detectors.gridless.shape import CYCLES, parameters_at
from fourier_edges.detectors.gridless.variances import update_variances

CARRIERS = 6  # peaks of the residual's spectrum at which a pulse is tried
MAX_STEPS = 12  # in which pulses are gathered; the local search adds what is left


def has_fast_waves(fit: Fit) -> bool:
    """Whether the smooth part or an atom is as fast as a carrier."""
    atoms = fit.atoms
    cycles = atoms.parameters[~atoms.dictionary.is_tied[atoms.shape], CYCLES]
    return bool(cycles.max(initial=fit.background.highest_band) > SLOWEST)


def gather_chirp(fit: Fit) -> Fit | None:
    """The best swept wave, with or without ends, and edges. `None` if steady waves or edges beat it."""
    near, index = Neighbourhood(fit), fit.atoms.dictionary.index
    wave = parameters_at(0, WIDEST_BURST, *near.scan.waves.match_swept())
    near.add_groups(index["burst"], [wave])
    near.add_groups(index["chirp"], [Chirp.cut(near.scan, wave[0])])
    chosen = make_moves(near.add_births([index["edge"], index["wave"]]))
    swept = chosen.atoms[np.isin(chosen.atoms.shape, [index["burst"], index["chirp"]])]
    if not len(swept):
        return None
    fit = converge(Fit(fit.background, swept))
    fit = converge(make_moves(Neighbourhood(fit).add_joins([index["chirp"]])))
    return grow(fit, [index["edge"]], SLOW)


def gather_pulses(fit: Fit) -> Fit | None:
    """Add the best pulse, wave or edge, one at a time. `None` if no pulse is among the first to pay.

    Several moves at once would share a pulse out among edges, one for each half of its period.
    """
    onset = fit.atoms.dictionary.index["onset"]
    if onset not in make_moves(_offer_pulses(fit)).atoms.shape:
        return None
    for _ in range(MAX_STEPS):
        near = _offer_pulses(fit)
        made = near.pool().make_best(near.moves, MAX_ATOMS)
        if not made:
            break
        fit = update_variances(converge(Fit(fit.background, made[0])), SLOW, hold_noise=True)
    return fit


def _offer_pulses(fit: Fit) -> Neighbourhood:
    near = Neighbourhood(fit)
    index, scan = fit.atoms.dictionary.index, near.scan
    carriers = [cycles for cycles in scan.waves.match_steady(CARRIERS) if cycles > SLOWEST]
    pulses = [parameters_at(scan.waves.match_pulse(cycles), cycles=cycles) for cycles in carriers]
    shapes = [index["edge"], index["wave"], index["onset"]]
    near.add_births(shapes).add_reshapings(shapes)
    return near.add_groups(index["onset"], pulses)
