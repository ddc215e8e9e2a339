"""MATLAB files of versions 5 to 7. Version 7.3 is HDF5."""

import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.io import loadmat, whosmat

from fourier_edges.errors import InputError
from fourier_edges.readers.assemble import assemble
from fourier_edges.readers.limits import MAX_ARRAY_BYTES, MAX_IMAGE_VALUES, check_size
from fourier_edges.readers.recording import Options, Recording
from fourier_edges.readers.variable import Variable, held, is_complex

COMPRESSED = 15  # the type of an element that wraps a variable in zlib


def read_matlab(path: Path, options: Options) -> Recording:
    check_size(sum(_unpacked_sizes(path)), MAX_ARRAY_BYTES, "unpacked bytes")
    with path.open("rb") as file:
        declared = [entry for entry in whosmat(file) if entry[2] not in ("cell", "sparse")]
        for name, shape, _ in declared:
            check_size(math.prod(shape), 3 * MAX_IMAGE_VALUES, f"values of {name!r}")
        content = loadmat(file, variable_names=[name for name, _, _ in declared])
    public = (item for item in content.items() if not item[0].startswith("__"))
    return assemble([v for name, value in public for v in _flatten(name, value)], options)


def _unpacked_sizes(path: Path) -> Iterator[int]:
    """The bytes that each variable declares, which `whosmat` does not give for a struct."""
    with path.open("rb") as file:
        layout = "<II" if file.read(128).endswith(b"IM") else ">II"
        while tag := file.read(8):
            kind, size = struct.unpack(layout, tag)
            end = file.tell() + size
            if end > path.stat().st_size:
                raise InputError("is a truncated MATLAB file")
            if kind == COMPRESSED:
                _, size = struct.unpack(layout, zlib.decompressobj().decompress(file.read(1024), 8))
            yield size
            file.seek(end)


def _flatten(name: str, value: object) -> Iterator[Variable]:
    if not isinstance(value, np.ndarray):
        return
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _flatten(f"{name}.{field}", value.flat[0][field])
    elif value.dtype.kind in "biufU" or (is_complex(value.dtype) and not value.dtype.names):
        yield held(name, value)
