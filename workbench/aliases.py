"""Module paths and calls of earlier releases, which users' copies of the notebooks still use."""

import functools
import inspect
import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, TypeVar

Result = TypeVar("Result")

# The old path and the present one, both below `workbench`.
ALIASES = {
    "plots.audit": "studies.audit",
    "plots.linear_queries": "studies.linear_queries",
    "plots.offline_construction": "studies.offline_construction",
    "plots.synthetic_graphs": "studies.synthetic_graphs",
    "reports.audit": "studies.audit",
    "reports.leaderboard": "studies.leaderboard",
    "reports.linear_queries": "studies.linear_queries",
    "reports.offline_construction": "studies.offline_construction",
    "reports.synthetic_graphs": "studies.synthetic_graphs",
    "reports.table1": "studies.table1",
    "reports.table1_findings": "studies.table1",
}


class OldPaths:
    """An import hook that answers an old path with the module that replaced it."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        known = package == "workbench" and old in ALIASES
        return ModuleSpec(name, self) if known else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        present = ALIASES[module.__name__.removeprefix("workbench.")]
        sys.modules[module.__name__] = import_module(f"workbench.{present}")


def accepts_settings(**renamed: str) -> Callable[[Callable[..., Result]], Callable[..., Result]]:
    """Let a study's function be called as `f(run.settings, ..., run.execution)` too.

    Each parameter is then filled from the setting of its own name, or of the one in `renamed`.
    """

    def decorate(function: Callable[..., Result]) -> Callable[..., Result]:
        names = list(inspect.signature(function).parameters)

        @functools.wraps(function)
        def call(*arguments: Any, **keywords: Any) -> Result:
            old = {type(value).__name__: value for value in arguments}
            if (settings := keywords.pop("settings", old.get("Settings"))) is None:
                return function(*arguments, **keywords)
            execution = keywords.pop("execution", old.get("Execution"))
            own = [value for value in arguments if value is not settings and value is not execution]
            fields = {name: renamed.get(name, name) for name in names[len(own) :]}
            filled = {
                name: getattr(settings, f) for name, f in fields.items() if hasattr(settings, f)
            }
            return function(*own, **filled | (vars(execution) if execution else {}) | keywords)

        return call

    return decorate
