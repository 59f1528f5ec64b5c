"""From networkx graphs, arrays, sparse matrices and DataFrames to `Adjacency`, and back."""

import numbers
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

from workbench.graphs.adjacency import Adjacency
from workbench.graphs.labels import label_list, positions, sort_labels

GraphLike = Any  # networkx.Graph, array, sparse matrix, pandas.DataFrame or Adjacency
Weight = str | bool | None

_END_COLUMNS = [("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"), ("i", "j")]


def as_adjacency(
    graph: GraphLike,
    *,
    weight: Weight = None,
    vertices: Iterable[Hashable] | None = None,
    signed: bool = False,
) -> Adjacency:
    """The undirected graph without self-loops, with its vertices sorted by label.

    The graph is unweighted unless `weight` names an edge attribute or a column, or is True for a
    matrix's entries or the attribute "weight". A networkx graph can name its own in
    `graph.graph["weight"]`. The weights of parallel and opposite edges add up. A weighted matrix
    must be symmetric. `vertices` is the public vertex list, which may add isolated vertices.
    `signed` admits negative weights, which a noisy release has and a true graph does not.
    """
    labels: Sequence[Hashable]
    least = -np.finfo(float).max if signed else 0.0
    if hasattr(type(graph), "explicit"):  # A blow-up, whose module imports this one.
        graph = graph.explicit()
    if isinstance(graph, Adjacency):
        labels, matrix, weighted = graph.vertices, graph.matrix, graph.weighted
        if vertices is None and (weighted or not weight):
            return graph
        weighted = weighted or bool(weight)
    else:
        if isinstance(graph, pd.DataFrame) and not is_labelled_matrix(graph):
            unnamed = weight is None and "weight" in graph.columns
            graph = from_edge_table(graph, True if unnamed else weight)
        if isinstance(graph, nx.Graph):
            weight = graph.graph.get("weight") if weight is None else weight
            labels, matrix = _from_networkx(graph, weight, least)
        else:
            labels, matrix = _from_matrix(graph, bool(weight), least)
        weighted = bool(weight)
    if isinstance(vertices, str | os.PathLike) and Path(vertices).is_file():
        raise ValueError(f"vertices must be a list of labels, not the file {os.fspath(vertices)!r}")
    order = sort_labels(labels if vertices is None else label_list("vertices", vertices))
    if not order:
        raise ValueError("the graph has no vertices")
    position = np.array(positions(order, labels), dtype=np.int64)
    upper = sparse.triu(matrix, k=1, format="coo")
    values = upper.data if weighted else (upper.data != 0).astype(float)
    half = sparse.csr_array(
        (values, (position[upper.row], position[upper.col])), shape=(len(order), len(order))
    )
    return Adjacency(order, sparse.csr_array(half + half.T).sorted_indices(), weighted)


def marks_of(graph: GraphLike) -> Mapping[str, Any]:
    """The attributes of a graph, which may say that it is a release and what it was made from."""
    if isinstance(graph, Adjacency):
        return graph.marks
    return graph.graph if isinstance(graph, nx.Graph) else {}


def to_networkx(
    vertices: Sequence[Hashable], matrix: Any, *, weighted: bool, **attributes: Any
) -> nx.Graph:
    """The graph of a symmetric matrix, with vertices and edges in the order of `vertices`."""
    graph = nx.Graph(**attributes)
    graph.add_nodes_from(vertices)
    upper = sparse.triu(sparse.coo_array(matrix), k=1, format="csr").sorted_indices().tocoo()
    edges = zip(upper.row.tolist(), upper.col.tolist(), upper.data.tolist(), strict=True)
    if weighted:
        graph.graph["weight"] = "weight"
        graph.add_weighted_edges_from((vertices[i], vertices[j], w) for i, j, w in edges if w)
    else:
        graph.add_edges_from((vertices[i], vertices[j]) for i, j, w in edges if w)
    return graph


def _from_networkx(
    graph: nx.Graph, weight: Weight, least: float
) -> tuple[list[Hashable], sparse.csr_array]:
    labels = list(graph)
    index = {label: i for i, label in enumerate(labels)}
    name = "weight" if weight is True else weight
    rows, columns, values = [], [], []
    for u, v, data in graph.edges(data=True):
        value = data.get(name) if name else 1.0
        if value is None:
            raise ValueError(f"edge ({u!r}, {v!r}) has no attribute {name!r} to use as its weight")
        unnamed = data.get("weight") if weight is None else None
        if isinstance(unnamed, numbers.Real) and not least <= float(unnamed) < np.inf:
            raise ValueError(
                f"edge ({u!r}, {v!r}) has weight {unnamed!r}: weights must be finite, not negative "
                "or NaN. To take it for an edge like any other, pass weight=False"
            )
        if not isinstance(value, numbers.Real) or not least <= float(value) < np.inf:
            raise ValueError(
                f"edge ({u!r}, {v!r}) has weight {value!r}: weights must be finite numbers, "
                "not negative or NaN"
            )
        rows.append(index[u])
        columns.append(index[v])
        values.append(float(value))
    half = sparse.csr_array((values, (rows, columns)), shape=(len(labels),) * 2, dtype=float)
    return labels, half + half.T


def _from_matrix(
    graph: Any, weighted: bool, least: float
) -> tuple[list[Hashable], sparse.csr_array]:
    if isinstance(graph, str | os.PathLike):
        raise ValueError(f"{os.fspath(graph)!r} is not a graph: use read_graph or load_graph first")
    if isinstance(graph, list | set) and {type(row) for row in graph} == {tuple}:
        raise ValueError(
            "a list of tuples could be edges or rows: pass networkx.Graph(edges) or an array"
        )
    labels = None
    if isinstance(graph, pd.DataFrame):
        labels = list(graph.index)
        order = np.argsort(positions(labels, graph.columns))
        numeric = all(dtype.kind in "biuf" for dtype in graph.infer_objects().dtypes)
        graph = (graph.astype(float) if numeric else graph).to_numpy()[:, order]
    array = graph if sparse.issparse(graph) else np.asarray(graph)
    if array.dtype.kind not in "biuf" or array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise ValueError(
            "a graph must be a networkx graph, a DataFrame or a square matrix of real numbers, "
            f"not {type(graph).__name__} of shape {array.shape} and dtype {array.dtype}"
        )
    matrix = sparse.csr_array(array.astype(np.float64))
    bad = matrix.data[~(np.isfinite(matrix.data) & (matrix.data >= least))]
    if bad.size:
        raise ValueError(f"the matrix holds {bad[0]}: weights must be finite, not negative or NaN")
    if weighted and (matrix != matrix.T).nnz:
        raise ValueError("a weighted matrix must be symmetric: pass A + A.T or (A + A.T) / 2")
    matrix = matrix.maximum(matrix.T)
    if not weighted and not np.isin(sparse.triu(matrix, k=1).data, (0, 1)).all():
        raise ValueError(
            "the matrix has entries other than 0 and 1: pass weight=True to use them as weights, "
            "or pass (matrix != 0) for the unweighted graph"
        )
    return labels or list(range(matrix.shape[0])), matrix


def is_labelled_matrix(frame: pd.DataFrame) -> bool:
    """Whether the rows and columns have the same labels. If not, it is a table of edges."""
    unlabelled = list(frame.index) == list(frame.columns) == [0, 1]
    if unlabelled and any(frame.to_numpy().diagonal() != 0):
        raise ValueError(
            "this 2 x 2 DataFrame could be a matrix or two edges: name its columns 'source' and "
            "'target', or pass an array"
        )
    return len(frame) == frame.shape[1] and set(map(str, frame.index)) == set(
        map(str, frame.columns)
    )


def from_edge_table(frame: pd.DataFrame, weight: Weight) -> nx.MultiGraph:
    name = "weight" if weight is True else weight or None
    if name is not None and name not in frame.columns:
        raise ValueError(f"the DataFrame has no column {name!r} to use as weights")
    others = {str(column).lower(): column for column in frame.columns if column != name}
    ends = next((pair for pair in _END_COLUMNS if set(pair) <= set(others)), tuple(others))
    if len(ends) != 2:
        raise ValueError(
            f"cannot tell the ends of an edge from the columns {list(frame.columns)}: name them "
            "'source' and 'target', or give an adjacency matrix the same index as its columns"
        )
    source, target = (others[end] for end in ends)
    if frame[[source, target]].isna().any(axis=None):
        raise ValueError(f"column {source!r} or {target!r} has a missing vertex")
    return nx.from_pandas_edgelist(frame, source, target, name, create_using=nx.MultiGraph)
