"""The evidence for a circuit, and the parameters and clutter that maximise it.

With the residual e, its covariance C from `clutter.py`, and Gaussian priors of deviation σ on the
free parameters p, Laplace's approximation of the ln evidence is

    -eᴴC⁻¹e - ln det C - ½Σ(p/σ)² - ½ ln det H - (a penalty for each optional term).

H = I + 2·Re(JᴴC⁻¹J) is the Gauss-Newton Hessian, where J holds the derivatives of S11 by p/σ.
"""

from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular

from fourier_edges.lines.circuit import (
    DELAY,
    DISPERSION,
    EVENT_SIZE,
    LOSS_SIZE,
    QUADRATURE,
    REACTANCE,
    RELAXATION,
    SKIN_PHASE,
    STEP,
    TYPICAL,
    WIDTH,
    Circuit,
    Response,
    split_parameters,
)
from fourier_edges.lines.clutter import Clutter
from fourier_edges.lines.sweep import Sweep

OPTIONAL_LOSS = [RELAXATION, DISPERSION, SKIN_PHASE]  # fitted only where the sweep calls for them
OPTIONAL_TERMS = [STEP, REACTANCE, QUADRATURE]  # an event has at least one of these
TERM_PENALTY = 2.0  # log-odds against each optional term of an event
LOSS_PENALTY = 6.0  # and of the loss, which is higher since such a term also shifts every delay
CLOSEST = 0.15  # resolutions between two events. Closer ones are one reactance
REACTANCE_REACH = 0.6  # resolutions, within which a reactance stands for all that is there
PAIR_PENALTY = 15.0  # log-odds against two steps within that reach: about what ripple can lend them
CLUTTERED = 4.0  # times the noise: the power from which a residual holds clutter
TAPER_REACH = 0.3  # of a taper's width, from its middle
NARROWEST_TAPER = 1.5  # resolutions. A narrower one is a step
MAX_ROUNDS = 20  # of updating the parameters and the clutter in turn
MAX_STEPS = 4  # of Gauss-Newton in a round
STRIDE = 1.0  # resolutions that an event may move in one step: beyond that, it is another echo
DAMPINGS = (0, 1e-4, 1e-2, 1, 100)  # Marquardt's factors, tried in turn until a step pays
SETTLED = 0.5  # log-odds: a smaller gain changes no conclusion
PATIENCE = 5  # rounds within which a trial must be on course to beat its rival


def prior_deviations(sweep: Sweep, count: int) -> np.ndarray:
    """σ of the `values` of a circuit with `count` events."""
    neper = 1 / sweep.span  # the rate that loses one neper across the window
    # In the order of the entries of `Circuit.loss`, and of the columns of `Circuit.events`.
    loss = [10 * neper, 10 * neper, 2 * neper, 2 * neper, 0.5, 1.0]
    anywhere = sweep.span / np.sqrt(2 * np.pi)  # as dense as a uniform prior over the window
    event = [anywhere, 0.5, 0.1, 0.5, anywhere, 0.4]
    return np.r_[loss, np.tile(event, count)]


def parameter_limits(sweep: Sweep, circuit: Circuit) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest `values`."""
    least_width, count = NARROWEST_TAPER * sweep.resolution, len(circuit.events)
    # In the same order as the prior deviations.
    loss = [(0, np.inf)] * 4 + [(-1, 1), (-1, 1)]
    event = [
        (sweep.start, sweep.end),
        (-1, 1),
        (-1, 1),
        (-np.inf, np.inf),
        (least_width, sweep.span),
        (-1, 5),
    ]
    low, high = np.transpose(loss + event * count)
    phased = LOSS_SIZE + EVENT_SIZE * np.flatnonzero(circuit.free_events[:, QUADRATURE]) + STEP
    low[phased], high[phased] = -np.inf, np.inf  # `_turn_phases` limits a complex ρ
    return low, high


class Fit:
    """A circuit with a covariance of its residual, and the Gaussian posterior of its parameters."""

    def __init__(self, response: Response, clutter: Clutter) -> None:
        self.response, self.clutter = response, clutter
        self.circuit, self.sweep = response.circuit, clutter.blocks.sweep
        self.residual = self.sweep.samples - response.s11
        self.whitened = clutter.whiten(self.residual[None])[0]
        self.deviations = prior_deviations(self.sweep, len(self.circuit.events))
        standard = self.circuit.values / self.deviations
        split_parameters(standard)[1][:, DELAY] = 0  # its prior is flat
        self.standard = standard[self.circuit.free]
        self.misfit = np.vdot(self.whitened, self.whitened).real + self.standard @ self.standard / 2

    def with_circuit(self, circuit: Circuit) -> "Fit":
        return Fit(Response(circuit, self.sweep.frequency), self.clutter)

    @property
    def ordinary_residual(self) -> np.ndarray:
        """The residual without its spikes."""
        return self.residual * (self.clutter.spikes.ravel()[: self.residual.size] == 0)

    @property
    def unexplained(self) -> float:
        """The highest peak in the windowed transform of that residual."""
        return float(
            self.sweep.transform(self.ordinary_residual[None] * self.sweep.window)[1].max()
        )

    @cached_property
    def jacobian(self) -> np.ndarray:
        """√2·J, whitened, as (free parameter, real and imaginary part of each sample)."""
        free = self.circuit.free
        scaled = self.response.derivatives[free] * (np.sqrt(2) * self.deviations[free, None])
        return self.clutter.whiten(scaled).view(float)

    @cached_property
    def hessian(self) -> np.ndarray:
        gram = self.jacobian @ self.jacobian.T
        return gram + np.diag(1 + 1e-13 * gram.diagonal())

    @cached_property
    def inverse_factor(self) -> np.ndarray:
        """L⁻¹, for H = LLᵀ."""
        lower = np.linalg.cholesky(self.hessian)
        return solve_triangular(lower, np.eye(len(lower)), lower=True, check_finite=False)

    @cached_property
    def factor(self) -> np.ndarray:
        """F of the covariance FFᵀ of all the circuit's `values`. Rows that are not free are zero."""
        factor = np.zeros((self.deviations.size, len(self.hessian)))
        factor[self.circuit.free] = self.inverse_factor.T
        return factor * self.deviations[:, None]

    def error_factor(self, term: int) -> np.ndarray:
        """The rows of `factor` for one column of the events, such as DELAY."""
        return self.factor[LOSS_SIZE + term :: EVENT_SIZE]

    @cached_property
    def score(self) -> float:
        """The ln evidence."""
        circuit = self.circuit
        if find_crowded(circuit, self.sweep.resolution).size:
            return -np.inf
        penalty = LOSS_PENALTY * circuit.free_loss[OPTIONAL_LOSS].sum()
        penalty += TERM_PENALTY * circuit.free_events[:, OPTIONAL_TERMS].sum()
        occam = np.log(self.inverse_factor.diagonal()).sum() - penalty
        return float(self.clutter.score - self.misfit + occam - self._penalise_pairs())

    def _penalise_pairs(self) -> float:
        """On a line with clutter, two very close steps are likelier a reactance with ripple beside it."""
        power = np.mean(np.abs(self.ordinary_residual * self.sweep.weights) ** 2)
        if power < CLUTTERED * self.clutter.typical_noise**2:
            return 0.0
        return PAIR_PENALTY * np.sum(
            np.diff(self.circuit.delay) < REACTANCE_REACH * self.sweep.resolution
        )

    def significance(self, indices: np.ndarray) -> float:
        """The rise in misfit if these free `values` were zero and the others were fitted again."""
        values = self.circuit.values[indices]
        inverse = np.linalg.pinv(self.factor[indices] @ self.factor[indices].T, hermitian=True)
        return float(values @ inverse @ values / 2)

    def event_significance(self, event: int) -> float:
        """The same for all of an event's terms. That of an open or a short follows from its delay."""
        if self.circuit.is_end[event]:
            variance = np.sum(self.error_factor(DELAY)[event] ** 2)
            return float(0.5 / (variance * (2 * np.pi * TYPICAL) ** 2))
        terms = [term for term in OPTIONAL_TERMS if self.circuit.free_events[event, term]]
        return self.significance(LOSS_SIZE + EVENT_SIZE * event + np.array(terms))


def find_crowded(circuit: Circuit, resolution: float) -> np.ndarray:
    """The lesser of any two events that are so close that one would do, or of a taper and one inside it."""
    reach = np.where(circuit.free_events[:, REACTANCE], REACTANCE_REACH, CLOSEST) * resolution
    reach = np.maximum(reach, TAPER_REACH * circuit.events[:, WIDTH])
    first = np.flatnonzero(np.diff(circuit.delay) < np.maximum(reach[:-1], reach[1:]))
    return first + (circuit.size[first + 1] < circuit.size[first])


def refine(fit: Fit, rival: float = -np.inf) -> Fit:
    """Update the parameters and the clutter in turn, until the score settles or cannot beat `rival`."""
    best = fit = fit_parameters(fit)
    for _ in range(MAX_ROUNDS):
        if (before := fit.score) == -np.inf:
            break
        fitted = (fit.inverse_factor @ fit.jacobian).view(complex) / np.sqrt(2)
        fit = fit_parameters(Fit(fit.response, fit.clutter.update(fit.whitened, fitted)))
        best = fit if fit.score > best.score else best
        if fit.score - before < max(SETTLED, (rival - fit.score) / PATIENCE):
            break
    return best


def fit_parameters(fit: Fit, steps: int = MAX_STEPS) -> Fit:
    """Lower the misfit by the Levenberg-Marquardt method, while the clutter stays as it is."""
    for _ in range(steps):
        last, fit = fit, _take_step(fit)
        if last.misfit - fit.misfit < SETTLED / 10:
            break
    return fit


def _take_step(fit: Fit) -> Fit:
    """The least damped step that lowers the misfit. It is solved for in units of the prior deviations."""
    circuit, free = fit.circuit, fit.circuit.free
    values, deviations = circuit.values[free], fit.deviations[free]
    low, high = parameter_limits(fit.sweep, circuit)
    delays, stride = slice(LOSS_SIZE + DELAY, None, EVENT_SIZE), STRIDE * fit.sweep.resolution
    low[delays] = np.maximum(low[delays], circuit.delay - stride)
    high[delays] = np.minimum(high[delays], circuit.delay + stride)
    low, high = low[free], high[free]
    gradient = np.sqrt(2) * fit.jacobian @ fit.whitened.view(float) - fit.standard
    for damping in DAMPINGS:
        matrix = fit.hessian + damping * np.diag(fit.hessian.diagonal())
        step = _solve_within(
            matrix, gradient, *((limit - values) / deviations for limit in (low, high))
        )
        if not damping and 0 <= step @ gradient < SETTLED / 50:
            break
        moved = circuit.values
        moved[free] = np.clip(values + step * deviations, low, high)
        _turn_phases(fit, split_parameters(moved)[1])
        if (trial := fit.with_circuit(circuit.with_values(moved))).misfit < fit.misfit:
            return trial
    return fit


def _turn_phases(fit: Fit, moved: np.ndarray) -> None:
    """Where a step turns a complex ρ to make up for a new delay, let it follow the circle.

    The step itself follows the tangent, which in a narrow band would allow only the tiniest moves.
    """
    turning = fit.circuit.free_events[:, QUADRATURE] & fit.circuit.free_events[:, STEP]
    old, new = fit.circuit.events[turning], moved[turning]
    angle = 2 * np.pi * fit.sweep.frequency.mean() * (new[:, DELAY] - old[:, DELAY])
    was, now = (each[:, STEP] + 1j * each[:, QUADRATURE] for each in (old, new))
    turned = (now - 1j * angle * was) * np.exp(1j * angle)
    turned /= np.maximum(np.abs(turned), 1)
    moved[turning, STEP], moved[turning, QUADRATURE] = turned.real, turned.imag


def _solve_within(
    matrix: np.ndarray, gradient: np.ndarray, low: np.ndarray, high: np.ndarray
) -> np.ndarray:
    """Newton's step. An entry that would pass a limit is held there, and the rest are solved again."""
    held = np.where(gradient > 0, high <= 0, low >= 0)
    step = np.zeros(gradient.size)
    while True:
        pull = gradient[~held] - matrix[np.ix_(~held, held)] @ step[held]
        step[~held] = np.linalg.solve(matrix[np.ix_(~held, ~held)], pull)
        beyond = (step < low) | (step > high)
        if not beyond.any():
            return step
        step, held = step.clip(low, high), held | beyond
