"""Learn the smooth part's spectrum, the atoms' scales and the noise, while the atoms stay put.

The samples y have the covariance C of `posterior.py`. Let a group of its columns Φ, such as the
sinusoids of one band, share the prior variance v, and let G = ΦᴴC⁻¹Φ and q = ΦᴴC⁻¹y. If G has r equal
eigenvalues g, then changing v by Δ changes the ln evidence by

    Δ·‖q‖²/(1 + Δg) - r·ln(1 + Δg),

for each channel of a complex signal, and by half of that for a real one.

Every update maximises that approximation, with g = tr G²/tr G and r = tr G/g, plus the ln prior. It has
the exact gradient, and for well-determined columns its maximum is MacKay's update.

The prior of the spectrum is a Markov chain over the bands, whose states are "off" and a ladder of
ln variances. So the Viterbi algorithm finds the best spectrum as a whole.
"""

from dataclasses import replace

import numpy as np

from fourier_edges.detectors.gridless.noise import estimate_noise
from fourier_edges.detectors.gridless.posterior import Fit, Spectrum, decompose
from fourier_edges.detectors.gridless.roughness import estimate_roughness

# Penalties of the chain, in log-odds.
BAND_PENALTY = 0.4  # for each band that is on: about the cost of not knowing its variance
FALL_PENALTY = 0.15  # for each e-fold by which a band's variance is below the last one's
RISE_PENALTY = 0.7  # and above it
ONSET_PENALTY = 4.0  # for a band that is on after one that is off: spectra come in runs
RUNG = 0.5  # the step of the ladder of ln variances
WIDEST = 100.0  # times the signal's squared size: the variance at which the ladder starts
FAINTEST = 0.03  # v·g below which a band explains nothing, and the ladder ends
OVERLAP = 1.5  # the factor on a band's g, since its neighbours overlap it and change along with it
SCALE_STEPS = np.sinh(np.linspace(-2, 2, 25)) * 0.8  # the changes of a ln scale that are weighed


def update_variances(fit: Fit, highest: float = np.inf, hold_noise: bool = False) -> Fit:
    """One update, with no band above `highest` cycles, or the part of it that raises the score.

    With `hold_noise`, the noise may fall but not rise, so that it cannot stand in for missing atoms.
    """
    background = fit.background
    spectrum, noise = estimate_spectrum(fit, highest), estimate_noise(fit)
    if hold_noise:
        old = background.noise
        variance = np.minimum(
            noise.variance * np.mean((noise.gains / old.gains) ** 2), old.variance
        )
        noise = replace(old, variance=variance)
    atoms = replace(fit.atoms, log_scales=estimate_scales(fit))
    both: dict[str, object] = {"spectrum": spectrum, "noise": noise}
    options: list[dict[str, object]] = [both, {"spectrum": spectrum}, {"noise": noise}]
    if background.roughness:
        options.insert(0, both | {"roughness": estimate_roughness(fit)})
    for changes in options:
        trial = Fit(background.revise(**changes), atoms)
        if trial.score > fit.score:
            return trial
    return fit


def estimate_scales(fit: Fit) -> np.ndarray:
    """The atoms' ln scales. Each column counts as a group of its own."""
    atoms, dictionary = fit.atoms, fit.atoms.dictionary
    slots = atoms.shape[fit.owner], fit.term
    scale, exponent = dictionary.scale_of[slots], dictionary.power[slots]
    # With the columns scaled to v = 1, G is the identity less the posterior covariance.
    gram = np.eye(scale.size) - fit.inverse.conj().T @ fit.inverse
    trace = gram.diagonal().real.clip(1e-12)
    square = np.sum(np.abs(gram) ** 2 * (scale[:, None] == scale), axis=1) + 1e-24
    eigenvalue = np.minimum(square / trace, 1)
    energy = np.mean(np.abs(fit.mean) ** 2, axis=0)
    variances = np.exp(2 * exponent * SCALE_STEPS[:, None])
    gains = _evidence_change(fit, 1.0, variances, eigenvalue, trace / eigenvalue, energy)
    trials = atoms.log_scales + SCALE_STEPS[:, None]
    log_prior = -(((trials - dictionary.log_medians) / dictionary.spreads) ** 2) / 2
    members = scale[:, None] == np.arange(trials.shape[1])
    best = atoms.log_scales + SCALE_STEPS[np.argmax(gains @ members + log_prior, axis=0)]
    best = np.minimum(best, dictionary.log_limits)
    return np.where(members.any(axis=0), best, dictionary.log_medians)


def estimate_spectrum(fit: Fit, highest: float = np.inf) -> Spectrum:
    """The variance of each group of the basis. Group 0 is the trend, whose variance is fixed."""
    background, basis = fit.background, fit.background.basis
    old = background.spectrum.variance
    count = min(_count_promising(fit), int(np.searchsorted(basis.lowest, highest)))
    limits = np.append(basis.group_start, basis.group.size)[1 : count + 1]
    columns = background.whiten(basis.columns[limits[0] : limits[-1]], basis.blocks[0])
    columns = decompose(fit.span, decompose(background.spans[0], columns)[1])[1]
    correlations = np.mean(np.abs(columns @ fit.remainder.conj().T) ** 2, axis=1)
    energy = np.add.reduceat(correlations, limits[:-1] - limits[0])
    grams = [part @ part.conj().T for part in np.split(columns, limits[1:-1] - limits[0])]
    trace, square = np.transpose([(g.trace().real, np.vdot(g, g).real) for g in grams]) + 1e-150
    eigenvalue = np.minimum(OVERLAP * square / trace, 1 / (old[1:count] + 1e-300))

    top = np.log(WIDEST * fit.atoms.dictionary.size**2)
    bottom = min(np.log(FAINTEST / eigenvalue.max()), top - RUNG)
    ladder = np.exp(np.arange(top, bottom, -RUNG))
    states = np.append(ladder, 0)[:, None]
    gains = _evidence_change(fit, old[1:count], states, eigenvalue, trace / eigenvalue, energy)
    variance = np.zeros(old.size)
    variance[0], variance[1:count] = old[0], states[_viterbi(gains.T, ladder), 0]
    return weigh_spectrum(variance)


def _count_promising(fit: Fit) -> int:
    """The groups up to two beyond the last that is on, or whose residual stands out from the noise.

    This is a quick screen, since most of the cost lies in the high bands and most of them stay off.
    """
    background, basis = fit.background, fit.background.basis
    precision = background.weights[basis.blocks[0]] ** 2
    correlations = (fit.residual[:, basis.blocks[0]] * precision).conj() @ basis.columns.T
    correlations = correlations.real if fit.data.real else correlations
    energy = np.add.reduceat(np.mean(np.abs(correlations) ** 2, axis=0), basis.group_start)
    expected = basis.group_power @ precision
    error = np.sqrt(3 / np.bincount(basis.group))  # of their ratio, in noise
    promising = (background.spectrum.variance > 0) | (energy > expected * (1 + 2 * error))
    return min(np.flatnonzero(promising)[-1] + 3, promising.size)


def restrict_spectrum(fit: Fit, highest: float) -> Fit:
    """The fit with no rough part, and no band that starts above `highest` cycles."""
    background = fit.background
    variance = background.spectrum.variance * (background.basis.lowest < highest)
    return Fit(background.revise(spectrum=weigh_spectrum(variance), roughness=None), fit.atoms)


def widen_spectrum(fit: Fit, share: float) -> Spectrum:
    """The fit's spectrum, with each band's variance at least this `share` of that of the band below."""
    variance = fit.background.spectrum.variance.copy()
    below = np.minimum(variance[:-1], fit.atoms.dictionary.size**2)  # the trend's is far larger
    variance[1:] = np.maximum(variance[1:], share * below)
    return weigh_spectrum(variance)


def weigh_spectrum(variance: np.ndarray) -> Spectrum:
    """The spectrum with these variances of the groups, and its ln prior."""
    bands = variance[1:]
    return Spectrum(variance, -float(_penalties(np.r_[bands[0], bands[:-1]], bands).sum()))


def _penalties(last: np.ndarray, band: np.ndarray) -> np.ndarray:
    """Of a band's variance, given that of the band below it."""
    rise = np.log(band + 1e-300) - np.log(last + 1e-300)
    change = np.maximum(RISE_PENALTY * rise, -FALL_PENALTY * rise)
    return (band > 0) * (BAND_PENALTY + np.where(last > 0, change, ONSET_PENALTY))


def _viterbi(gains: np.ndarray, ladder: np.ndarray) -> list[int]:
    """The best state of each band, for `gains` (band, state) whose last state is off."""
    states = np.append(ladder, 0)
    transitions = _penalties(states, states[:, None])
    best, previous = gains[0] - transitions.diagonal(), []
    for row in gains[1:]:
        totals = best - transitions
        previous.append(totals.argmax(axis=1))
        best = row + totals[np.arange(states.size), previous[-1]]
    path = [int(best.argmax())]
    for choices in reversed(previous):
        path.append(choices[path[-1]])
    return path[::-1]


def _evidence_change(
    fit: Fit,
    old: np.ndarray | float,
    new: np.ndarray,
    eigenvalue: np.ndarray,
    rank: np.ndarray,
    energy: np.ndarray,
) -> np.ndarray:
    """The formula of the module's docstring, for groups along the last axis."""
    growth = np.maximum(1 - old * eigenvalue, 1e-100) + new * eigenvalue
    change = (new - old) * energy / growth - rank * np.log(growth)
    return len(fit.remainder) * fit.background.share * change
