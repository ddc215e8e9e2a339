"""One sweep as analysers and people export it, and files in a bad state."""

import subprocess
import sys

import h5py
import netCDF4
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from fourier_edges import InputError, read

F = np.arange(1, 41) * 1e7
S11 = 0.3 * np.exp(-2j * np.pi * F * 9e-9)
S21 = 0.9 * np.exp(-2j * np.pi * F * 2e-9)
DB, DEGREES = 20 * np.log10(abs(S11)), np.angle(S11, deg=True)


def rows(*columns):
    return [",".join(map("{:.10g}".format, row)) for row in zip(*columns, strict=True)]


def block(name, values):
    table = rows(F, 20 * np.log10(abs(values)), np.angle(values, deg=True))
    return [f"BEGIN {name}_DATA", f"Freq(Hz),{name}(DB),{name}(DEG)", *table, "END", ""]


EXPORTS = {
    "sections": ["!CSV A.01.01", "!Date: 1 May", *block("S21", S21), *block("S11", S11)],
    "traces": [
        "Frequency,S11_Real,S11_Imaginary,S21_Real,S21_Imaginary",
        *rows(F, S11.real, S11.imag, S21.real, S21.imag),
    ],
    "semicolons": [
        "# Version 1.00",
        "freq[Hz];re:Trc1_S11;im:Trc1_S11;",
        *(row.replace(",", ";") + ";" for row in rows(F, S11.real, S11.imag)),
    ],
    "return loss": ["Frequency (MHz),Return Loss (dB),Phase (deg)", *rows(F / 1e6, -DB, DEGREES)],
    "weights": ["Freq (Hz),S11 real,S11 imag,weight", *rows(F, S11.real, S11.imag, F / 1e8)],
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_means_what_touchstone_means(tmp_path, name):
    (tmp_path / "a.csv").write_text("\n".join(EXPORTS[name]) + "\n")
    (tmp_path / "a.s1p").write_text(
        "\n".join(["# Hz S DB R 50", *rows(F, DB, DEGREES), ""]).replace(",", " ")
    )
    found, clean = read(tmp_path / "a.csv"), read(tmp_path / "a.s1p")
    np.testing.assert_allclose(found.frequencies, clean.frequencies)
    np.testing.assert_allclose(found.samples, clean.samples, atol=1e-8)
    for field in "convention", "derivative", "domain", "unit", "impedance":
        assert getattr(found, field) == getattr(clean, field)
    if name in ("sections", "traces"):
        other = read(tmp_path / "a.csv", parameter="S21")
        np.testing.assert_allclose(other.samples, S21, atol=1e-8)
        assert other.impedance is None


def test_minus_infinite_decibels_are_zero(tmp_path):
    (tmp_path / "a.csv").write_text(
        "\n".join(["Freq (Hz),S11 (dB),S11 (deg)", *rows(F, np.r_[-np.inf, DB[1:]], DEGREES), ""])
    )
    np.testing.assert_allclose(read(tmp_path / "a.csv").samples, np.r_[0, S11[1:]], atol=1e-8)


def test_an_empty_column_is_named(tmp_path):
    lines = ["Freq (Hz),S11 (dB),S11 (deg)", *(f"{row}," for row in rows(F, DB)), ""]
    (tmp_path / "a.csv").write_text("\n".join(lines))
    with pytest.raises(InputError, match=r"no values.*S11 \(deg\)"):
        read(tmp_path / "a.csv")


def test_workbooks_and_bare_arrays_are_tables(tmp_path):
    table = pd.DataFrame({"frequency": F, "real": S11.real, "imag": S11.imag})
    table.to_excel(tmp_path / "a.xlsx", index=False, startrow=2, startcol=1)
    np.save(tmp_path / "real.npy", table.values)
    np.save(tmp_path / "complex.npy", np.c_[F, S11])
    np.save(
        tmp_path / "named.npy", table.to_records(index=False).astype([(n, float) for n in table])
    )
    for path in tmp_path.iterdir():
        np.testing.assert_allclose(read(path).frequencies, F)
        np.testing.assert_allclose(read(path).samples, S11)


def test_a_netcdf_file_that_another_program_holds_is_not_called_damaged(tmp_path):
    holder = (
        "import sys, netCDF4; f = netCDF4.Dataset(sys.argv[1], 'w'); f.createDimension('n', 20)\n"
        "for name in 'frequency', 'samples': f.createVariable(name, 'f8', 'n')[:] = range(20)\n"
        "f.sync(); print(flush=True); input()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", holder, tmp_path / "a.nc"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as other:
        other.stdout.readline()
        try:
            assert read(tmp_path / "a.nc").samples.tolist() == list(range(20))
        except InputError as error:
            assert "in use" in str(error)
        other.communicate(b"\n")


def test_a_compound_variable_that_was_never_written_is_no_zeros(tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w", auto_complex=True) as file:
        file.createDimension("n", F.size)
        file.createVariable("frequency", "f8", "n")[:] = F
        file.createVariable("samples", "c16", "n")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["frequency"] = F
        file.create_dataset("samples", F.shape, complex)
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="never written"):
            read(path)


@pytest.mark.parametrize("seed", range(6))
def test_a_damaged_matlab_file_never_crashes_the_process(tmp_path, seed):
    savemat(path := tmp_path / "a.mat", {"scan": {"frequencies": F, "samples": S11}})
    content, rng = np.fromfile(path, np.uint8), np.random.default_rng(seed)
    content[rng.integers(136, 300, 12)] = rng.integers(0, 256, 12)
    content.tofile(path)
    with pytest.raises(InputError, match=r"a\.mat: "):
        read(path)


@pytest.mark.parametrize(
    ("name", "advice"),
    [("meas.dat", "siemens_to_ismrmrd"), ("P1.7", "ge_to_ismrmrd"), ("a.pkl", "never loaded")],
)
def test_a_foreign_format_names_the_way_out(tmp_path, name, advice):
    (tmp_path / name).write_bytes(np.arange(500, dtype="<u4").tobytes())
    with pytest.raises(InputError, match=advice):
        read(tmp_path / name)
