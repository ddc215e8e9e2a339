"""What a result was computed with."""

import json
import platform
from contextlib import suppress
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from fourier_edges.storage import FORMAT_VERSION

LIBRARIES = (
    "fourier-edges numpy scipy cvxpy clarabel finufft xarray netCDF4 snakemake "
    "scikit-learn fastrvm scikit-image"
)


def provenance() -> dict[str, str | int]:
    """Attributes for a stored dataset."""
    versions = {"python": platform.python_version()}
    for name in LIBRARIES.split():
        with suppress(PackageNotFoundError):
            versions[name] = version(name)
    return {
        "format_version": FORMAT_VERSION,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": json.dumps(versions),
        "cpu": _cpu(),
    }


def _cpu() -> str:
    with suppress(OSError, StopIteration), Path("/proc/cpuinfo").open() as lines:
        return next(line.partition(":")[2].strip() for line in lines if "model name" in line)
    return platform.processor() or platform.machine()
