"""The paper's model of a set of modes: a concentration factor, then Θ, and the y of some samples."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

import numpy as np

from fourier_edges.benchmark.factors import load_factor, parse_design
from fourier_edges.benchmark.plugins import Solver
from fourier_edges.benchmark.records import Draw, Modes
from fourier_edges.core.errors import InputError
from fourier_edges.core.records import Labels, array_field, load_records, save_records, scalar_field
from fourier_edges.model.factors import compute_factor
from fourier_edges.model.frame import Frame, build_frame, sum_fourier_series
from fourier_edges.model.waveform import Waveform, assemble_waveform, design_waveform

MAX_STORED = 10_000_000  # entries of Θ; a larger one follows from its kernel and background
KERNEL_GRID = 512  # J of the grid on which a kernel is stored as a curve


@dataclass(frozen=True)
class Factor:
    """A concentration factor for a set of modes."""

    modes: np.ndarray = array_field("λ, in cycles over the domain", "sample")
    factor: np.ndarray = array_field("σ(λ)", "sample")
    refusal: str = scalar_field("why these modes allow no design, if so", "")
    order: int = scalar_field("N of the frame", 0)
    noise_gain: float = scalar_field("the rms of the curve T(σn), for noise n of rms 1", np.nan)
    peak: np.ndarray = array_field("the kernel T(σr̂), evenly from x = -1 to 1", "place")


@dataclass(frozen=True)
class Theta(Factor):
    """The waveform model Θg ≈ y, where y holds the frame coefficients of σ times the samples."""

    theta: np.ndarray = array_field(
        "Θ: the y of a unit jump at each x = j/J inside (-1, 1)", "row", "column"
    )
    kernel: np.ndarray = array_field("the frame coefficients of a unit jump at 0", "coefficient")
    background: np.ndarray = array_field(
        "the directions that Θ and y are blind to", "row", "polynomial"
    )
    even: np.ndarray = array_field("real samples to real coefficients", "coefficient", "sample")
    odd: np.ndarray = array_field(
        "imaginary samples to imaginary coefficients", "coefficient", "sample"
    )


@dataclass(frozen=True)
class RightHandSide:
    """The y of Θg ≈ y, for any Θ of the same design."""

    y: np.ndarray = array_field("the frame coefficients of σ times the samples", "row")


def design_factors(
    output: str, labels: Labels, modes: str, factors: Mapping[str, Sequence[Any]]
) -> None:
    """Modes that allow no design get none; each of their cases then fails with the reason.

    `factors` holds the user's entry, if the design is of one.
    """
    design = parse_design(labels["design"])
    used = load_records(modes, Modes)[1][0].modes
    used = used[np.abs(used) <= design.band]
    try:
        if not used.size:
            raise InputError("the band holds no mode")
        sigma = compute_factor(used, load_factor(design.factor, factors), design.mu, design.order)
        model = assemble_waveform(used, sigma, design.order)
        peak = sum_fourier_series(model.kernel, KERNEL_GRID)
        factor = Factor(used, sigma, "", model.frame.order, model.measure_noise_gain(), peak)
    except InputError as error:
        factor = Factor(used, refusal=str(error))
    save_records(output, labels, [factor])


def assemble_theta(output: str, labels: Labels, factors: str) -> None:
    """Store the waveform model of a concentration factor, with Θ itself unless it is too large."""
    [factor] = load_records(factors, Factor)[1]
    stored, J = Theta(**vars(factor)), int(labels["J"])
    if not factor.refusal:
        model = assemble_waveform(factor.modes, factor.factor, parse_design(labels["design"]).order)
        stored = replace(stored, kernel=model.kernel, background=model.background)
        if isinstance(model.frame, Frame):
            stored = replace(stored, **vars(model.frame))
        if 4 * J * model.kernel.size <= MAX_STORED:
            stored = replace(stored, theta=model.compute_theta(np.arange(1 - J, J) / J))
    save_records(output, labels, [stored])


def compute_y(output: str, labels: Labels, factors: str, samples: str) -> None:
    """Store the y of each draw in a block."""
    [factor], design = load_records(factors, Factor)[1], parse_design(labels["design"])
    if factor.refusal:
        raise InputError(factor.refusal)
    model = assemble_waveform(factor.modes, factor.factor, design.order)
    used = (
        draw.samples[np.abs(draw.modes) <= design.band] for draw in load_records(samples, Draw)[1]
    )
    save_records(output, labels, [RightHandSide(model.compute_y(each)[:, 0]) for each in used])


def preload_models(paths: Sequence[str], solver: Solver) -> None:
    """Make the detectors find the stored models. Without any, each case designs its own."""
    for path in paths:
        _preload_model(path, solver)
    if not paths:
        import_module("cvxpy")  # once, and not in each child process


def _preload_model(path: str, solver: Solver) -> None:
    """Put a stored model in the detectors' caches, so that no case builds it again."""
    labels, [stored] = load_records(path, Theta)
    if not stored.refusal:
        name, mu, _, order = parse_design(labels["design"])
        frame = (
            Frame(stored.even, stored.odd) if stored.even.size else build_frame(stored.modes, order)
        )
        build_frame.preload(frame, stored.modes, order)
        model = Waveform(frame, stored.factor, stored.kernel, stored.background)
        design_waveform.preload(model, stored.modes, load_factor(name, solver.factors), mu, order)
