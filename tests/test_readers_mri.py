"""BART and ISMRMRD files."""

import finufft
import numpy as np
import pytest

from fourier_edges import InputError, read

RNG = np.random.default_rng(0)
POINTS = RNG.uniform(-8, 8, (4, 16, 2)).astype("f4")  # spoke, readout, axis
DATA = (RNG.normal(size=(4, 16, 3, 2)) @ [1, 1j]).astype("c8")  # spoke, readout, coil
HEADER = """<ismrmrdHeader xmlns="http://www.ismrm.org/ISMRMRD"><encoding>
<encodedSpace><matrixSize><x>16</x><y>32</y><z>1</z></matrixSize></encodedSpace>
<encodingLimits><kspace_encoding_step_1><center>2</center></kspace_encoding_step_1></encodingLimits>
<trajectory>{}</trajectory></encoding></ismrmrdHeader>"""


def save_cfl(stem, array):
    stem.with_suffix(".hdr").write_text(f"# Dimensions\n{' '.join(map(str, array.shape))}\n")
    stem.with_suffix(".cfl").write_bytes(array.astype("<c8").tobytes(order="F"))


@pytest.fixture
def bart(tmp_path):
    save_cfl(tmp_path / "ksp", DATA.transpose(1, 0, 2)[None])
    save_cfl(tmp_path / "traj", np.dstack([POINTS, np.zeros((4, 16))]).T)
    return tmp_path


@pytest.mark.parametrize("name", ["ksp", "ksp.cfl", "ksp.hdr"])
def test_bart_samples_stay_with_their_points(bart, name):
    beside, named = read(bart / name), read(bart / name, trajectory=bart / "traj.hdr")
    for recording in beside, named:
        np.testing.assert_array_equal(recording.frequencies, POINTS.reshape(-1, 2))
        np.testing.assert_array_equal(recording.samples, DATA.reshape(-1, 3))
        assert recording.shape == (16, 16)
    assert "traj.cfl" in beside.notes[0]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda d: (d / "traj.cfl").unlink(), "give --trajectory"),
        (lambda d: (d / "ksp.hdr").unlink(), "no such file: ksp.hdr"),
        (lambda d: (d / "ksp.cfl").write_bytes(bytes(80)), "truncated"),
        (lambda d: (d / "ksp.hdr").write_text("# Dimensions\n1 99999 99999\n"), "allowed"),
        (lambda d: save_cfl(d / "ksp", np.ones((1, 16, 4, 1, 1, 2))), "2 frames"),
        (lambda d: save_cfl(d / "traj", np.ones((3, 16, 5))), "check --trajectory"),
        (lambda d: save_cfl(d / "traj", 9 * DATA.real.T), "three-dimensional"),
    ],
)
def test_a_faulty_bart_pair_is_named(bart, damage, message):
    damage(bart)
    with pytest.raises(InputError, match=message):
        read(bart / "ksp.cfl")


def test_gridding_bart_k_space_gives_its_image_in_place_and_in_scale(measured):
    recording = read(measured / "formats/ksp_shepp")
    x, y = np.ascontiguousarray(recording.frequencies.T)
    area = np.hypot(x, y) * 0.5 * np.pi / 201
    image = finufft.nufft2d1(x * np.pi / 128, y * np.pi / 128, recording.samples * area, (256, 256))
    truth = np.fromfile(measured / "formats/img_shepp.cfl", "<c8").reshape(256, 256, order="F")
    assert np.linalg.norm(image - truth) < 0.3 * np.linalg.norm(truth)


def save_mrd(path, points, kind="radial", **head):
    """The data, after a noise scan and before a second slice."""
    ismrmrd = pytest.importorskip("ismrmrd")
    with ismrmrd.Dataset(str(path)) as file:
        file.write_xml_header(HEADER.format(kind))
        noise = ismrmrd.Acquisition.from_array(np.ones((1, 5), "c8"))
        noise.set_flag(ismrmrd.ACQ_IS_NOISE_MEASUREMENT)
        file.append_acquisition(noise)
        for position, line in np.ndindex(2, 4):
            trajectory = None if points is None else points[line].astype("f4")
            data = DATA[line].T * (1 + position)
            acquisition = ismrmrd.Acquisition.from_array(data, trajectory, **head)
            acquisition.idx.kspace_encode_step_1, acquisition.idx.slice = line, position
            file.append_acquisition(acquisition)
    return path


@pytest.mark.parametrize(
    ("scale", "units"), [([1, 1], "cycles-per-fov"), ([16, 32], "cycles-per-pixel")]
)
def test_ismrmrd_gives_the_kept_samples_of_its_first_image(tmp_path, scale, units):
    recording = read(save_mrd(tmp_path / "a.h5", POINTS / scale, discard_pre=2, discard_post=1))
    np.testing.assert_allclose(recording.frequencies, POINTS[:, 2:-1].reshape(-1, 2))
    np.testing.assert_array_equal(recording.samples, DATA[:, 2:-1].reshape(-1, 3))
    assert recording.shape == (16, 32)
    assert all(word in " ".join(recording.notes) for word in (units, "1 noise", "slice 0"))


def test_cartesian_points_come_from_the_encoding_indices(tmp_path):
    recording = read(save_mrd(tmp_path / "a.mrd", None, "cartesian", center_sample=6))
    assert recording.frequencies.tolist() == [[x, y] for y in range(-2, 2) for x in range(-6, 10)]


@pytest.mark.parametrize(
    ("points", "message"),
    [(None, "not Cartesian"), (POINTS / 3, "--trajectory-units"), (POINTS * np.nan, "no values")],
)
def test_an_unusable_ismrmrd_trajectory_is_named(tmp_path, points, message):
    with pytest.raises(InputError, match=message):
        read(save_mrd(tmp_path / "a.mrd", points))


@pytest.mark.parametrize(
    ("name", "side"), [("formats/Koma_signal.mrd", 101), ("mri/gre_image.npz", 256)]
)
def test_real_files_fill_their_matrix(measured, name, side):
    recording = read(measured / name)
    assert recording.shape == (side, side)
    assert abs(recording.frequencies).max() == pytest.approx(side / 2, abs=0.01)
