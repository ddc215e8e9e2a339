"""Find a user's function by its import path."""

import importlib
import importlib.util
import inspect
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from fourier_edges.benchmark.code_digests import (
    PACKAGE,
    digest_code,
    digest_plugin,
    get_import_path,
)
from fourier_edges.benchmark.remote import stand_in_for
from fourier_edges.core.errors import FitWarning, InputError

IN_CONDA = "conda!"  # before the path of a function that only its own environment can import


class Function(NamedTuple):
    """A function with its options. It is a tuple, since Snakemake tracks only plain params."""

    path: str
    options: Mapping[str, Any]
    code: str = ""  # its digest

    def call(self, *arguments: Any, **keywords: Any) -> Any:
        """Call it with its options. Any error becomes an `InputError` that names the function."""
        try:
            return load_plugin(self.path)(*arguments, **self.options, **keywords)
        except Exception as error:
            raise InputError(f"{self.path} failed: {type(error).__name__}: {error}") from None


class Solver(NamedTuple):
    """A built-in method by name, or a plug-in by its path."""

    kind: str  # the key of the configuration, such as method or detector
    name: str
    options: Mapping[str, Any]
    code: str = ""  # a digest of its adapter, its functions, its `screen` and its `preload`
    adapter: str = ""  # the path of what turns it into a function from a draw to an answer
    functions: tuple[str, ...] = ()  # the path of its detector, then of any sparse solver
    screen: str = ""  # the path of what then tests its edges against the noise, if anything
    defaults: Mapping[str, Any] = {}  # the options that a built-in method sets itself
    preload: str = ""  # the path of what hands it stored models, if it has `designs`
    gridded: bool = False  # whether the answer depends on J
    designs: tuple[str, ...] = ()  # the names of the concentration factors that it uses
    space: Mapping[str, Sequence[Any]] = {}  # the values that its tuning tries, if it is tuned
    factors: Mapping[str, Sequence[Any]] = {}  # the user's `Factor` for each name that it may use
    edges: str = ""  # the solver whose edges a reconstruction is given
    trained: str = ""  # its entry's name, if it is given a model
    folder: str = ""  # in which a command runs


def load_plugin(path: str) -> Callable[..., Any]:
    """`package.module:function`, also from the working folder, or `folder/file.py:function`.

    `locate_plugin` also gives the form `folder/package.module:function`. Until a plug-in from another
    folder is loaded, imports find the modules beside this one.
    """
    source, name = _split_path(path)
    if source.startswith(IN_CONDA):
        return stand_in_for(_find_file(source), name)
    if not _is_ours(source):
        _FOLDERS.enter(_find_folder(source))
    function: Any = getattr(_import_module(source), name, None)
    if not callable(function):
        raise InputError(f"{source} has no function {name!r}")
    return function


def locate_plugin(path: str, folders: Sequence[Path]) -> str:
    """Put the first of `folders` that holds a plug-in before its path, unless the working folder does."""
    source, name = _split_path(path)
    top = source.partition(".")[0]
    files = [source] if source.endswith(".py") else [f"{top}.py", f"{top}/__init__.py"]
    for folder in Path.cwd(), *folders:
        if not _is_ours(source) and any((folder / file).is_file() for file in files):
            return path if folder == Path.cwd() else f"{folder / source}:{name}"
    return path


def locate_file(path: str, folders: Sequence[Path]) -> Path:
    """A user's file, in the working folder or else in the first of `folders` that holds it."""
    for folder in Path.cwd(), *folders:
        if (found := folder / Path(path).expanduser()).exists():
            return found
    raise InputError(f"there is no file {path}")


@contextmanager
def limit_loading(seconds: float) -> Iterator[None]:
    """End a plug-in that hangs while the plan imports or tries it. Only the main thread can."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(*_: object) -> None:
        raise _OutOfTime

    previous = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, min(seconds, 1e6))  # the longest wait that a system takes
    try:
        yield
    except _OutOfTime:
        raise InputError(
            f"it has not loaded after {seconds:g} s. Does its module wait for something, or start "
            "its work, when it is imported? If it is only slow, raise time_limit"
        ) from None
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


class _OutOfTime(BaseException):
    """It is no `Exception`, so that a plug-in's own handlers let it pass."""


def digest_function(path: str) -> str:
    """The digest of a function of this package, or of a plug-in's file and what that imports."""
    function, source = load_plugin(path), _split_path(path)[0]
    if _is_ours(source):
        return digest_code(get_import_path(function))
    if source.startswith(IN_CONDA):
        return digest_plugin(_find_file(source), _find_file(source).stem)
    module = _import_module(source)
    return (
        digest_plugin(Path(module.__file__).resolve(), module.__name__) if module.__file__ else ""
    )


def call_noting_warnings(
    function: Callable[..., Any], /, *arguments: Any, **keywords: Any
) -> tuple[Any, bool]:
    """A function's result, and whether it warned that the result may be wrong."""
    with warnings.catch_warnings(record=True, action="always", category=FitWarning) as caught:
        result = function(*arguments, **keywords)
    return result, any(issubclass(each.category, FitWarning) for each in caught)


@cache
def list_parameters(function: Callable[..., Any], given: int) -> list[str]:
    """The named parameters that follow the `given` ones."""
    parameters = list(inspect.signature(function).parameters.values())[given:]
    return [p.name for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]


def check_call(
    function: Callable[..., Any], given: tuple[str, ...], options: Mapping[str, Any]
) -> None:
    """Refuse a function that cannot take the `given` arguments and these options."""
    try:
        inspect.signature(function).bind(*given, **options)
    except TypeError as error:
        call = ", ".join([*given, *(f"{name}=…" for name in options)])
        raise InputError(f"the function cannot be called with ({call}): {error}") from None


def _split_path(path: str) -> tuple[str, str]:
    """The module or file of a plug-in's path, and its function's name."""
    source, _, name = path.rpartition(":" if ":" in path else ".")
    if not source or path.endswith(".py"):
        raise InputError(f"{path!r} must look like module:function or file.py:function")
    return source, name


def _find_file(source: str) -> Path:
    """The file of a module that is not imported here."""
    path = Path(source.removeprefix(IN_CONDA)).expanduser()
    return (
        path if path.suffix == ".py" else path.parent / f"{path.name.replace('.', '/')}.py"
    ).resolve()


def _is_ours(source: str) -> bool:
    return source.partition(".")[0] == PACKAGE.name and not source.endswith(".py")


@cache
def _find_folder(source: str) -> Path:
    """The working folder, for a source that names none."""
    return Path(source).expanduser().resolve().parent if "/" in source else Path.cwd()


class _Folders:
    """Keeps the modules of each plug-in's folder apart, since two may have a `helper.py` each."""

    def __init__(self) -> None:
        self._current: Path | None = None
        self._loaded_before: set[str] = set()
        self._set_aside: dict[Path, dict[str, ModuleType]] = {}

    def enter(self, folder: Path) -> None:
        """Make the modules of this folder the ones that imports find."""
        if folder == self._current:
            return
        if self._current:
            self._leave(self._current)
        elif not sys.flags.safe_path and sys.path[0] in ("", str(Path.cwd())):
            del sys.path[0]  # `python -m` put the working folder ahead of every plug-in's
        self._current, self._loaded_before = folder, set(sys.modules)
        sys.modules.update(self._set_aside.pop(folder, {}))
        sys.path.append(str(folder))

    def _leave(self, folder: Path) -> None:
        """Set aside the modules that came from this folder, until it is entered again."""
        new = set(sys.modules) - self._loaded_before
        tops = {name for name in new if _lies_in(sys.modules[name], folder) and not _is_ours(name)}
        own = [name for name in new if name.partition(".")[0] in tops]
        self._set_aside[folder] = {name: sys.modules.pop(name) for name in own}
        if str(folder) in sys.path:
            sys.path.remove(str(folder))


def _lies_in(module: ModuleType, folder: Path) -> bool:
    """Whether a module's file, or a package's folder, is directly in `folder`."""
    spec = getattr(module, "__spec__", None)
    places = spec and (spec.submodule_search_locations or [spec.origin])
    return any(place and Path(place).parent == folder for place in places or ())


_FOLDERS = _Folders()


@cache
def _import_module(source: str) -> ModuleType:
    file = Path(source).expanduser().resolve() if source.endswith(".py") else None
    try:
        if not file:
            return importlib.import_module(Path(source).name)
        spec: Any = importlib.util.spec_from_file_location(
            f"_plugin_{file.stem.replace('.', '_')}", file
        )
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot import {source}: {type(error).__name__}: {error}") from None
