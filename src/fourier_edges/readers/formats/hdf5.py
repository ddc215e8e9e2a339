"""MATLAB v7.3, fastMRI and plain HDF5 files."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path

import h5py
import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers.formats.mrd_header import Encoding
from fourier_edges.readers.limits import MAX_ARRAY_BYTES, check_size
from fourier_edges.readers.recording import Options
from fourier_edges.readers.settings import ATTRIBUTES, CENTRED
from fourier_edges.readers.variable import Contents, Variable, is_complex, wrap_array


def read_hdf5(path: Path, options: Options, files: ExitStack) -> Contents:
    file = files.enter_context(h5py.File(path, locking=False))
    variables = [wrap_array(name, file.attrs[name]) for name in ATTRIBUTES if name in file.attrs]

    def visit(name: str, item: h5py.HLObject) -> None:
        if isinstance(item, h5py.Dataset) and _holds_values(name, item):
            shape = item.shape[::-1] if "MATLAB_class" in item.attrs else item.shape
            unit = str(np.asarray(item.attrs.get("units", "")).astype(str))
            text = _read_matlab_class(item) == "char" or item.dtype.kind in "SO"
            name, load = name.replace("/", "."), partial(_load_values, item)
            variables.append(
                Variable(name, shape, is_complex(item.dtype), load, unit, ignorable=text)
            )

    file.visititems(visit)
    marks = {*file, *file.attrs} & {
        "ismrmrd_header",
        "reconstruction_rss",
        "reconstruction_esc",
        "acquisition",
    }
    if "kspace" in file and marks and file["kspace"].ndim in (3, 4):  # fastMRI
        variables = [each for each in variables if each.name == "kspace"]
        axes = "slice,coil,x,y" if file["kspace"].ndim == 4 else "slice,x,y"
        if "ismrmrd_header" in file:
            variables += Encoding(file["ismrmrd_header"][()]).fields_of_view()
        return Contents(variables, settings={"axes": axes, **CENTRED})
    return Contents(variables)


def _read_matlab_class(item: h5py.Dataset) -> str:
    return str(np.asarray(item.attrs.get("MATLAB_class", "")).astype(str))


def _holds_values(name: str, item: h5py.Dataset) -> bool:
    """MATLAB keeps its own records under #refs#, and stores an empty array as its shape."""
    special = {"MATLAB_empty", "MATLAB_object_decode"}.intersection(item.attrs)
    return not (
        name.startswith("#") or special or _read_matlab_class(item) == "cell" or not item.size
    )


def _load_values(item: h5py.Dataset) -> np.ndarray:
    check_size(item.nbytes, MAX_ARRAY_BYTES, f"bytes of {item.name!r}")
    if not (item.id.get_storage_size() or item.is_virtual):
        raise InputError(f"{item.name!r} was never written")
    values = np.asarray(item[()])
    if _read_matlab_class(item) == "char":
        return np.array("".join(map(chr, values.ravel())))
    return values.T if _read_matlab_class(item) else values  # MATLAB's axes are stored in reverse
