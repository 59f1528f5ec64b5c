"""The pairs of neighbouring graphs on which releases are audited."""

import itertools
from collections.abc import Iterable
from typing import NamedTuple

import networkx as nx
import numpy as np

from workbench import seeds
from workbench.arrays import to_matrix
from workbench.graphs.adjacency import Adjacency
from workbench.graphs.convert import GraphLike, as_adjacency


class Neighbours(NamedTuple):
    """Two graphs that differ in one pair. Running a `costly` one takes longer."""

    name: str
    graphs: tuple[GraphLike, GraphLike]
    costly: bool = False


def standard_neighbours(*, weighted: bool) -> list[Neighbours]:
    """Small graphs at the corners of the input space. All differ in their first two vertices.

    Two pairs stay as networkx graphs, so that every run meets their order of vertices and edges.
    """
    path = [("d", "c"), ("c", "b"), ("d", "a")]
    cliques = [(i < 4) == (j < 4) for i, j in itertools.combinations(range(8), 2)]
    pairs = [
        Neighbours("empty", one_apart([0, 0, 0])),
        Neighbours("complete", one_apart([0, 1, 1, 1, 1, 1])),
        Neighbours("path", one_apart([0, 0, 1, 1, 0, 1])),
        Neighbours("two cliques", one_apart([0, *cliques[1:]]), costly=True),
        Neighbours("edge listed first", _listed(path, [("a", "b"), *path]), costly=True),
        Neighbours("edge reversed, last", _listed(path, [*path[::-1], ("b", "a")]), costly=True),
    ]
    if weighted:
        pairs += [
            Neighbours("weighted, new edge", one_apart([0, 2.5, 7], weighted=True)),
            Neighbours("weighted, heavy edge", one_apart([40, 0, 3], weighted=True)),
        ]
    return pairs


def larger_neighbours(size: int, *, weighted: bool) -> list[Neighbours]:
    """Two communities in `size` vertices: too slow for statistics, and not for a replay."""
    inside = np.array([(i - j) % 2 == 0 for i, j in itertools.combinations(range(size), 2)])
    chances = min(48 / size, 0.7) * np.where(inside, 1, 1 / 7)
    edges = seeds.stream(0, "neighbours").random(len(inside)) < chances
    edges[0] = False
    return [
        Neighbours("two communities", one_apart(weight * edges, weighted=weight > 1), costly=True)
        for weight in ((1, 30) if weighted else (1,))
    ]


def one_apart(weights: Iterable[float], *, weighted: bool = False) -> tuple[Adjacency, Adjacency]:
    """The graph with these weights on its pairs, and the one with 1 more on the first pair."""
    pairs = np.array(list(weights), dtype=float)
    more = pairs + (np.arange(len(pairs)) == 0)
    first, second = (Adjacency.from_matrix(to_matrix(p), weighted=weighted) for p in (pairs, more))
    return first, second


def own_neighbours(graphs: tuple[GraphLike, GraphLike], *, weighted: bool) -> Neighbours:
    """A user's pair, which must be neighbours, or a violation would mean nothing."""
    if not isinstance(graphs, tuple | list) or len(graphs) != 2:
        raise ValueError("neighbours must be a pair of graphs")
    first, second = (as_adjacency(graph, weight=weighted or None) for graph in graphs)
    if first.vertices != second.vertices or first.weighted != second.weighted:
        raise ValueError("neighbours must have the same vertices, and be both weighted or both not")
    change = abs(first.matrix - second.matrix)
    if change.count_nonzero() != 2 or change.max() > 1 + 1e-12:
        raise ValueError("neighbours must differ in exactly one pair, by a weight of at most 1")
    return Neighbours("your pair", (first, second))


def _listed(*edge_lists: list[tuple[str, str]]) -> tuple[nx.Graph, nx.Graph]:
    first, second = map(nx.Graph, edge_lists)
    return first, second
