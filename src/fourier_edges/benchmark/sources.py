"""Digests of code, by which Snakemake sees that an edit has made a result stale.

A function's digest covers every top-level definition of this package that it can reach, by a name,
an import or an import path in a string, and the version of every library that those use. It is
taken from the syntax tree, so comments, docstrings and layout do not count.

A path is `module:name` for one definition, `module` for all of a module's, or `package.` for all
files of a folder.
"""

import ast
import hashlib
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from importlib.metadata import packages_distributions
from importlib.util import resolve_name
from pathlib import Path
from typing import Any, NamedTuple

from fourier_edges.benchmark.identity import digest
from fourier_edges.core.provenance import installed

PACKAGE = Path(__file__).resolve().parents[1]
OUR_PATH = re.compile(rf"{PACKAGE.name}(?=[.:])[\w.]*(:\w*)?")
# Libraries that compute for another one, and that no code here imports.
BACKENDS = {"cvxpy": ["clarabel", "scs", "osqp", "highspy"]}
ON_IMPORT = ""  # the name under which statements stand that define nothing, but run on import


class Definition(NamedTuple):
    """A statement at the top of a module, and the paths that it refers to."""

    syntax: str
    references: frozenset[str]


def path_of(function: Callable[..., Any]) -> str:
    return f"{function.__module__}:{function.__name__}"


@cache
def code(*paths: str) -> str:
    """A digest of all that `paths` can reach."""
    ours, libraries = reach(paths)
    versions = {library: _versions(library) for library in libraries}
    return digest({path: _syntax_at(path) for path in ours}, versions)


def reach(paths: Iterable[str]) -> tuple[set[str], set[str]]:
    """The paths in this package that `paths` lead to, and the libraries that those import."""
    ours, libraries, pending = set[str](), set[str](), list(paths)
    while pending:
        path = pending.pop().removesuffix(":*")
        library = re.split("[.:]", path)[0]
        if library != PACKAGE.name:
            libraries.add(library)
        elif path not in ours:
            ours.add(path)
            pending += _references(path)
    return ours, libraries - sys.stdlib_module_names


def _references(path: str) -> list[str]:
    module, _, name = path.partition(":")
    if module.endswith("."):
        files = [file.relative_to(PACKAGE.parent) for file in _files_in(module)]
        modules = [file.with_suffix("").parts for file in files if file.suffix == ".py"]
        return [".".join(parts).removesuffix(".__init__") for parts in modules]
    definitions = _definitions(module)
    if not name:
        return [f"{module}:{each}" for each in definitions if each] + _used(definitions, ON_IMPORT)
    if name not in definitions:
        return [f"{module}.{name}"] if _file_of(f"{module}.{name}") else []
    return _used(definitions, name) + _used(definitions, ON_IMPORT)


def _used(definitions: dict[str, list[Definition]], name: str) -> list[str]:
    return [path for each in definitions.get(name, ()) for path in each.references]


def _syntax_at(path: str) -> list[str]:
    module, _, name = path.partition(":")
    if module.endswith("."):
        return [file_digest(file) for file in _files_in(module) if file.suffix != ".py"]
    definitions = _definitions(module)
    return [each.syntax for key in (name, ON_IMPORT) for each in definitions.get(key, ())]


def _files_in(package: str) -> list[Path]:
    files = PACKAGE.parent.joinpath(*package.split(".")).rglob("[!.]*.*")
    return sorted(file for file in files if "__pycache__" not in file.parts)


def _file_of(module: str) -> Path | None:
    base = PACKAGE.parent.joinpath(*module.split("."))
    return next((f for f in (base / "__init__.py", Path(f"{base}.py")) if f.is_file()), None)


@cache
def _definitions(module: str) -> dict[str, list[Definition]]:
    """A module's top-level statements, by the names that they bind."""
    file = _file_of(module)
    if not file:
        return {}
    package = module if file.name == "__init__.py" else module.rpartition(".")[0]
    bound: dict[str, list[ast.stmt]] = defaultdict(list)
    definitions: dict[str, list[Definition]] = defaultdict(list)
    for statement in _top_level(_parse(file).body):
        if isinstance(statement, ast.Import | ast.ImportFrom):
            for name, path in _imports(statement, package):
                definitions[name].append(Definition(path, frozenset([path])))
        else:
            bound[_name_bound_by(statement)].append(statement)
    names = {*bound, *definitions}
    for name, statements in bound.items():
        for statement in statements:
            references = _paths_in(statement, module, package, names)
            definitions[name].append(Definition(digest(ast.dump(statement)), frozenset(references)))
    return dict(definitions)


def _top_level(body: list[ast.stmt]) -> Iterator[ast.stmt]:
    """Imports for type checkers count as imports, since they name what a module loads lazily."""
    for statement in body:
        if isinstance(statement, ast.If) and ast.unparse(statement.test) == "TYPE_CHECKING":
            yield from statement.body
        else:
            yield statement


def _name_bound_by(statement: ast.stmt) -> str:
    match statement:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return name
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return name
    return ON_IMPORT


def _imports(statement: ast.Import | ast.ImportFrom, package: str) -> Iterator[tuple[str, str]]:
    """Each name that a statement binds, and the path that it stands for."""
    for alias in statement.names:
        if isinstance(statement, ast.Import):
            yield alias.asname or alias.name.partition(".")[0], alias.name
        else:
            module = resolve_name("." * statement.level + (statement.module or ""), package)
            yield alias.asname or alias.name, f"{module}:{alias.name}"


def _paths_in(node: ast.AST, module: str, package: str, names: set[str]) -> Iterator[str]:
    """What some code refers to. Its annotations count, since they name the classes that it is given."""
    match node:
        case ast.Name(id=name) if name in names:
            yield f"{module}:{name}"
        case ast.Name(id="__package__"):  # it builds an import path in its own folder
            yield f"{package}."
        case ast.Import() | ast.ImportFrom():
            yield from (path for _, path in _imports(node, package))
        case ast.Constant(value=str(text)) if OUR_PATH.fullmatch(text):
            yield text
    for child in ast.iter_child_nodes(node):
        yield from _paths_in(child, module, package, names)


@cache
def _versions(library: str) -> list[str | None]:
    """The versions of what provides a module. Few are installed under another name."""
    names = [library] if installed(library) else _distributions().get(library, [])
    return [installed(name) for name in [*sorted(names), *BACKENDS.get(library, ())]]


_distributions = cache(packages_distributions)


def plugin_code(file: Path, module: str) -> str:
    """A digest of a user's module, the files of its project that it names, and what they import."""
    package = module.split(".") if file.name == "__init__.py" else module.split(".")[:-1]
    root = file.parents[len(package)]
    own = package[:1] if root.name in ("site-packages", "dist-packages") else None
    seen, pending, imported = {file}, [file], set[str]()
    while pending:
        for path, certain in _named_modules(pending.pop(), root):
            parts = re.split("[.:]", path)
            local = parts[0] != PACKAGE.name and own in (None, parts[:1])
            found = _files_along(root, parts) if local else set()
            pending += found - seen
            seen |= found
            if not found and (certain or parts[0] == PACKAGE.name):
                imported.add(path)
    return digest(sorted(map(file_digest, seen)), code(*sorted(imported)))


def _files_along(root: Path, parts: list[str]) -> set[Path]:
    """The files that importing a dotted name from `root` would run."""
    bases = [root.joinpath(*parts[:depth]) for depth in range(1, len(parts) + 1)]
    return {f for base in bases for f in (base / "__init__.py", Path(f"{base}.py")) if f.is_file()}


def _named_modules(file: Path, root: Path) -> Iterator[tuple[str, bool]]:
    """What a file is certain to import, and each string that could be an import by name."""
    folder = file.relative_to(root).parts[:-1]
    for node in ast.walk(_parse(file)) if file.suffix == ".py" else ():
        if isinstance(node, ast.Import):
            yield from ((alias.name, True) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parent = folder[: len(folder) + 1 - node.level] if node.level else ()
            base = ".".join([*parent, *filter(None, [node.module])])
            yield from ((f"{base}:{alias.name}".lstrip(":"), True) for alias in node.names)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            parts = re.split("[.:]", node.value)
            if all(part.isidentifier() and len(part) < 100 for part in parts):
                yield node.value, False


def file_digest(file: Path) -> str:
    """A digest of a whole file: of its syntax if it is Python, and otherwise of its bytes."""
    if file.suffix == ".py":
        return digest(ast.dump(_parse(file)))
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def _parse(file: Path) -> ast.Module:
    """A file's syntax tree, without its docstrings."""
    tree = ast.parse(file.read_bytes())
    for node in ast.walk(tree):
        documented = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)
        if documented and ast.get_docstring(node) is not None:  # type: ignore[arg-type]
            del node.body[0]  # type: ignore[attr-defined]
    return tree
