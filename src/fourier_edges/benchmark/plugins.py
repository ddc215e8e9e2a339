"""Find a user's function by its import path."""

import importlib
import importlib.util
import inspect
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from fourier_edges.benchmark.identity import plugin_code
from fourier_edges.core.errors import InputError


class Function(NamedTuple):
    """A function with its options. It is a tuple, since Snakemake tracks only plain params."""

    path: str
    options: Mapping[str, Any]
    code: str = ""  # a digest, if the function is the user's

    def call(self, *arguments: Any, **keywords: Any) -> Any:
        try:
            return load_plugin(self.path)(*arguments, **self.options, **keywords)
        except Exception as error:
            raise InputError(f"{self.path} failed: {type(error).__name__}: {error}") from None


class Solver(NamedTuple):
    """A built-in method by name, or a plug-in by its path."""

    kind: str  # the key of the configuration: method, solver, detector or image_detector
    name: str
    options: Mapping[str, Any]
    code: str = ""  # a digest of what it runs beyond the stage's own code
    gridded: bool = False  # whether the answer depends on J
    designs: tuple[str, ...] = ()  # the names of the concentration factors that it uses
    space: Mapping[str, Sequence[Any]] = {}  # the values that its tuning tries, if it is tuned


@cache
def load_plugin(path: str) -> Callable[..., Any]:
    """`package.module:function`, also from the working folder, or `folder/file.py:function`."""
    source, name = _split(path)
    function: Any = getattr(_module(source), name, None)
    if not callable(function):
        raise InputError(f"{source} has no function {name!r}")
    return function


def code_of(path: str) -> str:
    """A hash of the plug-in's file and of the files that it imports from its own project."""
    module = _module(_split(path)[0])
    return plugin_code(Path(module.__file__).resolve(), module.__name__) if module.__file__ else ""


@cache
def plugin_options(function: Callable[..., Any], given: int) -> list[str]:
    """The named parameters that follow the `given` ones."""
    parameters = list(inspect.signature(function).parameters.values())[given:]
    return [p.name for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]


def check_call(
    function: Callable[..., Any], given: tuple[str, ...], options: Mapping[str, Any]
) -> None:
    try:
        inspect.signature(function).bind(*given, **options)
    except TypeError as error:
        call = ", ".join([*given, *(f"{name}=…" for name in options)])
        raise InputError(f"the function cannot be called with ({call}): {error}") from None


def _split(path: str) -> tuple[str, str]:
    source, _, name = path.rpartition(":" if ":" in path else ".")
    if not source or path.endswith(".py"):
        raise InputError(f"{path!r} must look like module:function or file.py:function")
    return source, name


@cache
def _module(source: str) -> ModuleType:
    file = Path(source).expanduser().resolve() if source.endswith(".py") else None
    sys.path.append(str(file.parent if file else Path.cwd()))
    try:
        if not file:
            return importlib.import_module(source)
        spec: Any = importlib.util.spec_from_file_location(
            f"_plugin_{file.stem.replace('.', '_')}", file
        )
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot import {source}: {type(error).__name__}: {error}") from None
