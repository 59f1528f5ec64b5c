"""Which of the package's definitions a trial can run, and a digest of exactly those.

The source is read as syntax trees. From a function, class or constant we follow every name that it
mentions, through imports, to other definitions. Where that cannot be decided we take more: a whole
module that is used as a value, and the whole package after an import by a computed name.

Mechanisms are imported by name in `registry.lookup`, so the search stops there, and the runner
supplies the names that a trial asked for.
"""

import ast
import hashlib
import platform
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import distributions
from importlib.util import resolve_name
from pathlib import Path

from workbench import limits
from workbench.batch.location import PACKAGE
from workbench.mechanisms import registry

# A module, then the attributes taken from it, if any: ("workbench.bounds", "cut_bound").
Reference = tuple[str, ...]

_LOOKUP = (registry.__name__, "lookup")
# Their versions count always, since one calls another. Other libraries count where they are used.
_NUMERICAL = {"numpy", "scipy", "networkx", "cvxpy", "highspy", "opendp"}


class Unhashable(ValueError):
    """There is no telling whether a stored trial is still right."""


def _name_of(path: Path) -> str:
    """The name of the module in a file, or the path of a data file."""
    inside = path.relative_to(PACKAGE.parent)
    if path.suffix != ".py":
        return inside.as_posix()
    return ".".join(inside.with_suffix("").parts).removesuffix(".__init__")


# Each file when the package was imported: its path, its time of change and its content.
_FILES = {
    _name_of(path): (path, path.stat().st_mtime_ns, path.read_bytes())
    for path in sorted(PACKAGE.rglob("[!.]*.*"))
    if path.is_file() and path.suffix not in (".pyc", ".ipynb")
}
_MODULES = [name for name in _FILES if "/" not in name]
PACKAGE_DIGEST = hashlib.sha256(b"".join(content for _, _, content in _FILES.values())).hexdigest()


def code_digest(references: Iterable[Reference], mechanisms: Iterable[str]) -> str:
    """A digest of all that these can run, of the libraries' versions and of the size limits."""
    named = {(registry.home(name), name) for name in mechanisms}
    digest, files = _digest(frozenset({*references, *named}))
    for path, changed, _ in map(_FILES.__getitem__, files):
        if not path.exists() or path.stat().st_mtime_ns != changed:
            raise Unhashable(f"{path.name} changed after the package was imported; restart Python")
    return f"{digest} {[limits.limit(name) for name in limits.DEFAULTS]}"


@cache
def _digest(roots: frozenset[Reference]) -> tuple[str, set[str]]:
    """The digest, and the files that it covers."""
    reached = _reach(roots)
    # What is remembered from an earlier trial, or from the import, is not looked up again.
    if any(_remembers(one) and _LOOKUP in _reach([one]) for one in reached):
        reached = _reach({*roots, *((registry.home(name), name) for name in registry.MECHANISMS)})
    libraries = _NUMERICAL | {one[0].partition(".")[0] for one in reached} - {"workbench"}
    facts = {platform.python_version(), *map(_release, libraries)}
    files = {one[0] for one in reached if one[0] in _FILES}
    for module, name in (one[:2] for one in reached if one[0] in _FILES and one[1:]):
        facts.add(f"{module} {name} {_parse(module)[name].text}")
    if any(one[-1] == "__file__" or "importlib.resources" in ".".join(one) for one in reached):
        data = _FILES.keys() - _MODULES
        facts |= {f"{name} {_FILES[name][2]!r}" for name in data}
        files |= data
    return hashlib.sha256(repr(sorted(facts)).encode()).hexdigest(), files


@cache
def _release(library: str) -> str:
    return " ".join(f"{library} {found.version}" for found in distributions(name=library))


def _reach(roots: Iterable[Reference]) -> set[Reference]:
    reached: set[Reference] = set()
    waiting = list(roots)
    while waiting:
        if (reference := waiting.pop()) not in reached:
            reached.add(reference)
            waiting += _follow(*reference) if reference != _LOOKUP else ()
    return reached


def _follow(module: str, name: str = "", *attributes: str) -> Iterator[Reference]:
    """What a reference leads to in one step."""
    if module.partition(".")[0] == "workbench" and module not in _FILES:
        raise Unhashable(f"{module} was no file of the package at its import; restart Python")
    if {name, *attributes} & {"import_module", "__import__"}:
        yield from ((other,) for other in _MODULES)
    elif module in _FILES and name in ("", "*", "globals", "eval"):
        yield from ((module, own) for own, definition in _parse(module).items() if definition.text)
        yield from ((other,) for other in _MODULES if other.startswith(f"{module}."))
    elif module in _FILES:
        definition = _parse(module)[name]
        yield from ((*origin, *attributes) for origin in definition.origins)
        yield from ((module, *mention) for mention in definition.mentions)
        if f"{module}.{name}" in _FILES:
            yield f"{module}.{name}", *attributes
        else:
            yield from ((module, always) for always in ("<effects>", "__getattr__"))


def _remembers(reference: Reference) -> bool:
    return reference[0] in _FILES and any(
        _parse(reference[0])[name].remembers for name in reference[1:2]
    )


@dataclass
class _Definition:
    """What gives a name its value: statements with the names that they mention, and imports."""

    text: str = ""
    mentions: set[Reference] = field(default_factory=set)
    origins: set[Reference] = field(default_factory=set)
    remembers: bool = False


@cache
def _parse(module: str) -> dict[str, _Definition]:
    """A module's definitions. "<effects>" holds the statements that may alter any of them."""
    path, _, source = _FILES[module]
    try:
        tree = ast.parse(source)
    except SyntaxError:
        raise Unhashable(f"{path.name} has a syntax error") from None
    found: dict[str, _Definition] = defaultdict(_Definition)
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    for name, origin in _imports(tree, package):
        found[name].origins.add(origin)
        found[name].text += repr(origin)
    for statement in tree.body[ast.get_docstring(tree) is not None :]:
        if isinstance(statement, ast.Import | ast.ImportFrom):
            continue
        mentions = set(_mentions(statement))
        called = {mention[-1] for mention in mentions}
        for name in _defined(statement):
            found[name].text += ast.dump(statement)
            found[name].mentions |= mentions
            found[name].remembers |= bool(called & {"cache", "lru_cache"}) or (
                "lookup" in called and not isinstance(statement, ast.FunctionDef)
            )
    return found


def _imports(tree: ast.Module, package: str) -> Iterator[tuple[str, Reference]]:
    """Each name that an import binds, inside a function too, and what it stands for."""
    for node in ast.walk(tree):
        for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
            if isinstance(node, ast.ImportFrom):
                origin = resolve_name("." * node.level + (node.module or ""), package)
                name = "<effects>" if alias.name == "*" else alias.asname or alias.name
                yield name, (origin, alias.name)
            else:
                top = alias.name.partition(".")[0]
                yield alias.asname or top, (alias.name if alias.asname else top,)


def _defined(statement: ast.stmt) -> list[str]:
    match statement:
        case ast.FunctionDef() | ast.ClassDef():
            # Any other decorator may enter the function in a table.
            plain = {"cache", "lru_cache", "dataclass", "contextmanager"}
            decorators = {next(_mentions(one))[-1] for one in statement.decorator_list}
            return [statement.name] if decorators <= plain else [statement.name, "<effects>"]
        case ast.Assign(targets=[ast.Name(name)]) | ast.AnnAssign(target=ast.Name(name)):
            return [name]
    return ["<effects>"]


def _mentions(node: ast.AST) -> Iterator[Reference]:
    """The names under a node, each with its chain of attributes."""
    chain: list[str] = []
    while isinstance(node, ast.Attribute):
        chain, node = [node.attr, *chain], node.value
    if isinstance(node, ast.Name):
        yield node.id, *chain
    for child in ast.iter_child_nodes(node):
        yield from _mentions(child)
