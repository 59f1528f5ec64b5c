"""Differentially private release of graph cuts, measured by the worst cut."""

import sys
from importlib import import_module
from typing import Any

from workbench.aliases import OldPaths
from workbench.auditing import audit
from workbench.batch.results import load_results
from workbench.cutnorm import cut_norm
from workbench.errors import Declined
from workbench.experiments.distinguishing import measure_distinguisher
from workbench.experiments.fits import fit_exponents, resolved
from workbench.experiments.sweep import sweep
from workbench.graphs.blow_up import blow_up
from workbench.graphs.generate import random_graph
from workbench.io.datasets import load_graph
from workbench.io.read import read_graph
from workbench.io.write import write_graph
from workbench.mechanisms.offline import QueryList, offline
from workbench.mechanisms.online import Halted, online
from workbench.queries import Histogram, LinearQuery, RankOneQuery
from workbench.releases import Release, release
from workbench.reports.summaries import by_epsilon, not_measured
from workbench.scoring import cut_error, score

__all__ = [
    "Declined",
    "Halted",
    "Histogram",
    "LinearQuery",
    "QueryList",
    "RankOneQuery",
    "Release",
    "Run",
    "audit",
    "blow_up",
    "by_epsilon",
    "cut_error",
    "cut_norm",
    "fit_exponents",
    "load_graph",
    "load_results",
    "measure_distinguisher",
    "not_measured",
    "offline",
    "online",
    "random_graph",
    "read_graph",
    "release",
    "resolved",
    "score",
    "sweep",
    "table1",
    "write_graph",
]

# These load IPython or matplotlib, so they are imported on first use.
_LAZY = {"Run": "workbench.batch.run", "table1": "workbench.studies.table1"}

sys.meta_path.append(OldPaths())


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'workbench' has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)
