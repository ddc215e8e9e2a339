"""Concentration factors: the classical ones, and those that the paper's Algorithm 1 designs.

A concentration factor σ is a weight for each sample. It is chosen so that the signal rebuilt from
the weighted samples σf̂ has a narrow peak at each jump of f, and is near zero elsewhere.

Algorithm 1 looks at two model signals. The ramp r has one unit jump, at 0, and should give a narrow
peak h of height one. The template s is continuous, and should give nothing. With T the frame
approximation of `frame.py` on a grid, the algorithm solves

    minimise ‖T(σr̂)‖₁ + μ‖T(σŝ)‖₁    subject to    T(σr̂)(0) = 1.

The unknown is the peak's transform ĥ = σr̂. Here it is real, even, and a sum of cubic B-splines in
|λ| on [0, N], where N is the order of the frame. docs/departures.md says why the splines and the
constraint were added to the printed algorithm.

Reference: the paper, sections 3.1 and 3.3.
"""

import numpy as np
from numpy.polynomial import Legendre, Polynomial

from fourier_edges.core.errors import Unsuited
from fourier_edges.model.frame import Frame, build_frame, sum_fourier_series
from fourier_edges.model.legendre import compute_gauss_rule, transform_legendre

MU = 1000.0  # μ, the weight on suppressing the template. It is the paper's value
MIN_ORDER = 8  # the least N. A smaller frame has too few frequencies to tell the splines apart
REFERENCE_ORDER = 128  # the N at which a large frame's factor is designed, to keep it dense
SPLINE_KNOTS = 8  # evenly spaced on [0, N]. They give ten cubic B-splines
# The five splines that are used. Without the others, ĥ and its slope vanish at 0 and at N, and its
# curvature vanishes at 0 too. So ĥ/r̂ stays finite at 0, where r̂ vanishes.
USED_SPLINES = slice(3, -2)
ZERO_SPLINE = 1e-15  # a spline's value below this is rounding error, and is not divided by r̂
EXPONENTIAL_ORDER = 6  # α of the classical factor η·exp(1/(αη(η - 1)))
QUADRATURE_NODES = 128  # for the integral that normalises a classical factor

_x = Polynomial([0, 1])
# The model signals, each as its polynomials on [-1, 0] and on [0, 1].
TEMPLATES = {
    "ramp": (-(_x + 1) / 2, -(_x - 1) / 2),
    "s1": (-(_x + 1) / 2, (_x - 1) / 2),
    "s2": (-((_x + 1) ** 3) / 12, -((_x - 1) ** 3) / 12 - 1 / 6),
}
JUMPING_DERIVATIVE = {"s1": 1, "s2": 2}  # at 0, the slope of s1 jumps, and the curvature of s2


def transform_template(name: str, modes: np.ndarray) -> np.ndarray:
    """Return the samples of one of TEMPLATES: r̂ for the ramp, and ŝ for the others."""
    samples = np.zeros(modes.size, complex)
    for half, (left, right) in zip(TEMPLATES[name], [(-1, 0), (0, 1)], strict=True):
        series = half.convert(domain=[left, right], kind=Legendre).coef
        samples += transform_legendre(modes, left, right, series.size) @ series
    return samples


def evaluate_classical_factor(name: str, eta: np.ndarray) -> np.ndarray:
    """Return σ(η), where η = |λ|/max|λ| lies in [0, 1].

    σ is scaled so that ∫σ(η)/η dη = π, which makes each peak as high as its jump.
    """

    def evaluate_shape(eta: np.ndarray) -> np.ndarray:
        if name == "trigonometric":
            return np.sin(np.pi * eta)
        if name == "polynomial":
            return eta
        # The cap avoids a division by zero at η = 0 and 1, where the factor vanishes anyway.
        return eta * np.exp(1 / np.minimum(EXPONENTIAL_ORDER * eta * (eta - 1), -1e-3))

    nodes, weights = compute_gauss_rule(QUADRATURE_NODES)
    nodes = (nodes + 1) / 2
    integral = weights @ (evaluate_shape(nodes) / nodes) / 2
    return np.pi * evaluate_shape(eta) / integral


def design_factor(modes: np.ndarray, template: str, mu: float, order: int) -> np.ndarray:
    """Run Algorithm 1 with the template `s1` or `s2`, and return the complex σ at each mode."""
    frame = build_frame(modes, order)
    if isinstance(frame, Frame):
        return design_for_template(modes, frame, transform_template(template, modes), mu)

    # A large frame has no matrix to design on, so a smaller design is stretched to it. Stretching
    # weakens the template's response by the ratio of the orders, once for each derivative.
    check_order(frame.order)
    ratio = min(REFERENCE_ORDER / frame.order, 1)
    reference_order = round(ratio * frame.order)
    reference_modes = np.arange(-reference_order, reference_order + 1.0)
    reference_mu = mu * ratio ** JUMPING_DERIVATIVE[template]
    reference = build_frame(reference_modes, 0)
    assert isinstance(reference, Frame)
    samples = transform_template(template, reference_modes)
    weights = _optimise_weights(reference_modes, reference, samples, reference_mu)
    return build_spline_factors(modes, frame.order) @ weights


def design_for_template(
    modes: np.ndarray, frame: Frame, template: np.ndarray, mu: float
) -> np.ndarray:
    """Run Algorithm 1 on the samples ŝ of any `template`."""
    check_order(frame.order)
    return build_spline_factors(modes, frame.order) @ _optimise_weights(modes, frame, template, mu)


def check_order(order: int) -> None:
    """Refuse a frame that is too small for a design."""
    if order < MIN_ORDER:
        raise Unsuited(
            f"the frequencies cover only the lowest {order} cycles per domain without a gap, and "
            f"this method needs {MIN_ORDER}"
        )


def build_spline_factors(modes: np.ndarray, order: int) -> np.ndarray:
    """Return the σ = ĥ/r̂ of each spline ĥ, as (mode, spline).

    Dividing by N gives each a peak of about one, so that the weights are about one too.
    """
    from scipy.interpolate import BSpline

    knots = np.concatenate([[0] * 3, np.linspace(0, order, SPLINE_KNOTS), [order] * 3])
    all_splines = BSpline.design_matrix(np.minimum(np.abs(modes), order), knots, 3)
    splines = all_splines.toarray()[:, USED_SPLINES]
    ramp = transform_template("ramp", modes)[:, None]
    factors = np.zeros(splines.shape, complex)
    return np.divide(splines, order * ramp, out=factors, where=splines > ZERO_SPLINE)


def _optimise_weights(
    modes: np.ndarray, frame: Frame, template: np.ndarray, mu: float
) -> np.ndarray:
    """Solve the linear programme of Algorithm 1 for the weight of each spline."""
    import cvxpy as cp

    factors = build_spline_factors(modes, frame.order)
    J = 2 * frame.order  # twice as fine as the frame resolves. x = 0 is grid point number J

    def concentrate(samples: np.ndarray) -> np.ndarray:
        """Return T(σŝ) for the σ of each spline, as (grid point, spline)."""
        weighted = factors * samples[:, None]
        return sum_fourier_series(frame.fit_coefficients(weighted), J)

    of_ramp, of_template = concentrate(transform_template("ramp", modes)), concentrate(template)
    weights = cp.Variable(factors.shape[1])
    cost = cp.norm1(of_ramp @ weights) + cp.norm1(mu * of_template @ weights)
    cp.Problem(cp.Minimize(cost), [of_ramp[J] @ weights == 1]).solve(cp.CLARABEL)
    return np.asarray(weights.value)
