"""Draw the pictures of docs/paper.md, and print the figures that its text quotes.

Usage: python scripts/draw_paper_method.py
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from fourier_edges.core.types import Data
from fourier_edges.detectors.grid import make_grid
from fourier_edges.detectors.methods import METHODS
from fourier_edges.model.concentration import MU
from fourier_edges.model.frame import sum_fourier_series
from fourier_edges.model.waveform import Waveform, design_waveform
from fourier_edges.problems.noise import add_noise
from fourier_edges.problems.paper import f2
from fourier_edges.problems.sampling import quadratic
from fourier_edges.report.style import TRUTH, apply_theme, choose_colour

PICTURES = Path(__file__).resolve().parents[1] / "docs" / "pictures"
M = J = 128  # as in the benchmark's copy of the paper's experiments
NOISE = 0.001  # low enough for the curves to be legible, and high enough to show in the solutions
FINE_J = 1024  # of the grid on which curves are drawn
BLUE, GREY = choose_colour("sbl"), "#999999"


def make_figure(**options: object) -> tuple[Figure, np.ndarray]:
    """Return a figure with two panels side by side."""
    figure = Figure(figsize=(8, 2.7), layout="constrained")
    return figure, figure.subplots(1, 2, **options)


def draw_samples(modes: np.ndarray, samples: np.ndarray, model: Waveform) -> Figure:
    figure, (left, right) = make_figure()
    left.semilogy(modes, np.abs(samples), ".", color=TRUTH, markersize=3)
    left.set(title="The samples", xlabel="frequency λ", ylabel="size of the sample")
    x = make_grid(FINE_J)
    series = sum_fourier_series(model.frame.fit_coefficients(samples), FINE_J)
    right.plot(x, f2()(x), color=TRUTH, linewidth=1, label="signal")
    right.plot(x, series, color=BLUE, linewidth=1, label="series")
    right.set(title="Their Fourier series", xlabel="x", ylabel="signal")
    right.legend(loc="lower left", handlelength=1)
    return figure


def draw_factor(modes: np.ndarray, samples: np.ndarray, model: Waveform) -> Figure:
    figure, (left, right) = make_figure()
    left.plot(modes, np.abs(model.factor), ".", color=TRUTH, markersize=3)
    left.set(title="The concentration factor", xlabel="frequency λ", ylabel="size of σ")
    series = sum_fourier_series(model.frame.fit_coefficients(model.factor * samples), FINE_J)
    right.plot(make_grid(FINE_J), series, color=BLUE, linewidth=1, label="series")
    right.plot(*f2().edges(), "o", color=TRUTH, fillstyle="none", label="true jump")
    right.set(title="The series of the weighted samples", xlabel="x", ylabel="height")
    right.legend(loc="upper right")
    return figure


def draw_theta(model: Waveform) -> Figure:
    figure, (left, right) = make_figure()
    left.plot(make_grid(FINE_J), sum_fourier_series(model.kernel, FINE_J), color=BLUE, linewidth=1)
    left.set(title="The waveform of a unit jump at 0", xlabel="x", ylabel="height")
    left.set_xlim(-0.25, 0.25)
    theta = model.compute_theta(make_grid(J)[1:-1])
    limit = np.abs(theta).max()
    extent = (-1, 1, len(theta), 0)
    image = right.imshow(theta, cmap="RdBu", vmin=-limit, vmax=limit, extent=extent, aspect="auto")
    right.set(title="The matrix Θ", xlabel="location of the jump (column)", ylabel="row")
    right.set_xticks([-1, -0.5, 0, 0.5, 1])
    right.grid(False)
    figure.colorbar(image, label="entry")
    return figure


def solve_for_jumps(
    modes: np.ndarray, samples: np.ndarray, method: str, **options: float
) -> np.ndarray:
    """Return the jump function that a method finds, and print its error."""
    data = Data(modes, samples[:, None], real=True)
    # Without the refit, the answer is the solver's own, as in the paper.
    jump = METHODS[method].bind(method, {"refit": False, **options})(data, J).jump[:, 0]
    location, height = f2().edges()
    true_jump = np.zeros(jump.size)
    true_jump[np.searchsorted(make_grid(J), location)] = height
    error = np.linalg.norm(jump - true_jump) / np.linalg.norm(true_jump)
    print(
        f"{method} {options}: {np.count_nonzero(jump)} non-zero entries, relative error {error:.3f}"
    )
    return jump


def draw_solutions(modes: np.ndarray, samples: np.ndarray) -> Figure:
    figure, panels = make_figure(sharey=True)
    x, (location, height) = make_grid(J), f2().edges()
    titles = {"l1": "ℓ1 regularisation", "sbl": "Sparse Bayesian learning"}
    for axes, (method, title) in zip(panels, titles.items(), strict=True):
        jump = solve_for_jumps(modes, samples, method)
        found, colour = np.flatnonzero(jump), choose_colour(method)
        axes.axhline(0, color=GREY, linewidth=0.5)
        axes.vlines(x[found], 0, jump[found], color=colour, linewidth=1)
        axes.plot(x[found], jump[found], ".", color=colour, label="non-zero entry of g")
        axes.plot(location, height, "o", color=TRUTH, fillstyle="none", label="true jump")
        axes.set(title=title, xlabel="x", xlim=(-1, 1))
        axes.legend(loc="upper right")
    panels[0].set_ylabel("height")
    return figure


def main() -> None:
    apply_theme()
    rng = np.random.default_rng(0)
    modes = quadratic(rng, M)
    samples = add_noise(f2().transform(modes), NOISE, rng)
    model = design_waveform(modes, "s2", MU, 0)
    print(f"the frame's order N is {model.frame.order}")
    figures = {
        "samples": draw_samples(modes, samples, model),
        "factor": draw_factor(modes, samples, model),
        "theta": draw_theta(model),
        "solutions": draw_solutions(modes, samples),
    }
    for name, figure in figures.items():
        figure.savefig(PICTURES / f"paper-{name}.png", dpi=150)
    solve_for_jumps(modes, samples, "sbl", floor=0)


if __name__ == "__main__":
    main()
