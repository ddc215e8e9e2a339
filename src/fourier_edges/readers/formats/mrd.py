"""ISMRMRD raw data: an XML header, and one record for each read-out.

The `ismrmrd` package is not used, because it reads neither the header nor the acquisitions of the
files that KomaMRI writes.
"""

from contextlib import ExitStack
from pathlib import Path

import h5py
import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers.cartesian import choose_slice
from fourier_edges.readers.formats.mrd_header import Encoding
from fourier_edges.readers.limits import MAX_IMAGE_VALUES, check_size
from fourier_edges.readers.recording import Options
from fourier_edges.readers.trajectory import SLACK
from fourier_edges.readers.variable import Contents, held

MAX_ACQUISITIONS = 1_000_000
BATCH = 256  # acquisitions read at once
# Flags, by their numbers in the standard
NOISE, CALIBRATION, CALIBRATION_AND_IMAGING, REVERSE = 19, 20, 21, 22
NOT_IMAGING = (NOISE, 23, 24, 26, 27, 28, 29, 30, 31)  # navigators, phase correction, ...
COUNTERS = ("contrast", "phase", "repetition", "set")  # each value is another image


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

    first = every["encoding_space_ref"][~_flagged(every, *NOT_IMAGING, CALIBRATION)][:1].sum()
    encoding = Encoding(group["xml"][()], int(first))
    keep, slices = _one_image(every, encoding, options.slice, notes)
    heads = every[keep]
    if np.ptp(heads["idx"]["kspace_encode_step_2"]):
        raise InputError("the encoding is three-dimensional, and only 2-D data can be used")
    if np.ptp(heads["active_channels"]) or np.ptp(heads["trajectory_dimensions"]):
        raise InputError("the acquisitions differ in their coils or their trajectory's dimensions")

    stored, matrix, views = (
        heads["trajectory_dimensions"][0] >= 2,
        encoding.matrix[:2],
        encoding.fields_of_view(),
    )
    if not stored:
        if encoding.trajectory != "cartesian":
            raise InputError("the acquisitions are not Cartesian, and store no 2-D trajectory")
        options.allow(("shape", "slice"), "Cartesian data without a trajectory")
        notes.append("Made the Cartesian trajectory from the encoding indices.")
    centre = int(encoding.text("encodingLimits/kspace_encoding_step_1/center") or matrix[1] // 2)
    lines = [_line(record, centre) for record in records(keep)]
    trajectory, samples = (np.concatenate(part) for part in zip(*lines, strict=True))
    if not samples.size:
        raise InputError("the acquisitions hold no samples")
    if trajectory.shape[1] > 2 and not encoding.matrix[2] > 1:
        trajectory = trajectory[:, :2]
        notes.append("Left out the trajectory's third value, since the matrix is 2-D.")
    found = {"trajectory": trajectory, "samples": samples, "shape": matrix, "slice_count": slices}
    if not stored:
        found["trajectory_units"] = "cycles-per-fov"
    elif np.nanmax(np.abs(trajectory), initial=0) <= 0.5 * SLACK:
        found["trajectory_units"] = "cycles-per-pixel"
        recon = encoding.triple("reconSpace/matrixSize")[:2]
        if (
            encoding.trajectory not in ("cartesian", "epi") and recon[0] * SLACK < matrix[0]
        ):  # oversampled
            found["shape"], views = recon, [held("field_of_view", v.numbers()) for v in views[-1:]]
    if (scans := _flagged(every, NOISE) & (every["active_channels"] == samples.shape[1])).any():
        found["noise_scan"] = np.concatenate([_line(record, 0)[1] for record in records(scans)])
    return Contents([*(held(name, values) for name, values in found.items()), *views], notes)


def _flagged(heads: np.ndarray, *flags: int) -> np.ndarray:
    return heads["flags"] & np.uint64(sum(1 << (flag - 1) for flag in flags)) != 0


def _one_image(
    heads: np.ndarray, encoding: Encoding, index: int | None, notes: list[str]
) -> tuple[np.ndarray, int]:
    """Which acquisitions make the first image of a slice, and the number of slices."""
    keep = ~_flagged(heads, *NOT_IMAGING)
    if encoding.text("parallelImaging/calibrationMode") not in ("embedded", "interleaved"):
        keep &= ~_flagged(heads, CALIBRATION) | _flagged(heads, CALIBRATION_AND_IMAGING)
    if not keep.any():
        raise InputError("has no imaging acquisitions, only noise, calibration or navigators")
    if not keep.all():
        notes.append(f"Set aside {np.sum(~keep)} noise, calibration or navigator acquisitions.")
    slices = np.unique(heads["idx"]["slice"][keep])
    keep &= heads["idx"]["slice"] == slices[choose_slice(index, slices.size, notes)]
    counters = {"encoding": heads["encoding_space_ref"]} | {c: heads["idx"][c] for c in COUNTERS}
    for name, counter in counters.items():
        if (found := np.unique(counter[keep])).size > 1:
            keep &= counter == found[0]
            notes.append(
                f"Took {name} {found[0]}, the first of {found.size}, and left out the rest."
            )
    return keep, slices.size


def _line(record: np.ndarray, centre: int) -> tuple[np.ndarray, np.ndarray]:
    """The trajectory and the samples (sample, coil) of one read-out."""
    head = record["head"]
    count = int(head["number_of_samples"])
    samples = record["data"].view(np.complex64).reshape(head["active_channels"], count).T
    if head["trajectory_dimensions"] >= 2:
        points = record["traj"].reshape(count, head["trajectory_dimensions"])[:, :3]
    else:
        backwards = int(_flagged(head, REVERSE))
        # The centre counts the samples as they are stored. It is 0 where the writer did not set it.
        middle = int(head["center_sample"]) or (count - backwards) // 2
        along = (np.arange(count) - middle) * (-1) ** backwards
        across = int(head["idx"]["kspace_encode_step_1"]) - centre
        points = np.column_stack([along, np.full(count, across)])
    kept = slice(int(head["discard_pre"]), max(count - int(head["discard_post"]), 0))
    return points[kept].astype(float), samples[kept]
