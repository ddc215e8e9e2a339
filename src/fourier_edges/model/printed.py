"""The model Θg ≈ y as the paper prints it, in dense complex matrices and with no change of ours.

With B the pseudoinverse of Ψ (`frame.py`), the factor σ and the ramp's samples r̂,

    y = B(σf̂),    Θ_lj = (B(σr̂))_l exp(-iπl x_j),    l = -N, ..., N,    j = -J, ..., J.

Algorithm 1 designs σ = ĥ/r̂ on the same grid x_j = j/J. With the template's samples ŝ, it solves

    minimise ‖Fĥ‖₁ + μ‖F(ĥŝ/r̂)‖₁,    F_jk = Σ_l exp(iπl x_j) B_lk.

That cannot be run, since its minimiser is zero, so the peak Fĥ is held to one at x = 0. If every value
of ĥ is then free, the problem is numerically singular on the paper's quadratic and logarithmic modes,
and σ depends on where the optimiser stops. So by default ĥ is a sum of the splines of `concentration.py`.

`departures` adds the first so many of our changes, which lead from this model to that of `waveform.py`.

Reference: the paper, sections 3.2 to 3.4.
"""

from dataclasses import dataclass
from enum import IntEnum

import cvxpy as cp
import numpy as np

from fourier_edges.model.cache import SetupCache
from fourier_edges.model.concentration import (
    MU,
    build_spline_factors,
    check_order,
    transform_template,
)
from fourier_edges.model.frame import build_psi, choose_order
from fourier_edges.model.legendre import transform_legendre
from fourier_edges.model.subspace import RANK_TOLERANCE, orthonormalise, project_out, stack_real
from fourier_edges.model.waveform import BACKGROUND_TERMS


class Departure(IntEnum):
    """Our changes, in the order in which `departures` adds them."""

    MIRROR = 1  # each sample also counts at -λ, as that of a real signal
    DESIGN_GRID = 2  # Algorithm 1 runs on a grid with J = 2N
    BACKGROUND = 3  # a polynomial is projected out, and the columns for x = ±1 are dropped
    ROWS = 4  # the update of SBL's noise counts the 2N + 1 equations, and not the 2M + 1 samples


@dataclass(frozen=True)
class PrintedModel:
    """Θ and y for a real g. Each complex equation is two real rows."""

    theta: np.ndarray  # (row, grid point)
    from_samples: np.ndarray  # (row, 2·mode): takes Re f̂, and below it Im f̂, to y
    order: int  # N

    def compute_y(self, samples: np.ndarray) -> np.ndarray:
        return self.from_samples @ stack_real(samples)


@SetupCache
def build_printed_model(
    modes: np.ndarray, J: int, template: str, peak: str, condition: float, departures: int
) -> PrintedModel:
    """N is the largest order at which the condition number of Ψ is at most `condition`."""
    order = choose_order(modes, condition)
    check_order(order)
    unit_samples = np.kron([1, 1j], np.eye(modes.size))
    polynomials = stack_real(transform_legendre(modes, -1, 1, BACKGROUND_TERMS))
    if departures >= Departure.MIRROR:
        modes, unit_samples = (
            np.append(modes, -modes),
            np.vstack([unit_samples, unit_samples.conj()]),
        )

    pseudoinverse = np.linalg.pinv(build_psi(modes, order))
    design_grid = 2 * order if departures >= Departure.DESIGN_GRID else J
    series = _tabulate_waves(order, design_grid).conj().T @ pseudoinverse
    factor = _design_factor(modes, series, template, _list_factors(modes, order, peak))
    kernel = pseudoinverse @ (factor * transform_template("ramp", modes))
    theta = stack_real(kernel[:, None] * _tabulate_waves(order, J))
    from_samples = stack_real(pseudoinverse * factor @ unit_samples)

    if departures >= Departure.BACKGROUND:
        background = orthonormalise(from_samples @ polynomials)
        theta, from_samples = project_out(background, theta), project_out(background, from_samples)
        theta[:, [0, -1]] = 0
    return PrintedModel(theta, from_samples, order)


def _list_factors(modes: np.ndarray, order: int, peak: str) -> np.ndarray:
    """Return the factors of which σ is a sum, as (mode, factor). σ is zero at λ = 0, where r̂ is."""
    if peak == "splines":
        return build_spline_factors(modes, order)
    ramp = np.where(modes == 0, np.inf, transform_template("ramp", modes))
    return np.diag(1 / ramp)


def _design_factor(
    modes: np.ndarray, series: np.ndarray, template: str, factors: np.ndarray
) -> np.ndarray:
    """Algorithm 1, where `series` is F. Its variables are made orthonormal, for the optimiser's sake."""
    of_ramp, of_template = (
        series * transform_template(name, modes) @ factors for name in ("ramp", template)
    )
    curves = np.vstack([of_ramp, MU * of_template])
    _, sizes, directions = np.linalg.svd(stack_real(curves), full_matrices=False)
    seen = sizes > RANK_TOLERANCE * sizes[0]
    basis = directions[seen].T / sizes[seen]
    weights = cp.Variable(basis.shape[1])
    peak_at_zero = of_ramp[len(series) // 2].real @ basis @ weights
    cp.Problem(cp.Minimize(cp.norm1(curves @ basis @ weights)), [peak_at_zero == 1]).solve(
        cp.CLARABEL
    )
    return factors @ basis @ weights.value


def _tabulate_waves(order: int, J: int) -> np.ndarray:
    """Return exp(-iπl x_j), as (l, j)."""
    return np.exp(-1j * np.pi * np.outer(np.arange(-order, order + 1), np.arange(-J, J + 1) / J))
