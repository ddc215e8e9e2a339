"""The starts of the search, which differ in what gets the first chance to explain the samples.

Edges, other atoms and the background can each imitate the others, and whichever comes first tends
to stay. A start takes the fit without atoms and the optima so far. It gives `None` if it has
nothing to offer.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fourier_edges.core.budget import take_turns
from fourier_edges.detectors.gridless.basis import SLOW, STIFF, TOP
from fourier_edges.detectors.gridless.local_search import converge, grow, make_moves
from fourier_edges.detectors.gridless.moves import Neighbourhood
from fourier_edges.detectors.gridless.noise import estimate_noise
from fourier_edges.detectors.gridless.posterior import Fit, best_of
from fourier_edges.detectors.gridless.refinement import move_atoms
from fourier_edges.detectors.gridless.roughness import estimate_roughness, guess_roughness
from fourier_edges.detectors.gridless.scan import Scan
from fourier_edges.detectors.gridless.selection import Pool
from fourier_edges.detectors.gridless.shape import parameters_at
from fourier_edges.detectors.gridless.variances import (
    estimate_scales,
    restrict_spectrum,
    update_variances,
)
from fourier_edges.detectors.gridless.wavelets import Wavelets

GUESSES = 8  # edges that are guessed at a time
CREDIT = 6.0  # log-odds by which a guessed edge may fall short: about its whole penalty
ROUNDS = 8  # in which the rough part and the edges take turns
TRAIN_ROUNDS = 3  # trains are proposed in every third of them, since their scan is costly

Start = Callable[[Fit, Sequence[Fit]], Fit | None]


def start_with_plain_atoms(smooth: Fit, optima: Sequence[Fit]) -> Fit:
    """Plain edges and the shapes without edges, beside a slow smooth part."""
    shapes = np.flatnonzero(~smooth.atoms.dictionary.is_compound).tolist()
    return grow(restrict_spectrum(smooth, SLOW), shapes, SLOW)


def start_with_smooth_part(smooth: Fit, optima: Sequence[Fit]) -> Fit:
    """A free smooth part, and then the likeliest edges though they do not pay yet.

    A smooth part that has learned the spectrum of several edges makes each of them look needless.
    """
    fit = update_variances(smooth)
    for _ in take_turns(2):
        places = Scan(fit).match_power(0, GUESSES)
        guesses = fit.atoms.others(fit.atoms.dictionary.plain_edge, parameters_at(places))
        births = [[len(fit.atoms) + index] for index in range(len(guesses))]
        atoms = fit.atoms + guesses[Pool(fit, guesses).gains(births) > -CREDIT]
        if len(atoms) == len(fit.atoms) or atoms.is_crowded():
            break
        fit = move_atoms(update_variances(Fit(fit.background, atoms)))
    return fit


def start_with_all_atoms(smooth: Fit, optima: Sequence[Fit]) -> Fit | None:
    """The other shapes too, if one of them is among the first atoms to pay."""
    dictionary = smooth.atoms.dictionary
    shapes = range(len(dictionary.shapes))
    first = make_moves(Neighbourhood(restrict_spectrum(smooth, SLOW)).add_births(shapes))
    if not first.atoms.counts[dictionary.is_compound].any():
        return None
    return grow(converge(first), shapes, SLOW)


def start_with_roughness(smooth: Fit, optima: Sequence[Fit]) -> Fit:
    """A signal that is rough everywhere, and then the edges and trains that stand out from it."""
    data, dictionary = smooth.data, smooth.atoms.dictionary
    wavelets = Wavelets(data.modes[dictionary.near], min(TOP, 1 / smooth.pixel), data.derivative)
    stiff = restrict_spectrum(smooth, STIFF).background
    fit = Fit(stiff.revise(roughness=guess_roughness(wavelets, dictionary.size)), smooth.atoms)
    for turn in take_turns(ROUNDS):
        roughness, noise = estimate_roughness(fit), estimate_noise(fit)
        atoms = replace(fit.atoms, log_scales=estimate_scales(fit))
        fit = Fit(fit.background.revise(roughness=roughness, noise=noise), atoms)
        trains = () if turn % TRAIN_ROUNDS else ("staircase", "square wave")
        near = Neighbourhood(fit).add_births(dictionary.find("edge", *trains))
        fit = move_atoms(make_moves(near))
    return fit


def start_with_edges(smooth: Fit, optima: Sequence[Fit]) -> Fit:
    """Edges alone, beside a stiff smooth part. In a crowd, no edge pays against a free one."""
    shapes = [smooth.atoms.dictionary.plain_edge]
    edges = grow(restrict_spectrum(smooth, STIFF), shapes, STIFF, best_of(smooth, *optima).score)
    freed = Fit(edges.background.revise(spectrum=smooth.background.spectrum), edges.atoms)
    return update_variances(update_variances(freed))


def start_with_both(smooth: Fit, optima: Sequence[Fit]) -> Fit | None:
    """The edges of the second or the last optimum, together with the other atoms of the first."""
    first, *others = optima
    features = first.atoms[~first.atoms.is_edge]
    if not (len(features) and others):
        return None
    rival = best_of(*others[:1], others[-1])
    joined = rival.atoms[rival.atoms.is_edge] + features
    doubled = [atom for atom in joined.find_crowded() if joined.is_edge[atom]]
    joined = joined[np.delete(np.arange(len(joined)), doubled)]
    return converge(Fit(best_of(rival, first).background, joined))
