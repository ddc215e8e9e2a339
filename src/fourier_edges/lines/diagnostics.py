"""Reasons to distrust a line's faults. Each names the likeliest cause, and what to try."""

from itertools import combinations_with_replacement

import numpy as np

from fourier_edges.lines.additions import free_phase
from fourier_edges.lines.circuit import QUADRATURE, STEP
from fourier_edges.lines.faults import Reflection
from fourier_edges.lines.fit import Fit, refine
from fourier_edges.lines.moves import SMEAR

LARGE = 0.1  # a reflection that no residue of a calibration, and no ripple of a line, reaches
UNEXPLAINED = 0.3  # of the strongest echo: a peak of the residual that would be a fault of note
FALSE_PHASE = 0.35  # radians by which the strongest echo may turn through dispersion alone
EXCESS = 2.0  # times the stated noise
SURE = 3.0  # log-odds from which a fault has a probability of 95%
LONE = 20.0  # times the transform's median: ripple and ringing stay far below that
SIGNIFICANT = 4.0  # times the transform's median: noise hardly reaches that
COINCIDES = 0.25  # resolutions within which a fault lies on a multiple echo
NOTABLE = 0.01  # the least multiple echo that counts


def diagnose(
    fit: Fit, faults: list[Reflection], last: float, is_finished: bool, may_alias: bool
) -> str | None:
    """The first reason that applies up to the delay `last`. An even sweep `may_alias` far echoes."""
    circuit, sweep = fit.circuit, fit.sweep
    false_place = (
        "the line may be longer than the sweep's unambiguous range (give --length to check), or the "
        "samples may follow the opposite sign convention (try --conjugate)"
        if may_alias
        else "the samples may follow the opposite sign convention (try --conjugate)"
    )
    if circuit.size[circuit.is_early].max(initial=0) > LARGE:
        return (
            "a large echo arrives before the port, and is left out: the port extension may be too "
            f"long, or {false_place}"
        )
    if _has_false_phase(fit, last):
        return f"the strongest echo has a phase that no fault gives it: {false_place}"
    if cause := _explain_false_echoes(fit, faults, last):
        return cause
    if not is_finished:
        return (
            "the search reached its limit, so faults may be missing: raise --min-height, or lower "
            "the top frequency with --band"
        )
    if _leaves_an_echo(fit, last):
        return (
            "a large echo is neither a step nor a small reactance, so the faults near it may be "
            "wrong: if a part resonates or a guide cuts off, give --band or --cutoff; "
            f"otherwise {false_place}"
        )
    if _misses_an_echo(fit, last):
        return (
            "an echo stands out that no fault explains, since the multiple echoes of a fault are "
            "missing: if the samples are no line's S11, give them to detect as a derivative"
        )
    if sweep.stated_noise and (excess := fit.clutter.typical_noise / sweep.stated_noise) > EXCESS:
        return (
            f"the residual is {excess:.2g} times the stated noise: raise --noise, or leave it out"
        )
    if any(fault.evidence < SURE for fault in faults if fault.delay <= last):
        return (
            "a fault hardly stands out from the noise and the clutter: see each one's probability"
        )
    return None


def _explain_false_echoes(fit: Fit, faults: list[Reflection], last: float) -> str | None:
    """Why the multiple echoes are not those that the faults predict, if they are not.

    The fit then has its highest residual where such an echo arrives, or cancels some with further faults.
    """
    sweep, places = fit.sweep, _list_double_bounces(faults)
    delays, (left,) = sweep.transform(fit.ordinary_residual[None] * sweep.band_window)
    typical, left = np.median(left), left * (delays <= last)
    is_large = left.max() > max(sweep.roughest, SIGNIFICANT * typical)

    def count_on_echoes(times: np.ndarray) -> int:
        return int(
            np.any(np.abs(times[:, None] - places) < COINCIDES * sweep.resolution, axis=1).sum()
        )

    cancelling = count_on_echoes(np.array([each.delay for each in faults if each.delay <= last]))
    if cancelling < 2 and not (
        is_large and (cancelling or count_on_echoes(delays[[left.argmax()]]))
    ):
        return None
    if sweep.is_narrow:
        return (
            "the multiple echoes that these faults would make are missing, so the samples seem to be "
            "a radar's, and no line's S11: give them to detect as a derivative"
        )
    if cancelling:
        return (
            "faults lie where multiple echoes of earlier ones arrive, so the line seems to have a "
            "branch, of which there is no model: trust only the first fault"
        )
    return (
        "the multiple echoes are not those that these faults would make, so one seems to be a "
        "resistance, such as a poor joint, of which there is no model: the impedances may be wrong"
    )


def _list_double_bounces(faults: list[Reflection]) -> np.ndarray:
    """The delays of the NOTABLE echoes that go from one fault back to an earlier one, and on to a third."""
    return np.array(
        [
            one.delay + other.delay - turn.delay
            for index, turn in enumerate(faults)
            for one, other in combinations_with_replacement(faults[index + 1 :], 2)
            if one.magnitude * turn.magnitude * other.magnitude >= NOTABLE
        ]
    )


def _has_false_phase(fit: Fit, last: float) -> bool:
    """Whether the strongest echo is better explained with a phase of its own, as one at a false delay is."""
    circuit = fit.circuit
    if (
        fit.sweep.is_band_pass
        or not circuit.delay.size
        or circuit.delay[circuit.size.argmax()] > last
    ):
        return False
    trial = refine(fit.with_circuit(free_phase(fit)), fit.score)
    step, quadrature = trial.circuit.events[trial.circuit.free_events[:, QUADRATURE]][
        0, [STEP, QUADRATURE]
    ]
    is_better = trial.score > fit.score + SURE and trial.unexplained < fit.unexplained / 2
    return bool(is_better and abs(quadrature) > np.tan(FALSE_PHASE) * abs(step))


def _misses_an_echo(fit: Fit, last: float) -> bool:
    """Whether the residual has a lone peak on the line, away from every event."""
    sweep = fit.sweep
    delays, (left,) = sweep.transform(fit.ordinary_residual[None] * sweep.band_window)
    last = min(last, fit.circuit.delay.max(initial=0))
    apart = np.abs(delays[:, None] - fit.circuit.delay).min(axis=1, initial=np.inf)
    left = left[(delays > 0) & (delays < last) & (apart > SMEAR * sweep.resolution)]
    return bool(left.size and left.max() > max(sweep.roughest / 5, LONE * np.median(left)))


def _leaves_an_echo(fit: Fit, last: float) -> bool:
    """Whether the windowed transform of the residual has a peak that rivals the sweep's own."""
    sweep = fit.sweep
    delays, (whole, left) = sweep.transform(
        np.array([sweep.samples, fit.ordinary_residual]) * sweep.window
    )
    least = max(UNEXPLAINED * whole.max(), sweep.roughest, SIGNIFICANT * np.median(left))
    return bool(np.any(left[delays <= last] > least))
