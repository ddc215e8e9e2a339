"""Text tables, as tools and people write them."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourier_edges import InputError, read
from fourier_edges.readers.formats import table, text

RNG = np.random.default_rng(0)
F = np.arange(-10, 10) + RNG.uniform(-0.2, 0.2, 20)
S = (RNG.normal(size=20) + 1j * RNG.normal(size=20)) / 4
HEADER = "frequency,real,imag"
DB, DEGREES = 20 * np.log10(abs(S)), np.angle(S, deg=True)


def rows(*columns, style="{:.9e}"):
    return [",".join(map(style.format, row)) for row in zip(*columns, strict=True)]


ROWS = rows(F, S.real, S.imag)


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "data.CSV"

    def load(content, **options):
        content = "\n".join(content) + "\n" if isinstance(content, list) else content
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, **options)

    return load


def assert_clean(recording, samples=S):
    np.testing.assert_allclose(recording.frequencies, F, rtol=1e-6)
    np.testing.assert_allclose(recording.samples, samples, rtol=1e-6)


@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,", "|.", ",,"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    above=st.sampled_from([[], ["sep=;"], ["Mesuré à 20 °C", ""], ["Points,20"], ["# 1 2 3"]]),
    header=st.sampled_from([[], [HEADER], ["FREQ,Re,Im"], ["a,b,c"], [HEADER, "[1/m],[V],[V]"]]),
    quoted=st.booleans(),
    trailing=st.booleans(),
)
def test_the_way_of_saving_does_not_change_the_values(
    load, encoding, marks, newline, above, header, quoted, trailing
):
    delimiter, decimal = marks
    style = '"{}"' if quoted or delimiter == decimal else "{}"
    lines = [
        delimiter.join(style.format(cell.replace(".", decimal)) for cell in line.split(","))
        + delimiter * trailing
        for line in [*header, *ROWS[:5], ",,", *ROWS[5:]]
    ]
    assert_clean(load(newline.join([*above, *lines]).encode(encoding)))


@pytest.mark.parametrize(
    "lines",
    [
        [row.replace("-", "−") for row in ROWS],
        [row.replace("e", "D") for row in ROWS],
        [f"{f} {s.real} {'+-'[int(s.imag < 0)]} {abs(s.imag)}i" for f, s in zip(F, S, strict=True)],
        ["k,F(k)", *(f"{f},{s}".replace("j", "I") for f, s in zip(F, S, strict=True))],
        ["Im F(k),k,Re F(k)", *rows(S.imag, F, S.real)],
        ["freq,|S|,Phase (°)", *rows(F, abs(S), DEGREES)],
        ["freq,amplitude,phase", *rows(F, abs(S), DEGREES)],
        ["freq,amplitude,phase", *rows(F, abs(S), np.angle(S))],
        ["freq,gain_dB,angle_rad", *rows(F, DB, np.angle(S))],
        ["freq,mag,phase", "-,dB,deg", *rows(F, DB, DEGREES)],
        ["% k  Mag (dB)  Phase (deg)", *(row.replace(",", " ") for row in rows(F, DB, DEGREES))],
        ["f,Q,I", *rows(F, S.imag, S.real)],
        ["BEGIN CH1_DATA", HEADER, *ROWS, "END"],
        ["20", *ROWS],
        ["2024 sweep results", "# magnitude and phase", *(row.replace(",", " ") for row in ROWS)],
        [f"label,{HEADER},remark", *(f"a,{row}," for row in ROWS)],
    ],
)
def test_spellings_of_the_same_samples_agree(load, lines):
    assert_clean(load(lines))


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"frequency": F, "real": S.real, "imag": S.imag}),
        pd.DataFrame({"frequency": F, "samples": S}),
        pd.DataFrame({"a": F, "b": S.real, "c": S.imag}),
        pd.DataFrame(np.c_[F, S.real, S.imag]),
    ],
)
@pytest.mark.parametrize("index", [True, False])
def test_the_labels_that_pandas_writes_are_not_data(load, frame, index):
    assert_clean(load(frame.to_csv(index=index)))


def test_numpy_complex_columns_are_channels(tmp_path):
    np.savetxt(tmp_path / "a.txt", np.c_[F, S, 2 * S])
    assert_clean(read(tmp_path / "a.txt"), np.c_[S, 2 * S])


def test_channels_pair_by_name_and_noise_is_kept(load):
    lines = ["f,re_a,re_b,im_b,im_a,sigma", *rows(F, S.real, S.imag, S.real, S.imag, abs(F))]
    assert_clean(load(lines), np.c_[S, 1j * S.conj()])
    assert load(lines).noise == pytest.approx(abs(F))
    assert_clean(load(lines, columns=["F", "2", "IM_A"]))


def test_a_frequency_unit_gives_hertz_and_seconds(load):
    plain = load(["Freq (GHz),re,im", *ROWS])
    assert plain.frequencies == pytest.approx(F * 1e9)
    assert (plain.convention, plain.unit, plain.derivative) == ("cycles", "s", False)
    assert "seconds" in plain.notes[0]
    assert load(["omega (rad/s),re,im", *ROWS]).convention == "radians"
    line = load(["Freq(MHz),S11(dB),S11(deg)", *rows(F + 11, DB, DEGREES)])
    assert line.derivative
    assert line.domain[0] < 0 < line.domain[1]


def test_a_guess_is_noted_and_plain_names_are_not(load):
    assert "real and imaginary" in load(ROWS).notes[0]
    assert load([HEADER, *ROWS]).notes == ()


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        (rows(F, abs(S), DEGREES), {"form": "ma"}),
        (rows(F, DB, np.angle(S)), {"form": "db-rad"}),
        (["f,mag,phase", *rows(F, DB, DEGREES)], {"form": "DB"}),
        (["f,mag,phase", *rows(F, abs(S), np.angle(S) + 12 * np.pi)], {"form": "ma-rad"}),
        (rows(F, F, S.real, S.imag), {"columns": ["2", "3", "4"]}),
        (["f,re,im", *rows(F, F, S.real, S.imag)], {"columns": ["2", "3", "4"]}),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(load, lines, options):
    with pytest.raises(InputError, match=f"--{next(iter(options))}"):
        load(lines)
    assert_clean(load(lines, **options))


def test_a_comma_before_three_digits_is_not_guessed(load):
    lines = [HEADER.replace(",", ";"), *(f"{n};1,250;2,500" for n in range(9))]
    with pytest.raises(InputError, match=r"row 2.*--decimal"):
        load(lines)
    assert load(lines, decimal="comma").samples[0] == 1.25 + 2.5j
    assert load(lines, decimal="point").samples[0] == 1250 + 2500j


@pytest.mark.parametrize("at", [0, 7, 19])
@pytest.mark.parametrize("header", [[], ["Title", "", HEADER]])
@pytest.mark.parametrize(
    "fault",
    ["1,2,-inf", "1,2", "1,2,3,4", "1,x,2", "1,(2),3", "1,2_0,3"],
)
def test_a_faulty_row_is_named_and_never_dropped(load, header, at, fault):
    with pytest.raises(InputError, match=rf"data.CSV: row {len(header) + at + 1}\b"):
        load([*header, *ROWS[:at], fault, *ROWS[at + 1 :]])


@pytest.mark.parametrize("at", [0, 7, 20])
@pytest.mark.parametrize("header", [[], ["Title", "", HEADER]])
@pytest.mark.parametrize("row", ["1,nan,2", "1,,2", "#N/A,1,2", "1,NaN,NaN"])
def test_a_missing_sample_is_left_out_and_counted(load, header, at, row):
    assert_clean(recording := load([*header, *ROWS[:at], row, *ROWS[at:]]))
    assert "1 missing sample" in " ".join(recording.notes)


@pytest.mark.parametrize("at", [0, 7, 20])
def test_text_below_the_header_is_named(load, at):
    with pytest.raises(InputError, match=f"row {at + 2} has text"):
        load([HEADER, *ROWS[:at], "overload", *ROWS[at:]])


@pytest.mark.parametrize("lost", [1, 2, 4, 9, 15, 16, 20])
def test_a_cut_in_the_last_row_is_named(load, lost):
    with pytest.raises(InputError, match="row 20"):
        load("\n".join(ROWS)[:-lost])


@given(st.binary(max_size=200) | st.text('01.,;e-+j"#\n\t (', max_size=200))
def test_any_content_is_read_or_refused_in_one_line(load, content):
    try:
        load(content)
    except InputError as error:
        assert re.fullmatch(r".*data.CSV: .+", str(error))


def test_two_frequency_columns_make_an_image(load):
    recording = load(["ky,kx,re,im", *rows(F / 2, F, S.real, S.imag)], shape=(24, 12))
    np.testing.assert_allclose(recording.frequencies, np.c_[F, F / 2])
    assert recording.shape == (24, 12)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trajectory": "a.cfl"}, "--trajectory does not apply"),
        ({"shape": (8, 8)}, "--shape does not apply"),
        ({"form": "polar"}, "unknown --form"),
        ({"columns": ["frequency", "rael"]}, "'rael' is not among"),
        ({"columns": ["1"]}, "--columns needs"),
    ],
)
def test_a_misplaced_option_is_refused(load, options, message):
    with pytest.raises(InputError, match=message):
        load([HEADER, *ROWS], **options)


def test_what_is_not_a_table_is_called_by_its_name(tmp_path, load):
    for path, message in (tmp_path, "folder"), (tmp_path / "none.csv", "no such file"):
        with pytest.raises(InputError, match=message):
            read(path)
    cases = {"": "empty", HEADER: "no rows", "\0\1\2\3": "not text", "1,2,3\n4,-5,0\n": "too few"}
    for content, message in cases.items():
        with pytest.raises(InputError, match=message):
            load(content, form="ri")


@pytest.mark.parametrize(("module", "limit"), [(text, "MAX_TEXT_BYTES"), (table, "MAX_TEXT_CELLS")])
def test_a_table_past_a_limit_is_refused(load, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 50)
    with pytest.raises(InputError, match="more than the 50 allowed"):
        load(ROWS)
