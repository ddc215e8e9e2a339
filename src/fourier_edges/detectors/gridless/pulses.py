"""A start for the search that explains the samples by pulses of a wave.

A pulse is a pair of onsets. Neither pays alone, so the local search would not find them.
"""

import numpy as np

from fourier_edges.detectors.gridless.atoms import parameters_at
from fourier_edges.detectors.gridless.basis import SLOW
from fourier_edges.detectors.gridless.local_search import MAX_ATOMS, converge, make_moves
from fourier_edges.detectors.gridless.moves import Neighbourhood
from fourier_edges.detectors.gridless.posterior import Fit
from fourier_edges.detectors.gridless.scan import Scan
from fourier_edges.detectors.gridless.variances import update_variances

CARRIERS = 6  # peaks of the residual's spectrum at which a pulse is tried
MAX_STEPS = 12  # in which pulses are gathered; the local search adds what is left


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
    index, scan = fit.atoms.dictionary.index, Scan(fit)
    carriers = [cycles for cycles in scan.match_waves(CARRIERS) if cycles > SLOW]
    pulses = [parameters_at(scan.match_pulse(cycles), cycles=cycles) for cycles in carriers]
    shapes = [index["edge"], index["wave"], index["onset"]]
    near = Neighbourhood(fit).add_births(shapes).add_reshapings(shapes)
    return near.add_pairs(index["onset"], np.array(pulses))
