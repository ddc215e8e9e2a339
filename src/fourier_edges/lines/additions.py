"""Propose further events and terms for a circuit, by what they would explain of its residual.

A new term with the derivative φ, of which the circuit's free parameters can imitate the part Pφ, lowers
the misfit of the whitened residual e by about (φ·e)²/‖φ - Pφ‖². The peaks of the residual's transform
say where to try new events.
"""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import percentile_filter
from scipy.signal import find_peaks

from fourier_edges.lines.circuit import (
    EVENT_SIZE,
    LOSS_SIZE,
    QUADRATURE,
    REACTANCE,
    STEP,
    WIDTH,
    Circuit,
)
from fourier_edges.lines.fit import CLOSEST, OPTIONAL_LOSS, OPTIONAL_TERMS, Fit, parameter_limits
from fourier_edges.lines.moves import SMEAR, Move, add_event, name_term, set_term

Whitener = Callable[[np.ndarray], np.ndarray]

PEAKS = 3  # of the residual's transform, around each of which new events are tried
OFFSETS = np.linspace(-0.5, 0.5, 9)  # resolutions from a peak: its phase may put the event aside
SECOND_TERM = 0.7  # the share of its gain by which an event with two terms is ranked
TAPER_WIDTHS = 3.0 * 2.0 ** np.arange(6)  # resolutions
SEEN_TAPER = 0.25  # periods of the lowest frequency: a wider taper reflects only below the sweep
TOTAL = 0.9  # the reflection behind which nothing is sought, as too little of the wave gets there
RIPPLE_PERCENTILE = 75  # of the residual's transform, which a few faults nearby leave as it is
STANDS_OUT = 4.3  # times that ripple: over four standard deviations, if the ripple is Gaussian
NEARBY = 50  # resolutions over which the ripple is measured


class Projection:
    """The gains from further terms, while the circuit's free parameters adapt to them linearly."""

    def __init__(self, fit: Fit, whiten: Whitener) -> None:
        free = fit.circuit.free
        jacobian = whiten(fit.response.derivatives[free] * fit.deviations[free, None]).view(float)
        gram = jacobian @ jacobian.T
        lower = np.linalg.cholesky(gram + np.diag(0.5 + 1e-13 * gram.diagonal()))
        self.whiten, self.span = whiten, np.linalg.inv(lower) @ jacobian
        self.residual = whiten(fit.residual[None])[0]

    def correlate(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The normal equations of each candidate, for `columns` (candidate, term, sample)."""
        rows = self.whiten(columns.reshape(-1, columns.shape[2])).view(float)
        rows, residual = rows.reshape(*columns.shape[:2], -1), self.residual.view(float)
        inside = rows @ self.span.T
        gram = rows @ rows.swapaxes(1, 2) - inside @ inside.swapaxes(1, 2)
        return gram, rows @ residual - inside @ (self.span @ residual)


def _solve(
    gram: np.ndarray, correlation: np.ndarray, deviation: np.ndarray | float = 0.5
) -> tuple[np.ndarray, np.ndarray]:
    """Each candidate's coefficients, whose prior has this `deviation`, and its gain."""
    ridge = np.reshape(0.5 / deviation**2, (-1, 1, 1)) + 1e-9 * np.abs(gram)
    values = np.linalg.solve(gram + ridge * np.eye(gram.shape[1]), correlation[..., None])[..., 0]
    return values, np.sum(values * correlation, axis=1)


def propose_terms(fit: Fit, projection: Projection) -> list[Move]:
    """Let the loss or an event have one more of its optional terms."""
    circuit, sweep = fit.circuit, fit.sweep
    terms = OPTIONAL_TERMS if sweep.is_band_pass else [STEP, REACTANCE]
    sharp = np.flatnonzero(circuit.events[:, WIDTH] == 0)
    indices = np.r_[OPTIONAL_LOSS, (LOSS_SIZE + EVENT_SIZE * sharp[:, None] + terms).ravel()]
    indices = indices[~circuit.free[indices]]
    if not indices.size or sweep.is_narrow:
        return []
    values, gains = _solve(
        *projection.correlate(fit.response.derivatives[indices, None]), fit.deviations[indices]
    )
    low = parameter_limits(sweep, circuit)[0]
    moves = []
    for index, (value,), gain in zip(indices, values, gains, strict=True):
        if value > 0 or low[index] < 0:
            # The term starts next to where it was, on the side to which the residual pulls it.
            changed = set_term(circuit, index, circuit.values[index] + 1e-9 * value, True)
            moves.append(Move(*name_term("add", circuit, index), changed, gain))
    return moves


def propose_events(fit: Fit, projection: Projection, least: float) -> list[Move]:
    """New events at the peaks of the residual's transform. Each reflects at least `least`."""
    circuit, sweep, resolution = fit.circuit, fit.sweep, fit.sweep.resolution
    last = circuit.delay[(circuit.step_size > TOTAL) & ~circuit.is_early].min(initial=sweep.end)
    widths = TAPER_WIDTHS * resolution
    widths = widths[(widths < last) & (widths * sweep.frequency[0] < SEEN_TAPER)]
    blurs = np.sinc(np.outer(np.r_[0, widths], sweep.frequency))
    delays, envelopes = sweep.transform(blurs * projection.residual)

    # A peak may stand out as the samples have it, or once the clutter's frequencies are suppressed.
    plain = sweep.transform(fit.ordinary_residual[None] * sweep.band_window)[1][0]
    stands_out = _exceeds_ripple(delays, plain, resolution, last)
    stands_out |= _exceeds_ripple(delays, envelopes[0], resolution, last)
    floors = np.where(stands_out, least, max(least, sweep.roughest))

    envelopes *= delays <= last + resolution
    sharp, blurred = envelopes[0], envelopes[1:]
    peaks = find_peaks(sharp)[0]
    peaks = peaks[np.argsort(-sharp[peaks])[:PEAKS]]
    # A far step may have lost its high frequencies, so the peak for the narrowest taper counts too.
    peaks = np.union1d(peaks, blurred[:1].argmax(axis=1))
    moves = []
    for peak in peaks:
        places = delays[peak] + OFFSETS * resolution
        apart = np.abs(places[:, None] - circuit.delay).min(axis=1, initial=np.inf)
        is_allowed = (apart > 2 * CLOSEST * resolution) & (sweep.start < places) & (places < last)
        if is_allowed.any():
            moves += _propose_at(fit, projection, places[is_allowed], float(floors[peak]))
    if widths.size:
        on_line = delays >= sweep.port + widths[:, None] / 2
        centres = delays[np.argmax(blurred * on_line, axis=1)]
        moves += _propose_taper(fit, projection, centres, widths, max(least, sweep.roughest))
    return moves


def _exceeds_ripple(
    delays: np.ndarray, envelope: np.ndarray, resolution: float, end: float
) -> np.ndarray:
    """Where the envelope stands out. Its ripple is measured from the port to the `end`."""
    on_line = (delays >= 0) & (delays <= end)
    if not on_line.any():
        return np.ones(delays.size, bool)
    nearby = min(round(NEARBY * resolution / (delays[1] - delays[0])), on_line.sum())
    ripple = percentile_filter(envelope[on_line], RIPPLE_PERCENTILE, nearby)
    return envelope > STANDS_OUT * np.interp(delays, delays[on_line], ripple)


def _propose_at(fit: Fit, projection: Projection, places: np.ndarray, least: float) -> list[Move]:
    """Each kind of event at the best of some neighbouring places."""
    steps, reactances = fit.response.probe(places)
    if fit.sweep.is_narrow:
        terms, columns, kinds = [STEP, QUADRATURE], [steps, 1j * steps], [[0, 1]]
    else:
        terms, columns, kinds = [STEP, REACTANCE], [steps, reactances], [[0], [1], [0, 1]]
    gram, correlation = projection.correlate(np.stack(columns, axis=1))
    moves = []
    for kind in kinds:
        values, gains = _solve(gram[:, kind][:, :, kind], correlation[:, kind])
        best = gains.argmax()
        chosen = {terms[at]: value for at, value in zip(kind, values[best], strict=True)}
        grown = add_event(fit.circuit, places[best], chosen)
        if grown.size[grown.section_at(places[best])] >= least:
            share = SECOND_TERM if len(kind) > 1 else 1
            moves.append(Move(f"event {list(chosen)}", places[best], grown, share * gains[best]))
    return moves


def _propose_taper(
    fit: Fit, projection: Projection, centres: np.ndarray, widths: np.ndarray, least: float
) -> list[Move]:
    """The best of these tapers, unless it is so slight that the profile's wander can stand for it."""
    columns = fit.response.probe(centres)[0] * np.sinc(np.outer(widths, fit.sweep.frequency))
    steps, gains = _solve(*projection.correlate(columns[:, None]))
    best = gains.argmax()
    if abs(steps[best, 0]) < least:
        return []
    taper = add_event(fit.circuit, centres[best], {STEP: steps[best, 0], WIDTH: widths[best]})
    return [Move("taper", centres[best], taper, gains[best])]


def free_phase(fit: Fit) -> Circuit:
    """The circuit with one echo of any phase in place of the strongest event and its neighbours."""
    circuit, sweep = fit.circuit, fit.sweep
    centre = circuit.delay[circuit.size.argmax()]
    nearby = np.flatnonzero(np.abs(circuit.delay - centre) < SMEAR * sweep.resolution)
    others = fit.with_circuit(circuit.without(nearby.tolist()))
    places = centre + 2 * OFFSETS * sweep.resolution
    columns = others.response.probe(places)[0] * sweep.weights
    norms = np.linalg.norm(columns, axis=1) + 1e-30
    matches = columns.conj() @ (others.ordinary_residual * sweep.weights) / norms
    best = np.abs(matches).argmax()
    step = matches[best] / max(norms[best], abs(matches[best]))  # at most 1 in size
    return add_event(others.circuit, places[best], {STEP: step.real, QUADRATURE: step.imag})
