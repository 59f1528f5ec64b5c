"""What one trial of a sweep is, and the grid of them that a sweep's arguments describe."""

import itertools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from workbench import checks
from workbench.arrays import pair_count
from workbench.constructions import CONSTRUCTIONS
from workbench.errors import Declined
from workbench.graphs.adjacency import Adjacency
from workbench.graphs.convert import GraphLike, as_adjacency
from workbench.graphs.generate import FAMILIES
from workbench.io.datasets import DATASETS, WEIGHTED, load_graph
from workbench.mechanisms.custom import Custom
from workbench.mechanisms.online.calibration import CALIBRATIONS
from workbench.mechanisms.registry import MECHANISMS
from workbench.scoring.metrics import Metric

Method = str | Callable[..., Any]

REGIMES = ("stated", "learning", "stream")
COMPOSED = "composed"
_BUILT_IN = (*CONSTRUCTIONS, COMPOSED, *MECHANISMS)


@dataclass(frozen=True)
class Subject:
    """A random family at one size and density, a given graph, or why a named one is missing."""

    name: str
    vertices: int
    density: float
    graph: Adjacency | None = field(default=None, compare=False)
    missing: str = ""
    weighted: bool = False

    @property
    def real(self) -> bool:
        """Whether the graph is given and not drawn."""
        return self.graph is not None or bool(self.missing)


@dataclass(frozen=True)
class Case:
    """One trial. `queries` is k, or None for all cuts. Only online ones have a `calibration`."""

    regime: str
    subject: Subject
    weight: float
    queries: int | None
    epsilon: float
    delta: float
    beta: float
    mechanism: str
    calibration: str
    seed: int
    method: Method = field(compare=False)
    metrics: Mapping[str, Metric] = field(default_factory=dict, compare=False)


def subjects(
    graphs: Iterable[str] | Mapping[str, GraphLike],
    sizes: Iterable[int] = (),
    densities: Iterable[float] = (),
) -> list[Subject]:
    """Each random family at each size and density, and each other graph once."""
    shapes = list(
        itertools.product(
            [checks.integer("a size", size, minimum=2) for size in sizes],
            [checks.probability("a density", density, one=True) for density in densities],
        )
    )
    found = []
    for name, graph in _named(graphs, _graph_name).items():
        if not isinstance(graph, str):
            found.append(_given(name, graph))
        elif checks.choice("graph", graph, [*FAMILIES, *DATASETS, *WEIGHTED]) in FAMILIES:
            found += [Subject(graph, size, density) for size, density in shapes]
        else:
            found.append(_data_set(name, graph))
    return found


def grid(
    regime: str,
    graphs: Iterable[Subject],
    mechanisms: Iterable[Method] | Mapping[str, Method],
    *,
    epsilons: Iterable[float],
    seeds: Iterable[int],
    delta: float = 1e-6,
    beta: float = 0.05,
    calibrations: Iterable[str] = ("tuned",),
    weights: Iterable[float] = (1,),
    queries: Iterable[int | None] = (None,),
) -> list[Case]:
    """Every combination, checked before anything runs."""
    checks.choice("regime", regime, REGIMES)
    delta = checks.probability("delta", delta, zero=True)
    beta = checks.probability("beta", beta)
    kinds = [checks.choice("calibration", name, CALIBRATIONS) for name in calibrations]
    runs = [
        (name, calibration, method)
        for name, method in _methods(mechanisms).items()
        for calibration in (kinds if isinstance(method, str) and method in CONSTRUCTIONS else [""])
    ]
    axes = itertools.product(
        graphs,
        [checks.positive("a weight", weight) for weight in weights],
        [None if k is None else checks.integer("queries", k) for k in queries],
        [checks.positive("epsilon", epsilon) for epsilon in epsilons],
        runs,
        [checks.integer("seed", seed, minimum=0) for seed in seeds],
    )
    return [
        Case(regime, subject, weight, k, epsilon, delta, beta, name, calibration, seed, method)
        for subject, weight, k, epsilon, (name, calibration, method), seed in axes
    ]


def _methods(mechanisms: Iterable[Method] | Mapping[str, Method]) -> dict[str, Method]:
    methods = _named(mechanisms, lambda m: m if isinstance(m, str) else Custom(m).name)
    for name, method in methods.items():
        if isinstance(method, str):
            checks.choice("mechanism", method, _BUILT_IN)
        else:
            Custom(method)
        if name in _BUILT_IN and method != name:
            raise ValueError(f"{name!r} is the name of a built-in mechanism: give yours another")
    return methods


def _named(items: Any, name_of: Callable[[Any], str]) -> dict[str, Any]:
    if isinstance(items, Mapping):
        return {str(name): item for name, item in items.items()}
    named: dict[str, Any] = {}
    for item in items:
        if named.setdefault(name := name_of(item), item) != item:
            raise ValueError(f"two are called {name!r}: pass a dict from names to them")
    return named


def _graph_name(graph: object) -> str:
    if not isinstance(graph, str):
        raise ValueError("your own graph needs a name: pass graphs={'name': graph}")
    return graph


def _given(name: str, graph: GraphLike) -> Subject:
    adjacency = as_adjacency(graph)
    size = checks.integer(f"the number of vertices of {name}", adjacency.size, minimum=2)
    density = adjacency.edge_count() / pair_count(size)
    return Subject(name, size, density, adjacency, weighted=adjacency.weighted)


def _data_set(name: str, key: str) -> Subject:
    weighted, key = key in WEIGHTED, WEIGHTED.get(key, key)
    try:
        return _given(name, load_graph(key, weighted=weighted))
    except Declined as error:
        size = DATASETS[key].vertices
        density = DATASETS[key].edges / pair_count(size)
        return Subject(name, size, density, missing=str(error), weighted=weighted)
