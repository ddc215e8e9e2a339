"""Turn the names of a configuration into import paths, options and hashes of their code."""

from collections.abc import Mapping
from typing import Any

from fourier_edges.benchmark.config import Config, Signal, Solver
from fourier_edges.benchmark.identity import own_code
from fourier_edges.detectors.methods import METHODS
from fourier_edges.naming import check_name, load, options_of

FAMILIES = "random", "pieces", "smooth", "kinks", "crowded", "texture", "blurred", "pair"
SIGNALS = {
    **{name: f"fourier_edges.problems.paper:{name}" for name in ("f1", "f2", "f3")},
    **{name: f"fourier_edges.problems.families:{name}" for name in FAMILIES},
}


def signal_spec(config: Config, name: str) -> dict[str, Any]:
    check_name("signal", name, {**SIGNALS, **config.signals})
    entry = config.signals.get(name) or Signal(family=name)
    check_name("family", entry.family, SIGNALS)
    path = SIGNALS[entry.family]
    return {"function": path, "options": entry.options, "code": own_code(path)}


def solver_spec(config: Config, name: str, swept: Mapping[str, Any]) -> dict[str, Any]:
    """A solver with those of the `swept` options that it takes."""
    check_name("solver", name, {**METHODS, **config.solvers})
    entry = config.solvers.get(name) or Solver(method=name)
    check_name("method", entry.method, METHODS)
    method = METHODS[entry.method]
    paths = [path for path in (method.detector, method.solver) if path]
    accepted = [option for path in paths for option in options_of(load(path))]
    options = entry.options | {key: value for key, value in swept.items() if key in accepted}
    method.bind(entry.method, options)
    return {
        "method": entry.method,
        "options": options,
        "model": method.solver is not None or entry.method == "frame",
        "code": list(map(own_code, paths)),
    }
