"""A line's echoes as atoms for the default detector, for a sweep that is given to `detect`.

`detect` lists every edge of the step response, and does not assume that the samples come from a
calibrated line. So here each echo is free, and multiple echoes are edges like any other. The samples
are those of the step response's derivative, to which a step of height h at x adds

    h/2 · exp(-iπλx) · exp(-(x - origin)·γ(λ)).

γ is the loss of `loss.py`, whose four rates all atoms share. A small reactance adds the same times iλ.
In a band-pass sweep h may be complex, which gives each echo its own phase.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.gridless.atoms import Atoms, Dictionary
from fourier_edges.detectors.gridless.basis import Basis
from fourier_edges.detectors.gridless.detector import find_edges, gridless
from fourier_edges.detectors.gridless.local_search import MAX_ROUNDS, SETTLED
from fourier_edges.detectors.gridless.model import Model
from fourier_edges.detectors.gridless.moves import Neighbourhood
from fourier_edges.detectors.gridless.pooling import merge_steps
from fourier_edges.detectors.gridless.posterior import Fit, best_of
from fourier_edges.detectors.gridless.refinement import move_atoms
from fourier_edges.detectors.gridless.scan import Scan
from fourier_edges.detectors.gridless.shape import LOCATION, Scale, Shape, Term, parameters_at
from fourier_edges.detectors.gridless.variances import update_variances
from fourier_edges.lines.faults import MINOR
from fourier_edges.lines.loss import CAUSES, loss_shapes
from fourier_edges.lines.sweep import BAND_PASS, NARROW

UNEVEN = Scale("a step's own loss", median=0.01, spread=1.0, most=0.02)
MAIN_CAUSES = np.arange(len(CAUSES)) < 2  # skin and dielectric loss
FIRST_GUESS = 0.7  # nepers of skin loss at the top frequency, up to the strongest step
# The log-odds for each sample by which the general model must win: a fifth less residual. It has more
# shapes, so it gains somewhat on the imperfections of any measured line.
CLEARLY = 0.5


class LossyStep(Shape):
    """A step behind the loss.

    No line is uniform, so the further terms give a step a little more or less of each loss, and let
    its height vary inversely with the skin loss.
    """

    name, abundance = "edge", 0.2
    is_edge = is_step = True
    closest = 0.6  # two steps that are closer stand for any narrow feature
    terms: tuple[Term, ...] = Term(Scale("reflection", median=0.7, spread=0.4)), *[Term(UNEVEN)] * 4

    def __init__(self, basis: Basis, origin: float, top: float) -> None:
        super().__init__(basis, derivative=True)
        self.origin, self.top = origin, top

    @cached_property
    def limits(self) -> np.ndarray:
        return parameters_at(np.array([-1, 1]) * (1 - self.pixel / 2))

    def travel(self, rows: slice, parameters: np.ndarray, shared: np.ndarray) -> np.ndarray:
        """The delay and the loss on the way to each atom and back, as (atom, mode)."""
        modes, location = self.basis.modes[rows], parameters[:, LOCATION, None]
        loss = shared @ loss_shapes(modes / self.top)
        return np.exp(-1j * np.pi * modes * location - (location - self.origin) * loss)

    def transform(self, rows: slice, parameters: np.ndarray, shared: np.ndarray) -> np.ndarray:
        modes = self.basis.modes[rows]
        skin, dielectric, _, dispersion = loss_shapes(modes / self.top)
        inverse = np.divide(1, skin, out=0 * skin, where=skin != 0)
        factors = [np.ones(modes.size), skin, 0.3 * dielectric, 0.3 * dispersion, 0.05 * inverse]
        return self.travel(rows, parameters, shared)[:, None] * (np.array(factors) / 2)

    def values(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        """The steps as they would be without loss."""
        found = np.zeros((len(parameters), len(self.terms), x.size))
        found[:, 0] = x > parameters[:, LOCATION, None]
        return found

    def propose(self, scan: Scan, count: int) -> np.ndarray:
        return parameters_at(scan.match_power(0, 4 * count))


class Reactance(LossyStep):
    """A small series inductance or shunt capacitance, which reflects in proportion to the frequency."""

    name, abundance = "reactance", 0.2
    is_edge = is_step = False
    terms = Term(Scale("reactance", median=0.2, spread=1.0)), Term(Scale("its delay", 0.05, 1.0))

    def transform(self, rows: slice, parameters: np.ndarray, shared: np.ndarray) -> np.ndarray:
        """The second term stands for the delay through the part, and for the onset of a resonance."""
        s = 1j * self.basis.modes[rows] / self.top
        return self.travel(rows, parameters, shared)[:, None] * np.array([s, s**2]) / 2

    def values(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        """Its impulse in the step response has no width, so it does not show."""
        return np.zeros((len(parameters), len(self.terms), x.size))

    def propose(self, scan: Scan, count: int) -> np.ndarray:
        """Its echo looks like two opposite steps, so it lies half a pixel from the peak of either."""
        peaks = scan.match_power(0, 2 * count)
        return parameters_at(np.r_[peaks - self.pixel / 2, peaks + self.pixel / 2])


class Line(Model):
    """Steps and reactances behind a loss that is learned with them."""

    top = 48  # lower than a signal's, since a line's many echoes cost more
    floor = 0.0  # a line's model is never exact enough to need one
    trend = 1e-3  # a uniform line has none

    def __init__(self, data: Data) -> None:
        self.highest = float(np.abs(data.modes).max())

    def make_fallback(self) -> None:
        return None

    def make_tolerant(self) -> None:
        return None

    def make_atoms(self, data: Data, basis: Basis, size: float) -> Atoms:
        shapes = [shape(basis, data.origin, self.highest) for shape in (LossyStep, Reactance)]
        atoms = Dictionary(shapes, size).no_atoms()
        return replace(atoms, shared=np.zeros(len(CAUSES)), learned=np.ones(len(CAUSES), bool))

    def fixed_columns(self, data: Data, basis: Basis) -> np.ndarray:
        """A lossy medium also reflects a little of each frequency, at its start."""
        modes = data.modes[basis.blocks[0]]
        start = np.exp(-1j * np.pi * modes * data.origin) / np.where(modes == 0, np.inf, modes)
        causes = np.vstack([np.ones(modes.size), loss_shapes(modes / self.highest)[MAIN_CAUSES]])
        return causes * start / (1j * np.pi)

    def starts(self, smooth: Fit, optima: list[Fit]) -> Iterator[Fit]:
        """From the strongest steps and the loss that they show, and from no step."""
        yield _learn_loss(smooth)
        yield smooth


def _learn_loss(fit: Fit) -> Fit:
    """Learn the loss from the strongest steps, one by one, and at first by its main causes alone.

    A crowd of steps would imitate the loss, and its lesser causes a close pair of steps.
    """
    usual = fit.atoms
    way = np.abs(Scan(fit).match_power(0, 1) - fit.data.origin).sum()
    guess = (np.arange(len(CAUSES)) == 0) * FIRST_GUESS / max(way, 1)
    plain = usual.log_scales.copy()
    plain[usual.dictionary.scale_of[0, 1]] -= 10  # at first, no step has a loss of its own

    def revise(fit: Fit, log_scales: np.ndarray, learned: np.ndarray) -> Fit:
        return Fit(fit.background, replace(fit.atoms, log_scales=log_scales, learned=learned))

    fit = revise(Fit(fit.background, replace(usual, shared=guess)), plain, ~usual.learned)
    fit = _add_step(_add_step(fit))
    for _ in range(2):
        fit = update_variances(_add_step(revise(fit, plain, MAIN_CAUSES)))
    return revise(fit, usual.log_scales, usual.learned)


def _add_step(fit: Fit) -> Fit:
    """The fit with the best further step, if that pays once all have moved."""
    near = Neighbourhood(fit).add_births([0])
    pool, births = near.pool(), near.of_type("birth")
    if not births:
        return fit
    trial = Fit(fit.background, pool.after(births[pool.gains(births).argmax()]))
    for _ in range(MAX_ROUNDS):
        before, trial = trial.score, move_atoms(trial)
        if not trial.score > before + SETTLED:
            break
    return best_of(fit, trial)


def _resembles_line(data: Data) -> bool:
    """A real step response, from one side of its spectrum, over a window that starts near time 0."""
    return data.derivative and data.real is not False and not data.two_sided and data.origin < -0.5


def find_signal_or_line(data: Data, probability: float = 0.5) -> Edges:
    """The edges of `gridless`, or those of a line if the samples resemble one and that is more probable.

    A line's heights are as seen through its loss.
    """
    if not _resembles_line(data):
        return gridless(data, probability=probability)
    lowest = np.abs(data.modes).min() / np.abs(data.modes).max()
    if data.real is None and lowest > NARROW:
        return _find_in_narrow_band(data, probability)
    signal, as_signal = find_edges(data, Model(), probability)
    line_data = data if lowest > BAND_PASS else replace(data, real=True)
    line, as_line = find_edges(line_data, Line(data), probability)
    if not as_signal or not as_line:
        return signal
    is_line = as_signal.score - as_line.score < CLEARLY * as_line.data.modes.size
    return _attenuate_heights(data, _merge_corrections(data, line)) if is_line else signal


def _merge_corrections(data: Data, edges: Edges) -> Edges:
    """Join a step to one within a resolution of it, if it may only correct the shape of that one's echo.

    The loss distorts an echo by about |γ| times its way, and no line follows its law of loss exactly.
    So a step is a correction if it is MINOR beside that distortion.
    """
    assert edges.rates is not None
    at_top = abs(edges.rates @ loss_shapes(np.ones(1))[:, 0])
    size = np.linalg.norm(edges.height, axis=1)
    distortion = size * np.minimum(at_top * (edges.location - data.origin), 1)
    is_minor = (size[1:] < MINOR * distortion[:-1]) | (size[:-1] < MINOR * distortion[1:])
    resolution = 2 / np.abs(data.modes).max()
    return merge_steps(edges, is_minor & (np.diff(edges.location) < resolution))


def _find_in_narrow_band(data: Data, probability: float) -> Edges:
    """The edges of a narrow band's echoes, each with a complex height.

    A real edge would fit equally at every period of the carrier. So the band is shifted down to zero
    frequency, where only the echoes' envelopes are left, and their phases are turned back afterwards.
    """
    carrier = (data.modes.min() + data.modes.max()) / 2
    baseband = replace(data, modes=data.modes - carrier, real=False)
    edges, _ = find_edges(baseband, Model(), probability)
    assert edges.height_std is not None
    height = edges.height * np.exp(1j * np.pi * carrier * edges.location)[:, None]
    variance = edges.height_std**2

    def add_steps(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        passed = x[:, None] > edges.location
        return passed @ height, np.sqrt(passed @ variance)

    return replace(edges, height=height, signal=add_steps)


def _attenuate_heights(data: Data, edges: Edges) -> Edges:
    """The edges with the heights that show in the sweep's Hann-windowed impulse response."""
    assert edges.height_std is not None and edges.rates is not None
    frequency = data.modes / np.abs(data.modes).max()
    left = np.exp(
        -np.outer(edges.location - data.origin, edges.rates @ loss_shapes(frequency).real)
    )
    window = np.cos(np.pi / 2 * frequency) ** 2 + 1e-100
    share = np.average(left, axis=1, weights=window)[:, None]
    return replace(edges, height=share * edges.height, height_std=share * edges.height_std)
