"""A method in any language: a command that solves a block of cases, through two CSV files.

Both files hold numbers alone, without a header, since every language reads that by itself. The
input has a row for each sample, and the output a row for each edge. Cases count from 1.

    input:   case, frequency, real part, imaginary part
    output:  case, location, height[, location_std, height_std[, probability]]
"""

import json
import re
import shlex
import shutil
import subprocess
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from fourier_edges.benchmark.adapters import convert_to_data, read_detection
from fourier_edges.benchmark.isolation import measure_case, run_isolated
from fourier_edges.benchmark.plugins import Solver
from fourier_edges.benchmark.records import Answer, Draw
from fourier_edges.core.errors import InputError, Unsuited
from fourier_edges.model.setup_time import count_as_setup

FILES = ("input", "output")  # the placeholders that every command has
PLACEHOLDER = re.compile(r"\{(\w+)\}")
COLUMNS = ("location", "height", "location_std", "height_std", "probability")  # after the case
WIDTHS = (3, 5, 6)  # the numbers of columns that an output may have
SOURCE_SUFFIXES = (".m", ".jl", ".r", ".py", ".sh")  # of files that count if their stem is named


def list_placeholders(command: str) -> list[str]:
    """The options that a command takes."""
    return [name for name in PLACEHOLDER.findall(command) if name not in FILES]


def check_command(solver: Solver, has_environment: bool) -> None:
    """Refuse a command that could not run."""
    command, named = solver.name, list_placeholders(solver.name)
    if missing := [name for name in FILES if f"{{{name}}}" not in command]:
        raise InputError(f"the command needs {{{missing[0]}}}, where the file's name goes")
    if odd := sorted(solver.options.keys() ^ set(named)):
        raise InputError(
            f"{odd[0]} must be both a key of options and a placeholder {{{odd[0]}}} in the command"
        )
    program, *arguments = _split_words(command)
    path = str(Path(solver.folder, program)) if "/" in program else program
    if not has_environment and not shutil.which(path):
        raise InputError(
            f"there is no program {program}: install it, or give the solver the key conda"
        )
    for word in arguments:
        is_script = re.fullmatch(r"[\w./-]+", word) and word.lower().endswith(SOURCE_SUFFIXES)
        if is_script and not Path(solver.folder, word).is_file():
            raise InputError(f"there is no file {word} in {solver.folder}")


def choose_folder(command: str, folders: Sequence[Path]) -> Path:
    """The first folder that holds a file which the command names, or else the first of all."""
    return next((folder for folder in folders if _list_sources(command, folder)), folders[0])


def list_files(command: str, folder: Path, patterns: Sequence[str]) -> list[Path]:
    """The command's source files, and the further files that `patterns` match."""
    files = _list_sources(command, folder)
    for pattern in patterns:
        base = folder / pattern
        matched = {
            each
            for each in Path(base.anchor).glob(str(base.relative_to(base.anchor)))
            if each.is_file()
        }
        if not matched:
            raise InputError(f"sources: no file in {folder} matches {pattern}")
        files |= matched
    return sorted(files)


def _list_sources(command: str, folder: Path) -> set[Path]:
    """The files that a command names, and the scripts beside them that those name in turn.

    A script is named by its stem, which is how MATLAB and Octave call a function.
    """
    paths = (folder / word for word in re.findall(r"[\w./-]{1,200}", PLACEHOLDER.sub(" ", command)))
    found = {path for path in paths if path.is_file()}
    scripts = {
        each
        for place in {
            folder,
            *(path.parent for path in found if path.suffix.lower() in SOURCE_SUFFIXES),
        }
        for each in place.iterdir()
        if each.suffix.lower() in SOURCE_SUFFIXES and each.is_file()
    }
    texts = [command, *(_read_text(path) for path in found & scripts)]
    while texts:
        text = texts.pop()
        named = {
            each for each in scripts - found if re.search(rf"\b{re.escape(each.stem)}\b", text)
        }
        found |= named
        texts += map(_read_text, named)
    return found


def _read_text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def _split_words(command: str) -> list[str]:
    try:
        return shlex.split(command)
    except ValueError as error:
        raise InputError(f"cannot split the command into words: {error}") from None


def answer_block(solver: Solver, draws: Sequence[Draw], time_limit: float) -> list[Answer]:
    """Run the command once. Its cases share its CPU time equally, and fail together if it does."""
    with TemporaryDirectory() as scratch:
        files = {name: Path(scratch, f"{name}.csv") for name in FILES}
        [run] = run_isolated([partial(_run_command, solver, draws, files)], time_limit * len(draws))
        if run.status != "ok":
            return [run] * len(draws)
        try:
            table = _read_output(files["output"], len(draws))
        except (OSError, ValueError) as error:
            return [Answer("invalid", f"its output cannot be used: {error}"[:200])] * len(draws)
    answers = []
    for case in range(1, len(draws) + 1):
        columns = dict(zip(COLUMNS, table[table[:, 0] == case, 1:].T, strict=False))
        answer = measure_case(partial(read_detection, columns, 1))
        answers.append(
            replace(answer, cpu_time=run.cpu_time / len(draws)) if answer.status == "ok" else answer
        )
    return answers


def _run_command(solver: Solver, draws: Sequence[Draw], files: Mapping[str, Path]) -> Answer:
    """No shell runs, so a value stays one word whatever it holds."""
    with count_as_setup():
        np.savetxt(files["input"], _tabulate_samples(draws), "%.17g", ",")
    values: dict[str, Any] = {
        name: v if isinstance(v, str) else json.dumps(v) for name, v in solver.options.items()
    }
    values |= files
    words = [
        PLACEHOLDER.sub(lambda found: str(values[found[1]]), word)
        for word in _split_words(solver.name)
    ]
    done = subprocess.run(
        words,
        cwd=solver.folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    )
    if done.returncode:
        lines = done.stdout.splitlines() or [""]
        cause = next((line for line in lines if "error" in line.lower()), lines[-1])
        raise RuntimeError(f"{words[0]} ended with exit code {done.returncode}: {cause}")
    return Answer()


def _tabulate_samples(draws: Sequence[Draw]) -> np.ndarray:
    blocks = []
    for case, draw in enumerate(draws, 1):
        samples = convert_to_data(draw).of_signal()[1]
        if samples.shape[1] > 1:
            raise Unsuited("a command takes the samples of one channel")
        blocks.append(
            np.column_stack([np.full(len(samples), case), draw.modes, samples.real, samples.imag])
        )
    return np.concatenate(blocks)


def _read_output(path: Path, cases: int) -> np.ndarray:
    """An empty file means that no case has an edge."""
    if not path.is_file():
        raise ValueError("the command wrote no file at {output}")
    with warnings.catch_warnings(action="ignore"):
        table = np.loadtxt(path, delimiter=",", ndmin=2, encoding="utf-8-sig")
    if not table.size:
        return np.zeros((0, WIDTHS[0]))
    if table.shape[1] not in WIDTHS:
        raise ValueError(f"it has {table.shape[1]} columns, and not 3, 5 or 6")
    if not np.isin(table[:, 0], range(1, cases + 1)).all():
        raise ValueError(f"its first column must hold the numbers of the cases, from 1 to {cases}")
    return table
