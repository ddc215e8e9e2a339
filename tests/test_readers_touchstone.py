"""Touchstone files, against scikit-rf, and the automatic window."""

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

from fourier_edges import InputError, detect, read
from fourier_edges.lines.window import choose_window

F = np.arange(1, 13) * 1e8


def network(ports, unit="GHz"):
    parts = np.random.default_rng(ports).normal(size=(2, F.size, ports, ports)) / 5
    frequency = skrf.Frequency.from_f(F, unit="Hz")
    frequency.unit = unit
    return skrf.Network(frequency=frequency, s=parts[0] + 1j * parts[1], name="line")


def lines_of(ports):
    text = network(ports).write_touchstone(return_string=True)
    return [line for line in text.splitlines() if not line.startswith("!")]


def load(path, lines, **options):
    path.write_text("\n".join(lines) + "\n")
    return read(path, **options)


@given(
    ports=st.integers(1, 5),
    unit=st.sampled_from(["Hz", "kHz", "MHz", "GHz"]),
    form=st.sampled_from(["ri", "ma", "db"]),
    version=st.sampled_from(["1.0", "2.0"]),
    encoding=st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]),
    suffix=st.sampled_from(["s{}p", "S{}P", "ts", "txt"]),
)
def test_what_scikit_rf_writes_is_read_back(
    tmp_path_factory, ports, unit, form, version, encoding, suffix
):
    line = network(ports, unit)
    text = line.write_touchstone(return_string=True, form=form, version=version)
    path = tmp_path_factory.getbasetemp() / f"a.{suffix.format(ports)}"
    path.write_text(f"Messung bei 20 °C\n{text}", encoding)
    recording = read(path, parameter=f"s{ports}1")
    np.testing.assert_allclose(recording.frequencies, F)
    np.testing.assert_allclose(recording.samples, line.s[:, -1, 0])
    assert (recording.convention, recording.derivative, recording.unit) == ("cycles", True, "s")


@pytest.mark.parametrize(("kind", "scale"), [("z", 1 / 50), ("y", 50)])
@pytest.mark.parametrize("version", [1, 2])
def test_impedance_and_admittance_become_reflection(tmp_path, kind, scale, version):
    line = network(1)
    values = getattr(line, kind)[:, 0, 0] * (scale if version == 1 else 1)
    head = ["[Version] 2.0"] * (version == 2) + [f"# Hz {kind} RI R 50"]
    rows = [f"{f} {v.real} {v.imag}" for f, v in zip(F, values, strict=True)]
    np.testing.assert_allclose(load(tmp_path / "a.s1p", head + rows).samples, line.s[:, 0, 0])


@pytest.mark.parametrize(
    ("keyword", "row", "s12", "s21"),
    [
        ("[Two-Port Data Order] 12_21", "1 0 2 0 3 0 4 0", 2, 3),
        ("[Two-Port Data Order] 21_12", "1 0 2 0 3 0 4 0", 3, 2),
        ("[Matrix Format] Lower", "1 0\n2 0 4 0", 2, 2),
        ("[Matrix Format] Upper", "1 0 2 0\n4 0", 2, 2),
    ],
)
def test_version_2_keywords_place_the_entries(tmp_path, keyword, row, s12, s21):
    head = ["[Version] 2.0", "# RI Hz", "[Number of Ports] 2", "[Reference] 50", "75", keyword]
    lines = [*head, "[Network Data]", *(f"{f} {row}" for f in F), "[Noise Data]", "1 2 3 4 5"]
    for name, value in {"S11": 1, "S12": s12, "S21": s21, "S22": 4}.items():
        assert load(tmp_path / "a.ts", lines, parameter=name).samples.tolist() == [value] * 12
    with pytest.raises(InputError, match="declares 13 frequencies and has 12"):
        load(tmp_path / "a.ts", ["[Number of Frequencies] 13", *lines])


def test_falling_frequencies_are_data_and_noise_rows_are_not(tmp_path):
    option, *rows = lines_of(2)
    lines = [option, *rows[::-1], "0.1 0.7 0.6 69 0.4", "2 2.7 0.4 -33 0.4"]
    recording = load(tmp_path / "a.s2p", [line.replace(".", ",") for line in lines])
    np.testing.assert_allclose(recording.samples[::-1], network(2).s[:, 0, 0])
    assert "noise parameters, from row 14" in recording.notes[0]


@pytest.mark.parametrize("at", [1, 5, 12])
@pytest.mark.parametrize("fault", ["9 1 2", "9 1 2 3 4", "9 1 2 3", "9" + " 1" * 10, "overload"])
def test_a_faulty_row_is_named(tmp_path, at, fault):
    lines = lines_of(2)
    lines[at] = fault
    with pytest.raises(InputError, match=rf"a.s2p: row {at + 1} "):
        load(tmp_path / "a.s2p", lines)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.s2p", {}, "another number of ports"),
        ("a.s1p", {"parameter": "S21"}, "only S11"),
        ("a.s1p", {"form": "ri"}, "--form does not apply"),
    ],
)
def test_a_wrong_name_or_option_is_refused(tmp_path, name, options, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path / name, lines_of(1), **options)


SWEEPS = {
    "uniform": np.linspace(1e7, 1e10, 1000),
    "logarithmic": np.geomspace(1e7, 1e10, 401),
    "random": np.random.default_rng(0).uniform(1e7, 1e10, 200),
    "band-pass": np.linspace(6e9, 1e10, 401),
}


@pytest.mark.parametrize("sweep", SWEEPS)
@given(first=st.floats(0, 2e-9), gap=st.floats(1e-9, 20e-9))
def test_the_window_holds_the_echoes_tightly(sweep, first, gap):
    f, last = SWEEPS[sweep], first + gap
    noise = np.random.default_rng(1).normal(size=(f.size, 2)) @ [1e-3, 1e-3j]
    samples = np.exp(-2j * np.pi * np.outer(f, [first, last])) @ [0.5, -0.1] + noise
    start, end = choose_window(f, samples)
    assert -2e-9 < start < 0
    assert last < end < max(last + 2e-9, 3e-9)
    assert (end - start) * f.max() >= 29.9


@pytest.mark.parametrize("count", [10, 30, 100])
@pytest.mark.parametrize("size", [0, 1])
def test_the_window_is_free_of_aliases(count, size):
    f = np.arange(1, count + 1) * 1e8
    start, end = choose_window(f, size * np.exp(-2j * np.pi * f * 8e-9))
    assert start < 0 < 8e-9 < end < start + 1e-8


def test_an_error_of_calibration_does_not_widen_the_window():
    f = SWEEPS["uniform"]
    samples = np.exp(-2j * np.pi * np.outer(f, [1e-9, -6e-9])) @ [1, 0.05]
    assert choose_window(f, samples)[1] < 3e-9


@pytest.mark.parametrize(
    ("name", "steps"),
    [
        ("Stepped_140-P2.s2p", {0.692: -0.30, 0.960: 0.39}),
        ("Open_50.s1p", {0.694: 1}),
        ("Short_50.s1p", {0.688: -1}),
    ],
)
def test_measured_lines_show_their_steps_in_the_automatic_window(measured, name, steps):
    r = read(measured / f"lines/P1-MSL_{name}")
    assert 30 <= np.ptp(r.domain) * r.frequencies.max() <= 150
    result = detect(
        r.frequencies[::50], r.samples[::50], "gridless", r.domain, "cycles", derivative=True
    )
    main = abs(result.height.values) > 0.2
    assert result.location.values[main] * 1e9 == pytest.approx(list(steps), abs=0.02)
    assert result.height.values[main] == pytest.approx(list(steps.values()), abs=0.15)
