"""Which weights count, in the true graph and in a release, when the caller names none."""

import numbers
from typing import Any

import networkx as nx
import pandas as pd
from scipy import sparse

from workbench.graphs.adjacency import Adjacency
from workbench.graphs.convert import (
    GraphLike,
    Weight,
    as_adjacency,
    from_edge_table,
    is_labelled_matrix,
    marks_of,
)
from workbench.releases import Release


def provenance(released: Any) -> tuple[bool, bool]:
    """Whether the release was made from weights, and whether from a declared vertex list."""
    if isinstance(released, Release):
        return released.weighted, not released.vertices_inferred
    marks = marks_of(released)
    return bool(marks.get("from_weights")), bool(marks.get("public_vertices"))


def weight_behind_release(graph: GraphLike) -> Weight:
    """The true graph's only candidate for the weights that a weighted release was made from."""
    if is_edge_table(graph):
        return weight_column(graph, None) or True
    if not isinstance(graph, nx.Graph) or not graph.number_of_edges():
        return True
    if graph.graph.get("weight"):
        return graph.graph["weight"]
    names = set.intersection(
        *(
            {name for name, value in data.items() if isinstance(value, numbers.Real)}
            for *_, data in graph.edges(data=True)
        )
    )
    if len(names) != 1:
        found = f"could be any of {sorted(names, key=str)}" if names else "are missing"
        raise ValueError(
            f"the release was made from weights, and the true graph's {found}: "
            "pass weight=NAME, or weight=False to score against the unweighted graph"
        )
    return names.pop()


def is_edge_table(graph: Any) -> bool:
    """Whether this is a DataFrame with one edge a row."""
    return isinstance(graph, pd.DataFrame) and not is_labelled_matrix(graph)


def weight_column(table: pd.DataFrame, weight: Weight) -> str | None:
    """The column named `weight`, or else one called "weight" in small or capital letters."""
    if isinstance(weight, str) and weight in table.columns:
        return weight
    return next((name for name in table.columns if str(name).lower() == "weight"), None)


def weight_attribute(
    released: nx.Graph, graph: GraphLike, truth: Adjacency, weight: Weight
) -> Weight:
    """The edge attribute that holds the released graph's weights, if it has any of its own."""
    declared = released.graph.get("weight")
    if declared and weight is not False:
        return declared
    named = weight or (graph.graph.get("weight") if isinstance(graph, nx.Graph) else None)
    present = {name for *_, data in released.edges(data=True) for name in data}
    name = next((n for n in (declared, named, "weight", "Weight") if n in present), None)
    if name is None or (not truth.weighted and _is_copied(released, graph, name)):
        return False
    return name


def is_copied_matrix(matrix: Any, graph: GraphLike) -> bool:
    """Whether each entry, in the true graph's order, is the "weight" of that edge there."""
    try:
        own = as_adjacency(graph, weight=True).matrix
    except ValueError:
        return False
    if (matrix != 0).sum() > own.nnz:
        return False
    entries = sparse.csr_array(matrix)
    return not (entries - own.multiply(entries.astype(bool))).count_nonzero()


def _is_copied(released: nx.Graph, graph: GraphLike, name: Weight) -> bool:
    """Whether every weight in the release stands on the same edge of the true graph."""
    if is_edge_table(graph) and name in graph.columns:
        graph = from_edge_table(graph, name)
    if not isinstance(graph, nx.Graph):
        return False
    own = {(frozenset((str(u), str(v))), str(value)) for u, v, value in graph.edges(data=name)}
    return all(
        (frozenset((str(u), str(v))), str(value)) in own
        for u, v, value in released.edges(data=name)
        if value is not None
    )
