"""What an ISMRMRD header settles: units, noise and geometry. The `ismrmrd` package writes the files."""

import nibabel
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from test_cli import run  # noqa: F401

from fourier_edges import InputError, read
from fourier_edges.problems.phantoms import Ellipse
from fourier_edges.readers.geometry import SliceGeometry, stack_slices

ismrmrd = pytest.importorskip("ismrmrd")

SPACE = """<{0}Space><matrixSize><x>{1}</x><y>{2}</y><z>1</z></matrixSize>
<fieldOfView_mm><x>{3}</x><y>{4}</y><z>5</z></fieldOfView_mm></{0}Space>"""


def save(path, acquisitions, side=16, view=(200, 200), kind="cartesian", oversampling=1, arms=None):
    encoded = SPACE.format(
        "encoded", oversampling * side, arms or side, oversampling * view[0], view[1]
    )
    path.unlink(missing_ok=True)
    with ismrmrd.Dataset(str(path)) as file:
        file.write_xml_header(
            f'<ismrmrdHeader xmlns="http://www.ismrm.org/ISMRMRD"><encoding>{encoded}'
            f"{SPACE.format('recon', side, side, *view)}<trajectory>{kind}</trajectory>"
            "</encoding></ismrmrdHeader>"
        )
        for acquisition in acquisitions:
            file.append_acquisition(acquisition)
    return path


def spokes(side):
    angles = np.pi * np.arange(4) / 4
    return np.einsum("r,xa->arx", np.arange(-side, side) / 2, [np.cos(angles), np.sin(angles)])


def along(points):
    ones = np.ones((1, points.shape[1]), "c8")
    return [ismrmrd.Acquisition.from_array(ones, arm.astype("f4")) for arm in points]


@given(
    side=st.sampled_from([16, 64, 100, 256]),
    view=st.sampled_from([30, 120, 220, 250, 380]),
    per=st.sampled_from(["fov", "pixel", "m", "cm", "mm"]),
    radians=st.booleans(),
    oversampling=st.sampled_from([1, 2]),
)
def test_the_header_settles_a_trajectorys_units(
    tmp_path_factory, side, view, per, radians, oversampling
):
    in_view = {"fov": 1, "pixel": side, "m": view / 1000, "cm": view / 10, "mm": view}[per]
    stored = spokes(side) / in_view * (2 * np.pi if radians and per != "fov" else 1)
    path = tmp_path_factory.getbasetemp() / "units.mrd"
    recording = read(save(path, along(stored), side, (view, view), "radial", oversampling))
    np.testing.assert_allclose(recording.frequencies, spokes(side).reshape(-1, 2), atol=1e-3)
    assert (recording.shape, recording.field_of_view) == ((side, side), (view, view))


def test_an_encoded_matrix_that_counts_the_spokes_does_not_stretch_them(tmp_path):
    acquisitions = along(spokes(32) / 32)
    for step, acquisition in enumerate(acquisitions):
        acquisition.idx.kspace_encode_step_1 = step
    recording = read(save(tmp_path / "a.mrd", acquisitions, 32, kind="radial", arms=4))
    np.testing.assert_allclose(recording.frequencies, spokes(32).reshape(-1, 2), atol=1e-5)
    assert recording.shape == (32, 32)


def test_a_trajectory_that_fills_the_matrix_in_no_unit_gets_a_question(tmp_path):
    path = save(tmp_path / "a.mrd", along(0.7 * spokes(64) / 0.2), 64, kind="radial")
    with pytest.raises(InputError, match="give --trajectory-units"):
        read(path)
    given = read(path, trajectory_units="cycles-per-m")
    np.testing.assert_allclose(given.frequencies, 0.7 * spokes(64).reshape(-1, 2), atol=1e-4)


def lines(kspace, index=0, **head):
    """Of k-space over (coil, x, y)."""
    for step in range(kspace.shape[2]):
        acquisition = ismrmrd.Acquisition.from_array(kspace[..., step].astype("c8"), **head)
        acquisition.idx.kspace_encode_step_1, acquisition.idx.slice = step, index
        yield acquisition


@pytest.mark.parametrize("coils", [1, 3])
@pytest.mark.parametrize(("dwell", "scan_dwells"), [(1, [5]), (10, [2.5, 5]), (0, [0]), (4, [0])])
def test_noise_scans_are_scaled_to_the_images_dwell_time(tmp_path, coils, dwell, scan_dwells):
    rng, scans = np.random.default_rng(0), []
    for scan_dwell in scan_dwells:
        sigma = 0.002 * np.sqrt(dwell / scan_dwell if scan_dwell else 1)
        noise = sigma * rng.normal(size=(coils, 4000, 2)) @ [1, 1j] / np.sqrt(2)
        scans.append(ismrmrd.Acquisition.from_array(noise.astype("c8"), sample_time_us=scan_dwell))
        scans[-1].set_flag(ismrmrd.ACQ_IS_NOISE_MEASUREMENT)
    image = lines(np.ones((coils, 16, 16)), sample_time_us=dwell)
    recording = read(save(tmp_path / "a.mrd", [*scans, *image]))
    assert np.sqrt(recording.noise.diagonal().real) == pytest.approx(0.002, rel=0.04)


def test_a_centre_that_the_header_omits_is_stated_and_can_be_given(tmp_path):
    path = save(tmp_path / "a.mrd", lines(np.ones((1, 16, 16))))
    assert "--zero-frequency" in " ".join(read(path).notes)
    assert read(path).frequencies.min(axis=0).tolist() == [-8, -8]
    assert read(path, zero_frequency="3,5").frequencies.min(axis=0).tolist() == [-3, -5]


def test_a_later_contrast_can_be_chosen(tmp_path):
    first, second = (list(lines(np.full((1, 16, 16), level))) for level in (1, 2))
    for acquisition in second:
        acquisition.idx.contrast = 1
    path = save(tmp_path / "a.mrd", first + second)
    assert "--counters contrast=N" in " ".join(read(path).notes)
    for counters in "contrast=1", {"contrast": 1}:
        assert read(path, counters=counters).samples.tolist() == [2] * 256
    with pytest.raises(InputError, match="no contrast 2, only 0, 1"):
        read(path, counters="contrast=2")


def test_slices_without_a_counter_are_told_apart_by_their_positions(tmp_path):
    slices = [lines(np.full((1, 16, 16), z), position=(0, 0, z)) for z in (9, 3)]
    recording = read(save(tmp_path / "a.mrd", [*slices[0], *slices[1]]))
    assert (recording.slices, recording.samples.tolist()) == (2, [3] * 256)


def save_discs(path, heights, directions):
    """Slices whose disc lies 20 mm along the read-out and -15 mm along the phase, and is brighter
    in higher ones."""
    grid, acquisitions = np.argwhere(np.ones((16, 16))) - 8.0, []
    disc = Ellipse(1.0, np.array([0.2, -0.2]), 0.4 * np.eye(2)).transform(grid).reshape(1, 16, 16)
    axes = dict(zip(("read_dir", "phase_dir", "slice_dir"), map(tuple, directions), strict=True))
    for index, height in enumerate(heights):
        position = tuple([10, -20, 30] + height * directions[2])
        acquisitions += lines((20 + height) * disc, index, position=position, **axes)
    save(path, acquisitions, view=(200, 150))


@pytest.mark.slow
@pytest.mark.parametrize(("heights", "spacing"), [([-6, 6, 0], 6), ([4], 5)])
def test_nifti_puts_each_plane_where_it_lies_in_the_patient(run, tmp_path, heights, spacing):  # noqa: F811
    directions = Rotation.from_euler("zyx", [70, 20, -35], degrees=True).as_matrix()
    save_discs(tmp_path / "a.mrd", heights, directions)
    assert run("detect a.mrd --slice all --out v.nii")[0] == 0
    volume = nibabel.load("v.nii")
    assert (volume.header["sform_code"], volume.header["qform_code"]) == (1, 1)
    assert volume.header.get_zooms() == pytest.approx((12.5, 9.375, spacing))
    np.testing.assert_allclose(volume.get_qform(), volume.get_sform(), atol=1e-3)
    for plane, height in enumerate(sorted(heights)):
        image = volume.get_fdata()[..., plane]
        middle = np.average(np.argwhere(np.ones((16, 16))), axis=0, weights=image.ravel() ** 2)
        left, posterior, superior = [10, -20, 30] + np.array([20, -15, height]) @ directions
        found = nibabel.affines.apply_affine(volume.affine, [*middle, plane])
        assert found == pytest.approx([-left, -posterior, superior], abs=1)
        assert image.mean() == pytest.approx((20 + height) * np.pi * 0.4**2 / 4, rel=0.1)


@pytest.mark.slow
def test_nifti_claims_nothing_where_the_directions_are_unset(run, tmp_path):  # noqa: F811
    save_discs(tmp_path / "a.mrd", [0], np.zeros((3, 3)))
    assert "claim no orientation" in run("detect a.mrd --out v.nii")[2]
    header = nibabel.load("v.nii").header
    assert (header["sform_code"], header["qform_code"]) == (0, 0)


@pytest.mark.parametrize(
    ("heights", "turn", "order", "obstacle"),
    [
        ([0, 9, 3], 0, [0, 2, 1], "unevenly"),
        ([0, 3, 3], 0, [0, 1, 2], "share one position"),
        ([0, 6, 3], 30, [0, 1, 2], "orientation"),
    ],
)
def test_slices_that_make_no_regular_volume_get_no_place(heights, turn, order, obstacle):
    slices = [
        SliceGeometry(np.array([0, 0, z]), Rotation.from_euler("x", turn * at, True).as_matrix(), 3)
        for at, z in enumerate(heights)
    ]
    stack = stack_slices(slices)
    assert (stack.order, stack.step) == (order, None)
    assert obstacle in stack.obstacle


def test_the_dwell_time_gives_each_samples_time_within_its_spoke(tmp_path):
    acquisitions = along(spokes(16))
    assert read(save(tmp_path / "untimed.mrd", acquisitions, kind="radial")).times is None
    for each in acquisitions:
        each.sample_time_us, each.discard_pre = 4.0, 2
    recording = read(save(tmp_path / "timed.mrd", acquisitions, kind="radial"))
    np.testing.assert_allclose(recording.times, np.tile(4e-6 * np.arange(2, 32), 4))


def test_a_users_counter_tells_images_apart_unless_it_follows_the_line(tmp_path):
    acquisitions = []
    for direction in 0, 1:
        for line in range(16):
            values = np.full((1, 16), 1 + direction, "c8")
            acquisition = ismrmrd.Acquisition.from_array(values, center_sample=8)
            acquisition.idx.kspace_encode_step_1 = line
            acquisition.idx.user[0], acquisition.idx.user[1] = direction, line % 4
            acquisitions.append(acquisition)
    path = save(tmp_path / "a.mrd", acquisitions)
    first, second = read(path), read(path, counters="user0=1")
    assert "--counters user0=N" in " ".join(first.notes)
    assert first.samples.size == 256
    np.testing.assert_allclose(second.samples, 2 * first.samples)
