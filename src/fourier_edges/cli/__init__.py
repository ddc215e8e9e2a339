"""The `fourier-edges` command. Numerical libraries are imported only once a command runs."""

import sys
from typing import Annotated

import typer

from fourier_edges.cli.bench import bench
from fourier_edges.cli.detect import detect
from fourier_edges.cli.example import example
from fourier_edges.cli.merge import merge
from fourier_edges.cli.report import report
from fourier_edges.core.errors import InputError
from fourier_edges.core.version import VERSION

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command()(detect)
app.command()(example)
app.command()(report)
app.command()(merge)
app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(bench)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(VERSION)
        raise typer.Exit


@app.callback()
def _describe_command(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Find the jumps of a piecewise smooth signal from non-uniform Fourier samples.

    \b
    Examples:
      fourier-edges example samples.csv
      fourier-edges detect samples.csv --plot edges.png
      fourier-edges bench --cores 8 --config preset=quick
    """


def main() -> None:
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a terminal may have no Greek letters
    try:
        app(prog_name="fourier-edges")
    except (InputError, OSError) as error:
        sys.exit(f"Error: {' '.join(str(error).splitlines())}")
    except MemoryError:
        sys.exit("Error: out of memory: use fewer samples or a smaller grid")
