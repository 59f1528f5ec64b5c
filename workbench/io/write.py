"""Writing a graph in the format that a path's suffix names, the same bytes for the same graph."""

import bz2
import errno
import gzip
import json
import os
import re
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
from scipy import sparse

from workbench import atomic
from workbench.graphs.adjacency import Adjacency
from workbench.graphs.convert import GraphLike, Weight, as_adjacency, marks_of, to_networkx
from workbench.io.read import native
from workbench.io.read.build import composed, typed

ROWS_AT_ONCE = 2**14
NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_graph(
    graph: GraphLike,
    path: str | os.PathLike[str],
    *,
    weight: Weight = None,
    comments: Sequence[str] = (),
) -> None:
    """Write the vertices and edges, sorted by label, for `read_graph` and networkx to read.

    This adds no privacy: give it `release.sample()` or `release.to_networkx()`.

    Parameters
    ----------
    graph
        A networkx graph, a DataFrame, an array or a SciPy sparse matrix. No attribute is written
        but the weights.
    path
        The file, which is replaced whole or not at all. Its suffix is one of .txt, .edgelist,
        .edges, .csv, .tsv, .graphml, .gexf, .gml and .json, and then perhaps .gz or .bz2.
    weight
        The attribute or column with the weights, or True for a matrix's entries. By default none
        are written, unless the graph names its own.
    comments
        Lines of text to put in the file, such as `release.statement()`.

    Returns
    -------
    None

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import networkx as nx
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_graph(nx.path_graph(3), path := pathlib.Path(folder, "path.csv"))
    ...     path.read_text().splitlines()[1:]
    ['# source,target', '0,1', '1,2']
    """
    file = check_destination(path)
    marks = marks_of(graph)
    graph = as_adjacency(graph, weight=weight, signed=True)
    flags = ["weighted" if graph.weighted else "unweighted"]
    flags += [name for name in native.PROVENANCE if marks.get(name)]
    lines = "\n".join([native.mark(flags), *comments]).splitlines()
    labels = _labels(graph.vertices)
    suffix, compression = _suffixes(file)
    if suffix in DELIMITERS:
        text = _edge_list(labels, graph, DELIMITERS[suffix], lines)
    else:
        text = DOCUMENTS[suffix](to_networkx(labels, graph.matrix, weighted=graph.weighted), lines)
    atomic.write(file, COMPRESSIONS[compression](text.encode()) if compression else text)


def _labels(vertices: Sequence[Hashable]) -> Sequence[Hashable]:
    """The labels as they will be read back."""
    if set(map(type, vertices)) == {int}:
        return vertices
    labels = typed([str(vertex) for vertex in vertices])
    if len(set(map(composed, labels))) < len(vertices) or "" in labels:
        raise ValueError("as text, a vertex label is empty or the same as another: relabel them")
    return list(labels.values())


def check_destination(path: str | os.PathLike[str]) -> Path:
    """The path, if its suffix is known and a file can be put there."""
    file = Path(path).expanduser()
    if file.exists() and not file.is_file():
        raise ValueError(f"{file} is a folder or a device: name a file to write")
    if (suffix := _suffixes(file)[0]) not in FORMATS:
        raise ValueError(
            f"cannot write the format {suffix!r}: end the name with one of "
            f"{' '.join(FORMATS).strip()}, and then perhaps {' or '.join(COMPRESSIONS)}"
        )
    if not file.parent.is_dir():
        raise ValueError(f"there is no folder {file.parent} to write {file.name} in")
    if not os.access(file.parent, os.W_OK) or (file.exists() and not os.access(file, os.W_OK)):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(file))
    return file


def _suffixes(file: Path) -> tuple[str, str]:
    """Of the format and of the compression. Either may be empty."""
    last = file.suffix.lower()
    return (Path(file.stem).suffix.lower(), last) if last in COMPRESSIONS else (last, "")


def _edge_list(
    labels: Sequence[Hashable], graph: Adjacency, delimiter: str, comments: list[str]
) -> str:
    """The header and the isolated vertices are comments, which other readers skip."""
    texts = [native.escape(x, delimiter) if isinstance(x, str) else str(x) for x in labels]
    cells = np.array(texts, dtype=object)
    upper = sparse.triu(graph.matrix, k=1, format="csr")
    upper.eliminate_zeros()
    edges = upper.sorted_indices().tocoo()
    isolated = np.bincount(np.append(edges.row, edges.col), minlength=graph.size) == 0
    lines = [f"# {line}" for line in comments]
    lines += [f"# isolated{delimiter}{cell}" for cell in cells[isolated]]
    lines.append(delimiter.join(["# source", "target", "weight"][: 2 + graph.weighted]))
    for first in range(0, edges.nnz, ROWS_AT_ONCE):
        part = slice(first, first + ROWS_AT_ONCE)
        columns = [cells[edges.row[part]].tolist(), cells[edges.col[part]].tolist()]
        if graph.weighted:
            columns.append([repr(float(w)).removesuffix(".0") for w in edges.data[part].tolist()])
        lines.append("\n".join(map(delimiter.join, zip(*columns, strict=True))))
    return "\n".join([*lines, ""])


def _graphml(graph: nx.Graph, comments: list[str]) -> str:
    graph.graph["comment"] = " ".join(comments)
    return _xml(graph, "\n".join(nx.generate_graphml(graph)))


def _gexf(graph: nx.Graph, comments: list[str]) -> str:
    graph.name = " ".join(comments)
    return _xml(graph, re.sub(r"(?s)<meta .*?</meta>\s*", "", "\n".join(nx.generate_gexf(graph))))


def _xml(graph: nx.Graph, document: str) -> str:
    if bad := [vertex for vertex in graph if NOT_IN_XML.search(str(vertex))]:
        raise ValueError(f"XML cannot hold the label {bad[0]!r}: write .json, .gml or .csv")
    return f'<?xml version="1.0" encoding="utf-8"?>\n{document}\n'


def _gml(graph: nx.Graph, comments: list[str]) -> str:
    graph.graph["comment"] = " ".join(comments)
    return "\n".join(nx.generate_gml(graph)) + "\n"


def _json(graph: nx.Graph, comments: list[str]) -> str:
    graph.graph["comment"] = " ".join(comments)
    return json.dumps(nx.node_link_data(graph, edges="edges")) + "\n"


DELIMITERS = {"": " ", ".txt": " ", ".edgelist": " ", ".edges": " ", ".csv": ",", ".tsv": "\t"}
DOCUMENTS: dict[str, Callable[[nx.Graph, list[str]], str]] = {
    ".graphml": _graphml,
    ".gexf": _gexf,
    ".gml": _gml,
    ".json": _json,
}
FORMATS = (*DELIMITERS, *DOCUMENTS)
COMPRESSIONS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": partial(gzip.compress, mtime=0),
    ".bz2": bz2.compress,
}
