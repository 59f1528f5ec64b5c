"""Any tool's output as a symmetric matrix in the order of the true graph's vertices."""

import math
import numbers
import warnings
from collections.abc import Hashable, Sequence
from typing import Any, TypeAlias

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

from workbench.arrays import Floats
from workbench.blocks import BlockMatrix
from workbench.cutnorm.operands import as_operand
from workbench.graphs.adjacency import Adjacency
from workbench.graphs.convert import GraphLike, Weight, as_adjacency
from workbench.graphs.labels import positions, sort_labels
from workbench.releases import Release
from workbench.scoring.weights import is_edge_table

Matrix: TypeAlias = Floats | sparse.csr_array | BlockMatrix


def read_networkx(released: nx.Graph, weight: Weight) -> tuple[Sequence[Hashable], Matrix]:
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
        if not isinstance(value, float | numbers.Real) or not math.isfinite(value):
            raise ValueError(
                f"released edge ({u!r}, {v!r}) has weight {value!r}, which is not a finite number"
            )
        if u != v:
            rows.append(index[u])
            columns.append(index[v])
            values.append(float(value))
    half = sparse.csr_array((values, (rows, columns)), shape=(len(labels),) * 2, dtype=float)
    return labels, half + half.T


def warn_of_directions(released: nx.Graph, weight: Weight, graph: GraphLike) -> None:
    """Opposite edges add up, which doubles an undirected graph that is only stored as directed."""
    if not (weight and released.is_directed()) or isinstance(graph, nx.DiGraph):
        return
    edges = set(released.edges(data="weight" if weight is True else weight))
    if edges and all((v, u, value) in edges for u, v, value in edges):
        warnings.warn(
            "the release has every edge in both directions with one weight, and the two are added. "
            "If they are one edge, pass released.to_undirected()",
            stacklevel=4,
        )


def read_matrix(
    released: Any, graph: GraphLike, truth: Adjacency
) -> tuple[Sequence[Hashable], Matrix]:
    """The labels and the matrix of a release in any form but a networkx graph or an edge table."""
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
        return support(matrix + matrix.T)
    return matrix


def support(matrix: Matrix) -> Matrix:
    """The matrix with 1 for every nonzero weight."""
    if isinstance(matrix, BlockMatrix):
        return matrix.support()
    return matrix.astype(bool).astype(float)


def _warn_of_order(matrix: Matrix, graph: nx.Graph | pd.DataFrame, truth: Adjacency) -> None:
    """`networkx.to_numpy_array` keeps the graph's own order, which need not be the sorted one."""
    if is_edge_table(graph):
        return
    order = positions(truth.vertices, graph if isinstance(graph, nx.Graph) else graph.index)
    as_sorted = truth.matrix.multiply(matrix).sum()
    as_given = truth.matrix[order][:, order].multiply(matrix).sum()
    if as_given - as_sorted > 1e-9 * abs(as_sorted):
        warnings.warn(
            "a matrix without labels is read with its vertices sorted by label, but this one fits "
            "the graph's own order better. If that is its order, pass "
            "pandas.DataFrame(matrix, index=list(graph), columns=list(graph))",
            stacklevel=5,
        )


def with_vertices(truth: Adjacency, labels: Sequence[Hashable]) -> Adjacency:
    """The true graph with those of `labels` that it lacks as isolated vertices."""
    known = set(truth.vertices)
    if extra := [label for label in labels if label not in known]:
        known.update(map(str, truth.vertices))
        extra = [label for label in extra if label not in known and str(label) not in known]
    return as_adjacency(truth, vertices=sort_labels([*truth.vertices, *extra])) if extra else truth


def align(matrix: Matrix, labels: Sequence[Hashable], vertices: Sequence[Hashable]) -> Matrix:
    """The matrix of `labels` in the order of `vertices`, with zeros for those it lacks."""
    if labels is vertices:
        return matrix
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
        return BlockMatrix(blocks, np.pad(matrix.values, (0, 1)), _moved(matrix.extra, where, size))
    return _moved(matrix, where, size)


def _moved(matrix: Matrix, where: np.ndarray, size: int) -> sparse.csr_array:
    entries = sparse.coo_array(matrix)
    return sparse.csr_array(
        (entries.data, (where[entries.row], where[entries.col])), shape=(size, size)
    )
