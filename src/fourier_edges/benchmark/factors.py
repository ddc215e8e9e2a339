"""A configuration's concentration factors, and the names that their designs have in a path."""

import json
import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from fourier_edges.benchmark.plugins import Function, Solver
from fourier_edges.model.concentration import MU
from fourier_edges.model.factors import OwnFactor

DEFAULTS = {"mu": MU, "band": np.inf, "N": 0}  # the options that a design's name holds, if changed
DESIGN = re.compile(r"(.+?)" + "".join(rf"(?:-{name}([0-9.]+))?" for name in DEFAULTS))
SHOWN_OPTIONS = {"factor", "mu", "N"}  # a sweep over one of these gets the report's view of factors


class Factor(NamedTuple):
    """An entry of `factors`."""

    function: Function
    is_template: bool


class Design(NamedTuple):
    factor: str
    mu: float
    band: float
    order: int  # N, or 0 for the highest


def name_designs(options: Mapping[str, Any]) -> tuple[str, ...]:
    """The designs that a solver with these options of the model uses, such as `s2-band24`."""
    changed = "".join(
        f"-{name}{np.format_float_positional(value, trim='-')}"
        for name, default in DEFAULTS.items()
        if (value := float(options.get(name, default))) != default
    )
    factor = options.get("factor", "s2")
    return tuple(name + changed for name in (("s1", "s2") if factor == "both" else [factor]))


def parse_design(name: str) -> Design:
    found = DESIGN.fullmatch(name)
    assert found
    mu, band, order = (
        float(text or default)
        for text, default in zip(found.groups()[1:], DEFAULTS.values(), strict=True)
    )
    return Design(found[1], mu, band, int(order))


def load_factor(name: str, factors: Mapping[str, Sequence[Any]]) -> str | OwnFactor:
    """What the model takes for a factor's name. An entry gives the same object each time."""
    return _load_entry(json.dumps(factors[name])) if name in factors else name


@cache
def _load_entry(described: str) -> OwnFactor:
    function, is_template = json.loads(described)
    return OwnFactor(Function(*function).call, is_template)


def resolve_options(solver: Solver) -> dict[str, Any]:
    """A solver's options, with a user's factor in place of its name."""
    options = dict(solver.options)
    if solver.factors and "factor" in options:
        options["factor"] = load_factor(options["factor"], solver.factors)
    return options
