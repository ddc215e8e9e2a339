"""Move the atoms by Gauss-Newton steps, with their linear coefficients projected out.

This is variable projection (Golub and Pereyra, 1973) with Kaufman's approximation of the Jacobian.
Derivatives are taken by finite differences, so a shape need not supply any.
"""

from dataclasses import dataclass

import numpy as np

from fourier_edges.detectors.gridless.atoms import Atoms
from fourier_edges.detectors.gridless.posterior import Fit
from fourier_edges.detectors.gridless.shape import WIDTH

NUDGE = 3e-5  # the finite difference, in resolution cells; a smaller one magnifies rounding errors
STRIDE = 2.0  # resolution cells that an atom may move in one step: about where a phase turns over
DAMPING = 5.0  # cells: the spread of a prior that holds a parameter which the data leave free
LENGTHS = (1, 0.4, 0.1)  # the shares of a step that are tried in turn
CONVERGED = 0.05  # the squared length, in standard deviations, of a step that is not worth taking


@dataclass(frozen=True)
class Linearisation:
    """The objective to second order in the atoms' free parameters."""

    free: np.ndarray  # (atom, 4): which of the atoms' parameters are among them
    matrix: np.ndarray  # the Gauss-Newton approximation of the negative Hessian
    gradient: np.ndarray
    step: np.ndarray  # that of Gauss-Newton; a parameter that presses on its limit stays there
    shifts: np.ndarray  # (parameter, channel, column): minus the derivatives of the terms' means


def linearise(fit: Fit) -> Linearisation:
    atoms, channels = fit.atoms, len(fit.mean)
    free = atoms.dictionary.free[atoms.shape]
    owner, axis = np.nonzero(free)
    cells = atoms.resolution[free]
    nudged = atoms.others(atoms.shape[owner], atoms.parameters[owner])
    nudged.parameters[np.arange(owner.size), axis] += NUDGE * cells
    means = np.zeros((len(atoms), channels, atoms.deviations.shape[1]), fit.mean.dtype)
    means[fit.owner, :, fit.term] = fit.mean.T

    def derivatives(rows: slice) -> np.ndarray:
        columns = fit.columns(rows)
        terms = np.zeros((*atoms.deviations.shape, columns.shape[1]), complex)
        terms[fit.owner, fit.term] = columns
        own = means[owner] @ (nudged.transform(rows) - terms[owner]) / cells[:, None, None]
        return own.reshape(-1, columns.shape[1]) / NUDGE

    coordinates, remainder = fit.decompose_beside(derivatives)
    jacobian = remainder[:-channels].reshape(-1, channels * remainder.shape[1])
    weight = 2 * fit.background.share
    matrix = weight * (jacobian @ jacobian.conj().T).real
    damping = (DAMPING * cells) ** -2.0
    matrix += np.diag(damping + 1e-12 * matrix.diagonal())
    gradient = weight * (jacobian @ remainder[-channels:].conj().ravel()).real
    shifts = (coordinates[:-channels] @ fit.inverse).reshape(len(matrix), channels, -1)
    step, moving = np.zeros(gradient.size), ~_presses_on_limit(atoms, gradient)
    step[moving] = np.linalg.solve(matrix[moving][:, moving], gradient[moving])
    return Linearisation(free, matrix, gradient, step, shifts)


def _presses_on_limit(atoms: Atoms, gradient: np.ndarray) -> np.ndarray:
    """Which of the free parameters lie on a limit, beyond which the gradient points."""
    free = atoms.dictionary.free[atoms.shape]
    low, high = atoms.dictionary.limits[atoms.shape].swapaxes(0, 1)
    at_low, at_high = (atoms.parameters <= low)[free], (atoms.parameters >= high)[free]
    return np.where(gradient > 0, at_high, at_low)


def move_atoms(fit: Fit, least: float = CONVERGED) -> Fit:
    """One Gauss-Newton step, shortened until it raises the score.

    A step whose squared length is below `least` is not taken.
    """
    atoms = fit.atoms
    if not len(atoms):
        return fit
    local = linearise(fit)
    free, step = local.free, local.step
    if step @ local.gradient < least:
        return fit

    change, reach = np.zeros(free.shape), STRIDE * atoms.resolution
    change[free] = step
    change = change.clip(-reach, reach)
    change[:, WIDTH] = np.maximum(change[:, WIDTH], -0.6 * atoms.width)
    for length in LENGTHS:
        moved = atoms.others(atoms.shape, atoms.parameters + length * change)
        if crowded := moved.find_crowded():  # they stay, so as not to hold up all the others
            moved.parameters[crowded] = atoms.parameters[crowded]
        trial = Fit(fit.background, moved)
        if trial.score > fit.score:
            return trial
    return fit
