"""Concentration factors: the classical ones, and the design of Algorithm 1."""

import numpy as np
from numpy.polynomial import Legendre, Polynomial

from fourier_edges.core.errors import Unsuited
from fourier_edges.model.frame import Frame, admissible_frame, synthesise
from fourier_edges.model.legendre import gauss_rule, legendre_transforms
from fourier_edges.model.setup import Shared

MU = 1000.0  # the paper's weight on suppressing the smooth template
MIN_ORDER = 8  # a smaller frame cannot hold the splines of ĥ
REFERENCE_ORDER = 128  # the N on which the factor of a large frame is designed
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
    frame = admissible_frame(modes)
    n = frame.order
    if n < MIN_ORDER:
        raise Unsuited(
            f"the frequencies cover only the lowest {n} cycles per domain without a gap, and "
            f"this method needs {MIN_ORDER}"
        )
    if isinstance(frame, Frame):
        return _factors(modes, n) @ _weights(modes, template, mu)
    # The design scales: on N modes, it is that on fewer with μ reduced by a power of their ratio.
    ratio = min(REFERENCE_ORDER / n, 1)
    reference = np.arange(-round(ratio * n), round(ratio * n) + 1.0)
    weights = _weights(reference, template, mu * ratio ** int(template[1]))
    return _factors(modes, n) @ weights


def _factors(modes: np.ndarray, n: int) -> np.ndarray:
    """Each spline over r̂, at a size that makes the weights about 1."""
    from scipy.interpolate import BSpline

    knots = np.concatenate([[0] * 3, np.linspace(0, n, 8), [n] * 3])
    splines = BSpline.design_matrix(np.minimum(np.abs(modes), n), knots, 3).toarray()[:, SPLINES]
    ramp, zeros = template_transform("ramp", modes)[:, None], np.zeros(splines.shape, complex)
    return np.divide(splines, n * ramp, out=zeros, where=splines > 1e-15)


def _weights(modes: np.ndarray, template: str, mu: float) -> np.ndarray:
    import cvxpy as cp

    frame = admissible_frame(modes)
    factors, n = _factors(modes, frame.order), frame.order
    to_ramp, to_template = (
        synthesise(frame.coefficients(factors * template_transform(name, modes)[:, None]), 2 * n)
        for name in ("ramp", template)
    )
    weights = cp.Variable(factors.shape[1])
    cost = cp.norm1(to_ramp @ weights) + cp.norm1(mu * to_template @ weights)
    cp.Problem(cp.Minimize(cost), [to_ramp[2 * n] @ weights == 1]).solve(cp.CLARABEL)
    return np.asarray(weights.value)
