"""The options of `fourier-edges detect`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def detect(
    files: Annotated[
        list[Path],
        Argument(
            help="Text, .xlsx, Touchstone, CITI, .npy, .npz, .mat, NetCDF, HDF5, .cfl or ISMRMRD."
        ),
    ],
    method: Annotated[
        str | None,
        Option(metavar="NAME", help="gridless (default), sbl-fast, sbl, l1, concentration, ..."),
    ] = None,
    domain: Annotated[
        tuple[float, float] | None,
        Option(
            metavar="START END",
            help="Where the signal lives, or a line's time gate in seconds. Default: the file's, "
            "a window for Touchstone, or -1 1.",
        ),
    ] = None,
    convention: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The transform: paper (default) is 1/2 int f exp(-i pi k x) dx, cycles is "
            "int f exp(-2 pi i k x) dx, and radians is int f exp(-i k x) dx.",
        ),
    ] = None,
    noise: Annotated[
        float | None, Option(metavar="SIGMA", help="The rms noise of a sample. Default: estimated.")
    ] = None,
    derivative: Annotated[
        bool | None, Option(help="The samples are of the signal's derivative, as S11 is.")
    ] = None,
    real: Annotated[
        bool | None, Option("--real/--complex", help="The kind of signal. Default: from the data.")
    ] = None,
    grid: Annotated[int | None, Option(metavar="J", help="Use a grid of 2J + 1 points.")] = None,
    conjugate: Annotated[
        bool, Option("--conjugate", help="The samples follow the opposite sign convention.")
    ] = False,
    response: Annotated[
        Path | None,
        Option(metavar="FILE", help="Known factors in the samples, such as a source's spectrum."),
    ] = None,
    columns: Annotated[
        str | None,
        Option(metavar="A,B,C", help="Names or numbers of columns or variables, frequency first."),
    ] = None,
    form: Annotated[
        str | None,
        Option(metavar="NAME", help="A pair of columns is ri, ma, ma-rad, db or db-rad."),
    ] = None,
    decimal: Annotated[
        str | None, Option(metavar="MARK", help="The decimal mark: point or comma.")
    ] = None,
    parameter: Annotated[
        str | None,
        Option(metavar="Sij", help="The S-parameter, such as S22 or Sdd11. Default: S11."),
    ] = None,
    pairs: Annotated[
        str | None,
        Option(metavar="1-3,2-4", help="The ports of each pair. Default: by the through paths."),
    ] = None,
    renormalise: Annotated[
        bool | None,
        Option(
            help="Make a complex or varying reference constant. Default: unless it is the line's."
        ),
    ] = None,
    frequency_unit: Annotated[
        str | None, Option(metavar="UNIT", help="Such as MHz, rad/s or none. Default: the file's.")
    ] = None,
    permittivity: Annotated[
        float | None, Option(metavar="EPS", help="Line: its effective permittivity, for metres.")
    ] = None,
    velocity_factor: Annotated[
        float | None, Option(metavar="V", help="Line: its speed over that of light, for metres.")
    ] = None,
    impedance: Annotated[
        float | None,
        Option(metavar="OHMS", help="Line: the reference. Default: the file's, or 50."),
    ] = None,
    length: Annotated[
        float | None, Option(metavar="METRES", help="Line: its length, to check the sweep's range.")
    ] = None,
    cutoff: Annotated[
        float | None, Option(metavar="HZ", help="Line: a waveguide's cut-off frequency.")
    ] = None,
    loss: Annotated[
        tuple[float, float] | None,
        Option(
            metavar="SKIN DIELECTRIC",
            help="Line: dB per metre at the top frequency. Default: learned.",
        ),
    ] = None,
    band: Annotated[
        tuple[float, float] | None,
        Option(metavar="LOW HIGH", help="Line: the frequencies to use, in Hz. Default: all."),
    ] = None,
    echoes: Annotated[bool, Option("--echoes", help="Line: list the multiple echoes too.")] = False,
    trajectory: Annotated[
        Path | None,
        Option(metavar="FILE", help="The frequencies, if they have a file of their own."),
    ] = None,
    trajectory_units: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="2-D: cycles-per-fov, or cycles or radians per pixel, m, cm or mm, as in "
            "radians-per-pixel.",
        ),
    ] = None,
    shape: Annotated[
        tuple[int, int] | None, Option(metavar="NX NY", help="2-D: the size of the image.")
    ] = None,
    axes: Annotated[
        str | None,
        Option(metavar="A,B,C", help="2-D: a Cartesian array's, from x, y, coil and slice."),
    ] = None,
    zero_frequency: Annotated[
        str | None,
        Option(metavar="X,Y", help="2-D: its place in Cartesian data: middle, first or an index."),
    ] = None,
    shift: Annotated[
        str | None,
        Option(metavar="AXES", help="2-D: move the image by half its size along none, x, y or xy."),
    ] = None,
    crop: Annotated[
        bool | None,
        Option(help="2-D: narrow an oversampled read-out. Default: if that cuts off nothing."),
    ] = None,
    keep_zeros: Annotated[
        bool, Option("--keep-zeros", help="2-D: samples that are zero were measured.")
    ] = False,
    slice: Annotated[
        str | None, Option(metavar="N", help="2-D: the slice, from 0, or all. Default: the first.")
    ] = None,
    counters: Annotated[
        str | None,
        Option(metavar="NAME=N", help="2-D: ISMRMRD's image, as in contrast=1,repetition=2."),
    ] = None,
    sensitivities: Annotated[
        Path | None, Option(metavar="FILE", help="2-D: the coils' maps. Default: learned.")
    ] = None,
    field_of_view: Annotated[
        tuple[float, float] | None,
        Option(metavar="X Y", help="2-D: in millimetres. Default: the file's."),
    ] = None,
    min_height: Annotated[
        float | None,
        Option(
            metavar="H",
            help="Line: the least reflection to list (default 0.01). 2-D: the lowest step "
            "(default 2% of the brightness).",
        ),
    ] = None,
    time_limit: Annotated[
        float | None,
        Option(metavar="SECONDS", help="End each search then, with its best fit and a warning."),
    ] = None,
    json: Annotated[bool, Option("--json", help="Print JSON instead of the table.")] = False,
    out: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="Save the result (.nc), its edges (.csv), contours (.geojson) or "
            "image (.nii, .nii.gz). May be repeated.",
        ),
    ] = None,
    contours: Annotated[
        Path | None,
        Option(metavar="FILE", help="2-D: save each contour's measures (.csv, .geojson)."),
    ] = None,
    edge_map: Annotated[
        Path | None, Option(metavar="FILE", help="2-D: save the edge map (.nii, .nii.gz).")
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Save a picture (.png, .pdf or .svg).")
    ] = None,
) -> None:
    """Find the edges in files of Fourier samples.

    \b
    Examples:
      fourier-edges detect samples.csv --plot edges.png
      fourier-edges detect cable.s1p --velocity-factor 0.66 --plot faults.png
      fourier-edges detect monday.s1p tuesday.s1p --out faults.csv
      fourier-edges detect scan.mat --columns k,data --convention cycles --domain -0.1 0.1
      fourier-edges detect kspace.cfl --trajectory traj.cfl --plot edges.png
      fourier-edges detect scan.mrd --slice all --out contours.geojson --out image.nii.gz
    """
    from fourier_edges.cli.run import run_detection

    reading = {
        "columns": None if columns is None else [name.strip() for name in columns.split(",")],
        "form": form,
        "decimal": decimal,
        "parameter": parameter,
        "trajectory": trajectory,
        "trajectory_units": trajectory_units,
        "shape": shape,
        "axes": None if axes is None else [name.strip() for name in axes.split(",")],
        "zero_frequency": zero_frequency,
        "shift": shift,
        "field_of_view": field_of_view,
        "crop": crop,
        "keep_zeros": keep_zeros or None,
        "counters": counters,
        "frequency_unit": frequency_unit,
        "pairs": pairs,
        "renormalise": renormalise,
    }
    fitting = {
        "method": method,
        "domain": domain,
        "convention": convention,
        "noise": noise,
        "derivative": derivative,
        "real": real,
        "J": grid,
        "conjugate": conjugate or None,
        "response": response,
        "permittivity": permittivity,
        "velocity_factor": velocity_factor,
        "impedance": impedance,
        "length": length,
        "cutoff": cutoff,
        "loss": loss,
        "band": band,
        "sensitivities": sensitivities,
        "min_height": min_height,
        "time_limit": time_limit,
    }
    outputs = [
        *(("--out", path) for path in out or ()),
        ("--contours", contours),
        ("--edge-map", edge_map),
        ("--plot", plot),
    ]
    flags = {key: value for key, value in fitting.items() if value is not None}
    run_detection(
        files, reading, slice, flags, json, echoes, [(flag, path) for flag, path in outputs if path]
    )
