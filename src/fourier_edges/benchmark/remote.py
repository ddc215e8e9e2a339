"""Call a function in another Python, through the process of `server.py`."""

import ast
import os
import pickle
import subprocess
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from inspect import Parameter, Signature
from pathlib import Path
from typing import Any, NamedTuple

from fourier_edges.benchmark import server
from fourier_edges.core.errors import FitWarning, InputError
from fourier_edges.model.setup_time import count_time_elsewhere

# As a script, the server would have its own folder and all of our modules on its import path.
START = "import runpy, sys; del sys.path[0]; runpy.run_path(sys.argv.pop(1), run_name='__main__')"


class Remote(NamedTuple):
    """A function that another Python loads."""

    python: str
    source: str  # a module's name, or a file's path
    name: str
    folder: str = ""  # of packages that come before the installed ones

    def ask(self, arguments: Sequence[Any], options: Mapping[str, Any]) -> dict[str, Any]:
        """The reply of `server.answer_call`."""
        process = _start_server(self, os.getpid())
        assert process.stdin and process.stdout
        try:
            pickle.dump(server.pack([arguments, options]), process.stdin, protocol=4)
            process.stdin.flush()
            return server.unpack(pickle.load(process.stdout))
        except (EOFError, OSError):
            _start_server.cache_clear()
            raise RuntimeError(
                f"the solver's own Python ended with exit code {process.wait()}"
            ) from None


@cache
def _start_server(remote: Remote, owner: int) -> subprocess.Popen[bytes]:
    """One server for each `owner` process, with which it ends."""
    paths = filter(None, [remote.folder, os.environ.get("PYTHONPATH")])
    return subprocess.Popen(
        [remote.python, "-c", START, server.__file__, remote.source, remote.name],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
    )


@cache
def stand_in_for(file: Path, name: str) -> Callable[..., Any]:
    """A function that passes its calls to one in the active conda environment, and has its signature."""

    def call(*arguments: Any, **options: Any) -> Any:
        python = Path(os.environ["CONDA_PREFIX"], "bin", "python")
        reply = Remote(str(python), str(file), name).ask(arguments, options)
        if "error" in reply:
            raise RuntimeError(reply["error"])
        count_time_elsewhere(reply["cpu_time"])
        for message in reply["warnings"]:
            warnings.warn(message, FitWarning, stacklevel=2)
        return reply["result"]

    call.__signature__ = _read_signature(file, name)  # type: ignore[attr-defined]
    return call


def _read_signature(file: Path, name: str) -> Signature:
    """From the file's syntax, since what it imports exists only in its own environment."""
    try:
        body = ast.parse(file.read_bytes()).body
    except (OSError, SyntaxError) as error:
        raise InputError(
            f"with `conda`, the function must be in a Python file of yours: {error}"
        ) from None
    found = [each.args for each in body if isinstance(each, ast.FunctionDef) and each.name == name]
    if not found:
        raise InputError(f"{file} has no `def {name}`")
    given = found[-1]
    positional = [*given.posonlyargs, *given.args]
    required = [None] * (len(positional) - len(given.defaults))
    groups = (
        (Parameter.POSITIONAL_OR_KEYWORD, positional, [*required, *given.defaults]),
        (Parameter.VAR_POSITIONAL, [given.vararg], [None]),
        (Parameter.KEYWORD_ONLY, given.kwonlyargs, given.kw_defaults),
        (Parameter.VAR_KEYWORD, [given.kwarg], [None]),
    )
    return Signature(
        [
            Parameter(each.arg, kind, default=default or Parameter.empty)
            for kind, names, defaults in groups
            for each, default in zip(names, defaults, strict=True)
            if each
        ]
    )
