"""Differentially private release of graph cuts, measured by the worst cut."""

from workbench.auditing import audit
from workbench.batch.results import load_results
from workbench.cutnorm import cut_norm
from workbench.errors import Declined
from workbench.experiments.distinguishing import measure_distinguisher
from workbench.experiments.fits import fit_exponents
from workbench.experiments.sweep import sweep
from workbench.graphs.datasets import load_graph
from workbench.graphs.generate import random_graph
from workbench.graphs.read import read_graph
from workbench.graphs.write import write_graph
from workbench.mechanisms.offline import QueryList, offline
from workbench.mechanisms.online import Halted, online
from workbench.queries import Histogram, LinearQuery, RankOneQuery
from workbench.releases import Release, release
from workbench.reports.table1 import table1
from workbench.scoring import cut_error

__all__ = [
    "Declined",
    "Halted",
    "Histogram",
    "LinearQuery",
    "QueryList",
    "RankOneQuery",
    "Release",
    "audit",
    "cut_error",
    "cut_norm",
    "fit_exponents",
    "load_graph",
    "load_results",
    "measure_distinguisher",
    "offline",
    "online",
    "random_graph",
    "read_graph",
    "release",
    "sweep",
    "table1",
    "write_graph",
]
