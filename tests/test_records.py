"""Records and noise models."""

import numpy as np
import pytest
import xarray as xr
from cases import box, modes_of
from hypothesis import given
from hypothesis import strategies as st

from fourier_edges.benchmark.records import Answer
from fourier_edges.core.records import load_records, save_records
from fourier_edges.problems import noise

TEXT = st.text(st.characters(exclude_categories=["Cs", "Cc"]), max_size=9)


@given(st.lists(st.tuples(st.integers(0, 4), TEXT), min_size=1, max_size=4))
def test_ragged_records_come_back_as_they_were(tmp_path_factory, cases):
    path, rng = tmp_path_factory.mktemp("records") / "block.nc", np.random.default_rng(0)
    answers = [
        Answer(reason=text, location=rng.random(count), height=1j * rng.random((count, 2)))
        for count, text in cases
    ]
    save_records(path, {"trials": f"0-{len(cases) - 1}"}, answers)
    for stored, answer in zip(load_records(path, Answer)[1], answers, strict=True):
        assert stored.reason == answer.reason
        assert stored.location.tolist() == answer.location.tolist()
        assert stored.height.tolist() == answer.height.tolist()
    assert xr.load_dataset(path).reason.values.tolist() == [text for _, text in cases]


def test_each_noise_model_has_its_stated_size():
    rng, modes = np.random.default_rng(0), modes_of(m=20_000)
    zero, high = 0j * modes, np.abs(modes) > 19_000

    def rms(values):
        return np.sqrt(np.mean(np.abs(values) ** 2))

    assert rms(noise.white(rng, modes, zero, 0.1)) == pytest.approx(0.1, rel=0.02)
    assert rms(noise.growing(rng, modes, zero, 0.1)[high]) == pytest.approx(0.98, rel=0.05)
    assert np.mean(noise.outliers(rng, modes, zero, 0) != 0) == pytest.approx(0.02, rel=0.01)
    exact = box(modes, -0.5, 0.5)
    moved = noise.mode_errors(rng, modes, exact, 0, lambda at: box(at, -0.5, 0.5)) - exact
    slope = (box(modes + 1e-6, -0.5, 0.5) - exact) / 1e-6
    assert rms((moved / slope)[np.abs(np.cos(np.pi * modes / 2)) > 0.9]) == pytest.approx(
        0.01, rel=0.05
    )
