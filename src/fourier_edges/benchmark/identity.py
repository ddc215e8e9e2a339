"""Hashes that name a piece of work by everything that its result depends on."""

import ast
import hashlib
import json
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
IMPORT_PATH = re.compile(r"(fourier_edges[\w.]*):\w+")


def digest(*parts: object) -> str:
    """A short hash of values that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def own_code(import_path: str) -> str:
    """A hash of one of our modules, and of every module of ours that it imports."""
    module = import_path.partition(":")[0]
    return code_digest(next(_files(PACKAGE.parent, module)), module)


@cache
def code_digest(file: Path, module: str) -> str:
    """A hash of a module's file and of the files it imports from its own project or from ours.

    A user's module may reach our methods by name, so from there import paths are followed too.
    """
    seen, todo = set(), [(file, module)]
    foreign = not file.is_relative_to(PACKAGE)
    while todo:
        file, module = todo.pop()
        if file in seen:
            continue
        seen.add(file)
        package = module.split(".") if file.name == "__init__.py" else module.split(".")[:-1]
        root = file.parents[len(package)]
        installed = root.name in ("site-packages", "dist-packages")
        for name in _imports(file, tuple(package), foreign):
            top = name.partition(".")[0]
            if top == PACKAGE.name:
                todo += [(found, name) for found in _files(PACKAGE.parent, name)]
            elif not installed or top == module.partition(".")[0]:
                todo += [(found, name) for found in _files(root, name)]
    return digest(sorted(map(file_digest, seen)))


def _files(root: Path, module: str) -> Iterator[Path]:
    base = root.joinpath(*module.split("."))
    return (path for path in (base / "__init__.py", Path(f"{base}.py")) if path.is_file())


@cache
def _imports(file: Path, package: tuple[str, ...], follow_paths: bool) -> list[str]:
    names = []
    for node in ast.walk(ast.parse(file.read_bytes() if file.suffix == ".py" else "")):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            parent = package[: len(package) + 1 - node.level] if node.level else ()
            base = [*parent, *filter(None, [node.module])]
            names += [".".join(base), *(".".join([*base, alias.name]) for alias in node.names)]
        elif follow_paths and isinstance(node, ast.Constant):
            names += IMPORT_PATH.findall(str(node.value))
    return names
