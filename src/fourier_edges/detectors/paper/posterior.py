"""The posterior of the jump function g, which the paper's methods give on request."""

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.core.types import JumpPosterior
from fourier_edges.solvers.solution import Solution


def check_single(problems: int) -> None:
    """Refuse a posterior where g comes from several solves."""
    if problems > 1:
        raise InputError(
            "posterior needs one channel of a real signal, and a factor other than both"
        )


def describe_posterior(
    theta: np.ndarray, y: np.ndarray, solution: Solution, margin: int
) -> JumpPosterior:
    """`margin` grid points at each end have no column in Θ. There g is zero."""
    support, covariance = solution.support, solution.covariance
    if support is None or covariance is None:
        support, covariance = np.zeros(0, int), np.zeros((0, 0))
    order = np.argsort(support)
    return JumpPosterior(
        theta=np.pad(theta, [(0, 0), (margin, margin)]),
        y=y,
        mean=np.pad(solution.mean, margin),
        std=np.pad(solution.std, margin),
        support=support[order] + margin,
        covariance=covariance[np.ix_(order, order)],
    )
