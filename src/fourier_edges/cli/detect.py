"""The options of `fourier-edges detect`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def detect(
    file: Annotated[Path, Argument(help="Text, .npz, .mat, NetCDF, Touchstone, .cfl or ISMRMRD.")],
    method: Annotated[
        str | None,
        Option(metavar="NAME", help="gridless (default), sbl-fast, sbl, l1, concentration, ..."),
    ] = None,
    domain: Annotated[
        tuple[float, float] | None,
        Option(
            metavar="START END",
            help="Where the signal lives. Default: the file's, a window for Touchstone, or -1 1.",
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
        str | None, Option(metavar="Sij", help="The S-parameter. Default: S11.")
    ] = None,
    trajectory: Annotated[
        Path | None, Option(metavar="FILE", help="2-D: the trajectory of a BART .cfl.")
    ] = None,
    trajectory_units: Annotated[
        str | None,
        Option(metavar="NAME", help="2-D: cycles-per-fov, cycles-per-pixel or radians-per-pixel."),
    ] = None,
    shape: Annotated[
        tuple[int, int] | None, Option(metavar="NX NY", help="2-D: the size of the image.")
    ] = None,
    json: Annotated[bool, Option("--json", help="Print JSON instead of the table.")] = False,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Save the result (.nc) or its edges (.csv).")
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Save a picture (.png, .pdf or .svg).")
    ] = None,
) -> None:
    """Find the edges in a file of Fourier samples.

    \b
    Examples:
      fourier-edges detect samples.csv --plot edges.png
      fourier-edges detect line.s1p --domain -0.5e-9 3.5e-9 --json --out edges.nc
      fourier-edges detect scan.mat --columns k,data --convention cycles --domain -0.1 0.1
      fourier-edges detect kspace.cfl --trajectory traj.cfl --plot edges.png
    """
    from fourier_edges.cli.run import run

    reading = {
        "columns": None if columns is None else [name.strip() for name in columns.split(",")],
        "form": form,
        "decimal": decimal,
        "parameter": parameter,
        "trajectory": trajectory,
        "trajectory_units": trajectory_units,
        "shape": shape,
    }
    fitting = {
        "method": method,
        "domain": domain,
        "convention": convention,
        "noise": noise,
        "derivative": derivative,
        "real": real,
        "J": grid,
    }
    run(file, reading, {key: v for key, v in fitting.items() if v is not None}, json, out, plot)
