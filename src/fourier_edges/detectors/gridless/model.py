"""A model names the atoms that a search may use, and gives the fits that it starts from.

The samples are sorted by the size of their frequency, so "lowest" and "upper" refer to that. The
priors of all terms scale with the signal's size, which `size.py` measures.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fourier_edges.core.types import Data
from fourier_edges.detectors.gridless.atoms import Atoms, Dictionary
from fourier_edges.detectors.gridless.basis import SLOW, TOP, Basis, make_basis
from fourier_edges.detectors.gridless.chirps import Chirp
from fourier_edges.detectors.gridless.features import Bump, Burst, Cusp, Wave
from fourier_edges.detectors.gridless.knots import Edge, Kink, SoftEdge
from fourier_edges.detectors.gridless.local_search import converge, grow, guess_edges, make_moves
from fourier_edges.detectors.gridless.moves import Neighbourhood
from fourier_edges.detectors.gridless.noise import ROUNDING, find_outliers
from fourier_edges.detectors.gridless.onsets import Onset
from fourier_edges.detectors.gridless.posterior import Background, Fit, Noise, best_of
from fourier_edges.detectors.gridless.pulses import gather_chirp, gather_pulses, has_fast_waves
from fourier_edges.detectors.gridless.shape import Shape
from fourier_edges.detectors.gridless.size import measure_size, remove_trend
from fourier_edges.detectors.gridless.trains import Box, Layer, SquareWave, Staircase
from fourier_edges.detectors.gridless.transients import Transient
from fourier_edges.detectors.gridless.variances import (
    restrict_spectrum,
    update_variances,
    weigh_spectrum,
)

SHAPES = (
    SoftEdge,
    Edge,
    Kink,
    Cusp,
    Bump,
    Box,
    Layer,
    Burst,
    Wave,
    Staircase,
    SquareWave,
    Transient,
    Onset,
    Chirp,
)
STIFF = 1.5  # cycles that the smooth part may have while edges alone are fitted


class Model:
    """A piecewise smooth signal. Another kind of signal overrides what differs."""

    shapes: tuple[type[Shape], ...] = SHAPES
    top = TOP  # cycles that the smooth part reaches
    trend = 10.0  # the prior deviation of the constant and the slope, over the size that they have
    floor = 0.003  # the least noise while the atoms are chosen, over the rms of the samples
    is_coarse = False  # whether the floor stands for the model's own error, and so stays to the end

    def make_fallback(self) -> "Model | None":
        """The model to use if this one's atoms need about a coefficient for each pixel."""
        return CoarseModel()

    def make_tolerant(self) -> "Model | None":
        """The same atoms under a higher floor, whose best fit is one more start for precise samples."""
        return TolerantModel()

    def make_atoms(self, data: Data, basis: Basis, size: float) -> Atoms:
        """No atoms yet, from a dictionary for a signal of this `size`."""
        shapes = [shape(basis, data.derivative) for shape in self.shapes]
        return Dictionary(shapes, size).no_atoms()

    def starts(self, smooth: Fit, optima: list[Fit]) -> Iterator[Fit]:
        """Fits that differ in what gets the first chance to explain the samples.

        The search adds the local optimum of each start to `optima` before it asks for the next.
        """
        dictionary, slow = smooth.atoms.dictionary, restrict_spectrum(smooth, SLOW)
        every, is_compound = range(len(dictionary.shapes)), dictionary.is_edge & ~dictionary.is_step

        # 1. Plain edges and atoms without edges, beside a slow smooth part.
        yield grow(slow, np.flatnonzero(~is_compound).tolist(), SLOW)
        from_atoms = optima[-1]

        # 2. A free smooth part.
        yield guess_edges(update_variances(smooth))
        from_smooth_part = optima[-1]

        # 3. The other shapes too, if one of them is among the first atoms to pay.
        first_choice = make_moves(Neighbourhood(slow).add_births(every))
        if first_choice.atoms.counts[is_compound].any():
            yield grow(converge(first_choice), every, SLOW)
        is_settled = are_agreed(optima)

        # 4. Pulses of steady waves, and a chirp, if the best fit so far has fast waves.
        if "onset" in dictionary.index and has_fast_waves(best_of(*optima)):
            yield from filter(None, [gather_pulses(slow), gather_chirp(slow)])
        if is_settled or are_agreed(optima):
            return

        # 5. Edges alone, beside a still slower smooth part.
        stiff, record = restrict_spectrum(smooth, STIFF), best_of(*optima).score
        edges = grow(stiff, [dictionary.plain_edge], STIFF, record)
        freed = Fit(edges.background.revise(spectrum=smooth.background.spectrum), edges.atoms)
        yield update_variances(update_variances(freed))

        # 6. The edges of start 2 or 5, with the other atoms of start 1.
        rival = best_of(from_smooth_part, optima[-1])
        features = from_atoms.atoms[~from_atoms.atoms.is_edge]
        if len(features):
            joined = rival.atoms[rival.atoms.is_edge] + features
            doubled = [atom for atom in joined.find_crowded() if joined.is_edge[atom]]
            joined = joined[np.delete(np.arange(len(joined)), doubled)]
            yield converge(Fit(best_of(rival, from_atoms).background, joined))

    def fit_smooth(self, data: Data) -> Fit:
        """No atoms: the upper half of the samples is noise, and what rises above it is smooth."""
        assert data.weights is not None
        basis = make_basis(data.modes, self.top)
        varying, trend = remove_trend(data, basis)
        gains = np.sqrt(np.average(np.abs(varying) ** 2, 0, data.weights**2))
        gains += np.sqrt(ROUNDING) * np.abs(data.samples).max(axis=0)
        power = np.mean(np.abs(varying / gains) ** 2, axis=1)

        # The power of complex noise is exponential, so its median is ln 2 times its mean.
        level = np.median((power * data.weights**2)[power.size // 2 :]) / np.log(2)
        rounding = ROUNDING * np.abs(data.samples / gains).max()
        variance = max(level, self.floor**2, rounding**2) / data.weights**2
        noise = Noise(variance, outliers=0 * variance, gains=gains, floor=self.floor)

        size = max(measure_size(data, power), 1.0)
        # A band is on if its power exceeds twice the noise. A coefficient's variance is about twice
        # the power that it adds to the samples at its own frequency.
        limits = np.searchsorted(np.abs(data.modes), [*basis.lowest[2:], basis.cycles[-1]])
        excess = [
            np.mean(part) if part.size else 0 for part in np.split(power - 2 * variance, limits)
        ]
        bands = 2 * np.maximum(excess[:-1], 0)
        trend_variance = (self.trend * (size + np.abs(trend / gains).max())) ** 2
        spectrum = weigh_spectrum(np.r_[trend_variance, bands])

        background = Background(data, basis, spectrum, noise)
        fit = Fit(background, self.make_atoms(data, basis, size))
        return Fit(background.revise(noise=find_outliers(fit)), fit.atoms)

    def widen(self, fit: Fit, data: Data) -> Fit:
        """A fit of the lowest samples as a start for more, whose noise is that of the last."""
        assert data.weights is not None
        old, added = fit.background.noise, (0, data.modes.size - fit.data.modes.size)
        levels = np.pad(old.variance * data.weights[: old.variance.size] ** 2, added, "edge")
        noise = replace(
            old, variance=levels / data.weights**2, outliers=np.pad(old.outliers, added)
        )
        basis, variance = make_basis(data.modes, self.top), fit.background.spectrum.variance
        spectrum = weigh_spectrum(np.pad(variance, (0, basis.lowest.size - variance.size)))
        dictionary = self.make_atoms(data, basis, fit.atoms.dictionary.size).dictionary
        background = Background(data, basis, spectrum, noise)
        return Fit(background, replace(fit.atoms, dictionary=dictionary))


class TolerantModel(Model):
    """All shapes, fitted to a few percent.

    In less noise it pays to patch a wrong atom with further ones, which then hold it in place.
    """

    floor, is_coarse = 0.03, True

    def make_fallback(self) -> None:
        return None

    def make_tolerant(self) -> None:
        return None


class CoarseModel(TolerantModel):
    """Knots alone, fitted to a few percent: for a signal with more detail than the samples resolve.

    Many mixtures of shapes fit such samples equally well, and the choice between them would change
    from one measurement to the next. The main edges of this plainer model do not.
    """

    shapes = Edge, Kink


def are_agreed(optima: list[Fit]) -> bool:
    """Whether the best optimum was reached twice."""
    best = best_of(*optima)
    return any(fit is not best and fit.atoms.resembles(best.atoms) for fit in optima)
