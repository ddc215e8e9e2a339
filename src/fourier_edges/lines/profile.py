"""The impedance along a line: the circuit's steps and tapers, and the slow wander that they leave.

A small change dz of ln Z at the delay t adds ½·dz·probe(t) to S11, where `Response.probe` allows for
the loss and for the faults on the way. The wander z(t) is a Gaussian process with the covariance
exp(-|t - t'|/ℓ), given that it is zero at the start.
It is fitted to the low frequencies of the circuit's residual, with the length ℓ, the level and
the noise that have the most evidence.
"""

from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np
from scipy.linalg import block_diag
from scipy.special import ndtr

from fourier_edges.core.units import MIN_SAMPLES
from fourier_edges.lines.additions import TOTAL
from fourier_edges.lines.circuit import (
    COUPLING,
    DELAY,
    DIELECTRIC,
    EVENT_SIZE,
    LOSS_SIZE,
    QUADRATURE,
    REACTANCE,
    SKIN,
    STEP,
    WIDTH,
    Circuit,
    Response,
)
from fourier_edges.lines.fit import Fit

KNOT_SPACING = 1.5  # resolutions between the blurred steps of which the wander consists
MAX_KNOTS = 160  # which bounds the cost on a long line
BLUR = 0.7  # the standard deviation of each step's blur, in spacings
# The ℓ that are tried, in spacings. The last is a random walk.
LENGTHS = np.array([1.0, 4.0, 16.0, 1000.0])
# The ratios of the wander's power to the noise's that are tried, along the strongest eigenvector.
RATIOS = np.logspace(-2, 12, 57)
NO_WANDER = 3.0  # log-odds by which the wander and the corrections together must beat noise alone
PORT_REACH = 3.0  # resolutions before the port within which an echo belongs to the connector there
# The priors' standard deviations, over that of the wander's change from one knot to the next:
AT_FAULT = 3.0  # of a correction to each event's own step
NUISANCE = 100.0  # of a correction that changes no impedance
ERROR_POWERS = (0, 0.5, 1)  # of the frequency, which shape an error before the port
SHARP = 1e-9  # the blur of an event's own step
MAX_SAMPLES = 2000  # of the lowest, which bounds the cost on a dense sweep
ALMOST_ONE = 1 - 1e-9  # a reflection that leaves ln Z finite


@dataclass(frozen=True)
class Wander:
    """z(t) as a sum of blurred steps at `knots`, with the posterior of their heights."""

    knots: np.ndarray
    blur: np.ndarray  # the standard deviation of each
    anchor: float  # the delay at which z is zero
    mean: np.ndarray
    factor: np.ndarray  # F of the covariance FFᵀ

    def basis(self, delay: np.ndarray) -> np.ndarray:
        """The share of each step that lies between the anchor and each delay, as (delay, knot)."""
        delay = np.maximum(np.r_[self.anchor, delay], self.anchor)
        passed = ndtr((delay[:, None] - self.knots) / self.blur)
        return passed[1:] - passed[0]


def fit_wander(fit: Fit, circuit: Circuit) -> Wander:
    """The wander in what `circuit`, the fit's own or one with less loss, leaves of the sweep."""
    sweep = fit.sweep
    spacing = max(KNOT_SPACING * sweep.resolution, sweep.span / MAX_KNOTS)
    # A change of impedance next to an open or a short hardly shows, so none is sought there.
    end = circuit.delay[circuit.step_size >= TOTAL].min(initial=np.inf) - 2 * BLUR * spacing
    regular = np.arange(sweep.start, min(sweep.end, max(end, sweep.start + spacing)), spacing)
    is_sharp = ~circuit.is_early & (circuit.events[:, WIDTH] == 0) & (circuit.delay < end)
    at_events = circuit.delay[is_sharp & sweep.is_low_pass]
    knots = np.r_[regular, at_events]
    blur = np.repeat([BLUR * spacing, SHARP], [regular.size, at_events.size])
    connector = max(-PORT_REACH * sweep.resolution, sweep.start)
    none = Wander(
        knots,
        blur,
        connector if sweep.is_low_pass else -np.inf,
        0 * knots,
        np.zeros((knots.size, 0)),
    )
    count = min(int(np.searchsorted(sweep.frequency, 0.5 / spacing)), MAX_SAMPLES)
    if count < MIN_SAMPLES:
        return none

    frequency, weights = sweep.frequency[:count], (sweep.weights / fit.clutter.deviations)[:count]
    circuit = circuit.without(
        np.flatnonzero(circuit.is_early & (circuit.delay > connector)).tolist()
    )
    response = Response(circuit, frequency)
    residual = ((sweep.samples[:count] - response.s11) * weights).view(float)
    steps = response.probe(knots)[0] * np.exp(-2 * (np.pi * blur[:, None] * frequency) ** 2) / 2
    nuisances = _list_nuisances(response)
    design = (np.vstack([steps, nuisances]) * weights).view(float).T

    # A sweep that starts far above zero says nothing of long lengths, so it must not choose one.
    lengths = LENGTHS if sweep.is_low_pass else LENGTHS[:1]
    others = np.diag(np.repeat([AT_FAULT, NUISANCE], [at_events.size, len(nuisances)]))
    priors = (block_diag(_factor_prior(regular.size, length), others) for length in lengths)
    gain, mean, factor = max(
        (_regress(design, residual, prior) for prior in priors), key=itemgetter(0)
    )
    if gain < NO_WANDER:
        return none
    return replace(none, mean=mean[: knots.size], factor=factor[: knots.size])


def _list_nuisances(response: Response) -> np.ndarray:
    """What the circuit may lack at low frequencies that is no change of impedance, as (column, frequency).

    These are a delay and a reactance at each event, the size and the loss of an end's echo, and the
    shape of an error before the port.
    """
    circuit, derivatives = response.circuit, response.derivatives
    by_event = derivatives[LOSS_SIZE:].reshape(-1, EVENT_SIZE, response.s.size)
    columns = [*by_event[:, DELAY], *by_event[:, REACTANCE]]
    for end in np.flatnonzero(circuit.step_size >= TOTAL):
        columns += [*by_event[end, [STEP, QUADRATURE]], *derivatives[[SKIN, DIELECTRIC]]]
    for power in ERROR_POWERS:
        errors = response.error_waves * response.frequency**power
        columns += [*errors, *(1j * errors)]
    return np.reshape(columns, (-1, response.s.size))


def _fit_wander_of_board(fit: Fit) -> Wander:
    """The wander as a reflectometer reads it, with the slow rise that skin loss gives a step response.

    A reading that keeps that rise must not correct the later steps for the same loss. An end's echo
    keeps its loss, since no reading lies behind it.
    """
    loss = fit.circuit.loss.copy()
    loss[COUPLING] = -1  # κ = 0, so loss no longer changes the impedance
    wander = fit_wander(fit, replace(fit.circuit, loss=loss))
    if not wander.mean.any() or not loss[SKIN] or np.any(fit.circuit.step_size >= TOTAL):
        return wander
    loss[SKIN] = 0
    return fit_wander(fit, replace(fit.circuit, loss=loss))


def _factor_prior(count: int, length: float) -> np.ndarray:
    """The matrix from white noise to the increments of a process with this correlation length."""
    lag = np.subtract.outer(np.arange(count), np.arange(count))
    return np.diff(np.tril(np.exp(-np.abs(lag) / length)), axis=0, prepend=0)


def _regress(
    design: np.ndarray, residual: np.ndarray, prior: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """The gain in evidence over noise alone, and the posterior's mean and factor, at the best ratio."""
    whitened = design @ prior
    eigenvalues, vectors = np.linalg.eigh(whitened.T @ whitened)
    eigenvalues = eigenvalues.clip(0)
    correlation = vectors.T @ (whitened.T @ residual)
    ratios = RATIOS / (eigenvalues.max() + 1e-30)
    variances = ratios[:, None] / (1 + ratios[:, None] * eigenvalues)  # over that of the noise
    total = residual @ residual + 1e-60
    left = np.maximum(total - variances @ correlation**2, 1e-10 * total)
    occam = np.log1p(np.outer(ratios, eigenvalues)).sum(axis=1)
    gains = (residual.size * np.log(total / left) - occam) / 2
    best, patterns = gains.argmax(), prior @ vectors
    factor = patterns * np.sqrt(variances[best] * left[best] / residual.size)
    return float(gains[best]), patterns @ (variances[best] * correlation), factor


def share_passed(circuit: Circuit, delay: np.ndarray) -> np.ndarray:
    """How much of each event's change lies before each delay, as (delay, event)."""
    width = np.maximum(circuit.events[:, WIDTH], 1e-12)
    return np.clip((delay[:, None] - circuit.delay) / width + 0.5, 0, 1) * ~circuit.is_early


class Profile:
    """ln(Z/Z₀) along a line, where Z₀ is the reference impedance."""

    def __init__(self, fit: Fit, is_board: bool) -> None:
        self.circuit = fit.circuit
        self.wander = _fit_wander_of_board(fit) if is_board else fit_wander(fit, fit.circuit)
        step = self.circuit.events[:, STEP].clip(-ALMOST_ONE, ALMOST_ONE)
        self.log_ratios = 2 * np.arctanh(step)
        self.factor = fit.error_factor(STEP) * (2 / (1 - step**2))[:, None]

    def evaluate(self, delay: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Its mean at each delay, and the independent parts of its error as (delay, part)."""
        passed, basis = share_passed(self.circuit, delay), self.wander.basis(delay)
        mean = passed @ self.log_ratios + basis @ self.wander.mean
        return mean, np.hstack([passed @ self.factor, basis @ self.wander.factor])

    def read_section(self, start: float, end: float) -> tuple[float, float]:
        """One value for a section, and its standard deviation, which includes how far the section varies.

        The value is the mean from 30% to 70% of the way, as in the test method IPC-TM-650 2.5.5.7.
        The variation is measured from 10% to 90% of the way.
        """
        share = np.linspace(0.1, 0.9, 41)
        mean, errors = self.evaluate(start + share * (end - start))
        middle = np.abs(share - 0.5).round(6) <= 0.2
        value = mean[middle].mean()
        variance = np.sum(errors[middle].mean(axis=0) ** 2) + np.mean((mean - value) ** 2)
        return float(value), float(np.sqrt(variance))
