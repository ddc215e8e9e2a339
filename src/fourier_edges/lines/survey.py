"""The whole analysis of a line, from samples in the detectors' units to faults and an impedance profile.

It condenses the sweep (`sweep.py`), finds the circuit with the most evidence (`search.py`), adds the
wander of the impedance (`profile.py`), and lists the faults (`faults.py`).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.gridless.reduce import reduce
from fourier_edges.lines.additions import STANDS_OUT
from fourier_edges.lines.circuit import DIELECTRIC, OWN_SKIN, SKIN, STEP, WIDTH
from fourier_edges.lines.faults import Reflection, find_blind_delay, list_echoes, list_faults
from fourier_edges.lines.fit import Fit
from fourier_edges.lines.loss import loss_shapes
from fourier_edges.lines.profile import Profile, share_passed
from fourier_edges.lines.search import search
from fourier_edges.lines.sweep import Sweep
from fourier_edges.model.threads import on_one_thread

# Seconds of round trip, about 1.5 m of trace, up to which a line counts as a board. A board's impedance
# is specified as a reflectometer reads it, with the slow rise that skin loss gives the step response.
# A cable's is specified at high frequencies, where that rise has vanished.
BOARD = 20e-9
SOUGHT = 0.5  # of the least listed size: smaller events are left to the clutter
PASSIVE = 1.2  # no line's |S11| exceeds 1, but for errors of the calibration
WEAK = 0.05  # the size to which other samples are scaled, so that they have no multiple echoes
VISIBLE = STANDS_OUT * np.sqrt(2 * np.log(4)) + ndtri(
    0.9
)  # deviations of a step found nine times in ten


@dataclass(frozen=True)
class Survey:
    """A line's fit and what follows from it. Delays are round trips in periods of the top frequency."""

    fit: Fit
    profile: Profile
    faults: list[Reflection]
    residual: np.ndarray  # of each of the data's samples
    scale: float  # the factor by which the samples were divided, which is 1 for a passive line
    is_finished: bool

    @property
    def rates(self) -> np.ndarray:
        """Skin and dielectric loss in nepers per period, as a mean over the line up to its last event."""
        response, rates = self.fit.response, self.fit.circuit.loss[[SKIN, DIELECTRIC]]
        lengths = np.maximum(response.length[:, 0], 0) + 1e-12
        return rates * [1 + np.average(response.events[:, OWN_SKIN], weights=lengths), 1]

    def attenuate(self, delay: np.ndarray) -> np.ndarray:
        """The share of an echo's height that the loss leaves in the windowed transform."""
        sweep = self.fit.sweep
        rate = self.rates @ loss_shapes(sweep.frequency)[: DIELECTRIC + 1].real
        return np.array([np.exp(-max(each, 0) * rate) @ sweep.window for each in delay])

    def list_reflections(self) -> list[Reflection]:
        """The faults, and those of their multiple echoes that rise above the noise, by increasing delay."""
        echoes, sweep = list_echoes(self.fit, self.faults), self.fit.sweep
        shown = self.attenuate(np.array([echo.delay for echo in echoes]))
        noise = self.fit.clutter.typical_noise * np.linalg.norm(sweep.window / sweep.weights)
        seen = [
            echo
            for echo, share in zip(echoes, shown, strict=True)
            if echo.magnitude * share > VISIBLE * noise
        ]
        return sorted(self.faults + seen, key=lambda row: row.delay)

    def convert_to_edges(
        self, rows: list[Reflection], origin: float, period: float, places: np.ndarray
    ) -> Edges:
        """Reflections as edges at x = origin + period·delay. The least visible step is given at `places`."""

        def column(name: str) -> np.ndarray:
            return np.array([getattr(row, name) for row in rows], float)

        shown = self.scale * self.attenuate(column("delay"))
        return Edges(
            location=origin + period * column("delay"),
            height=(shown * column("height"))[:, None],
            location_std=period * column("delay_std"),
            height_std=(shown * column("height_std"))[:, None],
            evidence=column("evidence"),
            width=period * column("width") / np.sqrt(12),  # the standard deviation of an even blur
            noise=np.array([self.scale * self.fit.clutter.typical_noise / 2]),
            residual=self.residual,
            converged=self.is_finished,
            smallest=(places, self.scale * self.find_smallest_step((places - origin) / period)),
        )

    def evaluate_profile(self, delay: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """ln(Z/Z₀) and its standard deviation. Both are NaN where the sweep cannot tell."""
        mean, errors = self.profile.evaluate(delay)
        is_known = (delay < find_blind_delay(self.fit)) & (self.scale == 1)
        return np.where(is_known, mean, np.nan), np.where(
            is_known, np.linalg.norm(errors, axis=1), np.nan
        )

    def evaluate_step_response(self, delay: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The step response without loss, and its standard deviation."""
        circuit, wander = self.fit.circuit, self.profile.wander
        lost = (
            circuit.step_size.clip(max=1) ** 2 * ~circuit.is_early * (circuit.events[:, WIDTH] == 0)
        )
        shares = share_passed(circuit, delay) * np.r_[1, np.cumprod(1 - lost)][:-1]
        basis = wander.basis(np.minimum(delay, find_blind_delay(self.fit))) / 2
        mean = shares @ circuit.events[:, STEP] + basis @ wander.mean
        for echo in list_echoes(self.fit, self.faults):
            mean += echo.height * (delay > echo.delay)
        errors = np.hstack([shares @ self.fit.error_factor(STEP), basis @ wander.factor])
        return mean, np.linalg.norm(errors, axis=1)

    def find_smallest_step(self, delay: np.ndarray) -> np.ndarray:
        """The least ρ that would stand out from the noise and the clutter at each delay, up to 1."""
        columns = self.fit.clutter.whiten(self.fit.response.probe(delay)[0])
        return VISIBLE / np.maximum(np.sqrt(2) * np.linalg.norm(columns, axis=1), VISIBLE)


@on_one_thread
def survey_line(
    data: Data,
    least: float,
    rates: np.ndarray | None = None,
    scale: float = 1.0,
    board: float = 0.0,
) -> Survey:
    """Analyse a sweep that is divided by `scale`, and list the faults that then reflect at least `least`.

    `rates` are the skin and dielectric loss in nepers per period, if they are known. A line whose last
    fault lies before the delay `board` counts as a board.
    """
    sweep, restore = _condense(data)
    sweep = replace(sweep, samples=sweep.samples / scale, stated_noise=sweep.stated_noise / scale)
    if scale != 1:
        sweep = replace(sweep, roughest=WEAK * sweep.roughest)
    fit, is_finished = search(sweep, SOUGHT * least, rates)
    profile = Profile(fit, fit.circuit.delay[fit.circuit.size >= least].max(initial=0) < board)
    faults = list_faults(fit, profile, least)
    if scale != 1:
        faults = [replace(fault, log_behind=np.nan, reactance=np.nan) for fault in faults]
    return Survey(fit, profile, faults, restore(scale * fit.residual), scale, is_finished)


def _condense(data: Data) -> tuple[Sweep, Callable[[np.ndarray], np.ndarray]]:
    """The data as a sweep with no more samples than its window needs; and the way back for a residual."""
    is_negative = data.modes[:, None] < 0
    samples = np.where(is_negative, data.samples.conj(), data.samples)
    fewer, restore = reduce(replace(data, modes=np.abs(data.modes), samples=samples))
    assert fewer.weights is not None
    top = np.abs(data.modes).max()  # also the periods of the top frequency across the window
    to_s11 = 2 * np.exp(1j * np.pi * fewer.modes * data.origin)
    start, end = top * (np.array([-1, 1]) - data.origin) / 2
    noise = 0.0 if fewer.noise is None else 2 * np.median(fewer.noise[:, 0] * fewer.weights)
    sweep = Sweep(fewer.modes / top, fewer.samples[:, 0] * to_s11, fewer.weights, start, end, noise)

    def restore_residual(residual: np.ndarray) -> np.ndarray:
        full = restore((residual / to_s11)[:, None])
        return np.where(is_negative, full.conj(), full)

    return sweep, restore_residual
