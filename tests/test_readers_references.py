"""Reference impedances and mixed modes. The truth is a line's input impedance, or scikit-rf."""

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

from fourier_edges import InputError, detect_line, read
from fourier_edges.readers import read_recording
from fourier_edges.readers.recording import Options

F = np.arange(1, 61) * 1e8
BAND = skrf.Frequency.from_f(F, unit="Hz")
ECHO = 0.2 * np.exp(-2j * np.pi * F * 1.1e-9)  # of a load 1.5 times the line's impedance


def random_network(ports, seed=0, **more):
    parts = np.random.default_rng(seed).normal(size=(2, F.size, ports, ports)) / (4 * ports)
    return skrf.Network(frequency=BAND, s=parts[0] + 1j * parts[1], name="line", **more)


def rows(matrix):
    parts = np.ascontiguousarray(matrix, complex).reshape(F.size, -1).view(float)
    return [" ".join(map(str, [f, *row])) for f, row in zip(F, parts, strict=True)]


def save(path, *lines):
    path.write_text("\n".join(lines) + "\n")
    return path


@pytest.mark.parametrize(
    "comment",
    [
        "! Port Impedance 35.12 0",
        "! Gamma ! 0.1 20\n! Port Impedance35.12      0   ",
        "!port impedance\t3.512E+001\t-0\n! Gamma 0.1 20\n! 7 8",
        "! Port Impedance\n!   35,12 0",
        "! Port Impedance: 35.12 Ohm",
    ],
)
@pytest.mark.parametrize("option", ["# Hz S RI", "# Hz S RI R", "# Hz S RI R 50"])
def test_comments_on_the_ports_give_the_reference(tmp_path, comment, option):
    lines = [f"{row}\n{comment}" for row in rows(ECHO)]
    path = save(tmp_path / "a.s1p", "! Port impedance is given below", option, *lines)
    recording = read(path)
    assert recording.impedance == 35.12
    np.testing.assert_array_equal(recording.samples, ECHO)
    assert ("header says 50" in recording.notes[0]) == option.endswith("50")


def test_a_wrapped_matrix_of_port_impedances_and_an_analysers_line_give_each_port(tmp_path):
    data = rows(random_network(2).s)
    wrapped = [f"{row}\n! Port Impedance40 0 3 0\n! 3 0 75 0" for row in data]
    solver = save(tmp_path / "a.s2p", "# Hz S RI", *wrapped)
    analyser = save(
        tmp_path / "b.s2p", "# Hz S RI R 50", "! PortZ  Port1:40+j0  Port2:75+j0", *data
    )
    for path in solver, analyser:
        assert [read(path, parameter=name).impedance for name in ("S11", "S22")] == [40, 75]


@given(
    ports=st.integers(1, 5),
    seed=st.integers(0, 99),
    definition=st.sampled_from(["power", "pseudo", "traveling"]),
)
def test_complex_and_varying_references_become_one_resistance(
    tmp_path_factory, ports, seed, definition
):
    rng = np.random.default_rng(seed)
    z0 = rng.uniform(20, 90, ports) * (1 + rng.uniform(-0.2, 0.2) * (1 + 1j) * F[:, None] / F[-1])
    network = random_network(ports, seed, z0=z0 - 2j, s_def=definition)
    path = tmp_path_factory.getbasetemp() / f"varying.s{ports}p"
    network.write_touchstone(path, write_z0=True)
    recording = read(path, parameter=f"S{ports}{ports}", renormalise=True)

    ohms = np.median(z0.real, axis=0)
    normalised = network.z / np.sqrt(np.outer(ohms, ohms))
    expected = np.linalg.solve(normalised + np.eye(ports), normalised - np.eye(ports))
    assert recording.impedance == pytest.approx(ohms[-1])
    np.testing.assert_allclose(recording.samples, expected[:, -1, -1], atol=1e-9)
    np.testing.assert_allclose(read(path, renormalise=False).samples, network.s[:, 0, 0])


@pytest.mark.parametrize("change", [-0.01j + 0 * F, 0.1 * F / F[-1], (1 - 1j) / np.sqrt(F / 1e5)])
def test_only_a_port_with_the_lines_own_impedance_is_left_in_it(tmp_path, change):
    echo, z0 = 0.2 * np.exp(-2j * np.pi * F * 3e-9), 35 * (1 + change)
    wave_port = skrf.Network(frequency=BAND, s=echo, z0=z0, s_def="traveling")
    lumped_port = skrf.Network(frequency=BAND, s=echo, z0=np.median(z0.real), s_def="traveling")
    lumped_port.renormalize(z0)
    for network in wave_port, lumped_port:
        network.write_touchstone(tmp_path / "a.s1p", write_z0=True)
        np.testing.assert_allclose(read(tmp_path / "a.s1p").samples, echo, atol=1e-9)


@pytest.mark.parametrize(
    ("comment", "ohms"),
    [
        ("PORTZ: Port1:60 Port2:75", 75),
        ("PortZ Port1:60+j0 Port2:60+j0 Port3:60+j0", 50),
        ("PortZ unknown", 50),
        ("Port Impedance: 75 ohm", 75),
        ("Port Impedance 75 0", 75),
        ("Port Impedances 60 75", 75),
    ],
)
def test_one_comment_in_the_header_serves_all_frequencies(tmp_path, comment, ohms):
    path = save(tmp_path / "a.s2p", f"! {comment}", "# Hz S RI R 50", *rows(random_network(2).s))
    assert read(path, parameter="S22").impedance == ohms


def test_every_measured_sweep_is_read_as_scikit_rf_reads_it(measured):
    paths = sorted(measured.glob("lines/*.[sS]?[pP]"))
    assert paths
    for path in paths:
        recording, expected = read_recording(path, Options()), skrf.io.Touchstone(path)
        np.testing.assert_allclose(recording.samples, expected.s[:, 0, 0])
        assert recording.impedance == expected.z0[0, 0]


def test_a_waveguide_stays_in_its_own_impedance(tmp_path):
    ohms = 377 / np.sqrt(1 - (2.05e9 / F) ** 2 + 0j)
    lines = [
        f"{row}\n! Port Impedance {z.real} {z.imag}"
        for row, z in zip(rows(ECHO), ohms, strict=True)
    ]
    recording = read(path := save(tmp_path / "a.s1p", "# Hz S RI", *lines))
    np.testing.assert_array_equal(recording.samples, ECHO)
    assert "--cutoff 2.05e+09" in " ".join(recording.notes)
    assert not np.allclose(read(path, renormalise=True).samples, ECHO)


@pytest.mark.parametrize("head", ["# Hz S RI R 0", "!Data is not renormalized\n# Hz S RI"])
def test_a_reference_that_the_file_leaves_open_is_not_taken_as_50_ohms(tmp_path, head):
    assert read(save(tmp_path / "a.s1p", head, *rows(ECHO))).impedance is None


@pytest.mark.parametrize(
    ("comments", "message"),
    [(["40 0 50"] * 60, "row 3 must give"), (["40 0", "41 0"], "2 comments .* 60 frequencies")],
)
def test_faulty_comments_on_the_ports_are_named(tmp_path, comments, message):
    lines = rows(ECHO)
    for at, comment in enumerate(comments):
        lines[at] += f"\n! Port Impedance {comment}"
    with pytest.raises(InputError, match=message):
        read(save(tmp_path / "a.s1p", "# Hz S RI", *lines))


def save_mixed(path, kind, order, references, matrix):
    head = ["[Version] 2.0", f"# Hz {kind} RI R 50", f"[Number of Ports] {matrix.shape[1]}"]
    head += ["[Two-Port Data Order] 12_21", f"[Reference] {references}"]
    return save(
        path, *head, f"[Mixed-Mode Order] {order}", "[Network Data]", *rows(matrix), "[End]"
    )


@pytest.mark.parametrize("kind", ["s", "z", "y"])
@pytest.mark.parametrize(
    ("order", "places"),
    [("D1,2 D3,4 C1,2 C3,4 S5", [0, 1, 2, 3, 4]), ("S5 c3,4 d3,4 c1,2 d1,2", [4, 3, 1, 2, 0])],
)
def test_mixed_modes_have_twice_and_half_the_reference(tmp_path, kind, order, places):
    network = random_network(5, z0=[40, 40, 75, 75, 50])
    network.se2gmm(2)
    matrix = getattr(network, kind)[:, places][:, :, places]
    path = save_mixed(tmp_path / "a.ts", kind, order, "40 40 75 75 50", matrix)
    for name, at, ohms in [("Sdd11", 0, 80), ("Sdd22", 1, 150), ("Scc22", 3, 37.5)]:
        recording = read(path, parameter=name)
        np.testing.assert_allclose(recording.samples, network.s[:, at, at], atol=1e-9)
        assert recording.impedance == ohms
    np.testing.assert_allclose(read(path, parameter="Scd21").samples, network.s[:, 3, 0], atol=1e-9)
    with pytest.raises(InputError, match="up to Sdd22"):
        read(path, parameter="Sdd33")


def test_a_network_of_mixed_modes_is_not_converted_again(tmp_path):
    matrix = np.zeros((F.size, 2, 2), complex)
    matrix[:, 1, 1] = ECHO
    from_file = skrf.Network(str(save_mixed(tmp_path / "a.ts", "S", "C1,2 D1,2", "50 50", matrix)))
    converted = skrf.Network(frequency=BAND, s=np.multiply.outer(ECHO / 2, [[1, -1], [-1, 1]]))
    converted.se2gmm(1)
    for network in from_file, converted:
        line = detect_line(network, parameter="Sdd11")
        assert line.reference_impedance == 100
        assert line.impedance.values == pytest.approx([150], rel=0.005)


def test_a_network_in_a_complex_reference_gives_the_lines_own_impedance():
    network = skrf.Network(frequency=BAND, s=ECHO, z0=60)
    network.renormalize(60 - 15j * np.sqrt(F / F[-1]))
    assert detect_line(network).impedance.values == pytest.approx([90], rel=0.005)


def coupled_lines(numbering, z0=50):
    """Wires 0 to 2 and 1 to 3 with some crosstalk, and the same with the ports numbered anew."""
    network = random_network(4, z0=z0)
    network.s = network.s / 3 + 0.9 * np.eye(4)[[2, 3, 0, 1]]
    return network, network.subnetwork(numbering)


@pytest.mark.parametrize(
    ("numbering", "pairs"),
    [
        ([0, 1, 2, 3], None),
        ([0, 2, 1, 3], None),
        ([0, 1, 3, 2], "1-2,4-3"),
        ([0, 3, 1, 2], [(1, 3), (4, 2)]),
    ],
)
@pytest.mark.parametrize("z0", [50, [45, 60, 50, 50]])
def test_pairs_follow_the_through_paths_or_are_asked_for(tmp_path, numbering, pairs, z0):
    mixed, stored = coupled_lines(numbering, z0)
    mixed.se2gmm(2)
    stored.write_touchstone(path := tmp_path / "a.s4p", write_z0=True)
    if pairs:
        with pytest.raises(InputError, match="give --pairs"):
            read(path, parameter="Sdd11")
    for name, row in ("Sdd21", 1), ("Sdd11", 0):
        recording = read(path, parameter=name, pairs=pairs)
        np.testing.assert_allclose(recording.samples, mixed.s[:, row, 0], atol=1e-9)
    assert recording.impedance == pytest.approx(mixed.z0[0, 0])


def test_a_terminated_pair_and_unlabelled_mixed_modes_get_a_question(tmp_path):
    bridged = np.tile(np.kron(np.eye(2), np.full((2, 2), 0.5)), (F.size, 1, 1))
    with pytest.raises(InputError, match="give --pairs"):
        read(save(tmp_path / "a.s4p", "# Hz S RI R 50", *rows(bridged)), parameter="Sdd11")
    with pytest.raises(InputError, match="look like those of mixed modes"):
        read(
            save(tmp_path / "b.s4p", "# Hz S RI R 100 100 25 25", *rows(bridged)), parameter="Sdd11"
        )


def test_an_archive_of_scikit_rfs_arrays_keeps_its_reference(tmp_path):
    network = random_network(2, z0=[75, 30])
    np.savez(tmp_path / "a.npz", f=network.f, s=network.s, z0=network.z0)
    assert read(tmp_path / "a.npz", parameter="S22").impedance == 30


def test_the_unit_of_a_sweep_is_stated_and_can_be_given(tmp_path):
    table = [f"{f / 1e3},{s.real},{s.imag}" for f, s in zip(F, ECHO, strict=True)]
    path = save(tmp_path / "a.csv", "freq,S11 re,S11 im", *table)
    assert all(flag in " ".join(read(path).notes) for flag in ("--frequency-unit", "--impedance"))
    np.testing.assert_allclose(read(path, frequency_unit="kHz").frequencies, F)
    bare = save(tmp_path / "a.s1p", *rows(ECHO))
    np.testing.assert_allclose(read(bare, frequency_unit="Hz").frequencies, F)
