"""Turn the names of a configuration into import paths, options and hashes of their code."""

from collections.abc import Mapping
from typing import Any

from fourier_edges.benchmark.adapters import bind_detector
from fourier_edges.benchmark.config import Config, Signal, Solver
from fourier_edges.benchmark.generate import draw_signal, generator
from fourier_edges.benchmark.identity import own_code
from fourier_edges.benchmark.plugins import load_plugin, plugin_code, plugin_options
from fourier_edges.detectors.methods import METHODS, SPARSE
from fourier_edges.naming import check_name, load, options_of

FAMILIES = "random", "pieces", "smooth", "kinks", "crowded", "texture", "blurred", "pair"
SIGNALS = {
    **{name: f"fourier_edges.problems.paper:{name}" for name in ("f1", "f2", "f3")},
    **{name: f"fourier_edges.problems.families:{name}" for name in FAMILIES},
}


def signal_spec(config: Config, name: str) -> dict[str, Any]:
    check_name("signal", name, {**SIGNALS, **config.signals})
    entry = config.signals.get(name) or Signal(family=name)
    if entry.function:
        load_plugin(entry.function)
        path, code = entry.function, plugin_code(entry.function)
    else:
        check_name("family", entry.family, SIGNALS)
        path = SIGNALS[str(entry.family)]
        code = own_code(path)
    spec = {"function": path, "options": entry.options, "code": code}
    draw_signal(spec, generator(config.seed, "signal", name, 0))  # fails now, if it ever will
    return spec


def solver_spec(config: Config, name: str, swept: Mapping[str, Any]) -> dict[str, Any]:
    """A solver with those of the `swept` options that it takes."""
    check_name("solver", name, {**METHODS, **config.solvers})
    entry = config.solvers.get(name) or Solver(method=name)
    spec = entry.model_dump(include={"method", "solver", "detector"}, exclude_none=True)
    if plugin := entry.solver or entry.detector:
        paths = [SPARSE] if entry.solver else []
        accepted, code = plugin_options(load_plugin(plugin), 2), [plugin_code(plugin)]
        spec |= {"model": bool(entry.solver), "gridded": bool(entry.solver)}
    else:
        check_name("method", entry.method, METHODS)
        method = METHODS[str(entry.method)]
        paths, accepted, code = [path for path in (method.detector, method.solver) if path], [], []
        spec |= {"model": bool(method.solver) or entry.method == "frame", "gridded": method.gridded}
    accepted += [option for path in paths for option in options_of(load(path))]
    spec["options"] = entry.options | {
        key: value for key, value in swept.items() if key in accepted
    }
    bind_detector(spec)
    return spec | {"code": code + list(map(own_code, paths))}
