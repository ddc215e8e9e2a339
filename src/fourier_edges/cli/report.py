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
    solver: Annotated[
        str | None,
        typer.Option(
            "--check", metavar="SOLVER", help="List where it is worse than others, and exit with 1."
        ),
    ] = None,
    against: Annotated[
        list[str] | None,
        typer.Option(metavar="SOLVER", help="A baseline of --check. Default: every other solver."),
    ] = None,
) -> None:
    """Build the report from stored results alone, with figures and tables beside it.

    Given two runs, it reports the second, and shows what got better or worse beyond chance.

    \b
    Examples:
      fourier-edges report .
      fourier-edges report before after --out changes/index.html
      fourier-edges report . --check mine --against gridless --out check/index.html
    """
    if len(folders) > 2:
        raise InputError(f"give one run or two, not {len(folders)}")
    if out.suffix.lower() not in (".html", ".htm") or out.is_dir():
        raise InputError(f"--out {out}: this must be a file whose name ends in .html")
    if against and not solver:
        raise InputError("--against names a baseline: name the solver to compare with --check")
    if solver and len(folders) > 1:
        raise InputError("--check compares the solvers of one run: give one folder")
    from fourier_edges.report.folders import report_regressions, report_runs

    if solver:
        lines, passed = report_regressions(folders[0], solver, against or [], out)
    else:
        lines, passed = report_runs(folders, out), True
    print(*lines, f"Wrote {out}.", sep="\n")
    if not passed:
        raise typer.Exit(1)
