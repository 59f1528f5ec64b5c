"""Digests of data and code, so that a stored trial is reused only if nothing behind it changed."""

import dataclasses
import functools
import hashlib
import pickle
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from importlib.metadata import version
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from scipy import sparse

_PACKAGE = Path(__file__).parents[1]
# These parts present results, or produce graphs whose content is hashed anyway.
_NO_EFFECT = ("plots", "reports", "cli", "explorer", "io/read")
_LIBRARIES = ("numpy", "scipy", "networkx", "cvxpy", "opendp")


class Unhashable(ValueError):
    """User code depends on an object whose state cannot be read."""


def _affects_trials(path: Path) -> bool:
    return path.is_relative_to(_PACKAGE) and not any(
        path.is_relative_to(_PACKAGE / part) for part in _NO_EFFECT
    )


def source_digest() -> str:
    """The package's code as it is on disk now, and the versions of the numerical libraries."""
    digest = hashlib.sha256(repr(_library_versions()).encode())
    for path in sorted(filter(_affects_trials, _PACKAGE.rglob("*.py"))):
        digest.update(path.relative_to(_PACKAGE).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()


@functools.cache
def _library_versions() -> list[str]:
    return [version(name) for name in _LIBRARIES]


LOADED_SOURCE = source_digest()


def digest_of(value: object) -> str:
    """A digest of plain data, arrays and functions, with everything that the functions refer to."""
    digest = hashlib.sha256()
    for part in _parts(value, {}):
        digest.update(len(part).to_bytes(8) + part)
    return digest.hexdigest()


def _parts(value: Any, seen: dict[int, Any]) -> Iterator[bytes]:
    yield type(value).__name__.encode()
    if value is None or isinstance(value, str | bytes | int | float | complex | np.generic):
        yield (hex(value) if type(value) is int else repr(value)).encode()
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield repr((value.shape, value.dtype)).encode() + value.tobytes()
    elif isinstance(value, FunctionType | type | ModuleType) and _is_installed(value):
        yield _installed_name(value).encode()
    elif id(value) not in seen:  # `seen` holds the objects being visited, to end cycles.
        for child in _children(value):
            yield from _parts(child, seen | {id(value): value})
        yield b"end"


def _children(value: Any) -> list[Any]:
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, set | frozenset):
        return sorted(map(digest_of, value))
    if sparse.issparse(value):
        rows = sparse.csr_array(value).sorted_indices()
        return [rows.shape, rows.indptr.astype(int), rows.indices.astype(int), rows.data]
    if isinstance(value, FunctionType):
        used = {n: value.__globals__[n] for n in _names(value.__code__) if n in value.__globals__}
        imported = [sys.modules[n] for n in _names(value.__code__) if _is_user_module(n)]
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, cells, used, imported]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, type | ModuleType):
        members = {k: v for k, v in vars(value).items() if k[:2] != "__" or callable(v)}
        members.pop("_abc_impl", None)
        return [members, getattr(value, "__bases__", None)]
    if hasattr(value, "__wrapped__"):
        return [value.__wrapped__]
    if dataclasses.is_dataclass(value):
        return [type(value), [getattr(value, f.name) for f in dataclasses.fields(value)]]
    if not _is_installed(type(value)) and hasattr(value, "__dict__"):
        return [type(value), vars(value)]
    try:
        return [pickle.dumps(value)]
    except Exception as error:
        raise Unhashable(f"cannot tell when a {type(value).__name__} changes") from error


def _names(code: CodeType) -> list[str]:
    inner = [name for c in code.co_consts if isinstance(c, CodeType) for name in _names(c)]
    return sorted({*code.co_names, *inner})


def _is_user_module(name: str) -> bool:
    return name in sys.modules and name != "__main__" and not _is_installed(sys.modules[name])


def _module_of(value: Any) -> ModuleType | None:
    if isinstance(value, FunctionType):  # `__module__` lies about a decorator's wrapper.
        return sys.modules.get(value.__globals__.get("__name__", ""))
    return value if isinstance(value, ModuleType) else sys.modules.get(value.__module__)


def _is_installed(value: Any) -> bool:
    """Whether a name and a version identify this code, as against code that a user is editing."""
    module = _module_of(value)
    if module is None or module.__name__ == "__main__":
        return False
    if isinstance(value, FunctionType) and value.__closure__:
        return False
    if module.__name__.partition(".")[0] in sys.stdlib_module_names:
        return True
    if not getattr(module, "__file__", None):
        return False
    path = Path(str(module.__file__))
    if path.is_relative_to(_PACKAGE):
        return _affects_trials(path)
    libraries = (sysconfig.get_path("purelib"), sysconfig.get_path("platlib"))
    return "site-packages" in path.parts or any(map(path.is_relative_to, libraries))


def _installed_name(value: Any) -> str:
    module = getattr(_module_of(value), "__name__", "")
    release = getattr(sys.modules.get(module.partition(".")[0]), "__version__", "")
    return f"{module}:{getattr(value, '__qualname__', '')}:{release}"
