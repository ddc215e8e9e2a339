"""Earlier versions of this package as plug-ins, through their public functions.

A version comes from the git history of the checkout, and runs in a process of its own. Its answers
are kept by the digest of their input, so that no later edit to the benchmark computes them again.
"""

import io
import subprocess
import sys
import tarfile
import warnings
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from fourier_edges.benchmark.code_digests import PACKAGE
from fourier_edges.benchmark.identity import digest_arrays, digest_values
from fourier_edges.benchmark.remote import Remote
from fourier_edges.core.errors import FitWarning, InputError
from fourier_edges.core.provenance import find_version
from fourier_edges.core.storage import write_atomically

CURRENT = "current"  # in place of a commit: the code that runs the benchmark
REPOSITORY = PACKAGE.parents[1]
STORE = REPOSITORY / "data/releases"  # shared by every run from this checkout
SOURCE = "src/fourier_edges"
LIBRARIES = ("numpy", "scipy", "finufft")  # another version may give other numbers

Found = dict[str, np.ndarray]


def offers_function(release: str, function: str) -> bool:
    """Whether a version has this public function."""
    if release == CURRENT:
        return True
    return f'"{function}"'.encode() in _run_git(
        "show", f"{find_commit(release)}:{SOURCE}/__init__.py"
    )


def wrap_as_plugin(release: str, function: str) -> tuple[str, dict[str, Any]]:
    """The path and the options of a plug-in that calls a version's public function."""
    if release == CURRENT:
        return f"{PACKAGE.name}:{function}", {}
    return f"{__name__}:{function}", {"commit": find_commit(release)}


@cache
def find_commit(release: str) -> str:
    """The full hash of a commit, tag or branch."""
    if not (REPOSITORY / ".git").exists():
        raise InputError(
            f"release {release} comes from the git history, and this is an installed copy without "
            "one: run this from a clone of the repository"
        )
    try:
        name = f"{release}^{{commit}}"
        return _run_git("rev-parse", "--verify", "--end-of-options", name).decode().strip()
    except InputError:
        shallow = _run_git("rev-parse", "--is-shallow-repository").strip() == b"true"
        remedy = "this clone is shallow: run git fetch --unshallow" if shallow else "check the name"
        raise InputError(f"the git history has no commit {release}: {remedy}") from None


@cache
def _run_git(*arguments: str) -> bytes:
    try:
        done = subprocess.run(["git", "-C", REPOSITORY, *arguments], capture_output=True)
    except FileNotFoundError:
        raise InputError("a release comes from the git history: install git") from None
    if done.returncode:
        raise InputError(f"git {arguments[0]} failed: {done.stderr.decode(errors='replace')}")
    return done.stdout


def detect(
    frequencies: np.ndarray, samples: np.ndarray, derivative: bool = False, **options: Any
) -> Found:
    return _call_release("detect", [frequencies, samples], derivative=derivative, **options)


def detect_image(frequencies: np.ndarray, samples: np.ndarray, size: int, **options: Any) -> Found:
    return _call_release("detect_image", [frequencies, samples], shape=size, **options)


def detect_line(frequencies: np.ndarray, samples: np.ndarray, **options: Any) -> Found:
    return _call_release("detect_line", [frequencies, samples], **options)


def _call_release(function: str, arrays: list[np.ndarray], /, commit: str, **options: Any) -> Found:
    """The variables of a version's result and its `cpu_time`, or its error; and its warning."""
    key = digest_values(
        function, digest_arrays(*arrays), options, list(map(find_version, LIBRARIES))
    )
    path = STORE / commit / "answers" / f"{key}.npz"
    if not path.is_file():
        remote = Remote(sys.executable, PACKAGE.name, function, str(_export_source(commit)))
        answer = _select_stored(remote.ask(arrays, options))
        with write_atomically(path) as scratch, scratch.open("wb") as file:
            np.savez_compressed(file, **answer)
    with np.load(path) as stored:
        found = dict(stored)
    if "error" in found:
        raise RuntimeError(str(found["error"]))
    if "warning" in found:
        warnings.warn(str(found["warning"]), FitWarning, stacklevel=2)
    return found


def _select_stored(reply: dict[str, Any]) -> dict[str, Any]:
    """What is kept of a reply. An error is kept only if it would recur."""
    if "error" in reply:
        if not reply["lasting"]:
            raise RuntimeError(reply["error"])
        return {"error": reply["error"]}
    numbers = {
        name: values
        for name, values in reply["result"].items()
        if values.dtype.kind in "biufc" and name != "residual"
    }
    warning = {"warning": reply["warnings"][-1]} if reply["warnings"] else {}
    return numbers | warning | {"cpu_time": reply["cpu_time"]}


def _export_source(commit: str) -> Path:
    """The folder from which a version's package can be imported. Two jobs may write it at once."""
    folder = (STORE / commit).resolve()
    if not (complete := folder / "exported").exists():
        with tarfile.open(fileobj=io.BytesIO(_run_git("archive", commit, SOURCE))) as archive:
            for member in archive:
                if content := member.isfile() and archive.extractfile(member):
                    with write_atomically(folder / member.name) as scratch:
                        scratch.write_bytes(content.read())
        complete.touch()
    return folder / "src"
