"""The records that pass between stages."""

from dataclasses import dataclass

import numpy as np

from fourier_edges.core.records import array, scalar


@dataclass(frozen=True)
class Modes:
    """The frequencies of a sampling pattern."""

    modes: np.ndarray = array("λ, in cycles over the domain", "sample")


@dataclass(frozen=True)
class Draw:
    """Fourier samples, and the truth behind them."""

    modes: np.ndarray = array("λ, in cycles over the domain; for a line, hertz", "sample", "axis")
    samples: np.ndarray = array("½∫f exp(-iπλx) dx over [-1, 1]", "sample", "channel")
    stated_noise: np.ndarray = array("σ as the file states it", "sample", "channel")
    derivative: bool = scalar("1 if the samples are those of f'", False)
    size: int = scalar("pixels along an image's side, or columns of a regression", 0)
    centre: float = scalar("the middle of the domain, in the user's units", 0.0)
    half: float = scalar("half the length of the domain, in the user's units", 1.0)
    known: bool = scalar("1 if the true edges are known", True)
    true_location: np.ndarray = array("of the jumps", "true_edge", "axis", always=True)
    true_height: np.ndarray = array("right limit less left limit", "true_edge")
    detectable: np.ndarray = array("1 if an oracle that knows the places detects it", "true_edge")
    choices: str = scalar("of the test bed, as JSON", "")
    true_impedance: np.ndarray = array("of a line behind each reflection, in ohms", "true_edge")
    true_signal: np.ndarray = array("f", "x")
    y: np.ndarray = array("the right-hand side of a regression", "row")
    true_coefficients: np.ndarray = array("g of a regression", "column")


@dataclass(frozen=True)
class Answer:
    """What a solver found."""

    status: str = scalar("ok, skipped, error, invalid, timeout or crashed", "ok")
    reason: str = scalar("why the case failed", "")
    cpu_time: float = scalar("seconds, without shared set-up", np.nan)
    setup_time: float = scalar("seconds of set-up that data on the same modes share", np.nan)
    peak_memory: float = scalar("megabytes of the whole process", np.nan)
    converged: bool = scalar("1 if the solver met its own stopping rule", False)
    warned: bool = scalar("1 if the solver warned that its answer may be wrong", False)
    location: np.ndarray = array(
        "of the edges, on [-1, 1]; for a line, in metres", "edge", "axis", always=True
    )
    height: np.ndarray = array("of the edges", "edge", "channel", always=True)
    location_std: np.ndarray = array("one standard deviation", "edge")
    height_std: np.ndarray = array("one standard deviation", "edge", "channel")
    probability: np.ndarray = array("that each edge is one", "edge")
    impedance: np.ndarray = array("of a line behind each edge, in ohms", "edge")
    impedance_std: np.ndarray = array("one standard deviation", "edge")
    jump: np.ndarray = array("the jump function g on x = j/J", "cell", "channel")
    signal: np.ndarray = array("the solver's own estimate of f", "x")
    image: np.ndarray = array("the size of the solver's image", "row", "column")
    coefficients: np.ndarray = array("g of a regression", "column")


@dataclass(frozen=True)
class Setting:
    """A solver's options in each trial of its tuning. The first with the least loss is kept."""

    options: str = scalar("as JSON", "{}")
    loss: float = scalar("the mean over the tuning draws", np.nan)
