"""The records that pass between stages."""

from dataclasses import dataclass, field

import numpy as np

from fourier_edges.core.records import array_field, scalar_field


@dataclass(frozen=True)
class Modes:
    """The frequencies of a sampling pattern."""

    modes: np.ndarray = array_field("λ, in cycles over the domain", "sample")


@dataclass(frozen=True)
class Draw:
    """Fourier samples, and the truth behind them."""

    modes: np.ndarray = array_field(
        "λ, in cycles over the domain; for a line, hertz", "sample", "axis"
    )
    samples: np.ndarray = array_field("½∫f exp(-iπλx) dx over [-1, 1]", "sample", "channel")
    stated_noise: np.ndarray = array_field("σ as the file states it", "sample", "channel")
    derivative: bool = scalar_field("1 if the samples are those of f'", False)
    size: int = scalar_field("pixels along an image's side, or columns of a regression", 0)
    centre: float = scalar_field("the middle of the domain, in the user's units", 0.0)
    half: float = scalar_field("half the length of the domain, in the user's units", 1.0)
    known: bool = scalar_field("1 if the true edges are known", True)
    true_location: np.ndarray = array_field("of the jumps", "true_edge", "axis", always=True)
    true_height: np.ndarray = array_field("right limit less left limit", "true_edge")
    detectable: np.ndarray = array_field(
        "1 if an oracle that knows the places detects it", "true_edge"
    )
    choices: str = scalar_field("of the test bed, as JSON", "")
    true_impedance: np.ndarray = array_field(
        "of a line behind each reflection, in ohms", "true_edge"
    )
    true_signal: np.ndarray = array_field("f", "x")
    true_values: np.ndarray = array_field("what a reconstruction is compared with", "point")
    exact_rms: float = scalar_field("of the samples without their noise", np.nan)
    y: np.ndarray = array_field("the right-hand side of a regression", "row")
    true_coefficients: np.ndarray = array_field("g of a regression", "column")


@dataclass(frozen=True)
class Answer:
    """What a solver found."""

    status: str = scalar_field("ok, skipped, error, invalid, timeout or crashed", "ok")
    reason: str = scalar_field("why the case failed", "")
    cpu_time: float = scalar_field("seconds, without shared set-up", np.nan)
    setup_time: float = scalar_field("seconds of set-up that data on the same modes share", np.nan)
    peak_memory: float = scalar_field("megabytes of the whole process", np.nan)
    converged: bool = scalar_field("1 if the solver met its own stopping rule", False)
    warned: bool = scalar_field("1 if the solver warned that its answer may be wrong", False)
    location: np.ndarray = array_field(
        "of the edges, on [-1, 1]; for a line, in metres", "edge", "axis", always=True
    )
    height: np.ndarray = array_field("of the edges", "edge", "channel", always=True)
    location_std: np.ndarray = array_field("one standard deviation", "edge")
    height_std: np.ndarray = array_field("one standard deviation", "edge", "channel")
    probability: np.ndarray = array_field("that each edge is one", "edge")
    impedance: np.ndarray = array_field("of a line behind each edge, in ohms", "edge")
    impedance_std: np.ndarray = array_field("one standard deviation", "edge")
    jump: np.ndarray = array_field("the jump function g on x = j/J", "cell", "channel")
    values: np.ndarray = array_field("of a reconstruction", "point")
    y: np.ndarray = array_field("of the paper's model Θg ≈ y", "equation")
    posterior_mean: np.ndarray = array_field("of g", "cell")
    posterior_std: np.ndarray = array_field("of g", "cell")
    support: np.ndarray = array_field("the x at which g has a covariance", "kept")
    posterior_covariance: np.ndarray = array_field("of g at those x", "kept", "other_kept")
    image: np.ndarray = array_field("the size of the solver's image", "row", "column")
    coefficients: np.ndarray = array_field("g of a regression", "column")


@dataclass(frozen=True)
class DrawWithEdges(Draw):
    """A draw for a reconstruction, with another solver's answer to it. It is never stored."""

    found: Answer = field(default_factory=Answer)


@dataclass(frozen=True)
class Setting:
    """A solver's options in each trial of its tuning. The last that is `kept` is the one chosen."""

    options: str = scalar_field("as JSON", "{}")
    loss: float = scalar_field("the mean over the tuning draws", np.nan)
    kept: bool = scalar_field("1 if it beat the best before it by more than a standard error", True)
