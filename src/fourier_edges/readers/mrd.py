"""ISMRMRD raw data: an XML header, and one record for each read-out."""

from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers.limits import MAX_IMAGE_VALUES, check_size
from fourier_edges.readers.recording import Options, Recording
from fourier_edges.readers.trajectory import SLACK, image_recording
from fourier_edges.readers.variable import check_finite

MAX_ACQUISITIONS = 1_000_000
BATCH = 256  # acquisitions read at once
# Flags, by their numbers in the standard
NOT_IMAGING = (19, 23, 24, 26, 27, 28, 29, 30, 31)  # noise, navigators, phase correction, ...
CALIBRATION, CALIBRATION_AND_IMAGING, REVERSE = 20, 21, 22
COUNTERS = ("slice", "contrast", "phase", "repetition", "set")  # each value is another image


def read_mrd(path: Path, options: Options) -> Recording:
    with h5py.File(path, locking=False) as file:
        groups = [g for g in file.values() if isinstance(g, h5py.Group) and "xml" in g]
        group = groups[0]
        if "data" not in group:
            raise InputError("is an ISMRMRD file without acquisitions")
        notes = [f"Took {group.name}, the first of {len(groups)} data sets."] * (len(groups) > 1)
        data = group["data"]
        check_size(len(data), MAX_ACQUISITIONS, "acquisitions")
        batches = [slice(start, start + BATCH) for start in range(0, len(data), BATCH)]
        heads = np.concatenate([data[batch]["head"].copy() for batch in batches])
        keep = _one_image(heads, notes)
        heads = heads[keep]
        values = heads["number_of_samples"].astype(int) * heads["active_channels"]
        check_size(int(values.sum()), MAX_IMAGE_VALUES, "sample values")
        records = np.concatenate([data[b][keep[b]] for b in batches if keep[b].any()])
        header = ElementTree.fromstring(np.ravel(group["xml"][()])[0])
    encoding = header.findall("{*}encoding")[heads["encoding_space_ref"][0]]
    x, y, z = (
        int(encoding.findtext(f"{{*}}encodedSpace/{{*}}matrixSize/{{*}}{a}", "1")) for a in "xyz"
    )
    if np.ptp(heads["idx"]["kspace_encode_step_2"]):
        raise InputError("the encoding is three-dimensional, and only 2-D data can be used")
    if np.ptp(heads["active_channels"]) or np.ptp(heads["trajectory_dimensions"]):
        raise InputError("the acquisitions differ in their coils or their trajectory's dimensions")

    dimensions, centre = heads["trajectory_dimensions"][0], 0
    if dimensions < 2:
        if encoding.findtext("{*}trajectory", "").strip() != "cartesian":
            raise InputError("the acquisitions are not Cartesian, and store no 2-D trajectory")
        options.allow(("shape",), "Cartesian data without a trajectory")
        centre = int(encoding.findtext(".//{*}kspace_encoding_step_1/{*}center", str(y // 2)))
        notes.append("Made the Cartesian trajectory from the encoding indices.")
    lines = [
        _line(r, i, centre) for r, i in zip(records, np.flatnonzero(keep).tolist(), strict=True)
    ]
    trajectory, samples = (np.concatenate(part) for part in zip(*lines, strict=True))
    if not samples.size:
        raise InputError("the acquisitions hold no samples")
    if dimensions > 2 and z == 1:
        trajectory = trajectory[:, :2]
        notes.append("Left out the trajectory's third value, since the matrix is 2-D.")
    stated = "cycles-per-pixel" if np.abs(trajectory).max() <= 0.5 * SLACK else None
    stated = "cycles-per-fov" if dimensions < 2 else stated
    samples = samples[:, 0] if samples.shape[1] == 1 else samples
    recording = image_recording(trajectory, samples, options, (x, y), stated)
    return replace(recording, notes=(*notes, *recording.notes))


def _flagged(heads: np.ndarray, *flags: int) -> np.ndarray:
    return heads["flags"] & np.uint64(sum(1 << (flag - 1) for flag in flags)) != 0


def _one_image(heads: np.ndarray, notes: list[str]) -> np.ndarray:
    """Which acquisitions make the file's first image."""
    calibration = _flagged(heads, CALIBRATION) & ~_flagged(heads, CALIBRATION_AND_IMAGING)
    keep = ~(_flagged(heads, *NOT_IMAGING) | calibration)
    if not keep.any():
        raise InputError("has no imaging acquisitions, only noise, calibration or navigators")
    if not keep.all():
        notes.append(f"Left out {np.sum(~keep)} noise, calibration or navigator acquisitions.")
    counters = {"encoding": heads["encoding_space_ref"]} | {c: heads["idx"][c] for c in COUNTERS}
    for name, counter in counters.items():
        if (found := np.unique(counter[keep])).size > 1:
            keep &= counter == found[0]
            notes.append(
                f"Took {name} {found[0]}, the first of {found.size}, and left out the rest."
            )
    return keep


def _line(record: np.ndarray, index: int, centre: int) -> tuple[np.ndarray, np.ndarray]:
    """The trajectory and the samples (sample, coil) of one read-out."""
    head = record["head"]
    count = int(head["number_of_samples"])
    samples = record["data"].view(np.complex64).reshape(head["active_channels"], count).T
    if head["trajectory_dimensions"] >= 2:
        points = record["traj"].reshape(count, head["trajectory_dimensions"])[:, :3]
    else:
        along = np.arange(count)[:: -1 if _flagged(head, REVERSE) else 1]
        across = int(head["idx"]["kspace_encode_step_1"]) - centre
        middle = int(head["center_sample"]) or count // 2  # 0 where the writer did not set it
        points = np.column_stack([along - middle, np.full(count, across)])
    kept = slice(int(head["discard_pre"]), max(count - int(head["discard_post"]), 0))
    check_finite(samples[kept], f"acquisition {index}")
    check_finite(points[kept], f"the trajectory of acquisition {index}")
    return points[kept].astype(float), samples[kept].astype(complex)
