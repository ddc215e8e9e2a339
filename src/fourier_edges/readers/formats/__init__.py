"""Each format gives the named arrays of a file, and `readers.assemble` decides what they mean.

A format is told from the file's content, and from its name where the content does not say.
"""

import re
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import load_function
from fourier_edges.readers.formats.text import decode_text
from fourier_edges.readers.recording import (
    CARTESIAN_OPTIONS,
    COLUMN_OPTIONS,
    IMAGE_OPTIONS,
    SIGNAL_OPTIONS,
    Options,
)
from fourier_edges.readers.variable import Contents


@dataclass(frozen=True)
class Format:
    name: str
    reader: str  # "module:function", imported when a file needs it
    options: tuple[str, ...]

    @contextmanager
    def open(self, path: Path, options: Options) -> Iterator[Contents]:
        """The arrays can be loaded for as long as the file is open."""
        with ExitStack() as files:
            yield load_function(f"{__package__}.{self.reader}")(path, options, files)


_IMAGE = (*IMAGE_OPTIONS, *CARTESIAN_OPTIONS)
_TABLES = ("decimal", *COLUMN_OPTIONS, *SIGNAL_OPTIONS, *_IMAGE)
_ARRAYS = ("trajectory", *COLUMN_OPTIONS, *SIGNAL_OPTIONS, *_IMAGE)
TABLE = Format("a text table", "table:read_table", _TABLES)
WORKBOOK = Format("an Excel workbook", "workbook:read_workbook", _TABLES)
TOUCHSTONE = Format("a Touchstone file", "touchstone:read_touchstone", SIGNAL_OPTIONS)
CITI = Format("a CITIfile", "citi:read_citi", ("parameter", "frequency_unit"))
NPZ = Format("a NumPy archive", "numpy_files:read_npz", _ARRAYS)
NPY = Format("a NumPy array", "numpy_files:read_npy", _ARRAYS)
MATLAB = Format("a MATLAB file", "matlab:read_matlab", _ARRAYS)
HDF5 = Format("a MATLAB v7.3 or HDF5 file", "hdf5:read_hdf5", _ARRAYS)
NETCDF = Format("a NetCDF file", "netcdf:read_netcdf", _ARRAYS)
BART = Format("a BART file", "bart:read_bart", ("trajectory", *_IMAGE))
ISMRMRD = Format("an ISMRMRD file", "mrd:read_mrd", ("counters", *_IMAGE))

HEAD_BYTES = 65_536  # enough to pass the comments that instruments write
CITI_MARK = re.compile(r"^[ \t]*CITIFILE\b", re.I | re.M)
TOUCHSTONE_SUFFIX = re.compile(r"\.(?:[syzgh](\d+)p|ts)", re.I)
TOUCHSTONE_MARK = re.compile(r"^[ \t]*#[ \t]*[kmg]?hz[ \t]+[syzgh][ \t]+(ri|ma|db)\b", re.I | re.M)
UNSUPPORTED = {  # by the name of a binary file that is none of ours
    r".*\.dat": "Siemens raw data: convert it with siemens_to_ismrmrd",
    r".*\.7": "GE raw data: convert it with ge_to_ismrmrd",
    r".*\.(raw|lab|data)": "Philips raw data: convert it with philips_to_ismrmrd",
    r"fid|rawdata\.job\d": "Bruker raw data: convert it with bruker_to_ismrmrd",
    r".*\.(dcm|ima|nii|nii\.gz|png|jpe?g|tiff?)": "an image, and not its Fourier samples",
    r".*\.(xls|ods|numbers)": "a kind of spreadsheet that is not read: save it as .xlsx or CSV",
    r".*\.(pkl|pickle|ntwk|pt)": "a pickle, which is never loaded: save arrays with numpy.savez",
}


def identify_format(path: Path) -> Format:
    suffix = path.suffix.lower()
    if suffix in (".cfl", ".hdr") or (not path.exists() and Path(f"{path}.cfl").exists()):
        return BART
    if not path.exists():
        raise InputError("no such file")
    if not path.is_file():
        raise InputError("is a folder, not a file" if path.is_dir() else "is not a regular file")
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    if not head:
        raise InputError("is empty")
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with zipfile.ZipFile(path) as archive:
            return WORKBOOK if "xl/workbook.xml" in archive.namelist() else NPZ
    if head.startswith(b"\x93NUMPY"):
        return NPY
    if kind := _identify_hdf5(path):
        return kind
    if head[124:128] in (b"\x00\x01IM", b"\x01\x00MI"):
        return MATLAB
    if head.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05")):
        return NETCDF
    text = decode_text(head)
    for pattern, advice in UNSUPPORTED.items():
        if re.fullmatch(pattern, path.name.lower()) and re.search(r"[\x00-\x08]", text):
            raise InputError(f"looks like {advice}")
    if CITI_MARK.search(text):
        return CITI
    if TOUCHSTONE_SUFFIX.fullmatch(suffix) or TOUCHSTONE_MARK.search(text):
        return TOUCHSTONE
    return TABLE


def _identify_hdf5(path: Path) -> Format | None:
    import h5py

    if not h5py.is_hdf5(path):
        return None
    with h5py.File(path, locking=False) as file:
        if any(f"{name}/xml" in file for name in file if isinstance(file[name], h5py.Group)):
            return ISMRMRD
        netcdf = "_NCProperties" in file.attrs or path.suffix.lower() in (".nc", ".nc4")
    return NETCDF if netcdf else HDF5
