"""NumPy, MATLAB, HDF5 and NetCDF files."""

import subprocess
import sys
import zipfile

import h5py
import netCDF4
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from fourier_edges import InputError, read
from fourier_edges.readers.formats import matlab

RNG = np.random.default_rng(0)
F = np.arange(-10, 10) + RNG.uniform(-0.2, 0.2, 20)
S = (RNG.normal(size=20) + 1j * RNG.normal(size=20)) / 4
COILS = np.c_[S, 2 * S, 1j * S]
K = np.c_[F, F[::-1]]


def save_npz(path, arrays):
    with path.open("wb") as file:
        np.savez_compressed(file, **arrays)


def save_v5(path, arrays):
    savemat(path, arrays, appendmat=False, do_compression=True, oned_as="column")


def save_struct(path, arrays):
    savemat(path, {"scan": arrays}, appendmat=False)


def save_v73(path, arrays):
    """As MATLAB does: a header, reversed axes, compound complex numbers and UTF-16 text."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in arrays.items():
            text = isinstance(value, str)
            array = np.atleast_2d(np.uint16([*map(ord, value)]) if text else value).T
            if np.iscomplexobj(array):
                array = np.rec.fromarrays([array.real, array.imag], names="real,imag")
            file[f"scan/{name}"] = array
            file[f"scan/{name}"].attrs["MATLAB_class"] = np.bytes_("char" if text else "double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def save_hdf5(path, arrays):
    with h5py.File(path, "w") as file:
        file.update(arrays)


def dataset(arrays):
    return xr.Dataset({k: ([f"n{n}" for n in np.shape(v)], v) for k, v in arrays.items()})


def save_netcdf(path, arrays):
    dataset(arrays).to_netcdf(path, engine="netcdf4", auto_complex=True)


def save_classic(path, arrays):
    parts = {
        k: xr.concat([v.real, v.imag], "re_im") if np.iscomplexobj(v) else v
        for k, v in dataset(arrays).items()
    }
    xr.Dataset(parts).to_netcdf(path, engine="scipy")


WRITERS = [save_npz, save_v5, save_struct, save_v73, save_hdf5, save_netcdf, save_classic]


@pytest.fixture(params=WRITERS)
def load(request, tmp_path):
    def load(arrays, **options):
        request.param(tmp_path / "data.bin", arrays)  # the content tells the format
        return read(tmp_path / "data.bin", **options)

    return load


@pytest.mark.parametrize(
    ("arrays", "options", "samples"),
    [
        ({"frequencies": F, "samples": S, "image": 2 * S}, {}, S),
        ({"K": F, "f_hat": COILS.T}, {}, COILS),
        ({"a": F, "b": COILS}, {}, COILS),
        ({"freq": F, "im": S.imag, "re": S.real}, {}, S),
        ({"freq": F, "magnitude": abs(S), "phase_rad": np.angle(S)}, {}, S),
        ({"freq": F, "samples": S.real}, {}, S.real),
        ({"freq": F, "samples": np.c_[S.real, S.imag]}, {"form": "ri"}, S),
        ({"table": np.c_[F, S.real, S.imag]}, {}, S),
        ({"a": F, "b": S, "c": 2 * S}, {"columns": ["A", "c"]}, 2 * S),
    ],
)
def test_every_container_returns_what_was_saved(load, arrays, options, samples):
    recording = load(arrays, **options)
    np.testing.assert_array_equal(recording.frequencies, F)
    np.testing.assert_allclose(recording.samples, samples)


def test_stored_settings_are_honoured(load):
    stored = {"domain": [0.0, 4.0], "convention": "cycles", "derivative": 1, "noise": 0.25}
    r = load({"frequencies": F, "samples": S, **stored})
    assert (r.domain, r.convention, r.derivative, r.noise) == ((0, 4), "cycles", True, 0.25)


@pytest.mark.parametrize(
    "arrays",
    [
        {"frequencies": K, "samples": COILS},
        {"traj": K.T, "kspace": COILS.T},
        {"kx": K[:, 0], "ky": K[:, 1], "data": COILS},
        {"k": K @ [1, 1j], "data": COILS},
        {"traj": K.reshape(4, 5, 2), "ksp": COILS.T.reshape(3, 4, 5)},
        {"traj": np.c_[K, 0 * F].T.reshape(3, 4, 5), "ksp": COILS.reshape(4, 5, 3)},
    ],
)
def test_every_layout_of_a_trajectory_keeps_samples_with_their_points(load, arrays):
    recording = load(arrays)
    np.testing.assert_array_equal(recording.frequencies, K)
    np.testing.assert_array_equal(recording.samples, COILS)
    assert "cycles-per-fov" in " ".join(recording.notes)


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"frequencies": F, "samples": S[1:]}, "unequal lengths"),
        ({"frequencies": F, "samples": np.where(F[7] == F, np.inf, S)}, "samples.*index 7"),
        ({"a": F, "b": S, "c": S}, "--columns"),
        ({"freq": F, "samples": np.c_[S.real, S.imag]}, "--form"),
        ({"freq": F, "samples": S, "convention": "hertz"}, "stored convention"),
        ({"freq": F, "samples": S, "domain": [1.0, 0.0]}, "stored domain"),
        ({"traj": K / 20, "samples": S}, "--trajectory-units.*--shape"),
        ({"traj": np.c_[K, F**3], "samples": S}, "three-dimensional"),
    ],
)
def test_a_fault_is_named(load, arrays, message):
    with pytest.raises(InputError, match=f"data.bin: .*{message}"):
        load(arrays)


@pytest.mark.parametrize(
    ("units", "edge"), [("cycles-per-pixel", 0.5), ("radians-per-pixel", np.pi)]
)
def test_units_of_a_pixel_are_scaled_by_the_matrix_and_say_so(tmp_path, units, edge):
    arrays = {"traj": K / [16, 32] * edge, "samples": S}
    save_npz(path := tmp_path / "a.npz", arrays)
    with pytest.raises(InputError, match="give --shape"):
        read(path, trajectory_units=units)
    given = read(path, trajectory_units=units, shape=(32, 64))
    save_npz(path, arrays | {"shape": (32, 64), "trajectory_units": units})
    for recording in given, read(path):
        np.testing.assert_allclose(recording.frequencies, K)
        assert recording.shape == (32, 64)
        assert units in recording.notes[0]


@pytest.mark.parametrize("save", WRITERS)
@settings(max_examples=10)
@given(kept=st.floats(0, 0.99))
def test_a_truncated_file_is_refused(tmp_path_factory, save, kept):
    path = tmp_path_factory.getbasetemp() / "cut.bin"
    save(path, {"frequencies": F, "samples": S})
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(InputError, match=r"cut\.bin: "):
        read(path)


def test_netcdf_labels_attributes_and_units_are_honoured(tmp_path):
    coords = {"x": ("x", F, {"units": "MHz"}), "c": ["imag", "real"]}
    data = xr.Dataset({"z": (("x", "c"), np.c_[S.imag, S.real])}, coords, {"derivative": "true"})
    data.to_netcdf(tmp_path / "a.nc")
    recording = read(tmp_path / "a.nc")
    np.testing.assert_allclose(recording.frequencies, F * 1e6)
    np.testing.assert_array_equal(recording.samples, S)
    assert (recording.derivative, recording.convention) == (True, "cycles")


@pytest.mark.parametrize(("dtype", "fill"), [("f8", None), ("f4", -999)])
def test_a_value_that_netcdf_never_wrote_is_missing(tmp_path, dtype, fill):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        file.createDimension("n", None)
        file.createVariable("frequency", "f8", "n")[:] = F
        file.createVariable("samples", dtype, "n", fill_value=fill)[:19] = F[:19].astype(dtype)
    recording = read(tmp_path / "a.nc")
    assert recording.frequencies.tolist() == F[:19].tolist()
    assert "1 missing sample" in " ".join(recording.notes)


def test_a_matlab_element_of_no_known_type_is_refused(tmp_path):
    save_struct(path := tmp_path / "a.mat", {"frequencies": F, "samples": S})
    content = bytearray(path.read_bytes())
    content[content.index(F.tobytes()) - 8] = 200
    path.write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        read(path)


def test_objects_are_not_unpickled(tmp_path):
    np.savez(tmp_path / "a.npz", frequencies=F, samples=S.astype(object))
    with pytest.raises(InputError, match="pickled"):
        read(tmp_path / "a.npz")


def test_a_declared_size_is_refused_before_it_is_allocated(tmp_path, monkeypatch):
    declared = {"frequencies": "<f8", "samples": "<c16"}
    with (
        zipfile.ZipFile(tmp_path / "a.npz", "w") as zipped,
        h5py.File(tmp_path / "a.h5", "w") as h5,
    ):
        for name, dtype in declared.items():
            h5.create_dataset(name, (10**11,), dtype, chunks=(100,))
            with zipped.open(f"{name}.npy", "w") as file:
                header = {"descr": dtype, "fortran_order": False, "shape": (10**11,)}
                np.lib.format.write_array_header_1_0(file, header)
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        file.createDimension("n", 10**11)
        for name in declared:
            file.createVariable(name, "f8", "n", chunksizes=(100,))
    save_v5(tmp_path / "a.mat", {"scan": {"frequencies": np.zeros(10**4)}})
    monkeypatch.setattr(matlab, "MAX_ARRAY_BYTES", 10**4)
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="allowed"):
            read(path)


def test_complex_numbers_that_matlab_itself_wrote_are_read(measured, tmp_path):
    with h5py.File(measured / "formats/complex.mat") as source:
        values, attributes = source["imaginary"][()], dict(source["imaginary"].attrs)
    with h5py.File(tmp_path / "a.mat", "w") as file:
        file["freq"], file["z"] = F[:14], np.concatenate([values, values])
        file["z"].attrs.update(attributes)
    expected = [1, -1, 1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j, 1j]
    assert read(tmp_path / "a.mat").samples.tolist() == 2 * expected


def test_an_archive_needs_no_heavy_library(tmp_path):
    save_npz(tmp_path / "a.npz", {"frequencies": F, "samples": S})
    code = (
        "import sys; from fourier_edges import read; read(sys.argv[1]); "
        "assert not {'h5py', 'netCDF4', 'skrf', 'scipy.io', 'xarray'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path / "a.npz"], check=True)
