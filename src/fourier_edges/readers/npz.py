"""NumPy's .npz archives. Nothing is unpickled."""

import math
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
from numpy.lib import format as npy

from fourier_edges.core.errors import InputError
from fourier_edges.readers.assemble import assemble
from fourier_edges.readers.limits import MAX_ARRAY_BYTES, check_size
from fourier_edges.readers.recording import Options, Recording
from fourier_edges.readers.variable import Variable, is_complex


def read_npz(path: Path, options: Options) -> Recording:
    with zipfile.ZipFile(path) as archive:
        members = [name for name in archive.namelist() if name.endswith(".npy")]
        if not members:
            raise InputError("is a zip archive without NumPy arrays: save a spreadsheet as CSV")
        return assemble([_describe(archive, member) for member in members], options)


def _describe(archive: zipfile.ZipFile, member: str) -> Variable:
    with archive.open(member) as file:
        old = npy.read_magic(file) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    load = partial(_load, archive, member, dtype, math.prod(shape))
    return Variable(member[:-4], shape, is_complex(dtype), load, ignorable=dtype.kind in "SU")


def _load(archive: zipfile.ZipFile, member: str, dtype: np.dtype, size: int) -> np.ndarray:
    if dtype.hasobject:
        raise InputError(f"{member[:-4]!r} holds pickled objects: save it as an array of numbers")
    check_size(size * dtype.itemsize, MAX_ARRAY_BYTES, f"bytes of {member[:-4]!r}")
    with archive.open(member) as file:
        return npy.read_array(file, allow_pickle=False)
