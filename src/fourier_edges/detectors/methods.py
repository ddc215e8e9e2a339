"""The built-in methods for signals, by the names that users give as `method`.

A method is a function of the data and J that returns edges. Its options are its keyword-only
parameters, and its code is imported only when it is used. docs/contributing.md shows how to add one.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fourier_edges.core.checks import check_options
from fourier_edges.core.naming import list_keyword_options, load_function
from fourier_edges.core.types import Data, Edges
from fourier_edges.solvers import _SOLVERS

# The paper's detector, which takes a sparse solver as its third argument.
SPARSE = "fourier_edges.detectors.paper.sparse:detect_with_solver"
SCREEN = "fourier_edges.detectors.screening:screen_edges"
# The floor under a Bayesian solver's noise shrinks its heights, and swamps its error bars.
BAYESIAN: dict[str, Any] = {"refit": True, "fitted_std": True}

Detector = Callable[[Data, int], Edges]


@dataclass(frozen=True)
class Method:
    """Where a method's code is, as import paths of the form `module:function`."""

    detector: str
    solver: str | None = None  # the sparse solver that the detector applies to Θg ≈ y, if any
    defaults: Mapping[str, Any] = field(default_factory=dict)  # options in place of the function's
    gridded: bool = True  # whether the result depends on J
    screen: str | None = SCREEN  # what tests the detector's edges against the noise, if anything

    @property
    def functions(self) -> list[str]:
        """The paths of all that it runs. Their keyword-only parameters are its options."""
        return [path for path in (self.detector, self.solver, self.screen) if path]

    def bind(self, name: str, options: Mapping[str, Any]) -> Detector:
        """Check `options`, and return the method as a function of the data and J alone."""
        check_options(name, options, *map(load_function, self.functions))
        solvers = [load_function(self.solver)] if self.solver else []
        screen = load_function(self.screen) if self.screen else None
        return chain_steps(
            load_function(self.detector), solvers, screen, {**self.defaults, **options}
        )


def chain_steps(
    detector: Callable[..., Edges],
    solvers: Sequence[Callable[..., Any]],
    screen: Callable[..., Edges] | None,
    options: Mapping[str, Any],
) -> Detector:
    """Run the detector and then the screen, each with its own of the `options`."""
    names = list_keyword_options(screen) if screen else []
    of_screen = {name: value for name, value in options.items() if name in names}
    of_detector = {name: value for name, value in options.items() if name not in names}

    def detect(data: Data, J: int) -> Edges:
        edges = detector(data, J, *solvers, **of_detector)
        return screen(data, edges, **of_screen) if screen else edges

    return detect


METHODS = {
    # Ours.
    "gridless": Method(
        "fourier_edges.detectors.gridless.detector:gridless", gridded=False, screen=None
    ),
    # The rivals.
    "least-squares": Method("fourier_edges.detectors.rivals.least_squares:detect_by_gradient"),
    "changepoint": Method("fourier_edges.detectors.rivals.changepoint:detect_by_changepoints"),
    "omp": Method("fourier_edges.detectors.rivals.omp:detect_by_omp"),
    "concentration": Method("fourier_edges.detectors.rivals.concentration:detect_by_concentration"),
    "frame": Method("fourier_edges.detectors.rivals.concentration:detect_by_frame"),
    "blasso": Method("fourier_edges.detectors.rivals.blasso:detect_by_blasso", gridded=False),
    "esprit": Method("fourier_edges.detectors.rivals.esprit:detect_by_esprit", gridded=False),
    "tv": Method("fourier_edges.detectors.rivals.total_variation:detect_by_tv"),
    "tgv": Method("fourier_edges.detectors.rivals.total_variation:detect_by_tgv"),
    "gsbl": Method("fourier_edges.detectors.rivals.gsbl:detect_by_gsbl"),
    "fri": Method("fourier_edges.detectors.rivals.fri:detect_by_fri", gridded=False),
    "ias": Method("fourier_edges.detectors.rivals.ias:detect_by_ias"),
    # The paper's Algorithms 2 and 3 with none of our changes.
    "l1-printed": Method("fourier_edges.detectors.paper.printed:detect_by_printed_l1", screen=None),
    "sbl-printed": Method(
        "fourier_edges.detectors.paper.printed:detect_by_printed_sbl", screen=None
    ),
    # The paper's model, with each sparse solver.
    "sbl-whitened": Method(SPARSE, _SOLVERS["sbl"], BAYESIAN | {"whitening": 0.01}),
    **{
        name: Method(
            SPARSE, path, BAYESIAN if name in ("sbl", "sbl-fast", "type2-l1") else {"refit": False}
        )
        for name, path in _SOLVERS.items()
    },
}
