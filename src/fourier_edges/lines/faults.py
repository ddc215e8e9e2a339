"""From a fitted circuit to what an engineer wants: a short list of faults, and the impedance behind each.

Delays are round trips in periods of the top frequency, as in `circuit.py`.
"""

import math
from dataclasses import dataclass

import numpy as np

from fourier_edges.lines.additions import TAPER_WIDTHS
from fourier_edges.lines.circuit import (
    DELAY,
    QUADRATURE,
    REACTANCE,
    STEP,
    TYPICAL,
    WIDTH,
    combine_sizes,
)
from fourier_edges.lines.echoes import trace_echoes
from fourier_edges.lines.fit import Fit
from fourier_edges.lines.moves import EVENT_PENALTY
from fourier_edges.lines.profile import Profile

CONNECTOR = 1.5  # resolutions within which a reactance and its neighbour are listed as one fault
MINOR = 0.35  # of a neighbour's size: a smaller step there only corrects its shape, ...
DISTINCT = 200.0  # ... unless it has these log-odds of its own
SURELY_END = 0.95  # a reflection this large is an open or a short: 2 kΩ or 1.3 Ω on a 50 Ω line
PERHAPS_END = 0.7  # and one this large is, if the loss could be all that it lacks
UNKNOWN_LOSS = 0.5  # the share by which the loss below the sweep's lowest frequency may be wrong
LEAST_ERROR = 0.001  # of an impedance or a loss, since no line follows its law of loss more closely
FAINTEST_ECHO = 0.001  # that is listed


@dataclass(frozen=True)
class Reflection:
    """One row of the result: a fault, or a multiple echo of the faults before it."""

    delay: float
    delay_std: float
    height: float  # the step in the step response, without loss
    height_std: float
    magnitude: float  # of a fault's own reflection, reactance included; of an echo, its height's
    evidence: float  # log-odds
    is_echo: bool = False
    width: float = 0.0
    step: float = 0.0  # ρ
    reactance: float = np.nan  # τ
    reactance_std: float = np.nan
    log_before: float = np.nan  # ln(Z/Z₀) before the fault
    log_behind: float = np.nan  # and behind it: infinite for an open or a short
    log_std: float = np.nan


def find_end(fit: Fit) -> int | None:
    """The first event that is an open or a short, if there is one."""
    circuit, errors = fit.circuit, np.linalg.norm(fit.error_factor(STEP), axis=1)
    lowest = np.cumsum(fit.response.length[:, 0] * fit.response.rate[:, 0].real)[:-1]
    allowed = np.exp(-UNKNOWN_LOSS * lowest) - 3 * errors
    is_end = circuit.step_size >= np.clip(allowed, PERHAPS_END, SURELY_END)
    found = np.flatnonzero(is_end & ~circuit.is_early)
    return int(found[0]) if found.size else None


def find_blind_delay(fit: Fit) -> float:
    """The delay from which the impedance is unknown: that of an end, or of an echo with its own phase."""
    circuit, end = fit.circuit, find_end(fit)
    has_phase = circuit.free_events[:, QUADRATURE] & ~circuit.is_early
    return float(
        circuit.delay[has_phase].min(initial=np.inf if end is None else circuit.delay[end])
    )


def list_faults(fit: Fit, profile: Profile, least: float) -> list[Reflection]:
    """The faults that reflect at least `least`, from the port to the line's end."""
    circuit, end, blind = fit.circuit, find_end(fit), find_blind_delay(fit)
    groups = [group for group in _group_events(fit, end) if _measure_group(fit, group) >= least]
    limits = [circuit.delay[group[0]] for group in groups] + [fit.sweep.end]
    faults = []
    for group, section_end in zip(groups, limits[1:], strict=True):
        first, last = circuit.delay[group[[0, -1]]]
        if end in group and not circuit.free_events[end, QUADRATURE]:
            log_behind, log_std = np.inf * circuit.events[end, STEP], np.nan
        elif last >= blind:
            log_behind, log_std = np.nan, np.nan
        else:
            start = last + circuit.events[group[-1], WIDTH] / 2
            log_behind, log_std = profile.read_section(start, max(section_end, start + 1e-6))
        log_before = profile.evaluate(np.array([first - 1e-6]))[0][0] if first <= blind else 0.0
        faults.append(_describe(fit, group, log_before, log_behind, np.hypot(log_std, LEAST_ERROR)))
    return faults


def _group_events(fit: Fit, end: int | None) -> list[np.ndarray]:
    """The events of each fault. A connector may take several, and a taper may be none."""
    circuit, resolution = fit.circuit, fit.sweep.resolution
    events = np.flatnonzero(_are_steps(fit) & ~circuit.is_early)
    events = events if end is None else events[events <= end]
    is_reactive, size = circuit.free_events[events, REACTANCE], circuit.size[events]
    is_faint = np.array(
        [fit.event_significance(event) < DISTINCT for event in events.tolist()], bool
    )
    trails = is_faint[1:] & (size[1:] < MINOR * size[:-1])
    leads = is_faint[:-1] & (size[:-1] < MINOR * size[1:])
    is_close = np.diff(circuit.delay[events]) < CONNECTOR * resolution
    joined = is_close & (is_reactive[:-1] | is_reactive[1:] | trails | leads)
    return np.split(events, np.flatnonzero(~joined) + 1) if events.size else []


def _are_steps(fit: Fit) -> np.ndarray:
    """Which events are sharp, or are tapers that are shorter than the even line on both their sides."""
    delay, width = fit.circuit.delay, fit.circuit.events[:, WIDTH]
    even = np.r_[delay - width / 2, np.inf] - np.r_[0, delay + width / 2].clip(0)
    return (width < TAPER_WIDTHS[0] * fit.sweep.resolution) | (
        width < np.minimum(even[:-1], even[1:])
    )


def _measure_group(fit: Fit, group: np.ndarray) -> float:
    """The size of the events' joint reflection, or of the largest one's if they cancel."""
    events = fit.circuit.events[group]
    joint = combine_sizes(np.abs(events[:, STEP].sum()), events[:, REACTANCE].sum())
    return float(max(joint, fit.circuit.size[group].max()))


def _describe(
    fit: Fit, group: np.ndarray, log_before: float, log_behind: float, log_std: float
) -> Reflection:
    """Several events as one, at their centre. Steps beside the centre add to its reactance."""
    circuit = fit.circuit
    delay, step, reactance, _, width, _ = circuit.events[group].T
    shares = circuit.size[group] / circuit.size[group].sum()
    centre = shares @ delay
    spread = np.sqrt(shares @ (delay - centre) ** 2)

    if circuit.free_events[group, QUADRATURE].any():
        net = np.copysign(circuit.step_size[group].max(), step.sum())
    else:
        net = np.tanh(np.arctanh(step.clip(-1 + 1e-12, 1 - 1e-12)).sum())
    net = np.sign(log_behind) if np.isinf(log_behind) else net
    earlier = ~circuit.is_early & (np.arange(len(circuit.events)) < group[0])
    passed = np.prod(
        1 - circuit.step_size[earlier].clip(max=1) ** 2 * (circuit.events[earlier, WIDTH] == 0)
    )

    def add_errors(term: int, weights: np.ndarray | float = 1.0) -> float:
        return float(np.linalg.norm(np.sum(fit.error_factor(term)[group].T * weights, axis=1)))

    is_reactive = circuit.free_events[group, REACTANCE].any()
    offset = step @ (centre - delay)
    return Reflection(
        delay=max(centre, 0.0),  # a connector at the port may be fitted a little before it
        delay_std=math.hypot(add_errors(DELAY, shares), spread, _allow_for_loss(fit, group[0])),
        height=passed * net,
        height_std=passed * max(add_errors(STEP), LEAST_ERROR * abs(net)),
        magnitude=_measure_group(fit, group),
        evidence=max(max(map(fit.event_significance, group)) - EVENT_PENALTY, 0.0),
        width=width.max(),
        step=net,
        reactance=reactance.sum() + offset if is_reactive else np.nan,
        reactance_std=np.hypot(add_errors(REACTANCE), offset) if is_reactive else np.nan,
        log_before=log_before,
        log_behind=log_behind,
        log_std=log_std,
    )


def _allow_for_loss(fit: Fit, event: int) -> float:
    """The delay that LEAST_ERROR of the loss before an event would make, were it all phase."""
    response = fit.response
    at_top = response.length[: event + 1, 0] @ (response.rate[: event + 1, -1] - response.s[-1])
    return float(LEAST_ERROR * abs(at_top) / (2 * np.pi))


def list_echoes(fit: Fit, faults: list[Reflection]) -> list[Reflection]:
    """The multiple echoes of the faults within the window. Their errors take the faults' as independent."""
    if not faults:
        return []
    delay, delay_std, step, reactance, height_std, evidence = (
        np.array([getattr(fault, name) for fault in faults])
        for name in ("delay", "delay_std", "step", "reactance", "height_std", "evidence")
    )
    # The first set of reflections is the fitted one, and in each other set one fault is off by its error.
    steps = step[:, None] - np.c_[0 * step, np.diag(np.copysign(height_std, step))]
    reactive = 2j * np.pi * TYPICAL * np.nan_to_num(reactance)[:, None]
    reactive = reactive / np.hypot(1, np.abs(reactive))
    echoes = []
    for echo in trace_echoes(
        delay, steps + reactive, reactive - steps, fit.sweep.end, FAINTEST_ECHO
    ):
        by_delay = -np.diff(echo.crossings, append=0)
        echoes.append(
            Reflection(
                delay=by_delay @ delay,
                delay_std=float(np.linalg.norm(by_delay * delay_std)),
                height=echo.height[0].real,
                height_std=float(np.linalg.norm(echo.height[1:] - echo.height[0])),
                magnitude=abs(echo.height[0]),
                evidence=evidence[by_delay != 0].min(),
                is_echo=True,
            )
        )
    return echoes
