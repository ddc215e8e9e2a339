"""Find functions by import path, and check names and options before anything runs."""

import difflib
import importlib
import inspect
from collections.abc import Callable, Iterable
from typing import Any

from fourier_edges.core.errors import InputError


def load_function(path: str) -> Callable[..., Any]:
    """The function named by `package.module:function`."""
    module, _, name = path.partition(":")
    return getattr(importlib.import_module(module), name)


def check_name(kind: str, name: object, known: Iterable[str]) -> None:
    """Refuse a `name` that is not among `known`, and suggest the nearest."""
    known = list(known)
    if name not in known:
        close = difflib.get_close_matches(str(name), known, n=1)
        hint = f" (did you mean {close[0]!r}?)" if close else ""
        raise InputError(
            f"unknown {kind} {name!r}{hint}; choose from: {', '.join(known) or 'none'}"
        )


def list_keyword_options(function: Callable[..., Any]) -> list[str]:
    """The names of a function's keyword-only parameters."""
    parameters = inspect.signature(function).parameters.values()
    return [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]
