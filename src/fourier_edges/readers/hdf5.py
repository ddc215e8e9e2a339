"""MATLAB v7.3 and plain HDF5 files."""

from functools import partial
from pathlib import Path

import h5py
import numpy as np

from fourier_edges.readers.assemble import assemble
from fourier_edges.readers.limits import MAX_ARRAY_BYTES, check_size
from fourier_edges.readers.recording import Options, Recording
from fourier_edges.readers.settings import ATTRIBUTES
from fourier_edges.readers.variable import Variable, held, is_complex


def read_hdf5(path: Path, options: Options) -> Recording:
    with h5py.File(path, locking=False) as file:
        variables = [held(name, file.attrs[name]) for name in ATTRIBUTES if name in file.attrs]

        def visit(name: str, item: h5py.HLObject) -> None:
            if isinstance(item, h5py.Dataset) and _holds_values(name, item):
                shape = item.shape[::-1] if "MATLAB_class" in item.attrs else item.shape
                load = partial(_load, item)
                unit = str(np.asarray(item.attrs.get("units", "")).astype(str))
                name = name.replace("/", ".")
                text = _matlab_class(item) == "char"
                variables.append(
                    Variable(name, shape, is_complex(item.dtype), load, unit, ignorable=text)
                )

        file.visititems(visit)
        return assemble(variables, options)


def _matlab_class(item: h5py.Dataset) -> str:
    return str(np.asarray(item.attrs.get("MATLAB_class", "")).astype(str))


def _holds_values(name: str, item: h5py.Dataset) -> bool:
    """MATLAB keeps its own records under #refs#, and stores an empty array as its shape."""
    special = {"MATLAB_empty", "MATLAB_object_decode"}.intersection(item.attrs)
    return not (name.startswith("#") or special or _matlab_class(item) == "cell" or not item.size)


def _load(item: h5py.Dataset) -> np.ndarray:
    check_size(item.nbytes, MAX_ARRAY_BYTES, f"bytes of {item.name!r}")
    values = np.asarray(item[()])
    if _matlab_class(item) == "char":
        return np.array("".join(map(chr, values.ravel())))
    return values.T if _matlab_class(item) else values  # MATLAB's axes are stored in reverse
