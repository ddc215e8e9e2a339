"""MATLAB files of versions 5 to 7. Version 7.3 is HDF5.

SciPy's reader can crash on a damaged file, so a process of its own turns the file into an archive.
"""

import os
import struct
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from fourier_edges.readers.formats.numpy_files import read_npz
from fourier_edges.readers.limits import MAX_ARRAY_BYTES, check_size
from fourier_edges.readers.recording import Options
from fourier_edges.readers.variable import Contents

COMPRESSED = 15  # the code of such an element
MEMORY = 2**30, 20  # bytes for the process itself, and for each byte that the file declares


def read_matlab(path: Path, options: Options, files: ExitStack) -> Contents:
    size = sum(_list_unpacked_sizes(path))
    check_size(size, MAX_ARRAY_BYTES, "unpacked bytes")
    archive = Path(files.enter_context(tempfile.TemporaryDirectory()), "arrays.npz")
    command = [sys.executable, "-P", "-m", __name__, str(path), str(archive), str(size)]
    settings = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", env=settings)
    if done.returncode:
        raise ValueError((done.stderr.splitlines() or ["the reader crashed"])[-1])
    return read_npz(archive, options, files)


def _list_unpacked_sizes(path: Path) -> Iterator[int]:
    content = np.memmap(path, mode="r").data
    layout, at = "<II" if content[126:128] == b"IM" else ">II", 128
    while at < len(content):
        kind, size = struct.unpack_from(layout, content, at)
        start, at = at + 8, at + 8 + size
        if at > len(content):
            raise ValueError("a variable runs past the end")
        if kind == COMPRESSED:
            head = zlib.decompressobj().decompress(content[start : start + 1024], 8)
            size = struct.unpack(layout, head)[1]
        yield size


def _convert_to_npz(source: str, target: str, size: str) -> None:
    from scipy.io import loadmat

    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY[0] + MEMORY[1] * int(size),) * 2)
    content = loadmat(source, appendmat=False).items()
    arrays: dict[str, Any] = dict(
        v for n, x in content if n[:2] != "__" for v in _flatten_structs(n, x)
    )
    np.savez(target, **{f"./{name}": values for name, values in arrays.items()})


def _flatten_structs(name: str, value: object) -> Iterator[tuple[str, np.ndarray]]:
    if not isinstance(value, np.ndarray):
        return
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _flatten_structs(f"{name}.{field}", value.flat[0][field])
    elif value.dtype.kind in "biufcU":
        yield name, value


if __name__ == "__main__":
    _convert_to_npz(*sys.argv[1:])
