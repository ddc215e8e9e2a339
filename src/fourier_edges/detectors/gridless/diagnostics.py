"""Reasons to distrust a fit. Each is a sentence that names the likeliest cause, and then a remedy.

`describe_misfit` looks for signs that the model does not hold for the samples as they were described.
`describe_uncertainty` takes the model as right, and asks whether the samples settle the edges.
"""

from dataclasses import replace

import numpy as np

from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.gridless.basis import NEAR
from fourier_edges.detectors.gridless.posterior import Fit
from fourier_edges.detectors.gridless.search import Optima
from fourier_edges.detectors.gridless.size import SIZE_CYCLES, measure_size, remove_trend
from fourier_edges.model.nufft import sum_on_grid

ADVICE = "check the domain, and that the frequencies' unit is not off by a factor of 2π"
CUT_SHORT = (
    "the search reached its limit of work or time, so edges may be missing or false: if the signal "
    "has very many edges, use fewer of the high frequencies"
)
MAX_POINTS = 100 * NEAR  # of a transform in these checks, to bound their cost
SEARCHED = 8  # half domains over which the residual is searched: more than 2π
FALSE_ALARM = 1e-4  # the chance that noise alone shows a pattern in the residual
SMALL_RESIDUAL = 0.02  # of the samples' norm: a smaller residual moves no edge of note
SMALL_ECHOES = 0.1  # the same for a derivative, whose late echoes hardly overlap its earlier steps
ALIASED = 0.95  # the correlation from which the samples cannot tell two places apart
SPARSE = 1.5  # cycles between frequencies; a signal that fills its domain needs one in each cycle
FLAT = 0.5  # upper over lower half of the band, in power: 1 for spikes, and 1/9 for jumps
DOMINANT = 0.3  # of the signal's size: lesser spikes are details of a signal, and no derivative
NARROW = 0.1  # the width up to which a feature is too small to meet edges by chance
OVERLAP = 1.5  # times the sum of two widths: the distance within which two features are one
FAINT = 0.01  # of its prior deviation: a fainter feature only mends the last digits of a fit
ON_FEATURES = 0.4  # the share of the edges on such features, above which that is seldom chance
EXCESS_NOISE = 2.0  # the residual over the stated noise, from which that cannot be chance
HIDDEN = 2.0  # times the signal's size: if smaller jumps go unseen, a list of edges says little
POOR = 0.8  # the F1 below which a list of edges is poor
RISK = 1 / 3  # the chance of a poor list from which the user is told


def describe_misfit(optima: Optima) -> str | None:
    """Why the model does not hold for these samples, if it does not."""
    fit = optima.best
    if period := _find_alias_period(fit.data):
        return (
            f"the frequencies are too far apart: positions repeat every {period / 2:.0%} of the "
            f"domain, so an edge may be an alias: {ADVICE}"
        )
    if _has_patterned_residual(fit):
        return (
            f"the signal seems to go on beyond the domain, which puts false edges in it: {ADVICE}"
        )
    if _is_shrunk(fit):
        return f"the signal fills only 1/2π of the domain, about zero: {ADVICE}"
    if _consists_of_spikes(fit):
        return (
            "the samples do not fall with frequency, so they seem to be those of a derivative: "
            "if they are, set `derivative`"
        )
    if optima.saturated:
        return (
            "other edges explain these samples about as well, since the signal has more detail "
            "than they resolve: trust only the strong edges, or sample higher frequencies"
        )
    if _has_edges_on_features(fit):
        return (
            "some edges lie on a narrow peak or burst, and may only make up for its shape: "
            "compare them with the reconstruction"
        )
    if not optima.settled:
        return f"the search for edges did not settle: {ADVICE}"
    return None


def describe_uncertainty(fit: Fit, possible: Edges, listed: np.ndarray) -> str | None:
    """Why the `listed` ones of the `possible` edges may be wrong, though the model holds."""
    assert possible.smallest and possible.probability is not None
    noise = fit.background.noise
    if fit.data.noise is not None:
        ratios = np.abs(fit.residual.T * noise.gains / fit.data.noise)[noise.outliers == 0]
        if (excess := np.sqrt(np.mean(ratios**2))) > EXCESS_NOISE:
            return f"the residual is {excess:.2g} times the stated noise: raise it, or state none"

    if np.median(possible.smallest[1]) > HIDDEN * _measure_fitted_size(fit):
        return "the noise or the smooth part could hide jumps as large as the signal: see smallest_jump"
    if compute_risk(possible.probability, listed) > RISK:
        return "other edges explain these samples about as well: see each edge's probability"
    return None


def compute_risk(probability: np.ndarray, listed: np.ndarray) -> float:
    """The chance that the list is poor, if each possible edge is true with its own `probability`.

    With n listed edges of which t are true, and m true ones that are not listed, F1 = 2t/(n + t + m).
    """
    found, missed = _count_true(probability[listed]), _count_true(probability[~listed])
    t, m = np.arange(found.size)[:, None], np.arange(missed.size)
    f1 = 2 * t / np.maximum(listed.sum() + t + m, 1)
    is_poor = (f1 < POOR) & (listed.sum() + m > 0)
    return float(found @ is_poor @ missed)


def _count_true(probability: np.ndarray) -> np.ndarray:
    """The chances that 0, 1, 2, ... of some independent events occur."""
    chances = np.ones(1)
    for p in probability:
        chances = np.convolve(chances, [1 - p, p])
    return chances


def _measure_fitted_size(fit: Fit) -> float:
    """The size of the fitted signal. That of the samples would count their noise as signal.

    No sample exceeds the signal's mean magnitude, so the largest one gives a mere trend a size too.
    """
    fitted = replace(
        fit.data, samples=fit.data.samples - fit.residual.T * fit.background.noise.gains
    )
    varying, _ = remove_trend(fitted, fit.background.basis)
    size = measure_size(fitted, np.mean(np.abs(varying) ** 2, axis=1))
    return float(max(size, np.abs(fitted.samples).max()))


def _find_alias_period(data: Data) -> float | None:
    """The least shift within the domain, beyond the main lobe, that the samples cannot see."""
    modes = data.modes[:NEAR]
    J = int(4 * np.abs(modes).max()) + 1
    if J > MAX_POINTS:
        return None
    # The point spread function |Σ exp(iπλ·shift)|, at shifts of j/2J from 0 to nine tenths of 2.
    spread = np.abs(sum_on_grid(2 * modes, np.ones((modes.size, 1)), 4 * J, 1e-4))[4 * J :, 0]
    alike = spread[: int(3.6 * J)] > ALIASED * modes.size
    again = np.flatnonzero(alike & np.logical_or.accumulate(~alike))
    return (again[0] + 0.5) / (2 * J) if again.size else None


def _has_patterned_residual(fit: Fit) -> bool:
    """Whether a large residual adds up to a step or a spike somewhere, as noise would not.

    The search has left no such place within the domain, so it lies outside.
    """
    data, noise = fit.data, fit.background.noise
    ordinary = fit.residual * (noise.outliers == 0)
    residual = np.linalg.norm(ordinary * noise.gains[:, None] * data.weights)
    share = residual / np.linalg.norm(data.samples.T * data.weights)
    if share <= (SMALL_ECHOES if data.derivative else SMALL_RESIDUAL):
        return False
    modes, weights = data.modes[:NEAR], fit.background.weights[:NEAR]
    whitened = fit.residual.T[:NEAR] * weights[:, None]
    J = min(int(2 * SEARCHED * np.abs(modes).max()), MAX_POINTS)
    step = weights / (1j * modes + 1) ** (1 - data.derivative)
    for terms in whitened, whitened * step.conj()[:, None]:
        power = np.sum(np.abs(sum_on_grid(SEARCHED * modes, terms, J, 1e-4)) ** 2, axis=1)
        if power.max() > np.sum(np.abs(terms) ** 2) * np.log(J / FALSE_ALARM):
            return True
    return False


def _is_shrunk(fit: Fit) -> bool:
    """Frequencies 2π too high shrink the signal, and lie wider apart than its domain allows."""
    data, location = fit.data, fit.atoms.location
    if data.derivative or not location.size:
        return False
    stretched = data.origin + (location - data.origin) * 2 * np.pi
    is_sparse = np.median(np.diff(np.unique(data.modes))) > SPARSE
    return bool(is_sparse and np.abs(stretched).max() < 1.1)


def _consists_of_spikes(fit: Fit) -> bool:
    """Whether the atoms' samples are about as large in the band's upper half as in its lower one."""
    near = fit.background.basis.blocks[0]
    cycles = np.abs(fit.data.modes[near])
    upper = cycles > cycles[-1] / 2
    is_local = fit.atoms.dictionary.is_local[fit.atoms.shape[fit.owner]]
    if fit.data.derivative or upper.all() or not is_local.any():
        return False
    power = np.sum(np.abs(fit.mean[:, is_local] @ fit.columns(near)[is_local]) ** 2, axis=0)
    high, low = np.median(power[upper]), np.median(power[~upper])
    # The size of a flat spectrum, by Parseval's theorem over the frequencies that set the signal's size.
    size = 2 * np.sqrt(2 * min(SIZE_CYCLES, cycles[-1]) * high / len(fit.mean))
    return bool(high > FLAT * low and size > DOMINANT * fit.atoms.dictionary.size)


def _has_edges_on_features(fit: Fit) -> bool:
    """Whether many of the edges lie on a narrow feature that no single atom describes.

    Such a feature is drawn by several atoms without edges that overlap. An edge lies on one of them if
    it is within two widths and two pixels.
    """
    atoms, edges = fit.atoms, fit.atoms.steps().location
    is_visible = np.abs(fit.mean[:, fit.term == 0]).max(axis=0) > FAINT
    features = atoms[is_visible & ~atoms.is_edge & (atoms.width > 0) & (atoms.width < 2 * NARROW)]
    distance = np.abs(features.location[:, None] - features.location)
    overlaps = distance < OVERLAP * (features.width[:, None] + features.width) + 2 * fit.pixel
    features = features[(overlaps.sum(axis=1) > 1) & (features.width < NARROW)]
    reach = 2 * (features.width + fit.pixel)
    is_on_feature = np.any(np.abs(edges[:, None] - features.location) < reach, axis=1)
    return bool(is_on_feature.sum() > ON_FEATURES * edges.size)
