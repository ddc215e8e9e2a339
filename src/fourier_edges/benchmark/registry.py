"""Every solver: the built-in methods by the data that they take, users' plug-ins and releases."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fourier_edges.benchmark import commands, reconstructors, releases
from fourier_edges.benchmark import config as settings
from fourier_edges.benchmark.adapters import list_model_options, select_model_options
from fourier_edges.benchmark.catalogue import find_factors
from fourier_edges.benchmark.code_digests import digest_file, get_import_path
from fourier_edges.benchmark.factors import name_designs, resolve_options
from fourier_edges.benchmark.kinds import KINDS, Kind
from fourier_edges.benchmark.plugins import (
    IN_CONDA,
    Solver,
    digest_function,
    list_parameters,
    load_plugin,
)
from fourier_edges.benchmark.stages.design import preload_models
from fourier_edges.core.checks import check_numbers
from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name, list_keyword_options, load_function
from fourier_edges.detectors.methods import METHODS, SPARSE, Method
from fourier_edges.solvers.peers import PEERS

PEAKS = "fourier_edges.benchmark.line_rival:find_peaks"
ADAPTIVE = (
    "edge-adaptive"  # the paper's Algorithm 4, which reconstructs from another solver's edges
)


def _list_reconstructors(functions: Mapping[str, str]) -> dict[str, Method]:
    return {name: Method(f"{reconstructors.__name__}:{each}") for name, each in functions.items()}


METHODS_BY_DATA: dict[str, Mapping[str, Method]] = {  # ours comes first
    "signals": METHODS,
    "images": {
        "sbl-image": Method("fourier_edges.api.images:detect_image"),
        "tv-subpixel": Method("fourier_edges.detectors.rivals.tv_subpixel:detect_by_tv_subpixel"),
        "tv-anatomy": Method(  # the same, at its best single setting on scans of people
            "fourier_edges.detectors.rivals.tv_subpixel:detect_by_tv_subpixel",
            defaults={"weight": 0.05, "blur": 0.9, "threshold": 0.08},
        ),
        "ls-canny": Method("fourier_edges.benchmark.oracles:ls_canny"),
        "tv-canny": Method("fourier_edges.benchmark.oracles:tv_canny"),
    },
    "lines": {
        "gridless": Method("fourier_edges.api.lines:detect_line"),
        "windowed": Method(PEAKS, defaults={"beta": 6.0}),
        "windowed-sharp": Method(PEAKS, defaults={"beta": 3.0}),
        "peeled": Method("fourier_edges.benchmark.line_rival:find_layers"),
    },
    "the reconstruction of signals": _list_reconstructors(
        {
            "gridless": "by_gridless",
            "frame": "by_frame",
            "tv": "by_tv",
            "gsbl": "by_gsbl",
            ADAPTIVE: "between_edges",
        }
    ),
    "the reconstruction of images": _list_reconstructors(
        {
            "sbl-image": "image_by_contours",
            "ls-image": "image_by_least_squares",
            "tv-image": "image_by_tv",
            ADAPTIVE: "image_between_contours",
        }
    ),
    "timed problems": {
        "gridless": METHODS["gridless"],
        # These are timed without the test against the noise, and so without its options.
        **{name: replace(METHODS[name], defaults={"refit": True}) for name in ("sbl-fast", "sbl")},
        **{name: Method(get_import_path(function)) for name, (function, _) in PEERS.items()},
    },
}
TIMED = [  # the functions of all timed solvers
    path
    for method in METHODS_BY_DATA["timed problems"].values()
    for path in filter(None, [method.detector, method.solver])
]
# The optional module that a method imports.
NEEDS = {"ls-canny": "skimage", "tv-canny": "skimage", "changepoint": "ruptures"}
PUBLIC = {  # the key of a plug-in for these data, and the public function that is one
    "signals": ("detector", "detect"),
    "images": ("image_detector", "detect_image"),
    "lines": ("line_detector", "detect_line"),
}
SWEPT = [kind for kind in KINDS.values() if kind.tuning]  # the kinds that a solver can join


def check_entry(config: settings.Config, name: str) -> None:
    """Refuse an entry of `solvers` that suits none of the kinds of problem that it could join."""
    errors = []
    for kind in (kind for kind in SWEPT if takes_kind(config, kind, name)):
        try:
            resolve_solver(config, kind, name, {})
            return
        except InputError as error:
            errors.append(error)
    if edges := config.solvers[name].edges:
        errors.append(InputError(f"it is no reconstruction that can take the edges of {edges}"))
    raise errors[0] if errors else InputError("it is no solver for any kind of sweep")


def takes_kind(config: settings.Config, kind: Kind, name: str) -> bool:
    """Whether a solver takes this kind of problem."""
    key, source = _find_source(config, name)
    entry = config.solvers.get(name) or settings.Solver(method=name)
    if entry.edges and not (
        kind.base and entry.edges != name and takes_kind(config, kind.base, entry.edges)
    ):
        return False
    if key == "method":
        method = METHODS_BY_DATA[kind.takes].get(source)
        if (
            method and kind.base and source != ADAPTIVE
        ):  # with a detector's options, it is the detector
            return entry.options.keys() <= set(list_parameters(load_function(method.detector), 3))
        return bool(method)
    if key == "release":
        return kind.takes in PUBLIC and releases.offers_function(source, PUBLIC[kind.takes][1])
    return kind.takes_commands if key == "command" else key in kind.adapters


def resolve_solver(
    config: settings.Config, kind: Kind, name: str, options: Mapping[str, Any]
) -> Solver:
    """All that a job needs to run a solver with further `options`, which are checked here."""
    solver = _find_solver(config, kind, name)
    solver = solver._replace(options={**solver.options, **options})
    if solver.kind == "command":
        return _resolve_command(solver, config.solvers[name])
    adapt = kind.adapters[solver.kind]
    solver = solver._replace(adapter=get_import_path(adapt))
    if _takes_our_factors(kind, solver):
        solver = solver._replace(factors=find_factors(config, solver.options.get("factor")))
    if solver.kind == "method" and kind.takes == "signals":
        METHODS[solver.name].bind(solver.name, resolve_options(solver))  # refuses a bad option
    elif solver.kind == "method":
        check_numbers(solver.name, solver.options, load_function(solver.functions[0]))
    adapt(solver, {})  # refuses a function that cannot be called so
    if kind.takes == "signals" and (solver.kind == "solver" or SPARSE in solver.functions):
        solver = _add_designs(solver)
    paths = filter(None, [solver.adapter, *solver.functions, solver.screen, solver.preload])
    return solver._replace(code=" ".join(map(digest_function, paths)))


def _takes_our_factors(kind: Kind, solver: Solver) -> bool:
    """A plug-in's own option `factor` means what the plug-in likes."""
    if solver.kind == "solver":
        return "factor" in select_model_options(load_plugin(solver.name), {"factor": None})
    return solver.kind == "method" and kind.takes == "signals"


def _resolve_command(solver: Solver, entry: settings.Solver) -> Solver:
    commands.check_command(solver, has_environment=bool(entry.conda))
    adapter = get_import_path(commands.answer_block)
    files = commands.list_files(solver.name, Path(solver.folder), entry.sources)
    return solver._replace(
        adapter=adapter, code=" ".join([digest_function(adapter), *map(digest_file, files)])
    )


def _add_designs(solver: Solver) -> Solver:
    """A solver of the paper's model Θg ≈ y, with the concentration factors that its jobs load."""
    options = solver.options
    if solver.kind == "solver":  # a plug-in, which may have options of its own
        options = select_model_options(load_plugin(solver.name), options)
    return solver._replace(designs=name_designs(options), preload=get_import_path(preload_models))


def list_options(config: settings.Config, kind: Kind, name: str) -> list[str]:
    """The names of the options that a solver takes."""
    solver = _find_solver(config, kind, name)
    if solver.kind == "method" and kind.takes == "signals":
        functions = map(load_function, METHODS[solver.name].functions)
        return [option for function in functions for option in list_keyword_options(function)]
    if solver.kind == "command":
        return commands.list_placeholders(solver.name)
    options = list_parameters(load_plugin(solver.functions[0]), 2)
    if solver.kind == "solver":  # it also takes those of the paper's model
        return options + list_model_options()
    return options


def find_tuning_space(config: settings.Config, kind: Kind, name: str) -> dict[str, Sequence[Any]]:
    """The values that tuning tries for each option of a solver.

    A name such as `gridless` serves several kinds, and each tunes the options that it takes. An
    option that no kind takes is kept too, so that it is refused by name.
    """
    if _find_solver(config, kind, name).name == ADAPTIVE:
        has_own = name in config.tuning.spaces and takes_kind(config, kind, name)
        name = name if has_own else ADAPTIVE
    taken = {
        other.name: list_options(config, other, name)
        for other in SWEPT
        if takes_kind(config, other, name)
    }
    return {
        option: values
        for option, values in config.tuning.spaces.get(name, {}).items()
        if option in taken[kind.name] or not any(option in each for each in taken.values())
    }


def _find_source(config: settings.Config, name: str) -> tuple[str, str]:
    """The key of a solver's entry, such as `method` or `detector`, and its value."""
    built_in = {method: None for kind in SWEPT for method in METHODS_BY_DATA[kind.takes]}
    check_name("solver", name, {**built_in, **config.solvers})
    entry = config.solvers.get(name) or settings.Solver(method=name)
    [(key, source)] = entry.model_dump(exclude=settings.SETTINGS, exclude_none=True).items()
    if key == "method":
        check_name("method", source, built_in)
    return key, IN_CONDA + source if entry.conda and key != "command" else source


def _find_solver(config: settings.Config, kind: Kind, name: str) -> Solver:
    """A solver as its entry gives it. Timing knows only the built-in methods."""
    methods = METHODS_BY_DATA[kind.takes]
    entry = config.solvers.get(name) or settings.Solver(method=name)
    edges = entry.edges or ""
    if kind.takes == "timed problems":
        check_name("timed solver", name, methods)
        key, source, options = "method", name, {}
    elif takes_kind(config, kind, name):
        key, source = _find_source(config, name)
        options = entry.options
    elif kind.base and takes_kind(config, kind.base, name):
        key, source, options, edges = "method", ADAPTIVE, {}, name
    else:
        raise InputError(f"{name} is no solver for {kind.takes}")
    if key == "method":
        method = methods[source]
        functions = tuple(filter(None, [method.detector, method.solver]))
        solver = Solver(
            key, source, options, functions=functions, defaults=method.defaults, edges=edges
        )
        if kind.takes != "signals":
            return solver
        return solver._replace(gridded=method.gridded, screen=method.screen or "")
    if key == "command":
        return Solver(key, source, options, folder=str(entry.folder))
    if key == "release":
        key, function = PUBLIC[kind.takes]
        source, chosen = releases.wrap_as_plugin(source, function)
        options = options | chosen
    return Solver(
        key,
        source,
        options,
        functions=(source,),
        gridded=key == "solver",
        edges=edges,
        trained=name if entry.train else "",
    )
