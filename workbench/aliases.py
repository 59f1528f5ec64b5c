"""Module paths of earlier releases, which users' copies of the notebooks still import."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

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
