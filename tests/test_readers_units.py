"""Units of frequency, and the smaller ways in which people's files differ."""

import h5py
import numpy as np
import openpyxl
import pytest
import skrf
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from fourier_edges import InputError, read, readers
from fourier_edges.readers import read_array
from fourier_edges.readers.formats import table

F = np.arange(1.0, 21)
Y = np.exp(-1j * F) / F
ROWS = [f"{f},{y.real},{y.imag}" for f, y in zip(F, Y, strict=True)]


def save_text(path, lines):
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def save_with_unit(folder, unit):
    data = {"frequency": ("n", F, {"units": unit}), "re": ("n", Y.real), "im": ("n", Y.imag)}
    xr.Dataset(data).to_netcdf(folder / "a.nc")
    return folder / "a.nc"


@pytest.mark.parametrize(
    ("unit", "factor", "convention"),
    [
        *[(each, 1e-3, "cycles") for each in ("mHz", "millihertz")],
        *[(each, 1e6, "cycles") for each in ("MHz", "MHZ", "mhz", "1e6 Hz", "10^6 Hz", "1/µs", "Megahertz")],
        *[(each, 1, "cycles") for each in ("s-1", "1/s", "hertz", "s⁻¹", "s^-1", "cycles per second")],
        *[(each, 1e3, "radians") for each in ("rad/ms", "krad/s", "rad ms-1")],
        *[(each, 1, "radians") for each in ("rad s-1", "rad/mm")],
        *[(each, 1, "paper") for each in ("", "1", "a.u.", "1/cm")],
    ],
)  # fmt: skip
def test_a_unit_has_its_meaning_wherever_it_stands(tmp_path, unit, factor, convention):
    named = save_text(tmp_path / "a.csv", [f"frequency ({unit}),re,im", *ROWS])
    for recording in read(save_with_unit(tmp_path, unit)), read(named):
        assert recording.frequencies == pytest.approx(F * factor)
        assert recording.convention == convention


def test_the_flag_tells_milli_from_mega_too(tmp_path):
    path = save_text(tmp_path / "a.csv", ROWS)
    assert read(path, frequency_unit="mHz").frequencies == pytest.approx(F / 1e3)
    assert read(path, frequency_unit="mhz").frequencies == pytest.approx(F * 1e6)
    with pytest.raises(InputError, match="unknown --frequency-unit"):
        read(path, frequency_unit="furlongs")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("frequency (rpm)", "what is the unit 'rpm'"),
        ("time", "holds times"),
        ("time / s", "holds times"),
        ("t (ms)", "holds times"),
        ("wavelength", "1/wavelength"),
        ("lambda [nm]", "1/wavelength"),
    ],
)
def test_what_is_no_known_frequency_is_refused_until_the_user_answers(tmp_path, name, cause):
    path = save_text(tmp_path / "a.csv", [f"{name},re,im", *ROWS])
    with pytest.raises(InputError, match=cause):
        read(path, columns="1,2,3")
    assert read(path, columns="1,2,3", frequency_unit="none").frequencies == pytest.approx(F)


@pytest.mark.parametrize(
    ("unit", "per_cycle"),
    [("rad m-1", 10 * np.pi), ("rad/m", 10 * np.pi), ("mm-1", 0.005), ("cycles cm^-1", 0.05)],
)
def test_a_trajectory_takes_the_same_spellings(tmp_path, unit, per_cycle):
    cycles = np.random.default_rng(0).uniform(-8, 8, (50, 2))
    data = {"trajectory": (("n", "axis"), cycles * per_cycle, {"units": unit})}
    data |= {"re": ("n", np.ones(50)), "im": ("n", np.ones(50))}
    xr.Dataset(data).to_netcdf(tmp_path / "a.nc")
    assert read(tmp_path / "a.nc", field_of_view=200).frequencies == pytest.approx(cycles)


def list_citi(s, axis, form="RI"):
    parts = {"RI": (s.real, s.imag), "MAGANGLE": (abs(s), np.angle(s, deg=True))}
    parts["DBANGLE"] = 20 * np.log10(abs(s)), np.angle(s, deg=True)
    entries = [(i, j) for i in range(s.shape[1]) for j in range(s.shape[1])]
    lines = ["CITIFILE A.01.00", "#NA VERSION", "NAME DATA", f"VAR FREQ MAG {len(s)}"]
    lines += [f"DATA S[{i + 1},{j + 1}] {form}" for i, j in entries] + axis
    for i, j in entries:
        pairs = np.transpose(parts[form], (1, 0, 2, 3))[..., i, j]
        lines += ["BEGIN", *(f"{a},{b}" for a, b in pairs), "END"]
    return lines


LISTED = ["VAR_LIST_BEGIN", *map(str, 1e6 * F), "VAR_LIST_END"]
SEGMENTS = ["SEG_LIST_BEGIN", "SEG 1e6 5e6 5", "SEG 6e6 20e6 15", "SEG_LIST_END"]


@given(st.integers(0, 999), st.integers(1, 2), st.sampled_from(["RI", "MAGANGLE", "DBANGLE"]))
def test_a_citifile_is_read_as_scikit_rf_reads_it(tmp_path_factory, seed, ports, form):
    s = np.random.default_rng(seed).normal(size=(F.size, ports, ports, 2)) @ [0.1, 0.1j]
    path = tmp_path_factory.getbasetemp() / "a.cti"
    (network,) = skrf.io.Citi(str(save_text(path, list_citi(s, LISTED, form)))).networks
    for axis in LISTED, SEGMENTS:
        recording = read(save_text(path, list_citi(s, axis, form)), parameter=f"S{ports}1")
        assert recording.frequencies == pytest.approx(network.f)
        assert recording.samples == pytest.approx(network.s[:, -1, 0])
        assert recording.derivative


def test_a_cut_citifile_is_refused(tmp_path):
    with pytest.raises(InputError, match="truncated"):
        read(save_text(tmp_path / "a.cti", list_citi(Y[:, None, None], LISTED)[:-4]))


def test_a_second_option_line_is_ignored(tmp_path):
    lines = ["# Hz S RI R 50", "# GHz S MA R 75", *(row.replace(",", " ") for row in ROWS)]
    recording = read(save_text(tmp_path / "a.s1p", lines))
    assert (recording.frequencies[0], recording.impedance) == (1, 50)
    assert recording.samples == pytest.approx(Y)
    assert recording.rows.tolist() == list(range(3, 23))


def test_complex_samples_of_exactly_zero_are_kept(tmp_path):
    samples = Y * (F % 3 > 0)
    data = xr.Dataset({"frequency": ("n", F), "samples": ("n", samples)})
    data.to_netcdf(tmp_path / "a.nc", auto_complex=True)
    assert read(tmp_path / "a.nc").samples == pytest.approx(samples)


@pytest.mark.parametrize("size", [512, 1024, 1 << 17])
def test_hdf5_may_begin_with_a_user_block(tmp_path, size):
    with h5py.File(tmp_path / "a.h5", "w", userblock_size=size) as file:
        file["frequency"], file["samples"] = F, Y
    assert read(tmp_path / "a.h5").samples == pytest.approx(Y)


def test_a_workbook_may_have_typeset_minus_signs_and_a_stray_space(tmp_path):
    book = openpyxl.Workbook()
    for row in ["frequency,re,im", *ROWS]:
        book.active.append(row.replace("-", "−").split(","))
    book.active["XFD1048576"] = " "
    book.save(tmp_path / "a.xlsx")
    assert read(tmp_path / "a.xlsx").samples == pytest.approx(Y)


def test_of_two_sets_of_maps_the_first_is_taken(tmp_path):
    maps = np.random.default_rng(0).normal(size=(8, 10, 1, 3, 2, 2)) @ [1, 1j]
    maps.astype("<c8").ravel("F").tofile(tmp_path / "maps.cfl")
    save_text(tmp_path / "maps.hdr", ["# Dimensions", "8 10 1 3 2"])
    assert read_array(tmp_path / "maps.cfl") == pytest.approx(maps[:, :, 0, :, 0], rel=1e-6)


@pytest.mark.parametrize("head", [[], ["response"], ["# the source"]])
@pytest.mark.parametrize("values", [Y, Y.real])
def test_an_array_may_be_one_column_of_text(tmp_path, head, values):
    path = save_text(tmp_path / "a.txt", [*head, *map(str, values)])
    assert read_array(path).ravel() == pytest.approx(values)
    with pytest.raises(InputError, match="a frequency and a sample"):
        read(path)


def test_an_error_names_the_files_own_row_after_dropped_ones(tmp_path):
    lines = ["frequency,re,im,sigma", *(f"{row},0.1" for row in ROWS)]
    lines[2], lines[3], lines[9] = "2,nan,nan,0.1", "3,nan,nan,nan", "9,1,1,nan"
    with pytest.raises(InputError, match="row 10, column 4"):
        read(save_text(tmp_path / "a.csv", lines))


def test_a_table_that_is_too_long_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr(table, "MAX_VALUES", 100)
    monkeypatch.delattr(table, "find_layout")
    with pytest.raises(InputError, match="more than the 100 rows"):
        read(save_text(tmp_path / "a.csv", ROWS * 100))


@pytest.mark.parametrize(
    ("module", "name"), [(readers, "assemble_recording"), (table, "find_layout")]
)
def test_a_bug_is_not_called_a_damaged_file(tmp_path, monkeypatch, module, name):
    monkeypatch.setattr(module, name, None)
    with pytest.raises(TypeError, match="not callable"):
        read(save_text(tmp_path / "a.csv", ROWS))
