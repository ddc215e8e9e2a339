"""`fourier-edges report`: the page from stored results."""

from pathlib import Path
from typing import Annotated

import typer

from fourier_edges.core.errors import InputError


def report(
    folders: Annotated[
        list[Path], typer.Argument(help="The folder of a run, or an earlier and then a later one.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The page.")] = Path(
        "reports/index.html"
    ),
) -> None:
    """Build the report from stored results alone, with figures and tables beside it.

    Given two runs, it reports the second, and shows what got better or worse beyond chance.

    \b
    Examples:
      fourier-edges report .
      fourier-edges report before after --out changes/index.html
    """
    if len(folders) > 2:
        raise InputError(f"give one run or two, not {len(folders)}")
    if out.suffix.lower() not in (".html", ".htm") or out.is_dir():
        raise InputError(f"--out {out}: this must be a file whose name ends in .html")
    from fourier_edges.report.folders import report

    print(*report(folders, out), f"Wrote {out}.", sep="\n")
