"""Digests of code, by which Snakemake sees that an edit has made a result stale.

A function's digest is a hash of every top-level definition of this package that it can reach, by a
name, an import or an import path in a string, and of the version of every library that those use.
It is taken from the syntax tree, so comments, docstrings and layout do not count.

Here a path is always an import path: `module:name` for one definition, `module` for all of a
module's, or `package.` for all files of a folder. A path that leads nowhere adds nothing, and fails
only when a job loads it. Within the package `import *` is not followed, and ruff forbids it there.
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

from fourier_edges.benchmark.identity import digest_values
from fourier_edges.core.provenance import find_version

PACKAGE = Path(__file__).resolve().parents[1]
OUR_PATH = re.compile(rf"{PACKAGE.name}(?=[.:])[\w.]*(:\w*)?")
# Libraries that compute for another one, and that no code here imports.
BACKENDS = {"cvxpy": ["clarabel", "scs", "osqp", "highspy"]}
# Libraries that are installed under another name. Searching all that are installed takes a second.
DISTRIBUTIONS = {"skrf": "scikit-rf", "sklearn": "scikit-learn", "skimage": "scikit-image"}
# The key of a module's statements that bind no single name, such as a call or `a, b = f()`. They
# run whenever the module is imported, so they count towards each of its definitions.
ON_IMPORT = ""


class Definition(NamedTuple):
    """A statement at the top of a module, and the paths that it refers to."""

    fingerprint: str  # a digest of its syntax, or for an import the path that it imports
    references: frozenset[str]


class Statements(NamedTuple):
    """A module's top-level statements, by the names that they bind."""

    package: str
    imports: dict[str, list[str]]  # the paths that a name stands for
    others: dict[str, list[ast.stmt]]

    @property
    def names(self) -> set[str]:
        return {*self.imports, *self.others}


def get_import_path(function: Callable[..., Any]) -> str:
    return f"{function.__module__}:{function.__name__}"


@cache
def digest_code(*paths: str) -> str:
    """A digest of all that `paths` can reach."""
    ours, libraries = find_reachable(paths)
    versions = {library: _find_versions(library) for library in libraries}
    return digest_values({path: _read_syntax(path) for path in ours}, versions)


def find_reachable(paths: Iterable[str]) -> tuple[set[str], set[str]]:
    """The paths in this package that `paths` lead to, and the libraries that those import."""
    ours, libraries, pending = set[str](), set[str](), list(paths)
    while pending:
        path = pending.pop().removesuffix(":*")
        library = re.split("[.:]", path)[0]
        if library != PACKAGE.name:
            libraries.add(library)
        elif path not in ours:
            ours.add(path)
            pending += _list_references(path)
    return ours, libraries - sys.stdlib_module_names


def _list_references(path: str) -> list[str]:
    """The paths that one path refers to directly."""
    module, _, name = path.partition(":")
    if module.endswith("."):
        files = [file.relative_to(PACKAGE.parent) for file in _list_files(module)]
        modules = [file.with_suffix("").parts for file in files if file.suffix == ".py"]
        return [".".join(parts).removesuffix(".__init__") for parts in modules]
    names = _read_statements(module).names
    on_import = _list_used_paths(module, ON_IMPORT)
    if not name:
        return [f"{module}:{each}" for each in names - {ON_IMPORT}] + on_import
    if name not in names and _find_file(f"{module}.{name}"):  # a module of that package
        return [f"{module}.{name}"]
    return _list_used_paths(module, name) + on_import


def _list_used_paths(module: str, name: str) -> list[str]:
    """What the statements that bind `name` refer to."""
    return [path for each in _read_definitions(module, name) for path in each.references]


def _read_syntax(path: str) -> list[str]:
    """Digests of a definition's statements, or of the files of a folder that are not Python."""
    module, _, name = path.partition(":")
    if module.endswith("."):
        return [digest_file(file) for file in _list_files(module) if file.suffix != ".py"]
    keys = name, ON_IMPORT
    return [each.fingerprint for key in keys for each in _read_definitions(module, key)]


def _list_files(package: str) -> list[Path]:
    files = PACKAGE.parent.joinpath(*package.split(".")).rglob("[!.]*.*")
    return sorted(file for file in files if "__pycache__" not in file.parts)


def _find_file(module: str) -> Path | None:
    base = PACKAGE.parent.joinpath(*module.split("."))
    return next((f for f in (base / "__init__.py", Path(f"{base}.py")) if f.is_file()), None)


@cache
def _read_definitions(module: str, name: str) -> list[Definition]:
    """The statements of a module that bind a name. Every job needs some, so no others are read."""
    found = _read_statements(module)
    definitions = [Definition(path, frozenset([path])) for path in found.imports.get(name, ())]
    for statement in found.others.get(name, ()):
        references = _list_paths(statement, module, found.package, found.names)
        definitions.append(Definition(digest_values(ast.dump(statement)), frozenset(references)))
    return definitions


@cache
def _read_statements(module: str) -> Statements:
    file = _find_file(module)
    if not file:
        return Statements("", {}, {})
    package = module if file.name == "__init__.py" else module.rpartition(".")[0]
    found = Statements(package, defaultdict(list), defaultdict(list))
    for statement in _list_top_level(_parse_file(file).body):
        if isinstance(statement, ast.Import | ast.ImportFrom):
            for name, path in _list_imports(statement, package):
                found.imports[name].append(path)
        else:
            found.others[_find_bound_name(statement)].append(statement)
    return found


def _list_top_level(body: list[ast.stmt]) -> Iterator[ast.stmt]:
    """Imports for type checkers count as imports, since they name what a module loads lazily."""
    for statement in body:
        if isinstance(statement, ast.If) and ast.unparse(statement.test) == "TYPE_CHECKING":
            yield from statement.body
        else:
            yield statement


def _find_bound_name(statement: ast.stmt) -> str:
    match statement:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return name
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return name
    return ON_IMPORT


def _list_imports(
    statement: ast.Import | ast.ImportFrom, package: str
) -> Iterator[tuple[str, str]]:
    """Each name that a statement binds, and the path that it stands for."""
    for alias in statement.names:
        if isinstance(statement, ast.Import):
            yield alias.asname or alias.name.partition(".")[0], alias.name
        else:
            module = resolve_name("." * statement.level + (statement.module or ""), package)
            yield alias.asname or alias.name, f"{module}:{alias.name}"


def _list_paths(node: ast.AST, module: str, package: str, names: set[str]) -> Iterator[str]:
    """What some code refers to. Its annotations count, since they name the classes that it is given."""
    match node:
        case ast.Name(id=name) if name in names:
            yield f"{module}:{name}"
        case ast.Name(id="__package__"):  # it builds an import path in its own folder
            yield f"{package}."
        case ast.Import() | ast.ImportFrom():
            yield from (path for _, path in _list_imports(node, package))
        case ast.Constant(value=str(text)) if OUR_PATH.fullmatch(text):
            yield text
    for child in ast.iter_child_nodes(node):
        yield from _list_paths(child, module, package, names)


@cache
def _find_versions(library: str) -> list[str | None]:
    """The versions of the distributions that provide a module, and of their backends."""
    usual = DISTRIBUTIONS.get(library, library)
    names = [usual] if find_version(usual) else _list_distributions().get(library, [])
    return [find_version(name) for name in [*sorted(names), *BACKENDS.get(library, ())]]


_list_distributions = cache(packages_distributions)


def digest_plugin(file: Path, module: str) -> str:
    """A digest of a user's module, the files of their own that it names, and what those import."""
    package = module.split(".") if file.name == "__init__.py" else module.split(".")[:-1]
    seen, pending, imported = {file}, [(file, file.parents[len(package)])], set[str]()
    while pending:
        current, root = pending.pop()
        for path, is_import in _list_named_modules(current, root):
            parts = re.split("[.:]", path)
            is_ours = parts[0] == PACKAGE.name
            # The other packages beside an installed plug-in are libraries, and count by version.
            is_users = not is_ours and (not _is_installed(root) or parts[:1] == package[:1])
            folder, found = root, _list_imported_files(root, parts) if is_users else set()
            if is_import and not (found or is_ours):
                folder, found = _find_on_path(parts)
            pending += [(each, folder) for each in found - seen]
            seen |= found
            if not found and (is_import or is_ours):
                imported.add(path)
    return digest_values(sorted(map(digest_file, seen)), digest_code(*sorted(imported)))


def _is_installed(folder: Path) -> bool:
    return folder.name in ("site-packages", "dist-packages")


def _find_on_path(parts: list[str]) -> tuple[Path, set[Path]]:
    """The folder of `sys.path` from which a name is imported, and its files unless it is a library."""
    if parts[0] not in sys.stdlib_module_names:
        for folder in (Path(entry).resolve() for entry in sys.path):
            if found := _list_imported_files(folder, parts):
                return folder, set() if _is_installed(folder) else found
    return Path(), set()


def _list_imported_files(root: Path, parts: list[str]) -> set[Path]:
    """The files that importing a dotted name from `root` would run."""
    bases = [root.joinpath(*parts[:depth]) for depth in range(1, len(parts) + 1)]
    return {f for base in bases for f in (base / "__init__.py", Path(f"{base}.py")) if f.is_file()}


def _list_named_modules(file: Path, root: Path) -> Iterator[tuple[str, bool]]:
    """Each path that a file imports, with True, and each string that could be a path, with False."""
    folder = file.relative_to(root).parts[:-1]
    for node in ast.walk(_parse_file(file)) if file.suffix == ".py" else ():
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


def digest_file(file: Path) -> str:
    """A digest of a whole file: of its syntax if it is Python, and otherwise of its bytes."""
    if file.suffix == ".py":
        return digest_values(ast.dump(_parse_file(file)))
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def _parse_file(file: Path) -> ast.Module:
    """A file's syntax tree, without its docstrings."""
    tree = ast.parse(file.read_bytes())
    _drop_docstrings(tree)
    return tree


def _drop_docstrings(node: ast.AST) -> None:
    documented = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)
    if documented and ast.get_docstring(node) is not None:  # type: ignore[arg-type]
        del node.body[0]  # type: ignore[attr-defined]
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):  # which holds no statement
            _drop_docstrings(child)
