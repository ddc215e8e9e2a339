"""A model names the atoms that a search may use, its starts, and its ways to escape.

The samples are sorted by the size of their frequency, so "lowest" and "upper" refer to that. The
priors of all terms scale with the signal's size, which `size.py` measures.
"""

from dataclasses import dataclass, replace

import numpy as np

from fourier_edges.core.types import Data
from fourier_edges.detectors.gridless.atoms import Atoms, Dictionary
from fourier_edges.detectors.gridless.basis import TOP, Basis, make_basis
from fourier_edges.detectors.gridless.chirps import Chirp
from fourier_edges.detectors.gridless.escape import (
    Kick,
    force_moves,
    rebuild_clusters,
    replace_background,
)
from fourier_edges.detectors.gridless.features import Bump, Burst, Cusp, Wave
from fourier_edges.detectors.gridless.knots import Edge, Kink, SoftEdge
from fourier_edges.detectors.gridless.noise import ROUNDING, find_outliers
from fourier_edges.detectors.gridless.onsets import Onset
from fourier_edges.detectors.gridless.posterior import Background, Fit, Noise
from fourier_edges.detectors.gridless.pulses import start_with_chirp, start_with_pulses
from fourier_edges.detectors.gridless.shape import Shape
from fourier_edges.detectors.gridless.size import measure_size, remove_trend
from fourier_edges.detectors.gridless.starts import (
    Start,
    start_with_all_atoms,
    start_with_both,
    start_with_edges,
    start_with_plain_atoms,
    start_with_roughness,
    start_with_smooth_part,
)
from fourier_edges.detectors.gridless.trains import Layer, SquareWave, Staircase
from fourier_edges.detectors.gridless.transients import Transient
from fourier_edges.detectors.gridless.variances import (
    weigh_spectrum,
)
from fourier_edges.detectors.gridless.wavelets import Wavelets

SHAPES = (
    SoftEdge,
    Edge,
    Kink,
    Cusp,
    Bump,
    Layer,
    Burst,
    Wave,
    Staircase,
    SquareWave,
    Transient,
    Onset,
    Chirp,
)
STARTS = (
    start_with_plain_atoms,
    start_with_smooth_part,
    start_with_all_atoms,
    start_with_pulses,
    start_with_chirp,
    start_with_edges,
    start_with_both,
    start_with_roughness,
)
KICKS = force_moves, replace_background, rebuild_clusters
COARSE_FLOOR = 0.03  # the floor of the tolerant and the coarse model
TREND = 10.0  # the prior deviation of the constant and the slope, over the size that they have


@dataclass(frozen=True)
class Model:
    """A piecewise smooth signal, and the parts of the search for it. An ablation leaves some out."""

    shapes: tuple[type[Shape], ...] = SHAPES
    starts: tuple[Start, ...] = STARTS
    kicks: tuple[Kick, ...] = KICKS
    floor: float = 0.003  # the least noise while the atoms are chosen, over the rms of the samples
    is_coarse: bool = False  # whether the floor stands for the model's own error, and so stays
    falls_back: bool = True  # on the coarse model, if the atoms are saturated
    tolerates: bool = True  # whether precise samples are also searched under the tolerant model
    widens: bool = True  # the error bars, by a second fit under a wider prior

    def without_roughness(self) -> "Model":
        starts = tuple(start for start in self.starts if start is not start_with_roughness)
        return replace(self, starts=starts)

    def make_tolerant(self) -> "Model":
        """The same atoms, fitted to a few percent.

        In less noise it pays to patch a wrong atom with further ones, which then hold it in place.
        """
        return replace(self.without_roughness(), floor=COARSE_FLOOR, is_coarse=True)

    def make_coarse(self) -> "Model":
        """Knots alone, fitted to a few percent: for a signal with more detail than the samples resolve.

        Many mixtures of shapes fit such samples equally well, and the choice between them would change
        from one measurement to the next. The main edges of this plainer model do not.
        """
        return replace(self.make_tolerant(), shapes=(Edge, Kink))

    def make_atoms(self, data: Data, basis: Basis, size: float) -> Atoms:
        """No atoms yet, from a dictionary for a signal of this `size`."""
        shapes = [shape(basis, data.derivative) for shape in self.shapes]
        return Dictionary(shapes, size).no_atoms()

    def fit_smooth(self, data: Data) -> Fit:
        """No atoms: the upper half of the samples is noise, and what rises above it is smooth."""
        assert data.weights is not None
        basis = make_basis(data.modes, TOP)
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
        trend_variance = (TREND * (size + np.abs(trend / gains).max())) ** 2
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
        basis, variance = make_basis(data.modes, TOP), fit.background.spectrum.variance
        spectrum = weigh_spectrum(np.pad(variance, (0, basis.lowest.size - variance.size)))
        dictionary = self.make_atoms(data, basis, fit.atoms.dictionary.size).dictionary
        if roughness := fit.background.roughness:
            modes, band = data.modes[dictionary.near], roughness.wavelets.band
            roughness = replace(roughness, wavelets=Wavelets(modes, band, data.derivative))
        background = Background(data, basis, spectrum, noise, roughness)
        return Fit(background, replace(fit.atoms, dictionary=dictionary, samples=None))


WHOLE = Model()
