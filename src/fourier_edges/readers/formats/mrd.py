"""ISMRMRD raw data: an XML header, and one record for each read-out.

The `ismrmrd` package is not used, because it reads neither the header nor the acquisitions of the
files that KomaMRI writes.
"""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers.cartesian import (
    list_frequencies,
    parse_zero_frequency,
    shift_image,
)
from fourier_edges.readers.formats.mrd_header import Encoding
from fourier_edges.readers.formats.mrd_selection import (
    CALIBRATION,
    NOISE,
    NOT_IMAGING,
    REVERSE,
    choose_image,
    is_flagged,
)
from fourier_edges.readers.geometry import SAME_DIRECTION, SAME_POSITION, SliceGeometry
from fourier_edges.readers.limits import MAX_IMAGE_VALUES, check_size
from fourier_edges.readers.meaning import SMALLEST_VIEW
from fourier_edges.readers.recording import IMAGE_OPTIONS, Options
from fourier_edges.readers.trajectory_units import FITTING, SLACK
from fourier_edges.readers.variable import Contents, Variable, wrap_array

MAX_ACQUISITIONS = 1_000_000
BATCH = 256  # acquisitions read at once


def read_mrd(path: Path, options: Options, files: ExitStack) -> Contents:
    file = files.enter_context(h5py.File(path, locking=False))
    groups = [g for g in file.values() if isinstance(g, h5py.Group) and "xml" in g]
    group = groups[0]
    if "data" not in group:
        raise InputError("is an ISMRMRD file without acquisitions")
    notes = [f"Took {group.name}, the first of {len(groups)} data sets."] * (len(groups) > 1)
    data = group["data"]
    check_size(len(data), MAX_ACQUISITIONS, "acquisitions")
    batches = [slice(start, start + BATCH) for start in range(0, len(data), BATCH)]
    every = np.concatenate([data[batch]["head"].copy() for batch in batches])

    def records(keep: np.ndarray) -> np.ndarray:
        values = every[keep]["number_of_samples"].astype(int) * every[keep]["active_channels"]
        check_size(int(values.sum()), MAX_IMAGE_VALUES, "sample values")
        return np.concatenate([data[b][keep[b]] for b in batches if keep[b].any()])

    first = every["encoding_space_ref"][~is_flagged(every, *NOT_IMAGING, CALIBRATION)][:1].sum()
    keep, slices = choose_image(every, Encoding(group["xml"][()], int(first)), options, notes)
    encoding = Encoding(group["xml"][()], int(every["encoding_space_ref"][keep][0]))
    heads = every[keep]
    if np.ptp(heads["idx"]["kspace_encode_step_2"]):
        raise InputError("the encoding is three-dimensional, and only 2-D data can be used")
    if np.ptp(heads["active_channels"]) or np.ptp(heads["trajectory_dimensions"]):
        raise InputError("the acquisitions differ in their coils or their trajectory's dimensions")

    settings: dict[str, Any] = {}
    if (
        every["position"].any() or every["read_dir"].any()
    ):  # writers leave zeros where they set none
        settings["geometry"] = _read_geometry(heads, encoding, notes)
    readouts = records(keep)
    samples = np.concatenate([_read_samples(record) for record in readouts])
    if not samples.size:
        raise InputError("the acquisitions hold no samples")
    if heads["trajectory_dimensions"][0] >= 2:
        trajectory = _read_trajectory(readouts, encoding, notes)
        matrix, views = _choose_space(trajectory, heads, encoding)
        if encoding.trajectory not in ("cartesian", "epi") and np.all(heads["sample_time_us"] > 0):
            settings["times"] = np.concatenate([_list_times(head) for head in heads])
    else:
        if encoding.trajectory != "cartesian":
            raise InputError("the acquisitions are not Cartesian, and store no 2-D trajectory")
        allowed = {*IMAGE_OPTIONS, "zero_frequency", "shift", "counters"} - {"trajectory_units"}
        options.allow(allowed, "Cartesian data without a trajectory")
        trajectory = _make_grid(heads, encoding, options, notes)
        samples = shift_image(trajectory, samples, options.shift or "none")
        matrix, views = encoding.matrix[:2], encoding.fields_of_view()
        settings |= {"trajectory_units": "cycles-per-fov", "cartesian": True}
    scans = is_flagged(every, NOISE) & (every["active_channels"] == samples.shape[1])
    if scans.any():
        settings |= _measure_noise(records(scans), heads, notes)
    found = {"trajectory": trajectory, "samples": samples, "shape": matrix, "slice_count": slices}
    return Contents(
        [*(wrap_array(name, values) for name, values in found.items()), *views], notes, settings
    )


def _kept(head: np.ndarray) -> slice:
    """The samples of a read-out that are not to be discarded."""
    count = int(head["number_of_samples"])
    return slice(int(head["discard_pre"]), max(count - int(head["discard_post"]), 0))


def _list_times(head: np.ndarray) -> np.ndarray:
    """Of one read-out's samples, in seconds since its start."""
    numbers = np.arange(int(head["number_of_samples"]))[_kept(head)]
    return 1e-6 * float(head["sample_time_us"]) * numbers


def _read_samples(record: np.ndarray) -> np.ndarray:
    """Of one read-out, as (sample, coil)."""
    head = record["head"]
    shape = head["active_channels"], head["number_of_samples"]
    return record["data"].view(np.complex64).reshape(shape).T[_kept(head)]


def _read_trajectory(readouts: np.ndarray, encoding: Encoding, notes: list[str]) -> np.ndarray:
    dimensions = readouts["head"]["trajectory_dimensions"][0]
    parts = [record["traj"].reshape(-1, dimensions)[_kept(record["head"])] for record in readouts]
    trajectory = np.concatenate(parts)[:, :3].astype(float)
    if dimensions > 2 and not encoding.matrix[2] > 1:
        notes.append("Left out the trajectory's third value, since the matrix is 2-D.")
        return trajectory[:, :2]
    return trajectory


def _choose_space(
    trajectory: np.ndarray, heads: np.ndarray, encoding: Encoding
) -> tuple[np.ndarray, list[Variable]]:
    """The matrix and fields of view to which a stored trajectory refers.

    For spokes and spirals, writers often fill the encoded matrix with the oversampled length of a
    read-out, or with the number of read-outs. Then the reconstructed matrix counts.
    """
    encoded, recon = encoding.matrix[:2], encoding.triple("reconSpace/matrixSize")[:2]
    views = encoding.fields_of_view()
    reach = np.nanmax(np.abs(trajectory[:, 0]), initial=0)
    reaches_encoded = abs(np.log(2 * reach / encoded[0])) <= FITTING
    oversampled = recon[0] * SLACK < encoded[0] and not reaches_encoded
    arms = np.unique(heads["idx"]["kspace_encode_step_1"]).size
    counts_arms = encoded[1] == arms and encoded[0] == recon[0] == recon[1]
    if encoding.trajectory in ("cartesian", "epi") or not (oversampled or counts_arms):
        return encoded, views
    return recon, [wrap_array("field_of_view", view.numbers()) for view in views[-1:]]


def _make_grid(
    heads: np.ndarray, encoding: Encoding, options: Options, notes: list[str]
) -> np.ndarray:
    """The frequencies of Cartesian read-outs, from their indices and centres."""
    centre_line = encoding.text("encodingLimits/kspace_encoding_step_1/center")
    given = options.zero_frequency
    zero_x, zero_y = ("", centre_line) if given is None else parse_zero_frequency(given)
    if given is None and not (centre_line and heads["center_sample"].all()):
        notes.append(
            "Took zero frequency in the middle where the header gives no centre; --zero-frequency "
            "sets another."
        )
    steps = heads["idx"]["kspace_encode_step_1"].astype(int)
    line_count = int(np.nanmax([encoding.matrix[1], steps.max() + 1]))
    if zero_y.isdecimal():
        across = steps - int(zero_y)
    else:
        across = list_frequencies(line_count, zero_y or "middle")[steps]
    lines = []
    for head, ky in zip(heads, across, strict=True):
        count, backwards = int(head["number_of_samples"]), bool(is_flagged(head, REVERSE))
        # The centre counts the samples as they are stored. It is 0 where the writer did not set it.
        if not zero_x and head["center_sample"]:
            kx = (np.arange(count) - int(head["center_sample"])) * (-1 if backwards else 1)
        else:
            kx = list_frequencies(count, zero_x or "middle")[:: -1 if backwards else 1]
        lines.append(np.column_stack([kx, np.full(count, ky)])[_kept(head)])
    return np.concatenate(lines).astype(float)


def _measure_noise(scans: np.ndarray, heads: np.ndarray, notes: list[str]) -> dict[str, np.ndarray]:
    """The coils' covariance in a sample of the image, as a setting, if the noise scans show it.

    A sample's variance is inversely proportional to its dwell time, which noise scans need not
    share with the image. A dwell time of 0 was not set.
    """
    dwell, scan_dwells = np.median(heads["sample_time_us"]), scans["head"]["sample_time_us"]
    ratios = np.where((scan_dwells > 0) & (dwell > 0), scan_dwells / dwell, 1.0)
    noise = np.concatenate(
        [_read_samples(scan) * np.sqrt(ratio) for scan, ratio in zip(scans, ratios, strict=True)]
    )
    if len(noise) <= 2 * noise.shape[1] or not np.all(noise.var(axis=0) > 0):
        notes.append("Left out the noise scans, which are too short or hold no noise.")
        return {}
    scaled = f", scaled to a dwell time of {dwell:.3g} µs" if (ratios != 1).any() else ""
    notes.append(
        f"Took the coils' noise covariance from the noise scans{scaled}; --noise sets a level."
    )
    return {"noise_covariance": np.atleast_2d(np.cov(noise.T))}


def _read_geometry(heads: np.ndarray, encoding: Encoding, notes: list[str]) -> SliceGeometry | None:
    """None unless the acquisitions state one place."""
    positions = heads["position"].astype(float)
    directions = np.stack([heads[f"{axis}_dir"] for axis in ("read", "phase", "slice")], axis=1)
    if not (np.isfinite(positions).all() and np.isfinite(directions).all()):
        return None
    if (spread := np.ptp(positions, axis=0).max()) > SAME_POSITION:
        notes.append(
            f"The slice's read-outs lie up to {spread:.3g} mm apart, so it has no position."
        )
        return None
    axes = directions[0].astype(float)
    if not axes[2].any():
        axes[2] = np.cross(axes[0], axes[1])
    steady = np.ptp(directions, axis=0).max() <= SAME_DIRECTION
    oriented = steady and np.allclose(axes @ axes.T, np.eye(3), atol=10 * SAME_DIRECTION)
    view = encoding.triple("encodedSpace/fieldOfView_mm")
    thickness = float(view[2]) if view[2] > 0 and view[0] >= SMALLEST_VIEW else None
    return SliceGeometry(positions[0], axes if oriented else None, thickness)
