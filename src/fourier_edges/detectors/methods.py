"""The built-in methods by name. A method's code is imported only when it is used."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from fourier_edges.core.checks import check_options
from fourier_edges.core.naming import load_function
from fourier_edges.core.types import Data, Edges
from fourier_edges.solvers import _SOLVERS

SPARSE = "fourier_edges.detectors.paper.sparse:sparse"


@dataclass(frozen=True)
class Method:
    """A detector by import path, with the solver that it applies to Θg ≈ y, if any."""

    detector: str
    solver: str | None = None
    defaults: Mapping[str, Any] = field(default_factory=dict)
    gridded: bool = True  # whether the result depends on J

    def bind(self, name: str, options: Mapping[str, Any]) -> Callable[[Data, int], Edges]:
        """The detector as a function of the data and J, after checking `options`."""
        detector = load_function(self.detector)
        solvers = [load_function(self.solver)] if self.solver else []
        check_options(name, options, detector, *solvers)
        bound = partial(detector, **{**self.defaults, **options})
        return lambda data, J: bound(data, J, *solvers)


METHODS = {
    "gridless": Method("fourier_edges.detectors.gridless.detector:gridless", gridded=False),
    "least-squares": Method("fourier_edges.detectors.rivals.least_squares:least_squares"),
    "changepoint": Method("fourier_edges.detectors.rivals.changepoint:changepoint"),
    "omp": Method("fourier_edges.detectors.rivals.omp:omp"),
    "concentration": Method("fourier_edges.detectors.rivals.concentration:concentration"),
    "frame": Method("fourier_edges.detectors.rivals.concentration:frame"),
    "blasso": Method("fourier_edges.detectors.rivals.blasso:blasso", gridded=False),
    "esprit": Method("fourier_edges.detectors.rivals.esprit:esprit", gridded=False),
    **{
        name: Method(f"fourier_edges.detectors.rivals.variational:{name}")
        for name in ("tv", "tgv", "gsbl")
    },
    "sbl-whitened": Method(SPARSE, _SOLVERS["sbl"], {"refit": True, "whitening": 0.01}),
    **{
        name: Method(SPARSE, path, {"refit": name.startswith(("sbl", "type2"))})
        for name, path in _SOLVERS.items()
    },
}
