"""Concentration factors: the classical ones, and the design of Algorithm 1."""

import numpy as np
from numpy.polynomial import Legendre, Polynomial

from fourier_edges.errors import InputError
from fourier_edges.model.frame import admissible_frame, synthesise
from fourier_edges.model.legendre import gauss_rule, legendre_transforms
from fourier_edges.model.setup import Shared

MU = 1000.0  # the paper's weight on suppressing the smooth template
MIN_ORDER = 8  # a smaller frame cannot hold the splines of ĥ
SPLINES = slice(3, -2)  # of ten: ĥ and its slope vanish at N, and its curvature too at 0

_x = Polynomial([0, 1])
TEMPLATES = {  # the halves on [-1, 0] and [0, 1]
    "ramp": (-(_x + 1) / 2, -(_x - 1) / 2),
    "s1": (-(_x + 1) / 2, (_x - 1) / 2),
    "s2": (-((_x + 1) ** 3) / 12, -((_x - 1) ** 3) / 12 - 1 / 6),
}


def template_transform(name: str, modes: np.ndarray) -> np.ndarray:
    """r̂ of the unit ramp, or ŝ of a template with a jump in slope (s1) or curvature (s2)."""
    total = np.zeros(modes.size, complex)
    for half, (left, right) in zip(TEMPLATES[name], [(-1, 0), (0, 1)], strict=True):
        series = half.convert(domain=[left, right], kind=Legendre).coef
        total += legendre_transforms(modes, left, right, series.size) @ series
    return total


def classical_factor(name: str, eta: np.ndarray) -> np.ndarray:
    """σ(η) on [0, 1], normalised so that ∫σ(η)/η dη = π."""

    def shape(eta: np.ndarray) -> np.ndarray:
        if name == "trigonometric":
            return np.sin(np.pi * eta)
        if name == "polynomial":
            return eta
        return eta * np.exp(1 / np.minimum(6 * eta * (eta - 1), -1e-3))  # exponential, of order 6

    nodes, weights = gauss_rule(128)
    nodes = (nodes + 1) / 2
    return np.pi * shape(eta) / (weights @ (shape(nodes) / nodes) / 2)


@Shared
def design_factor(modes: np.ndarray, template: str, mu: float) -> np.ndarray:
    """Algorithm 1: σ = ĥ/r̂, where ĥ minimises ‖Fĥ‖₁ + μ‖Sĥ‖₁ subject to (Fĥ)(0) = 1.

    ĥ is real, even and a sum of cubic B-splines in |λ| on [0, N].
    """
    import cvxpy as cp
    from scipy.interpolate import BSpline

    frame = admissible_frame(modes)
    n = frame.order
    if n < MIN_ORDER:
        raise InputError(
            f"the frequencies cover only the lowest {n} cycles per domain without a gap, and "
            f"this method needs {MIN_ORDER}"
        )
    knots = np.concatenate([[0] * 3, np.linspace(0, n, 8), [n] * 3])
    splines = BSpline.design_matrix(np.minimum(np.abs(modes), n), knots, 3).toarray()[:, SPLINES]
    ramp = template_transform("ramp", modes)
    factors = np.divide(
        splines, ramp[:, None], out=np.zeros(splines.shape, complex), where=splines > 1e-15
    )

    def response(transform: np.ndarray) -> np.ndarray:
        return synthesise(frame.coefficients(factors * transform[:, None]), 2 * n)

    to_ramp, to_template = response(ramp), response(template_transform(template, modes))
    weights = cp.Variable(splines.shape[1])
    cost = cp.norm1(to_ramp @ weights) + mu * cp.norm1(to_template @ weights)
    cp.Problem(cp.Minimize(cost), [to_ramp[2 * n] @ weights == 1]).solve(cp.CLARABEL)
    return factors @ weights.value
