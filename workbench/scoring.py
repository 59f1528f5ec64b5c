"""The worst-cut error of a release against the true graph. No result here is private."""

import numbers
import warnings
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

from workbench.arrays import Floats
from workbench.blocks import BlockMatrix
from workbench.cutnorm import Bracket, cut_norm
from workbench.cutnorm.operands import as_operand
from workbench.cutnorm.residual import Residual
from workbench.graphs.adjacency import Adjacency
from workbench.graphs.convert import (
    GraphLike,
    Weight,
    as_adjacency,
    from_edge_table,
    is_labelled_matrix,
    positions,
    sort_labels,
)
from workbench.releases import Release

Matrix = Floats | sparse.csr_array | BlockMatrix


def cut_error(
    graph: GraphLike,
    released: Release | GraphLike,
    *,
    weight: Weight = None,
    released_weight: Weight = None,
) -> Bracket:
    """The largest error of `released` on any cut (S, T) of `graph`, with that cut. Not private.

    `released` is a `Release` or any tool's output: a networkx graph, a DataFrame, an array or a
    sparse matrix. Its weights may be fractional or negative, and self-loops are ignored. Vertices
    are matched by label, and one that the release lacks is isolated there. The rows of a bare
    matrix are the true graph's vertices sorted by label.

    `weight` names the true graph's weights. By default it has none, unless it names its own or
    the release was made from weights. `released_weight` names the release's, or is False to ignore
    them. By default they count, unless they are mere copies of weights that the true graph carries
    and nobody named.
    """
    from_weights, has_public_vertices = _provenance(released)
    if weight is None and from_weights:
        weight = _weight_behind_release(graph)
    truth = as_adjacency(graph, weight=weight)
    if _is_edge_table(released):
        name = _column(released, weight) if released_weight is None else released_weight
        released = from_edge_table(released, name)
    if isinstance(released, nx.Graph):
        if released_weight is None:
            released_weight = _attribute(released, graph, truth, weight)
        labels, matrix = _read_networkx(released, released_weight)
    else:
        labels, matrix = _read_matrix(released, graph, truth)
        if released_weight is False:
            matrix = _support(matrix)
    if has_public_vertices:
        truth = _with_vertices(truth, labels)
    return matrix_error(truth, _align(matrix, labels, truth.vertices))


def matrix_error(adjacency: Adjacency, matrix: Matrix) -> Bracket:
    """The cut error of a symmetric matrix with a zero diagonal, in the order of `adjacency`."""
    if matrix.shape != adjacency.matrix.shape:
        raise ValueError(
            f"the released matrix has shape {matrix.shape} and the graph has "
            f"{adjacency.size:,} vertices"
        )
    if isinstance(matrix, BlockMatrix):
        difference = Residual(adjacency.matrix, matrix.labels, matrix.values.astype(np.float64))
    else:
        difference = adjacency.matrix - matrix
    return replace(cut_norm(difference), vertices=adjacency.vertices)


def _provenance(released: Any) -> tuple[bool, bool]:
    """Whether the release was made from weights, and whether from a declared vertex list."""
    if isinstance(released, Release):
        return released.weighted, not released.vertices_inferred
    marks = released.graph if isinstance(released, nx.Graph) else {}
    return bool(marks.get("from_weights")), bool(marks.get("public_vertices"))


def _weight_behind_release(graph: GraphLike) -> Weight:
    """The true graph's only candidate for the weights that a weighted release was made from."""
    if _is_edge_table(graph):
        return _column(graph, None) or True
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


def _is_edge_table(graph: Any) -> bool:
    return isinstance(graph, pd.DataFrame) and not is_labelled_matrix(graph)


def _column(table: pd.DataFrame, weight: Weight) -> str | None:
    if isinstance(weight, str) and weight in table.columns:
        return weight
    return next((name for name in table.columns if str(name).lower() == "weight"), None)


def _attribute(released: nx.Graph, graph: GraphLike, truth: Adjacency, weight: Weight) -> Weight:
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


def _is_copied(released: nx.Graph, graph: GraphLike, name: str) -> bool:
    """Whether every weight in the release stands on the same edge of the true graph."""
    if _is_edge_table(graph) and name in graph.columns:
        graph = from_edge_table(graph, name)
    if not isinstance(graph, nx.Graph):
        return False
    own = {(frozenset((str(u), str(v))), str(value)) for u, v, value in graph.edges(data=name)}
    return all(
        (frozenset((str(u), str(v))), str(value)) in own
        for u, v, value in released.edges(data=name)
        if value is not None
    )


def _read_networkx(released: nx.Graph, weight: Weight) -> tuple[Sequence[Hashable], Matrix]:
    """As in `as_adjacency`, except that a weight may be negative and is 1 where it is missing."""
    labels = list(released)
    name = "weight" if weight is True else weight
    if not released.number_of_edges():
        return labels, sparse.csr_array((len(labels), len(labels)))
    if not name:
        plain = as_adjacency(released, weight=False)
        return plain.vertices, plain.matrix
    if all(value is None for *_, value in released.edges(data=name)):
        raise ValueError(f"no edge of the release has an attribute {name!r} to use as its weight")
    index = {label: i for i, label in enumerate(labels)}
    rows, columns, values = [], [], []
    for u, v, value in released.edges(data=name, default=1.0):
        if not isinstance(value, float | numbers.Real) or not abs(value) < np.inf:
            raise ValueError(
                f"released edge ({u!r}, {v!r}) has weight {value!r}, which is not a finite number"
            )
        if u != v:
            rows.append(index[u])
            columns.append(index[v])
            values.append(float(value))
    half = sparse.csr_array((values, (rows, columns)), shape=(len(labels),) * 2, dtype=float)
    return labels, half + half.T


def _read_matrix(
    released: Any, graph: GraphLike, truth: Adjacency
) -> tuple[Sequence[Hashable], Matrix]:
    if isinstance(released, Release | Adjacency):
        return released.vertices, released.matrix
    if isinstance(released, pd.DataFrame):
        labels = list(released.index)
        order = np.argsort(positions(labels, released.columns))
        return labels, _symmetric(released.to_numpy()[:, order])
    matrix = released if isinstance(released, BlockMatrix) else _symmetric(released)
    if matrix.shape[0] != truth.size:
        raise ValueError(
            f"the released matrix has {matrix.shape[0]:,} rows and the graph has {truth.size:,} "
            "vertices: label it, as a DataFrame or a networkx graph"
        )
    if isinstance(graph, nx.Graph | pd.DataFrame) and not isinstance(matrix, BlockMatrix):
        _warn_of_order(matrix, graph, truth)
    return truth.vertices, matrix


def _symmetric(released: Any) -> Matrix:
    """The matrix without its diagonal. Entries of 0 and 1 may be in one direction only."""
    try:
        matrix = as_operand(released)
    except ValueError as error:
        raise ValueError(
            f"a release must be a Release, a networkx graph, a DataFrame or a matrix: {error}"
        ) from None
    is_dense = isinstance(matrix, np.ndarray)
    if not (is_dense or sparse.issparse(matrix)) or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"a released matrix must be a square array, not of shape {matrix.shape}")
    if not np.isfinite(matrix if is_dense else matrix.data).all():
        raise ValueError("the released matrix has a NaN or infinite entry")
    matrix = matrix - sparse.diags_array(matrix.diagonal(), format="csr")
    if matrix.size and abs(matrix - matrix.T).max() > 1e-6 * abs(matrix).max():
        if not np.isin(matrix if is_dense else matrix.data, (0, 1)).all():
            raise ValueError(
                "a weighted released matrix must be symmetric: pass A + A.T or (A + A.T) / 2"
            )
        return _support(matrix + matrix.T)
    return matrix


def _support(matrix: Matrix) -> Matrix:
    if isinstance(matrix, BlockMatrix):
        return BlockMatrix(matrix.labels, (matrix.values != 0).astype(float))
    return (matrix != 0).astype(float)


def _warn_of_order(matrix: Matrix, graph: nx.Graph | pd.DataFrame, truth: Adjacency) -> None:
    """`networkx.to_numpy_array` keeps the graph's own order, which need not be the sorted one."""
    if _is_edge_table(graph):
        return
    order = positions(truth.vertices, graph if isinstance(graph, nx.Graph) else graph.index)
    as_sorted = truth.matrix.multiply(matrix).sum()
    as_given = truth.matrix[order][:, order].multiply(matrix).sum()
    if as_given - as_sorted > 1e-9 * abs(as_sorted):
        warnings.warn(
            "a matrix without labels is read with its vertices sorted by label, but this one fits "
            "the graph's own order better. If that is its order, pass "
            "pandas.DataFrame(matrix, index=list(graph), columns=list(graph))",
            stacklevel=4,
        )


def _with_vertices(truth: Adjacency, labels: Sequence[Hashable]) -> Adjacency:
    """The true graph with those of `labels` that it lacks as isolated vertices."""
    known = {*truth.vertices, *map(str, truth.vertices)}
    extra = [label for label in labels if label not in known and str(label) not in known]
    return as_adjacency(truth, vertices=sort_labels([*truth.vertices, *extra])) if extra else truth


def _align(matrix: Matrix, labels: Sequence[Hashable], vertices: Sequence[Hashable]) -> Matrix:
    """The matrix of `labels` in the order of `vertices`, with zeros for those it lacks."""
    try:
        where = np.array(positions(vertices, labels), dtype=np.int64)
    except ValueError as error:
        raise ValueError(f"the release does not match the true graph: {error}") from None
    size = len(vertices)
    if np.array_equal(where, np.arange(size)):
        return matrix
    if isinstance(matrix, BlockMatrix):
        blocks = np.full(size, len(matrix.values))
        blocks[where] = matrix.labels
        return BlockMatrix(blocks, np.pad(matrix.values, (0, 1)))
    entries = sparse.coo_array(matrix)
    return sparse.csr_array(
        (entries.data, (where[entries.row], where[entries.col])), shape=(size, size)
    )
