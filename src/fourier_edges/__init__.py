"""Find the jumps of a piecewise smooth signal from non-uniform Fourier samples.

The public names are those below and `fourier_edges.solvers.solve`. Other modules are internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

from fourier_edges.core.errors import FitWarning, InputError

if TYPE_CHECKING:
    from fourier_edges.api.files import read
    from fourier_edges.api.images import detect_image
    from fourier_edges.api.lines import detect_line
    from fourier_edges.api.plots import plot
    from fourier_edges.api.signals import detect, reconstruct
    from fourier_edges.benchmark.frames import to_frame

__all__ = [
    "FitWarning",
    "InputError",
    "detect",
    "detect_image",
    "detect_line",
    "plot",
    "read",
    "reconstruct",
    "to_frame",
]

# Loaded on first use, so that `--help` and the workflow's jobs start quickly.
_MODULES = {
    "detect": "api.signals",
    "detect_image": "api.images",
    "detect_line": "api.lines",
    "plot": "api.plots",
    "read": "api.files",
    "reconstruct": "api.signals",
    "to_frame": "benchmark.frames",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
