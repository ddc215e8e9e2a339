"""`fourier-edges merge`: several runs as one."""

from pathlib import Path
from typing import Annotated

import typer

from fourier_edges.core.errors import InputError


def merge(
    folders: Annotated[list[Path], typer.Argument(help="The folders of two or more runs.")],
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where the joined run goes.")] = Path(
        "merged"
    ),
) -> None:
    """Join runs into one ranking, with its results and its report.

    A case that several runs share counts once. Runs whose draws differ are refused.

    \b
    Examples:
      fourier-edges merge mine theirs --out both
    """
    if len({folder.resolve() for folder in folders}) < 2:
        raise InputError("give the folders of at least two different runs")
    if out.resolve() in (folder.resolve() for folder in folders) or out.is_file():
        raise InputError(f"--out {out}: this must be a folder apart from the runs")
    from fourier_edges.report.folders import merge_folders

    print(*merge_folders(folders, out), f"Wrote {out / 'reports/index.html'}.", sep="\n")
