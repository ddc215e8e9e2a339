"""`gridless` for one side of a derivative's spectrum, which is what an instrument for echoes measures.

Echoes that have passed a lossy medium are distorted, and `gridless` has no shape for that. So the
samples are also fitted as those of a line, and the fit with more evidence is kept. The line begins
where the domain does, and the samples are scaled down until it has no multiple echoes. So each echo is
an edge of its own, and the answer depends neither on where x = 0 lies nor on the samples' unit.
"""

from dataclasses import replace

import numpy as np

from fourier_edges.core.types import Data, Edges
from fourier_edges.detectors.gridless.detector import find_edges, gridless
from fourier_edges.detectors.gridless.diagnostics import CUT_SHORT
from fourier_edges.detectors.gridless.model import WHOLE
from fourier_edges.detectors.gridless.predictions import PROBES
from fourier_edges.lines.survey import WEAK, Survey, survey_line
from fourier_edges.lines.sweep import NARROW

MAX_SAMPLES = 50_000  # that are fitted as a line, which takes 2 kB for each
MOST_CLUTTER = 0.5  # of the samples' norm: clutter fits any crowd of echoes, and lists none of them
LEAST = 0.01  # of the samples' size: a line's smaller echoes are clutter
# The log-odds for each sample by which a signal must beat a line, if it is complex or has shapes without
# edges: a fifth less residual. With so much freedom it gains on the imperfections of any measured line.
CLEARLY = 0.5
UPPER = 0.25  # of the highest frequency: above it, a smooth part has little power
ABOVE_NOISE = 3.0  # times σ: noise does not reach this in half of the samples
SMEARED = (
    "most of the echoes' power is in ringing, and not in steps, so they seem to have passed a filter "
    "or an antenna: give its `response`, or use only a band in which it is flat"
)


def find_signal_or_line(data: Data, probability: float = 0.5) -> Edges:
    """The edges of `gridless`, or those of a line. A line's heights are as seen through its loss."""
    if not data.derivative or data.two_sided:
        return gridless(data, probability=probability)
    cycles = np.abs(data.modes)
    if not data.real and cycles.min() > NARROW * cycles.max():
        return _check_ringing(data, _find_in_narrow_band(data, probability))
    # A rough part would draw the echoes that loss has distorted, and so hide that this is a line.
    edges, fit = find_edges(data, probability, WHOLE.without_roughness())
    edges = _check_ringing(data, edges)
    may_be_line = data.real is not False and data.samples.shape[1] == 1
    if not (fit and may_be_line) or fit.data.modes.size > MAX_SAMPLES or edges.doubt == CUT_SHORT:
        return edges
    size = 2 * float(np.quantile(np.abs(data.samples), 0.9))
    if not size:
        return edges
    line = survey_line(replace(data, origin=-1.0), LEAST * WEAK, scale=size / WEAK)
    is_plain = fit.data.real and fit.atoms.is_edge.all()
    to_beat = fit.score - (0 if is_plain else CLEARLY * fit.data.modes.size)
    is_clutter = np.linalg.norm(line.residual) > MOST_CLUTTER * np.linalg.norm(data.samples)
    if is_clutter or _measure_evidence(line) < to_beat:
        return edges
    return _convert_line(line, data, probability)


def _measure_evidence(line: Survey) -> float:
    """The fit's score for the data's own samples. Its sweep has them weighted, doubled and scaled."""
    return line.fit.score + 2 * float(np.log(2 * line.fit.sweep.weights / line.scale).sum())


def _convert_line(line: Survey, data: Data, probability: float) -> Edges:
    """The line's steps as edges on [-1, 1]."""
    period = 2 / np.abs(data.modes).max()
    steps = [fault for fault in line.faults if abs(fault.step) >= LEAST * WEAK]
    possible = line.convert_to_edges(steps, -1.0, period, PROBES)
    assert possible.probability is not None

    def signal(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        mean, std = line.evaluate_step_response((x + 1) / period)
        return line.scale * mean[:, None], line.scale * std[:, None]

    edges = replace(possible, signal=signal, possible=possible)
    edges = replace(edges, doubt=None if line.is_finished else CUT_SHORT)
    return edges.select(possible.probability >= probability)


def _find_in_narrow_band(data: Data, probability: float) -> Edges:
    """The edges of a narrow band's echoes, each with a complex height.

    A real edge would fit equally at every period of the carrier. So the band is shifted down to zero
    frequency, where only the echoes' envelopes are left, and their phases are turned back afterwards.
    """
    carrier = (data.modes.min() + data.modes.max()) / 2
    edges = gridless(replace(data, modes=data.modes - carrier, real=False), probability=probability)
    assert edges.height_std is not None
    height = edges.height * np.exp(1j * np.pi * carrier * edges.location)[:, None]
    variance = edges.height_std**2

    def add_steps(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        passed = x[:, None] > edges.location
        return passed @ height, np.sqrt(passed @ variance)

    return replace(edges, height=height, signal=add_steps)


def _check_ringing(data: Data, edges: Edges) -> Edges:
    """The edges, with a warning if they leave most of the high frequencies unexplained.

    Medians are compared, since a few outliers are no sign of that.
    """
    assert edges.noise is not None and edges.width is not None
    angles = np.pi * data.modes[:, None]
    waves = np.exp(-1j * angles * edges.location - (angles * edges.width) ** 2 / 2)
    unexplained = data.samples - waves @ edges.height / 2
    cycles, weights = np.abs(data.modes), 1 if data.weights is None else data.weights[:, None]
    whole, left = (np.linalg.norm(weights * each, axis=1) for each in (data.samples, unexplained))
    is_upper = cycles > UPPER * cycles.max()
    least = max(np.median(whole[is_upper]) / 2, ABOVE_NOISE * np.linalg.norm(edges.noise))
    has_echoes = np.linalg.norm(whole[is_upper]) > np.linalg.norm(whole) / 2
    is_smeared = has_echoes and np.median(left[is_upper]) > least
    return replace(edges, doubt=SMEARED) if is_smeared and edges.converged else edges
