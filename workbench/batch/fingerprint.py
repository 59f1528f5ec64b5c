"""What identifies a trial: its data, the user's code, and the package's code that it names."""

import dataclasses
import dis
import functools
import hashlib
import itertools
import pickle
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from scipy import sparse

from workbench.batch.sources import Reference, Unhashable
from workbench.mechanisms.registry import MECHANISMS


class Fingerprint:
    """The `key` of plain data, arrays and functions, with everything that the functions refer to.

    The package's own code enters the key by name only. It is listed in `references`, and in
    `mechanisms` where a string names one, for `sources.code_digest` to cover.
    """

    def __init__(self, value: object) -> None:
        self.references: set[Reference] = set()
        self.mechanisms: set[str] = set()
        self.key = self._digest(value, {})

    def _digest(self, value: object, seen: dict[int, Any]) -> str:
        digest = hashlib.sha256()
        for part in self._parts(value, seen):
            digest.update(len(part).to_bytes(8) + part)
        return digest.hexdigest()

    def _parts(self, value: Any, seen: dict[int, Any]) -> Iterator[bytes]:
        yield type(value).__name__.encode()
        code = value if isinstance(value, FunctionType | type | ModuleType) else type(value)
        if _is_ours(module := getattr(_module_of(code), "__name__", "")):
            name = getattr(code, "__qualname__", "<")
            self.references.add((module,) if "<" in name else (module, name.partition(".")[0]))
        if isinstance(value, str) and value in MECHANISMS:
            self.mechanisms.add(value)
        if value is None or isinstance(value, str | bytes | int | float | complex | np.generic):
            yield (hex(value) if type(value) is int else repr(value)).encode()
        elif isinstance(value, np.ndarray) and value.dtype != object:
            yield repr((value.shape, value.dtype)).encode() + value.tobytes()
        elif isinstance(value, set | frozenset):
            yield repr(sorted(self._digest(member, seen) for member in value)).encode()
        elif code is value and _is_installed(value):
            yield _installed_name(value).encode()
        elif id(value) not in seen:  # `seen` holds the objects being visited, to end cycles.
            if isinstance(value, CodeType):  # Imports inside a function.
                self.references |= {(name,) for name in value.co_names if _is_ours(name)}
            for child in _children(value):
                yield from self._parts(child, seen | {id(value): value})
            yield b"end"


def _children(value: Any) -> list[Any]:
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, list | tuple):
        return list(value)
    if sparse.issparse(value):
        rows = sparse.csr_array(value).sorted_indices()
        return [rows.shape, rows.indptr.astype(int), rows.indices.astype(int), rows.data]
    if isinstance(value, FunctionType):
        names = [name for code in _nested(value.__code__) for name in code.co_names]
        imported = [sys.modules[name] for name in names if _is_user_module(name)]
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        defaults = [value.__defaults__, value.__kwdefaults__]
        return [value.__code__, defaults, cells, _globals(value), imported]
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
    editable = _is_ours(type(value).__module__) or not _is_installed(type(value))
    if editable and hasattr(value, "__dict__"):
        return [type(value), vars(value)]
    try:
        return [pickle.dumps(value)]
    except Exception as error:
        raise Unhashable(f"cannot tell when a {type(value).__name__} changes") from error


def _globals(function: FunctionType) -> dict[str, Any]:
    """The globals that a function reads. Of `wb.release` that is `release`, not all of `wb`."""
    used = {}
    for code in _nested(function.__code__):
        steps = (step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG")
        for step, then in itertools.pairwise(steps):
            if step.opcode in dis.hasname and step.argval in function.__globals__:
                name, value = step.argval, function.__globals__[step.argval]
                ours = isinstance(value, ModuleType) and _is_ours(value.__name__)
                if ours and then.opname in ("LOAD_ATTR", "LOAD_METHOD"):
                    name, value = f"{name}.{then.argval}", getattr(value, then.argval, value)
                used[name] = value
    return used


def _nested(code: CodeType) -> list[CodeType]:
    return [code, *(one for c in code.co_consts if isinstance(c, CodeType) for one in _nested(c))]


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] == "workbench"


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
    if _is_ours(module.__name__):
        return "<" not in getattr(value, "__qualname__", "")  # A lambda has no name of its own.
    if module.__name__.partition(".")[0] in sys.stdlib_module_names:
        return True
    if not getattr(module, "__file__", None):
        return False
    path = Path(str(module.__file__))
    libraries = (sysconfig.get_path("purelib"), sysconfig.get_path("platlib"))
    return "site-packages" in path.parts or any(map(path.is_relative_to, libraries))


def _installed_name(value: Any) -> str:
    module = getattr(_module_of(value), "__name__", "")
    release = getattr(sys.modules.get(module.partition(".")[0]), "__version__", "")
    return f"{module}:{getattr(value, '__qualname__', '')}:{release}"
