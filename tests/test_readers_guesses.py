"""What the readers guess about 2-D data: each guess is right, or a question, and has a flag."""

import h5py
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import loadmat, savemat
from test_readers_cartesian import HEADER, SHAPE, assert_true, kspace
from test_readers_mri import save_cfl

from fourier_edges import InputError, read
from fourier_edges.problems.phantoms import Ellipse


def ellipses(side, *rows):
    """Centred k-space of rows of height, centre and semi-axes."""
    grid = np.argwhere(np.ones((side, side))) - side // 2
    parts = [
        Ellipse(h, np.array(centre), np.diag(axes)).transform(grid) for h, centre, axes in rows
    ]
    return sum(parts).reshape(side, side)


def head(side=64, width=0.72, length=0.95, brain=0.15):
    return ellipses(
        side, (1, [0, 0], [width, length]), (brain - 1, [0, 0], [width - 0.07, length - 0.07])
    )


def shifted(values, axes):
    kx, ky = np.indices(values.shape[:2]) - np.array(values.shape[:2])[:, None, None] // 2
    return (values.T * (-1.0) ** (kx * ("x" in axes) + ky * ("y" in axes)).T).T


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    def load(values, **options):
        np.save(path := tmp_path_factory.getbasetemp() / "kspace.npy", values)
        return read(path, **options)

    return load


@given(
    side=st.sampled_from([32, 48, 65, 96]),
    width=st.floats(0.55, 0.85),
    length=st.floats(0.7, 1.05),
    brain=st.floats(0.1, 0.5),
    axes=st.sampled_from(["none", "xy"]),
)
def test_a_head_with_a_bright_rim_comes_out_centred(load, side, width, length, brain, axes):
    centred = head(side, width, length, brain)
    recording = load(shifted(centred, axes))
    np.testing.assert_allclose(recording.samples, centred.ravel())
    assert "--shift" in " ".join(recording.notes)


@pytest.mark.parametrize("axes", ["none", "x", "y", "xy"])
def test_an_object_that_the_side_cuts_in_two_is_joined_unless_the_flag_forbids_it(load, axes):
    stored = shifted(kspace(), axes)
    assert_true(load(stored))
    assert_true(load(stored, shift=axes))
    np.testing.assert_array_equal(load(stored, shift="none").samples, stored.reshape(-1, 3))


def test_a_plain_fft_of_an_image_gives_that_image(load):
    image = np.fft.fftshift(np.fft.ifft2(np.fft.ifftshift(kspace()[..., 0])))
    for stored in np.fft.fft2(image), np.fft.rfft2(image.real):
        recording = load(stored)
        inner = np.abs(recording.frequencies).max(axis=1) < 12
        expected = SHAPE.transform(recording.frequencies[inner])
        np.testing.assert_allclose(recording.samples[inner], expected, atol=1e-9)


@pytest.mark.parametrize("apart", [0.4, 0.65, 0.72])
def test_two_limbs_with_a_gap_between_them_stay_in_place(load, apart):
    limbs = ellipses(64, (1, [apart, 0], [0.28, 0.5]), (1, [-apart, 0], [0.28, 0.5]))
    np.testing.assert_allclose(load(limbs).samples, limbs.ravel())


def test_an_object_in_a_corner_gets_a_question(load):
    corner = ellipses(64, (1, [0.7, 0.7], [0.15, 0.15]))
    with pytest.raises(InputError, match="give --shift none"):
        load(corner)
    np.testing.assert_allclose(load(corner, shift="none").samples, corner.ravel())


def test_a_format_that_is_centred_is_never_shifted(tmp_path):
    wrapped = shifted(kspace(), "xy").astype("c8")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["kspace"], file["ismrmrd_header"] = (
            wrapped.transpose(2, 0, 1)[None],
            HEADER.format(32, 200),
        )
    save_cfl(tmp_path / "a", wrapped[:, :, None])
    for path in tmp_path / "a.h5", tmp_path / "a.cfl":
        np.testing.assert_array_equal(read(path).samples, wrapped.reshape(-1, 3))
        assert not any("Took the image" in note for note in read(path).notes)
        assert_true(read(path, shift="xy"))


def test_the_measured_head_comes_out_centred(measured):
    path = measured / "mri/se_t1_sag_data.mat"
    np.testing.assert_array_equal(
        read(path, keep_zeros=True).samples, loadmat(path)["data"].ravel()
    )


def test_zero_frequency_is_stated_and_can_be_given(load):
    assert_true(asymmetric := load(kspace()[10:]))
    assert "6,middle; --zero-frequency" in " ".join(asymmetric.notes)
    assert_true(load(kspace()[2:], zero_frequency=(14, "middle")))
    with pytest.raises(InputError, match="--zero-frequency 0,middle"):
        load(kspace()[16:])
    with pytest.raises(InputError, match="--zero-frequency must be"):
        load(kspace(), zero_frequency="last")


def test_slices_are_not_taken_for_coils(load):
    slices = np.array([ellipses(48, (1, [0, 0], [radius] * 2)) for radius in (0.3, 0.5, 0.7)])
    with pytest.raises(InputError, match="give --axes slice,x,y"):
        load(slices)
    assert load(slices, axes="slice,x,y").slices == 3


def test_netcdf_dimensions_settle_the_axes(tmp_path):
    values = np.multiply.outer(kspace(), [1, 2])
    data = xr.Dataset({"kspace": (("kx", "ky", "coils", "slice"), values)})
    data.to_netcdf(tmp_path / "a.nc", engine="netcdf4", auto_complex=True)
    assert_true(recording := read(tmp_path / "a.nc", slice=1), 2)
    assert "--axes" not in " ".join(recording.notes)


def test_real_arrays_are_not_taken_for_coils_or_for_k_space(load):
    parts = np.stack([kspace().real, kspace().imag], axis=-1)
    with pytest.raises(InputError, match="--form ri"):
        load(parts)
    assert_true(load(parts, form="ri"))
    with pytest.raises(InputError, match="like an image"):
        load(np.abs(head()))


def test_an_oversampled_read_out_is_cropped_as_the_flag_says(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["kspace"], file["ismrmrd_header"] = head(width=0.9)[None], HEADER.format(64, 400)
    assert "--crop" in " ".join(read(path).notes)
    views = [read(path, crop=crop).field_of_view[0] for crop in (None, False, True)]
    assert views == [400, 400, 200]


TIME = np.linspace(0, 1, 200)
TRAJECTORIES = {
    "spiral": np.outer(np.exp(2j * np.pi * np.arange(12) / 12), 16 * TIME * np.exp(9j * TIME)),
    "radial": np.outer(np.exp(1j * np.pi * np.arange(24) / 24), np.arange(-32, 32) / 2),
}


def scan(name, coils=4):
    """The trajectory (arm, sample, 2), and the samples (coil, arm, sample)."""
    points = np.stack([TRAJECTORIES[name].real, TRAJECTORIES[name].imag], axis=-1)
    samples = SHAPE.transform(points.reshape(-1, 2)).reshape(points.shape[:2])
    return points, np.multiply.outer(np.exp(np.sin(np.arange(coils)) + 1j), samples)


@pytest.mark.parametrize("name", TRAJECTORIES)
@pytest.mark.parametrize("coils", [1, 4, 16])
def test_samples_without_their_trajectory_ask_for_it(load, name, coils):
    samples = scan(name, coils)[1]
    for stored in samples, samples.T, samples.reshape(coils, -1):
        with pytest.raises(InputError, match="--trajectory FILE"):
            load(stored)


LAYOUTS = {
    "alike": lambda k, y: (k, y),
    "reversed": lambda k, y: (k.T, y.T),
    "samples reversed": lambda k, y: (k, y.T),
    "flat trajectory": lambda k, y: (k.reshape(-1, 2), y),
    "flat as in MATLAB": lambda k, y: (k.reshape(-1, 2, order="F"), y),
    "flat samples": lambda k, y: (k, y.reshape(4, -1)),
    "flat samples as in MATLAB": lambda k, y: (k, y.reshape(4, -1, order="F")),
    "complex": lambda k, y: (k @ [1, 1j], y),
}


@pytest.mark.parametrize("name", TRAJECTORIES)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_trajectory_in_its_own_file_stays_with_its_samples(load, tmp_path, name, layout):
    points, samples = LAYOUTS[layout](*scan(name))
    np.save(tmp_path / "k.npy", points)
    recording = load(samples, trajectory=tmp_path / "k.npy")
    gains = np.exp(np.sin(np.arange(4)) + 1j)
    np.testing.assert_allclose(
        recording.samples, np.outer(SHAPE.transform(recording.frequencies), gains)
    )


def test_a_trajectory_may_be_in_any_format_and_name_its_units(load, tmp_path):
    points, samples = scan("spiral", 1)
    flat = points.reshape(-1, 2)
    np.savez(tmp_path / "k.npz", kx=points[..., 0], ky=points[..., 1], dcf=np.ones((12, 200)))
    savemat(tmp_path / "k.mat", {"k": points})
    save_cfl(tmp_path / "k", np.dstack([points, np.zeros((12, 200))]).transpose(2, 0, 1))
    np.savetxt(tmp_path / "k.txt", flat)
    np.savetxt(tmp_path / "k.csv", flat / 0.2, delimiter=",", header="kx (1/m),ky (1/m)")
    for suffix in "npz", "mat", "cfl", "txt", "csv":
        recording = load(samples, trajectory=tmp_path / f"k.{suffix}", field_of_view=200)
        np.testing.assert_allclose(recording.frequencies, flat, atol=1e-5)
    with pytest.raises(InputError, match="give --field-of-view"):
        load(samples, trajectory=tmp_path / "k.csv")
    with pytest.raises(InputError, match=r"--trajectory .*absent.npy: no such file"):
        load(samples, trajectory=tmp_path / "absent.npy")


def test_a_third_coordinate_is_a_weight_only_if_it_rises_outwards(tmp_path):
    points, samples = scan("radial", 1)
    weighted = np.dstack([points, np.linalg.norm(points, axis=2)])
    stacked = np.dstack([points, np.arange(24)[:, None] % 4 + 0 * points[..., 0]])
    np.savez(tmp_path / "a.npz", traj=weighted, samples=samples)
    np.testing.assert_array_equal(read(tmp_path / "a.npz").frequencies, points.reshape(-1, 2))
    np.savez(tmp_path / "a.npz", traj=stacked, samples=samples)
    with pytest.raises(InputError, match="three-dimensional"):
        read(tmp_path / "a.npz")
