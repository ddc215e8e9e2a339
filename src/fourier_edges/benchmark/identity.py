"""Digests: of a draw's identity, for its seed, and of code, so that Snakemake sees an edit."""

import ast
import hashlib
import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

from fourier_edges.core.provenance import installed

PACKAGE = Path(__file__).resolve().parents[1]
LIBRARIES = ["numpy", "scipy", "cvxpy", "finufft"]  # another version may give other numbers
BASE = "core benchmark/identity benchmark/records benchmark/plugins"
METHODS = "model solvers detectors"
DRAWS = f"{BASE} problems model/legendre benchmark/stages/generate"
SOLVING = f"{BASE} {METHODS} benchmark/adapters benchmark/isolation benchmark/stages/solve"
SOLVING += " benchmark/failures"
TABLES = f"{BASE} benchmark/experiments benchmark/metrics benchmark/tables"
STAGES = {  # the modules of each stage; a folder stands for those in it, but not for its folders
    "generate": DRAWS,
    "read": f"{DRAWS} readers readers/formats lines model/nufft api/files benchmark/stages/read",
    "design": f"{BASE} model benchmark/stages/design",
    "solve": f"{SOLVING} benchmark/stages/design",
    "solve_image": f"{SOLVING} detectors/image api/images benchmark/oracles benchmark/metrics",
    "generate_line": f"{DRAWS} benchmark/stages/lines",
    "solve_line": f"{SOLVING} detectors/gridless lines api/lines api/signals problems/cables "
    "benchmark/stages/lines",
    "time": f"{SOLVING} api detectors/gridless problems benchmark/stages/time",
    "score": f"{TABLES} {METHODS} detectors/image/fourier benchmark/stages/solve "
    "benchmark/stages/score benchmark/stages/score_images benchmark/stages/lines problems/cables",
    "aggregate": f"{TABLES} benchmark/stages/aggregate",
    "report": f"{TABLES} report problems model/legendre api/plots benchmark/failures",
    "page": "report/page report/page.html report/page.js",
}
TUNING = " benchmark/metrics benchmark/stages/tune"
STAGES |= {"tune": STAGES["solve"] + TUNING, "tune_image": STAGES["solve_image"] + TUNING}


def digest(*parts: object) -> str:
    """A short hash of values that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def generator(*identity: object) -> np.random.Generator:
    """Random numbers that follow from what a draw is, and not from its place in a sweep."""
    return np.random.default_rng(int(digest(*identity), 16))


@cache
def code(stage: str, *libraries: str) -> str:
    """A digest of a stage's code and of the versions of the libraries that it computes with."""
    return digest(own_code(STAGES[stage]), list(map(installed, [*LIBRARIES, *libraries])))


@cache
def own_code(modules: str) -> str:
    paths = [PACKAGE / name for name in modules.split()]
    files = [
        sorted(p.glob("*.py")) if p.is_dir() else [p.with_suffix(p.suffix or ".py")] for p in paths
    ]
    return digest([_syntax(file) for each in files for file in each])


def plugin_code(file: Path, module: str) -> str:
    """A digest of a user's module, of the files of its project that it names, and of what it could
    reach of this package if it imports that."""
    package = module.split(".") if file.name == "__init__.py" else module.split(".")[:-1]
    root, ours = file.parents[len(package)], ""
    own = package[:1] if root.name in ("site-packages", "dist-packages") else None
    seen, todo = {file}, [file]
    while todo:
        for name in _named_modules(todo.pop(), root):
            if name[0] == PACKAGE.name:
                ours = own_code(
                    f"core api {METHODS} detectors/gridless detectors/image problems readers "
                    "readers/formats lines"
                )
            elif own in (None, name[:1]):
                for base in (root.joinpath(*name[:depth]) for depth in range(1, len(name) + 1)):
                    found = {p for p in (base / "__init__.py", Path(f"{base}.py")) if p.is_file()}
                    todo += found - seen
                    seen |= found
    return digest(sorted(map(_syntax, seen)), ours)


def _named_modules(file: Path, root: Path) -> Iterator[list[str]]:
    """What a file imports, and each string that could be an import by name."""
    folder = file.relative_to(root).parts[:-1]
    for node in ast.walk(ast.parse(file.read_bytes() if file.suffix == ".py" else "")):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parent = folder[: len(folder) + 1 - node.level] if node.level else ()
            base = [*parent, *(node.module.split(".") if node.module else ())]
            yield from ([*base, alias.name] for alias in node.names)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            name = node.value.partition(":")[0].split(".")
            if all(part.isidentifier() and len(part) < 100 for part in name):
                yield name


@cache
def _syntax(file: Path) -> str:
    """A digest that comments, docstrings and layout do not change."""
    if file.suffix != ".py":
        return hashlib.sha256(file.read_bytes()).hexdigest()
    tree = ast.parse(file.read_bytes())
    for node in ast.walk(tree):
        documented = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)
        if documented and ast.get_docstring(node) is not None:  # type: ignore[arg-type]
            del node.body[0]  # type: ignore[attr-defined]
    return digest(ast.dump(tree))
