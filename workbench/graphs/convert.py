"""From networkx graphs, arrays, sparse matrices and DataFrames to `Adjacency`, and back."""

import numbers
import os
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

from workbench.graphs.adjacency import Adjacency
from workbench.graphs.labels import positions, public_list, sort_labels

GraphLike = Any  # networkx.Graph, array, sparse matrix, pandas.DataFrame or Adjacency
Weight = str | bool | None

WEIGHT_NAMES = ("weight", "weights", "value", "w", "wt", "strength", "count", "poids", "gewicht")
_END_COLUMNS = [("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"), ("i", "j")]
_TWO_BY_TWO = (
    "this 2 x 2 DataFrame could be a matrix or two edges: name its columns 'source' and 'target', "
    "or pass an array"
)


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
    guessed = isinstance(graph, nx.Graph) and not graph.graph.get("pinned", True)
    if isinstance(graph, Adjacency):
        labels, matrix, weighted = graph.vertices, graph.matrix, graph.weighted
        if vertices is None and (weighted or not weight):
            return graph
        weighted, guessed = weighted or bool(weight), graph.guessed
    else:
        if isinstance(graph, pd.DataFrame) and _lists_edges(graph, weight, vertices is not None):
            unnamed = weight is None and "weight" in graph.columns
            graph = from_edge_table(graph, True if unnamed else weight, flags=weight is None)
        if isinstance(graph, nx.Graph):
            weight = graph.graph.get("weight") if weight is None else weight
            if weight is None:
                _warn_of_zeros(graph)
            labels, matrix = _from_networkx(graph, weight, least)
        else:
            labels, matrix = _from_matrix(graph, bool(weight), least)
        weighted = bool(weight)
    order = sort_labels(labels if vertices is None else public_list(vertices))
    if not order:
        raise ValueError("the graph has no vertices")
    position = np.array(positions(order, labels, merge=True), dtype=np.int64)
    upper = sparse.triu(matrix, k=1, format="coo")
    rows, columns = position[upper.row], position[upper.col]
    half = sparse.csr_array(
        (upper.data * (rows != columns), (rows, columns)), shape=(len(order),) * 2
    )
    full = sparse.csr_array(half + half.T).sorted_indices()
    full = full if weighted else full.astype(bool).astype(float)
    return Adjacency(order, full, weighted, guessed=guessed)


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


def _warn_of_zeros(graph: nx.Graph) -> None:
    """A weight of 0, or a 0 in an attribute that holds only 0 and 1, may say "not linked"."""
    attributes = [data for _, _, data in graph.edges(data=True) if data]
    scalar = int | float | np.number | np.bool_
    with_zeros = {
        name
        for data in attributes
        for name, value in data.items()
        if isinstance(value, scalar) and value == 0
    }
    for name in sorted(with_zeros - {"id", "key"}, key=str):
        values = (data[name] for data in attributes if isinstance(data.get(name), scalar))
        if str(name).lower() in WEIGHT_NAMES or all(v in (0, 1) or v != v for v in values):
            warnings.warn(
                f"some edges have {name!r} equal to 0, which may mean that there is no edge, and "
                "they count as edges. Remove them, or pass weight=False to keep them",
                stacklevel=4,
            )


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
        if isinstance(unnamed, numbers.Real) and not _is_weight(unnamed, least):
            raise ValueError(
                f"edge ({u!r}, {v!r}) has weight {unnamed!r}: weights must be finite, not negative "
                "or NaN. To take it for an edge like any other, pass weight=False"
            )
        if not isinstance(value, numbers.Real) or not _is_weight(value, least):
            raise ValueError(
                f"edge ({u!r}, {v!r}) has weight {value!r}: weights must be finite numbers, "
                "not negative or NaN"
            )
        rows.append(index[u])
        columns.append(index[v])
        values.append(float(value))
    half = sparse.csr_array((values, (rows, columns)), shape=(len(labels),) * 2, dtype=float)
    return labels, half + half.T


def _is_weight(value: numbers.Real, least: float) -> bool:
    try:
        return least <= float(value) < np.inf
    except OverflowError:
        return False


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


def _lists_edges(frame: pd.DataFrame, weight: Weight, is_public: bool) -> bool:
    """Whether this is a table of edges. One that is must not turn into a matrix at some length."""
    if weight and weight is not True and weight in frame.columns:
        return True
    if is_public and not weight and frame.shape[1] == 2:
        if set(map(str, frame.columns)) == {"0", "1"}:
            return True  # As a matrix without self-loops it would give the same graph.
        if frame.index.dtype.kind in "iu" and is_labelled_matrix(frame):
            raise ValueError(_TWO_BY_TWO)
    return not is_labelled_matrix(frame)


def is_labelled_matrix(frame: pd.DataFrame) -> bool:
    """Whether the rows and columns have the same labels. If not, it is a table of edges."""
    unlabelled = list(frame.index) == list(frame.columns) == [0, 1]
    if unlabelled and any(frame.to_numpy().diagonal() != 0):
        raise ValueError(_TWO_BY_TWO)
    return len(frame) == frame.shape[1] and set(map(str, frame.index)) == set(
        map(str, frame.columns)
    )


def from_edge_table(frame: pd.DataFrame, weight: Weight, *, flags: bool = False) -> nx.MultiGraph:
    """One edge a row, with its weight, and with `flags` all its other numbers too."""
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
    numeric = (
        frame.drop(columns=[source, target]).select_dtypes(["number", "bool"]) if flags else ()
    )
    kept = list(dict.fromkeys([*([] if name is None else [name]), *numeric]))
    return nx.from_pandas_edgelist(frame, source, target, kept or None, create_using=nx.MultiGraph)
