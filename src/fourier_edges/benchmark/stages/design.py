"""The paper's model of a set of modes: a concentration factor, and then Θ."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

import numpy as np

from fourier_edges.benchmark.records import Modes
from fourier_edges.core.errors import InputError
from fourier_edges.core.records import Labels, array_field, load_records, save_records, scalar_field
from fourier_edges.model.concentration import MU, design_factor
from fourier_edges.model.frame import Frame, build_frame
from fourier_edges.model.waveform import Waveform, assemble_waveform, design_waveform

DESIGN = r"(s[12])(?:-mu([0-9.]+))?(?:-band([0-9.]+))?"  # the template, and what is not the default
MAX_STORED = 10_000_000  # entries of Θ; a larger one follows from its kernel and background


@dataclass(frozen=True)
class Factor:
    """The concentration factor that Algorithm 1 designs."""

    modes: np.ndarray = array_field("λ, in cycles over the domain", "sample")
    factor: np.ndarray = array_field("σ(λ)", "sample")
    refusal: str = scalar_field("why these modes allow no design, if so", "")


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


def name_designs(options: Mapping[str, Any]) -> tuple[str, ...]:
    """The names of the designs that a solver with these options of the model uses."""
    changed = "".join(
        f"-{name}{np.format_float_positional(value, trim='-')}"
        for name, default in (("mu", MU), ("band", np.inf))
        if (value := float(options.get(name, default))) != default
    )
    factor = options.get("factor", "s2")
    return tuple(template + changed for template in ("s1", "s2") if factor in (template, "both"))


def _parse_design(labels: Labels) -> tuple[str, float, float]:
    """The template, μ and band of a design's name, such as `s2-band24`."""
    [(template, mu, band)] = re.findall(DESIGN, labels["design"])
    return template, float(mu or MU), float(band or np.inf)


def design_factors(output: str, labels: Labels, modes: str) -> None:
    """Modes that allow no design get none; each of their cases then fails with the reason."""
    template, mu, band = _parse_design(labels)
    used = load_records(modes, Modes)[1][0].modes
    used = used[np.abs(used) <= band]
    try:
        if not used.size:
            raise InputError("the band holds no mode")
        factor = Factor(used, design_factor(used, template, mu))
    except InputError as error:
        factor = Factor(used, refusal=str(error))
    save_records(output, labels, [factor])


def assemble_theta(output: str, labels: Labels, factors: str) -> None:
    """Store the waveform model of a concentration factor, with Θ itself unless it is too large."""
    [factor] = load_records(factors, Factor)[1]
    stored, J = Theta(**vars(factor)), int(labels["J"])
    if not factor.refusal:
        model = assemble_waveform(factor.modes, factor.factor)
        stored = replace(stored, kernel=model.kernel, background=model.background)
        if isinstance(model.frame, Frame):
            stored = replace(stored, **vars(model.frame))
        if 4 * J * model.kernel.size <= MAX_STORED:
            stored = replace(stored, theta=model.compute_theta(np.arange(1 - J, J) / J))
    save_records(output, labels, [stored])


def preload_models(paths: Sequence[str]) -> None:
    """Make the detectors find the stored models. Without any, each case designs its own."""
    for path in paths:
        _preload_model(path)
    if not paths:
        import_module("cvxpy")  # once, and not in each child process


def _preload_model(path: str) -> None:
    """Put a stored model in the detectors' caches, so that no case builds it again."""
    labels, [stored] = load_records(path, Theta)
    if not stored.refusal:
        frame = Frame(stored.even, stored.odd) if stored.even.size else build_frame(stored.modes)
        build_frame.preload(frame, stored.modes)
        model = Waveform(frame, stored.factor, stored.kernel, stored.background)
        design_waveform.preload(model, stored.modes, *_parse_design(labels)[:2])
