"""Fit the last digits of very precise samples.

The atoms are chosen as if the noise were no lower than a floor, since otherwise every imperfection of
a shape would call for another atom. If the samples are better than that, the floor is then removed.
"""

from dataclasses import replace

import numpy as np

from fourier_edges.core.budget import is_spent, take_turns
from fourier_edges.detectors.gridless.atoms import Atoms
from fourier_edges.detectors.gridless.basis import SLOW, SPACING
from fourier_edges.detectors.gridless.knots import DETAIL_BLOCKS
from fourier_edges.detectors.gridless.local_search import converge, is_steep, make_moves, settle
from fourier_edges.detectors.gridless.moves import Neighbourhood, list_moves
from fourier_edges.detectors.gridless.noise import ROUNDING, set_floor
from fourier_edges.detectors.gridless.posterior import Fit, best_of
from fourier_edges.detectors.gridless.refinement import move_atoms
from fourier_edges.detectors.gridless.variances import WIDEST, weigh_spectrum, widen_spectrum

CLOSE = 30.0  # log-odds that a feature is seen to gain by standing in for the smooth part
ROUNDS = 3  # of the local search below the floor, for atoms that the floor had hidden
LOOSER = 30.0  # the factor on the bands' variances before they are learned again
EXACT = 100 * ROUNDING  # the noise, as a share of the largest sample, that counts as none


def rests_on_floor(fit: Fit) -> bool:
    """Whether the floor holds up the noise of some samples."""
    noise = fit.background.noise
    assert fit.data.weights is not None
    levels = noise.variance * fit.data.weights**2
    return bool(noise.floor and np.isclose(levels, noise.floor**2, atol=0).any())


def polish_best(fits: list[Fit]) -> list[Fit]:
    """Polish the best of the sorted `fits`, and the best without features if it comes close.

    Under the floor, a broad feature or the rough part may stand in for the smooth part or for a chirp.
    It would then keep the fit from being exact.
    """
    close = [fit for fit in fits if fit.score > fits[0].score - CLOSE]
    plain = next((fit for fit in close if not _has_features(fit)), fits[0])
    return sorted(map(polish, dict.fromkeys([fits[0], plain])), key=lambda fit: -fit.score)


def _has_features(fit: Fit) -> bool:
    """Whether there is a rough part, or an atom that is compact and no knot."""
    shapes = [fit.atoms.dictionary.shapes[shape] for shape in fit.atoms.shape]
    is_rough = fit.background.cells.size > 0
    return is_rough or any(shape.is_compact and not shape.details for shape in shapes)


def polish(fit: Fit) -> Fit:
    """Let the noise fall below its floor, give the knots details, and look for further atoms."""
    settled = _settle_gradually(set_floor(fit, 0.0))
    # Faint edges, bands and details can each imitate the others, and then keep them out.
    starts = dict.fromkeys([settled, _add_faint_edges(settled)])
    fit = best_of(*[refine(start) for start in starts for refine in (_add_bands, _add_details)])
    for _ in take_turns(ROUNDS):
        chosen = make_moves(list_moves(fit))
        last, fit = fit, settle(move_atoms(chosen))
        if _is_exact(fit) or not is_steep(last, fit):
            break
    return fit


def _settle_gradually(fit: Fit) -> Fit:
    """Let the smooth part reach no more than about twice as high as it does.

    A free one could fit whatever the atoms lack, and would hold them in place.
    """
    return settle(fit, highest=2 * fit.background.highest_band + SLOW)


def _add_bands(fit: Fit) -> Fit:
    """Give the smooth part one band after another, for as long as that lowers the noise."""
    while not (_is_exact(fit) or is_spent()):
        trial = _widen_and_settle(fit, fit.atoms)
        if not _is_exact(trial):
            trial = best_of(trial, _loosen(trial))
        if not is_steep(fit, trial):
            return best_of(fit, trial)
        fit = trial
    return fit


def _add_details(fit: Fit) -> Fit:
    """Give the knots one block of details after another, each time with one more band."""
    shapes, first_scales, trial = fit.atoms.dictionary.shapes, fit.atoms.log_scales, fit
    knots = sum(bool(shapes[shape].details) for shape in fit.atoms.shape)
    most = fit.data.modes.size // max(knots, 1)  # more would fit anything
    for details in sorted({min(count, most) for count in (0, *DETAIL_BLOCKS)}):
        if _is_exact(fit) or is_steep(trial, fit) or is_spent():
            break
        atoms = replace(trial.atoms, details=details, log_scales=first_scales)
        trial = _widen_and_settle(trial, atoms)
        fit = best_of(fit, trial)
    return fit


def _widen_and_settle(fit: Fit, atoms: Atoms) -> Fit:
    """Variances that are too large fall in one update, while those that are too small creep up."""
    wider = fit.background.revise(spectrum=widen_spectrum(fit, share=1.0))
    return _settle_gradually(move_atoms(Fit(wider, atoms)))


def _loosen(fit: Fit) -> Fit:
    """Learn the bands that are on again, from larger variances, so that no further band makes up for them."""
    variance = fit.background.spectrum.variance.copy()
    variance[1:] = np.minimum(LOOSER * variance[1:], WIDEST * fit.atoms.dictionary.size**2)
    looser = Fit(fit.background.revise(spectrum=weigh_spectrum(variance)), fit.atoms)
    return settle(move_atoms(looser), highest=fit.background.highest_band + SPACING)


def _add_faint_edges(fit: Fit) -> Fit:
    """Add edges that the floor had hidden, before the smooth part has the bands to draw them."""
    for _ in take_turns(ROUNDS):
        if _is_exact(fit):
            break
        chosen = make_moves(Neighbourhood(fit).add_births([fit.atoms.dictionary.plain_edge]))
        if not is_steep(fit, chosen):
            break
        fit = _settle_gradually(converge(chosen))
    return fit


def _is_exact(fit: Fit) -> bool:
    noise = np.sqrt(fit.background.noise.variance.min())
    return bool(noise < EXACT * np.abs(fit.background.y).max())
