"""Comparing the mechanisms on one graph of the user's."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd

from workbench.batch.runner import Execution
from workbench.experiments.cases import grid, subjects
from workbench.experiments.sweep import run_cases
from workbench.io.datasets import DATASETS, load_graph
from workbench.io.read import read_graph
from workbench.reports.table import Finding

RELEASES = ("auto", "degrees", "bit_flip", "randomized_response", "uniform", "empty")
ONLINE = ("mm", "mw", "fk")
MOST_ONLINE_VERTICES = 1000


@dataclass(frozen=True)
class Settings:
    """`graph` is a file, a named graph or a networkx graph. `reading` goes to `read_graph`."""

    graph: Any = "les_miserables"
    reading: Any = None
    mechanisms: tuple[Any, ...] = ()
    epsilons: tuple[float, ...] = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0)
    seeds: int = 5
    delta: float = 1e-6


PROFILES = {
    "smoke": Settings(epsilons=(1.0, 4.0), seeds=1),
    "quick": Settings(epsilons=(0.5, 1.0, 2.0, 4.0), seeds=3),
    "paper": Settings(),
}


def load(settings: Settings) -> nx.Graph:
    """The graph, with the name under which it appears in the results."""
    if isinstance(settings.graph, nx.Graph):
        graph = settings.graph.copy()
        graph.name = graph.name or "your graph"
        return graph
    if not isinstance(settings.reading or {}, dict):
        raise ValueError(f"reading must be a dict of read_graph's options: {settings.reading!r}")
    path = Path(str(settings.graph))
    if settings.graph in DATASETS and not path.is_file():
        graph = load_graph(settings.graph)
    else:
        graph = read_graph(path, **settings.reading or {})
    graph.name = path.name
    return graph


def describe(graph: nx.Graph) -> Finding:
    """The counts, and what the reader merged or dropped."""
    kind = "weighted" if graph.graph.get("weight") else "unweighted"
    counts = f"{len(graph):,} vertices and {graph.number_of_edges():,} {kind} edges"
    notes = [f"Note: {note.rstrip('.')}." for note in graph.graph.get("notes", "").splitlines()]
    return Finding(" ".join([f"{graph.name} has {counts}.", *notes]))


def measure(settings: Settings, graph: nx.Graph, execution: Execution) -> pd.DataFrame:
    """By default the fast releases, and the online mechanisms if the graph is small enough."""
    default = RELEASES + (ONLINE if len(graph) <= MOST_ONLINE_VERTICES else ())
    cases = grid(
        *("stated", subjects({graph.name: graph}), settings.mechanisms or default),
        epsilons=settings.epsilons,
        seeds=range(settings.seeds),
        delta=settings.delta,
    )
    return run_cases(cases, execution)
