"""The concentration factors that the option `factor` can name or give.

A factor is designed by Algorithm 1 from a template s(x), or is a function of the modes. The second
kind is divided by the height γ = T(σr̂)(0) of its kernel, so that a unit jump gives a peak of one.

The paper's *regularised* factor needs no design. It takes for the peak a bump of width ε,

    h(x) = exp(-5(x/ε)²),    σ = ĥ/r̂.

The paper asks only that h be about zero beyond ε, and suggests ε = 0.07. The Gaussian is our choice.

Reference: the paper, section 3.3.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fourier_edges.core.errors import InputError, Unsuited
from fourier_edges.model.concentration import (
    TEMPLATES,
    design_factor,
    design_for_template,
    transform_template,
)
from fourier_edges.model.frame import Frame, build_frame, sum_fourier_series
from fourier_edges.model.legendre import compute_gauss_rule

EPSILON = 0.07
DECAY = 5.0  # of ln h from 0 to ε, where h is then 0.7% of its peak
NODES = 8  # of the Gauss rule on each panel, which spans at most one period of a mode
NEGLIGIBLE = 1e-6  # of the largest value of its kind
LEAST_PEAK = 0.05  # the least height of a kernel, as a share of that of T|σr̂|

Function = Callable[[np.ndarray], ArrayLike]
FactorName = Literal["s1", "s2", "regularised"]


@dataclass(frozen=True, eq=False)
class OwnFactor:
    """A user's σ(λ), or a user's template s(x). Each object has its own place in the caches."""

    function: Function
    is_template: bool = False

    def __call__(self, at: np.ndarray) -> np.ndarray:
        """The function's values, which are checked."""
        values = np.asarray(self.function(at.copy()))
        kinds, what = (
            ("fiu", "real value for each x")
            if self.is_template
            else ("fiuc", "σ for each frequency")
        )
        if (
            values.shape != at.shape
            or values.dtype.kind not in kinds
            or not np.isfinite(values).all()
        ):
            raise InputError(f"a factor's function must return one finite {what}")
        return values


def read_factor(option: str | Function) -> str | OwnFactor:
    """A plain function gets a new object at each call, since what it returns may have changed."""
    return option if isinstance(option, str | OwnFactor) else OwnFactor(option)


def regularised(modes: np.ndarray, epsilon: float = EPSILON) -> np.ndarray:
    """σ = ĥ/r̂, up to a constant. Below one cycle it falls to zero, as r̂ does.

    Without that fall σ would be unbounded on modes that crowd near zero.
    """
    if not epsilon > 0:
        raise InputError(f"epsilon must be a positive number, not {epsilon!r}")
    peak = np.exp(-((np.pi * epsilon * modes) ** 2) / (4 * DECAY)) * np.minimum(modes**2, 1)
    ramp = transform_template("ramp", modes)
    return np.divide(
        peak, ramp, out=np.zeros(modes.size, complex), where=np.abs(modes) > NEGLIGIBLE
    )


def compute_factor(modes: np.ndarray, factor: str | OwnFactor, mu: float, order: int) -> np.ndarray:
    """Return the complex σ at each mode, for a frame of this `order` (0 for the highest)."""
    if isinstance(factor, str) and factor in TEMPLATES:
        return design_factor(modes, factor, mu, order)
    own, frame = (
        OwnFactor(regularised) if isinstance(factor, str) else factor,
        build_frame(modes, order),
    )
    if own.is_template:
        if not isinstance(frame, Frame):
            raise Unsuited("a template of your own needs fewer samples, since its design is dense")
        return design_for_template(modes, frame, _transform_function(own, modes), mu)
    sigma = _make_imaginary(own(modes), modes)
    peak = sigma * transform_template("ramp", modes)
    height, highest = (
        sum_fourier_series(frame.fit_coefficients(each), 1)[1] for each in (peak, np.abs(peak))
    )
    if not abs(height) > LEAST_PEAK * abs(highest):
        raise InputError(
            "the factor gives no peak at a jump: a real σ must be even in λ, and an imaginary one odd"
        )
    return sigma / height


def _make_imaginary(sigma: np.ndarray, modes: np.ndarray) -> np.ndarray:
    """A real σ is a classical factor, whose sum has i·sign(λ) beside it."""
    if not np.iscomplexobj(sigma):
        return 1j * np.sign(modes) * sigma
    if np.abs(sigma.real).max() > NEGLIGIBLE * np.abs(sigma).max():
        raise InputError("a factor must be real or purely imaginary, so that its peak is even")
    return sigma


def _transform_function(template: OwnFactor, modes: np.ndarray) -> np.ndarray:
    """Return ŝ by Gauss's rule, on panels that meet at x = 0."""
    panels = 2 * int(np.abs(modes).max() + 32)
    nodes, weights = compute_gauss_rule(NODES)
    x = ((2 * np.arange(panels)[:, None] + 1 + nodes) / panels - 1).ravel()
    return (
        np.exp(-1j * np.pi * np.outer(modes, x))
        @ (np.tile(weights, panels) * template(x))
        / (2 * panels)
    )
