"""Measured boards. They have no true faults, so each trace's impedance is set beside scikit-rf's."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from fourier_edges.api.files import read
from fourier_edges.benchmark.experiments import Grid
from fourier_edges.benchmark.kinds.kind import Kind
from fourier_edges.benchmark.kinds.lines import LINES
from fourier_edges.benchmark.records import Draw
from fourier_edges.benchmark.tables import Case, Scores, tabulate_scores
from fourier_edges.core.records import Labels, save_records
from fourier_edges.problems.cables import REFERENCE, SPEED

# Each board's file in the folder of measured data, and the round-trip times in ns between which its
# first trace is uniform and nothing large has reflected yet.
BOARD_FILES = {
    "coplanar": ("lines/CPWG100.s2p", 0.3, 1.0),
    "stripline": ("lines/pcb_stripline_119mm.s2p", 0.4, 1.4),
    "microstrip": ("lines/S2P_0.34.S2P", 0.2, 0.52),
    "stepped": ("lines/P1-MSL_Stepped_140-P2.s2p", 0.3, 0.55),
    "open": ("lines/P1-MSL_Open_50.s1p", 0.3, 0.5),
    "shorted": ("lines/P1-MSL_Short_50.s1p", 0.3, 0.5),
}
BOARD_METRICS = {
    "faults": "the number of listed faults",
    "trace_impedance": "ohms, behind the last fault before the trace; NaN if there is none",
    "trace_impedance_std": "its stated standard deviation",
    "reference_impedance": "the mean over the trace of scikit-rf's step response, in ohms",
    "last_impedance": "ohms behind the last fault: 0 for a short, and infinite for an open",
    "warned": "1 if the solver warned that its answer may be wrong",
    "cpu_time": "seconds",
}


def read_board(output: str, labels: Labels, file: str) -> None:
    """A whole sweep, with the middle of its trace and the impedance that scikit-rf reads there."""
    recording, (_, start, end) = read(file), BOARD_FILES[labels["board"]]
    hertz, s11 = recording.frequencies, recording.samples.ravel()
    draw = Draw(
        hertz,
        s11[:, None],
        derivative=True,
        known=False,
        true_location=np.array([(start + end) / 2 * 1e-9 * SPEED / 2]),  # as the solver is told
        true_impedance=np.array([read_step_response(hertz, s11, start * 1e-9, end * 1e-9)]),
    )
    save_records(output, labels, [draw])


def read_step_response(hertz: np.ndarray, s11: np.ndarray, start: float, end: float) -> float:
    """The mean impedance between two round-trip times, by scikit-rf with a Hamming window."""
    import skrf

    network = skrf.Network(frequency=skrf.Frequency.from_f(hertz, unit="Hz"), s=s11)
    time, step = network.extrapolate_to_dc().step_response("hamming", pad=4 * hertz.size)
    step = step[(start <= time) & (time <= end)]
    return float(np.mean(REFERENCE * (1 + step) / (1 - step)))


def score_boards(grid: Grid, cases: Iterable[Case]) -> xr.Dataset:
    return tabulate_scores(grid, BOARD_METRICS, ((case, _score_board(case)) for case in cases))


def _score_board(case: Case) -> Scores:
    draw, answer = case.draw, case.answer
    if answer.status != "ok":
        return {}
    scores: Scores = {
        "faults": answer.location.size,
        "reference_impedance": draw.true_impedance[0],
        "warned": float(answer.warned),
        "cpu_time": answer.cpu_time,
    }
    if before := np.count_nonzero(answer.location < draw.true_location[0]):
        scores["trace_impedance"] = answer.impedance[before - 1]
        scores["trace_impedance_std"] = answer.impedance_std[before - 1]
    if answer.location.size:
        scores["last_impedance"] = answer.impedance[-1]
    return scores


BOARDS = Kind(
    name="boards",
    place="boards/{board}",
    in_blocks=False,
    takes="lines",
    adapters=LINES.adapters,
    score=score_boards,
    solve_rule="solve_board",
)
