"""Images as a NIfTI volume, in the patient's axes where the scan states them."""

import gzip
from pathlib import Path

import numpy as np

from fourier_edges.cli.fitting import Analysis
from fourier_edges.readers.geometry import SAME_DIRECTION, stack_slices

LPS_TO_RAS = np.diag([-1, -1, 1, 1])  # NIfTI's x and y point right and anterior, unlike ISMRMRD's


def write_nifti(name: str, zipped: bool, analyses: list[Analysis], path: Path) -> None:
    """Write the magnitude of each result's `name` as one plane, and note how the planes are placed."""
    import nibabel

    stack = stack_slices([each.recording.geometry for each in analyses])
    ordered = [analyses[index] for index in stack.order]
    planes = [
        np.hypot.reduce(np.abs(np.atleast_3d(each.result[name].values)), axis=2) for each in ordered
    ]
    volume = nibabel.Nifti1Image(np.dstack(planes).astype(np.float32), None)

    extents = [each.result.attrs.get("field_of_view", (np.nan, np.nan)) for each in ordered]
    sized = np.allclose(extents, extents[0])
    shape = np.array(planes[0].shape)
    pixel = (extents[0] if sized else 2) / shape
    spacing = 1 if stack.step is None or not sized else np.linalg.norm(stack.step)
    volume.header.set_zooms((*pixel, spacing))
    volume.header.set_xyzt_units("mm" if sized else "unknown")

    obstacle = stack.obstacle or ("" if sized else "the slices have no common field of view")
    if obstacle:  # both of NIfTI's transforms keep the code 0, for unknown
        note = f"NIfTI files claim no orientation or position, as {obstacle}."
    else:
        first = ordered[0].recording.geometry
        assert first is not None and first.directions is not None and stack.step is not None
        in_plane = first.directions[:2].T * pixel
        to_patient = np.eye(4)  # from a voxel's indices
        to_patient[:3, :3] = np.column_stack([in_plane, stack.step])
        to_patient[:3, 3] = first.position - in_plane @ (shape - 1) / 2
        volume.set_sform(LPS_TO_RAS @ to_patient, "scanner")
        sheared = np.abs(first.directions[:2] @ stack.step).max() > SAME_DIRECTION * spacing
        if not sheared:  # the second transform is a rotation, and cannot hold a shear
            volume.set_qform(LPS_TO_RAS @ to_patient, "scanner")
        note = "NIfTI files are in the patient's axes."
    if stack.order != sorted(stack.order):
        numbers = ", ".join(str(index) for index in stack.order)
        note += f" Their planes are in order of position: results {numbers}, counted from 0."
    if note not in analyses[-1].notes:
        analyses[-1].notes.append(note)
    path.write_bytes(gzip.compress(volume.to_bytes()) if zipped else volume.to_bytes())
