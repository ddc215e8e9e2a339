"""MATLAB files of versions 5 to 7. Version 7.3 is HDF5."""

import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.io import loadmat, whosmat

from fourier_edges.core.errors import InputError
from fourier_edges.readers.assemble import assemble
from fourier_edges.readers.limits import MAX_ARRAY_BYTES, MAX_IMAGE_VALUES, check_size
from fourier_edges.readers.recording import Options, Recording
from fourier_edges.readers.variable import Variable, held

# Codes of the MAT-file format
MATRIX, COMPRESSED = 14, 15
ELEMENT_TYPES = {*range(1, 19)} - {8, 10, 11}
CELL, STRUCT, SPARSE, ARRAY_CLASSES = 1, 2, 5, range(4, 16)
COMPLEX_FLAG = 0x800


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
    content = np.memmap(path, mode="r").data
    layout = "<II" if content[126:128] == b"IM" else ">II"
    for kind, body in _elements(content[128:], layout):
        if kind == COMPRESSED:
            yield struct.unpack(layout, zlib.decompressobj().decompress(body[:1024], 8))[1]
        else:
            _check_matrix(body, layout)
            yield len(body)


def _elements(content: memoryview, layout: str) -> Iterator[tuple[int, memoryview]]:
    while content:
        kind, size = struct.unpack_from(layout, content)
        kind, size = (kind & 0xFFFF, 0) if kind >> 16 else (kind, size)  # data within the tag
        if kind not in ELEMENT_TYPES or 8 + size > len(content):
            raise InputError("is a damaged or truncated MATLAB file")
        yield kind, content[8 : 8 + size]
        content = content[8 + size + (0 if kind == COMPRESSED else -size % 8) :]


def _check_matrix(body: memoryview, layout: str) -> None:
    """Walk a variable that has no checksum: an element of a wrong type would crash SciPy."""
    parts = list(_elements(body, layout))
    if not parts:
        return
    flags = struct.unpack(layout, parts[0][1])[0]
    category, imaginary = flags & 0xFF, bool(flags & COMPLEX_FLAG)
    values = [kind for kind, _ in parts[3:] if kind not in (MATRIX, COMPRESSED)]  # after the name
    if category in (CELL, STRUCT):
        whole = math.prod(np.frombuffer(parts[1][1], f"{layout[0]}u4").tolist()) <= len(body)
    else:
        needed = (3 if category == SPARSE else 1) + imaginary
        whole = category not in ARRAY_CLASSES or len(values) == len(parts) - 3 == needed
    if not whole:
        raise InputError("is a damaged MATLAB file")
    for kind, part in parts:
        if kind == MATRIX:
            _check_matrix(part, layout)


def _flatten(name: str, value: object) -> Iterator[Variable]:
    if not isinstance(value, np.ndarray):
        return
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _flatten(f"{name}.{field}", value.flat[0][field])
    elif value.dtype.kind in "biufcU":
        yield held(name, value)
