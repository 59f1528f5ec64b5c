"""Notebook parameters as people pass them.

papermill hands over `-p sizes "[8,16]"`, `-p flag false` and YAML's `1e-6` as strings, and only
warns about a misspelt name. Here strings are read by the declared type, and a misspelt name fails.
"""

import ast
import dataclasses
import types
import typing
from collections.abc import Iterable, Mapping
from typing import Any

from workbench import checks

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def read_parameters(kind: type, namespace: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of the dataclass `kind` that `namespace` sets to something other than None."""
    hints = typing.get_type_hints(kind)
    return {
        field.name: convert(field.name, value, hints[field.name])
        for field in dataclasses.fields(kind)
        if (value := namespace.get(field.name)) is not None
        and not (isinstance(value, str) and value.strip().lower() in ("none", "null"))
    }


def injected(namespace: Mapping[str, Any]) -> list[str]:
    """The names that papermill set.

    Its cell is found in the kernel's history, so a user's own variables are never mistaken for it.
    """
    cells = [cell for cell in namespace.get("In", ()) if cell.startswith("# Parameters\n")]
    lines = [node for cell in cells for node in ast.parse(cell).body]
    targets = [node.targets[0] for node in lines if isinstance(node, ast.Assign)]
    names = [target.id for target in targets if isinstance(target, ast.Name)]
    return [name for name in names if not name.startswith("PAPERMILL_")]


def convert(name: str, value: Any, hint: Any) -> Any:
    """`value` as an int, float, bool or str, or a tuple of them. Any other hint admits anything."""
    if isinstance(hint, types.UnionType):
        hint = next(option for option in typing.get_args(hint) if option is not type(None))
    if typing.get_origin(hint) is tuple:
        return tuple(convert(name, item, typing.get_args(hint)[0]) for item in _items(value))
    if hint is bool:
        if str(value).strip().lower() not in _TRUTH:
            raise ValueError(f"{name} must be true or false, not {value!r}")
        return _TRUTH[str(value).strip().lower()]
    if hint in (int, float):
        value = _number(name, value) if isinstance(value, str) else value
        return checks.integer(name, value, minimum=0) if hint is int else checks.number(name, value)
    return str(value) if hint is str else value


def _items(value: Any) -> list[Any]:
    if isinstance(value, str):
        words = value.strip().strip("[]()").replace(",", " ").split()
        return [word.strip("'\"") for word in words]
    return list(value) if isinstance(value, Iterable) else [value]


def _number(name: str, text: str) -> float:
    try:
        return int(text) if text.strip().isdigit() else float(text)
    except ValueError:
        raise ValueError(f"{name} must be a number, not {text!r}") from None
