"""Cartesian k-space as scanners and archives leave it. The truth is a phantom's exact transform."""

from itertools import permutations

import h5py
import numpy as np
import pytest

from fourier_edges import InputError, read
from fourier_edges.problems.phantoms import Ellipse

SHAPE = Ellipse(1.0, np.array([0.1, -0.2]), np.diag([0.6, 0.4]))
GAINS = np.array([1, 0.7j, -0.8])
HEADER = """<ismrmrdHeader xmlns="http://www.ismrm.org/ISMRMRD"><encoding>
<encodedSpace><matrixSize><x>{}</x><y>24</y><z>1</z></matrixSize>
<fieldOfView_mm><x>{}</x><y>150</y><z>5</z></fieldOfView_mm></encodedSpace>
<reconSpace><matrixSize><x>32</x><y>24</y><z>1</z></matrixSize>
<fieldOfView_mm><x>200</x><y>150</y><z>5</z></fieldOfView_mm></reconSpace>
<encodingLimits><kspace_encoding_step_1><center>12</center></kspace_encoding_step_1></encodingLimits>
<trajectory>cartesian</trajectory></encoding></ismrmrdHeader>"""


def kspace(oversampling=1):
    """(x, y, coil)."""
    grid = (np.argwhere(np.ones((32 * oversampling, 24))) - [16 * oversampling, 12]) / [
        oversampling,
        1,
    ]
    return np.outer(SHAPE.transform(grid), GAINS).reshape(-1, 24, 3)


def assert_true(recording, scale=1, flipped=False):
    true = SHAPE.transform(recording.frequencies[:, :: -1 if flipped else 1])
    np.testing.assert_allclose(recording.samples, scale * np.outer(true, GAINS), atol=1e-6)


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_any_order_of_axes_is_found_or_can_be_named(tmp_path, order):
    np.save(path := tmp_path / "a.npy", kspace().transpose(order))
    assert_true(read(path), flipped=order.index(1) < order.index(0))
    assert_true(named := read(path, axes=[("x", "y", "coil")[axis] for axis in order]))
    assert named.shape == (32, 24)


def test_zero_frequency_may_come_first_as_an_fft_leaves_it(tmp_path):
    np.savez(tmp_path / "a.npz", kspace=np.fft.ifftshift(kspace(), axes=(0, 1)))
    assert_true(read(tmp_path / "a.npz"))


def test_zero_filled_lines_are_missing(tmp_path):
    values = kspace()
    values[:, [0, 1, 3, 20]] = 0
    np.savez(tmp_path / "a.npz", kspace=values)
    assert_true(recording := read(tmp_path / "a.npz"))
    assert len(recording.samples) == 32 * 20


def test_fastmri_has_slices_coils_oversampling_and_millimetres(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["kspace"] = np.multiply.outer([1, 2], kspace(2).transpose(2, 0, 1)).astype("c8")
        file["reconstruction_rss"], file["ismrmrd_header"] = (
            np.ones((2, 32, 24)),
            HEADER.format(64, 400),
        )
    assert_true(recording := read(path, slice=1), 2)
    assert (recording.shape, recording.field_of_view, recording.slices) == ((32, 24), (200, 150), 2)
    with pytest.raises(InputError, match="slices are 0 to 1"):
        read(path, slice=2)


@pytest.mark.parametrize("oversampling", [1, 2])
def test_ismrmrd_has_reversed_asymmetric_echoes_slices_and_noise_scans(tmp_path, oversampling):
    ismrmrd = pytest.importorskip("ismrmrd")
    mixing, rng = np.array([[1, 0, 0], [1j, 2, 0], [0, 1, 3]]), np.random.default_rng(0)
    with ismrmrd.Dataset(str(path := tmp_path / "a.mrd")) as file:
        file.write_xml_header(HEADER.format(32 * oversampling, 200 * oversampling))
        noise = ismrmrd.Acquisition.from_array(
            (mixing @ (rng.normal(size=(3, 4000, 2)) @ [1, 1j])).astype("c8")
        )
        noise.set_flag(ismrmrd.ACQ_IS_NOISE_MEASUREMENT)
        file.append_acquisition(noise)
        for position, line in np.ndindex(2, 24):
            echo, centre = (1 + position) * kspace(oversampling)[5:, line].T, 16 * oversampling - 5
            backwards = line % 2
            stored = np.ascontiguousarray(echo[:, :: 1 - 2 * backwards], "c8")
            acquisition = ismrmrd.Acquisition.from_array(
                stored, center_sample=echo.shape[1] - 1 - centre if backwards else centre
            )
            acquisition.idx.kspace_encode_step_1, acquisition.idx.slice = line, position
            if backwards:
                acquisition.set_flag(ismrmrd.ACQ_IS_REVERSE)
            file.append_acquisition(acquisition)
    assert_true(recording := read(path, slice=1), 2)
    assert (recording.shape, recording.field_of_view, recording.slices) == ((32, 24), (200, 150), 2)
    covariance = mixing @ mixing.conj().T
    np.testing.assert_allclose(recording.noise / recording.noise[0, 0], covariance, atol=0.6)
