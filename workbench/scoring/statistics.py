"""The 15 statistics of the PGB benchmark, each with the way that two values of it are compared.

A statistic is one function of a `Topology`, under `@statistic(comparison)`. Every comparison gives
0 for equal values, and more for worse ones. docs/measures.md has the definitions.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

import networkx as nx
import numpy as np
from scipy import sparse, special
from scipy.sparse.csgraph import shortest_path
from scipy.sparse.linalg import eigsh

from workbench.arrays import Floats, Integers

MOST_SOURCES = 1_100
ROWS_AT_ONCE = 200
# The share given to a value that the release never has, which keeps a relative entropy finite.
LEAST_SHARE = 2.0**-52


class Topology:
    """A graph without its weights, and the costly facts that several statistics share."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.matrix = sparse.csr_array(matrix != 0, dtype=np.float64).sorted_indices()
        self.degrees = np.diff(self.matrix.indptr)

    @cached_property
    def triangles_at(self) -> Floats:
        """The number of triangles at each vertex."""
        slabs = (self.matrix[rows] for rows in _batches(np.arange(len(self.degrees))))
        return np.concatenate([(s @ self.matrix).multiply(s).sum(axis=1) / 2 for s in slabs])

    @cached_property
    def distances(self) -> Integers:
        """How many connected (source, other vertex) pairs lie at each distance.

        Every vertex is a source, or past `MOST_SOURCES` a fixed random sample of that many.
        """
        size = len(self.degrees)
        counts = np.zeros(size, dtype=np.int64)
        for sources in _batches(np.random.default_rng(0).permutation(size)[:MOST_SOURCES]):
            lengths = shortest_path(self.matrix, "D", unweighted=True, indices=sources)
            counts += np.bincount(lengths[np.isfinite(lengths)].astype(int), minlength=size)
        counts[0] = 0
        return counts

    @cached_property
    def community_of(self) -> Integers:
        """Each vertex's community, by the Louvain method with a fixed seed."""
        graph = nx.from_scipy_sparse_array(self.matrix)
        labels = np.empty(len(graph), dtype=np.int64)
        for index, members in enumerate(nx.community.louvain_communities(graph, seed=0)):
            labels[list(members)] = index
        return labels


def _batches(indices: Integers) -> list[Integers]:
    return np.array_split(indices, math.ceil(len(indices) / ROWS_AT_ONCE))


def _ratio(part: Any, whole: Any) -> float:
    """A mean over nothing counts as 0."""
    return float(part / whole) if whole else 0.0


def relative_error(true: float, released: float) -> float:
    """|released - true| / |true|, which is infinite if only the true value is 0."""
    return abs(released - true) / abs(true) if true else math.inf if released else 0.0


def relative_entropy(true: Integers, released: Integers) -> float:
    """The Kullback-Leibler divergence of the true histogram from the released one, in nats."""
    shares, others = (counts / max(counts.sum(), 1) for counts in (true, released))
    return float(special.rel_entr(shares, np.maximum(others, LEAST_SHARE)).sum())


def information_lost(true: Integers, released: Integers) -> float:
    """1 minus the mutual information of two partitions over the mean of their entropies."""
    first, second, joint = (
        special.entr(np.unique(labels, return_counts=True)[1] / len(labels)).sum()
        for labels in (true, released, true * len(true) + released)
    )
    return _ratio(2 * joint - first - second, first + second)


def mean_absolute_error(true: Floats, released: Floats) -> float:
    """The mean over the vertices."""
    return float(np.abs(released - true).mean())


Function = TypeVar("Function", bound=Callable[[Topology], Any])
STATISTICS: dict[str, Callable[[Topology, Topology], float]] = {}


def statistic(compare: Callable[[Any, Any], float]) -> Callable[[Function], Function]:
    """Register a function under its name, as `compare(its true value, its released value)`."""

    def register(value: Function) -> Function:
        STATISTICS[value.__name__] = lambda true, released: compare(value(true), value(released))
        return value

    return register


@statistic(relative_error)
def vertex_count(graph: Topology) -> float:
    """Vertices that have an edge. The number of all vertices is public."""
    return float(np.count_nonzero(graph.degrees))


@statistic(relative_error)
def edge_count(graph: Topology) -> float:
    """|E|."""
    return graph.matrix.nnz / 2


@statistic(relative_error)
def triangles(graph: Topology) -> float:
    """Triples of vertices with all three edges."""
    return float(graph.triangles_at.sum() / 3)


@statistic(relative_error)
def mean_degree(graph: Topology) -> float:
    """Over all vertices."""
    return float(graph.degrees.mean())


@statistic(relative_error)
def degree_variance(graph: Topology) -> float:
    """Over all vertices."""
    return float(graph.degrees.var())


@statistic(relative_entropy)
def degree_distribution(graph: Topology) -> Integers:
    """The number of vertices of each degree."""
    return np.bincount(graph.degrees, minlength=len(graph.degrees))


@statistic(relative_error)
def diameter(graph: Topology) -> float:
    """The largest distance between connected vertices."""
    return float(np.flatnonzero(graph.distances).max(initial=0))


@statistic(relative_error)
def mean_path_length(graph: Topology) -> float:
    """The mean distance between connected vertices."""
    return _ratio(graph.distances @ np.arange(len(graph.distances)), graph.distances.sum())


@statistic(relative_entropy)
def distance_distribution(graph: Topology) -> Integers:
    """The number of connected pairs at each distance."""
    return graph.distances


@statistic(relative_error)
def global_clustering(graph: Topology) -> float:
    """The share of paths of two edges that a third edge closes."""
    return _ratio(graph.triangles_at.sum(), special.comb(graph.degrees, 2).sum())


@statistic(relative_error)
def mean_clustering(graph: Topology) -> float:
    """The share of a vertex's pairs of neighbours that are joined, averaged over all vertices."""
    return float(np.mean(graph.triangles_at / np.maximum(special.comb(graph.degrees, 2), 1)))


@statistic(information_lost)
def communities(graph: Topology) -> Integers:
    """The Louvain partition."""
    return graph.community_of


@statistic(relative_error)
def modularity(graph: Topology) -> float:
    """That of the graph's own Louvain partition."""
    first, second = (graph.community_of[ends] for ends in graph.matrix.nonzero())
    volumes = np.bincount(graph.community_of, graph.degrees)
    return _ratio(np.sum(first == second) - _ratio(volumes @ volumes, len(first)), len(first))


@statistic(relative_error)
def assortativity(graph: Topology) -> float:
    """The correlation of the degrees at the two ends of an edge, or 0 if they never vary."""
    first, second = (graph.degrees[ends].astype(float) for ends in graph.matrix.nonzero())
    mean = _ratio(first.sum(), len(first))
    return _ratio((first - mean) @ (second - mean), (first - mean) @ (first - mean))


@statistic(mean_absolute_error)
def eigenvector_centrality(graph: Topology) -> Floats:
    """The leading eigenvector, of length 1. It is constant if all degrees are equal."""
    constant = np.full(len(graph.degrees), len(graph.degrees) ** -0.5)
    if not np.ptp(graph.degrees):
        return constant
    return np.abs(eigsh(graph.matrix, k=1, which="LA", v0=constant)[1][:, 0])
