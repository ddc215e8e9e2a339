"""Write files whole or not at all, and check the version of those we read."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

from fourier_edges.core.errors import InputError

FORMAT_VERSION = 1  # of every NetCDF file that the project writes
# A spreadsheet runs a cell that starts with one of these, so no user's text in a CSV file may.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@contextmanager
def write_atomically(path: Path | str) -> Iterator[Path]:
    """A scratch path that takes the place of `path` only if the block completes."""
    path = Path(path).resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid4().hex}.partial")
    try:
        yield scratch
        if scratch.is_file():
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())  # some file systems report a full disk only now
        else:
            shutil.rmtree(path, ignore_errors=True)
        scratch.replace(path)
    except RuntimeError as error:
        if "NetCDF" not in str(error):
            raise
        raise OSError(f"cannot write {path} ({error}): is the disk full?") from None
    finally:
        if scratch.is_dir():
            shutil.rmtree(scratch)
        scratch.unlink(missing_ok=True)


def check_version(path: Path | str, version: object) -> None:
    """Refuse a file that a later release wrote."""
    if int(str(version)) > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this release reads up to version "
            f"{FORMAT_VERSION}: upgrade fourier-edges"
        )
