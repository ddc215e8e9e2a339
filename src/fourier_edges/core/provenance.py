"""What a result was computed with."""

import json
import platform
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from fourier_edges.core.storage import FORMAT_VERSION
from fourier_edges.core.version import VERSION

LIBRARIES = (
    "numpy scipy cvxpy clarabel finufft xarray netCDF4 snakemake "
    "scikit-learn fastrvm scikit-image ruptures"
)


@cache
def find_version(library: str) -> str | None:
    """A library's version."""
    try:
        return version(library)
    except PackageNotFoundError:
        return None


def describe_provenance() -> dict[str, str | int]:
    """Attributes for a stored dataset."""
    versions = {"python": platform.python_version(), "fourier-edges": VERSION}
    versions |= {name: version for name in LIBRARIES.split() if (version := find_version(name))}
    return {
        "format_version": FORMAT_VERSION,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": json.dumps(versions),
        "cpu": _name_cpu(),
    }


def _name_cpu() -> str:
    with suppress(OSError, StopIteration), Path("/proc/cpuinfo").open() as lines:
        return next(line.partition(":")[2].strip() for line in lines if "model name" in line)
    return platform.processor() or platform.machine()
