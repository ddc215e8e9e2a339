"""NumPy's .npy arrays and .npz archives. Nothing is unpickled."""

import math
import zipfile
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy

from fourier_edges.core.errors import InputError
from fourier_edges.readers.limits import MAX_ARRAY_BYTES, check_size
from fourier_edges.readers.recording import Options
from fourier_edges.readers.variable import Contents, Variable, is_complex, wrap_array


def read_npy(path: Path, options: Options, files: ExitStack) -> Contents:
    return Contents(_describe_array("array", lambda: path.open("rb")))


def read_npz(path: Path, options: Options, files: ExitStack) -> Contents:
    archive = files.enter_context(zipfile.ZipFile(path))
    members = {m[:-4].removeprefix("./"): m for m in archive.namelist() if m.endswith(".npy")}
    if not members:
        raise InputError("holds no arrays: unpack an archive, or save a spreadsheet as .xlsx")
    return Contents(
        [v for n, m in members.items() for v in _describe_array(n, partial(archive.open, m))]
    )


def _describe_array(name: str, opened: Callable[[], IO[bytes]]) -> list[Variable]:
    with opened() as file:
        old = npy.read_magic(file) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)

    def load() -> np.ndarray:
        if dtype.hasobject:
            raise InputError(f"{name!r} holds pickled objects: save it as an array of numbers")
        check_size(math.prod(shape) * dtype.itemsize, MAX_ARRAY_BYTES, f"bytes of {name!r}")
        with opened() as file:
            return npy.read_array(file, allow_pickle=False)

    if dtype.names and not is_complex(dtype):
        records = load()
        return [wrap_array(f"{name}.{field}", records[field]) for field in dtype.names]
    return [Variable(name, shape, is_complex(dtype), load, ignorable=dtype.kind in "SU")]
