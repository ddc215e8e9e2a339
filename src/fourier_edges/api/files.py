"""`read`: load the samples in a user's file, exactly as the command does."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from fourier_edges.core.units import MIN_SAMPLES
from fourier_edges.readers import read_recording
from fourier_edges.readers.recording import Options, Recording


def read(
    path: str | PathLike[str],
    *,
    columns: Sequence[str] | None = None,
    parameter: str | None = None,
    form: str | None = None,
    decimal: str | None = None,
    trajectory: str | PathLike[str] | None = None,
    trajectory_units: str | None = None,
    shape: tuple[int, int] | None = None,
    slice: int | None = None,
    axes: Sequence[str] | None = None,
    zero_frequency: str | Sequence[str | int] | None = None,
    shift: str | None = None,
    field_of_view: float | Sequence[float] | None = None,
    crop: bool | None = None,
    keep_zeros: bool = False,
    counters: str | Mapping[str, int] | None = None,
    frequency_unit: str | None = None,
    pairs: str | Sequence[tuple[int, int]] | None = None,
    renormalise: bool | None = None,
) -> Recording:
    """Read Fourier samples from a file in any of the formats of docs/file-formats.md.

    An option that is None is taken from the file, or else guessed. `notes` in the result states
    each guess.

    Args:
        path: the file. Its content tells its format.
        columns: names or numbers of columns or variables, the frequency first.
        parameter: a network's S-parameter, such as `S21` or `Sdd11`.
        form: what a pair of columns is: `ri`, `ma`, `ma-rad`, `db` or `db-rad`.
        decimal: the decimal mark of a text table: `point` or `comma`.
        trajectory: the file that holds the frequencies, if `path` holds the samples alone.
        trajectory_units: `cycles-per-fov`, or cycles or radians per `pixel`, `m`, `cm` or `mm`,
            as in `radians-per-pixel`.
        shape: the size of the image.
        slice: which slice of a scan, counted from 0.
        axes: those of a Cartesian array, from `x`, `y`, `coil` and `slice`.
        zero_frequency: its place in Cartesian data: `middle`, `first` or an index, or one of
            these for each of x and y.
        shift: the axes along which to move the image of Cartesian data by half the field of view:
            `none`, `x`, `y` or `xy`.
        field_of_view: of the image in millimetres, as one number or one for each axis.
        crop: whether to narrow an oversampled read-out to the reconstructed field of view.
        keep_zeros: whether 2-D samples that are zero were measured.
        counters: which image of an ISMRMRD file, such as `{"contrast": 1, "repetition": 2}`.
        frequency_unit: of 1-D frequencies: `Hz` to `THz`, `rad/s` or `none`.
        pairs: the ports of each differential pair, such as `"1-3,2-4"` or `[(1, 3), (2, 4)]`.
        renormalise: whether to bring a complex or varying reference impedance to a constant one.

    Raises:
        InputError: in one line that names the file and the cause.
    """
    options = Options(
        columns=_split_names(columns),
        parameter=parameter,
        form=form,
        decimal=decimal,
        trajectory=None if trajectory is None else Path(trajectory),
        trajectory_units=trajectory_units,
        shape=shape,
        slice=slice,
        axes=_split_names(axes),
        zero_frequency=zero_frequency,
        shift=shift,
        field_of_view=field_of_view,
        crop=crop,
        keep_zeros=keep_zeros or None,
        counters=counters,
        frequency_unit=frequency_unit,
        pairs=pairs,
        renormalise=renormalise,
    )
    return with_domain(read_recording(Path(path), options))


def _split_names(given: Sequence[str] | None) -> list[str] | None:
    """Take names as a list or as one string with commas. Return None if there are none."""
    names = given.split(",") if isinstance(given, str) else given or []
    return [str(name).strip() for name in names] or None


def with_domain(recording: Recording) -> Recording:
    """Fill in a domain that the file lacks: the span of a network's echoes, or else (-1, 1)."""
    if recording.domain:
        return recording
    if not recording.parameter or np.unique(recording.frequencies).size < MIN_SAMPLES:
        return replace(recording, domain=(-1.0, 1.0))
    from fourier_edges.lines.window import choose_window

    return replace(recording, domain=choose_window(recording.frequencies, recording.samples))
