"""Writing a graph in the format that a path's suffix names, the same bytes for the same graph."""

import bz2
import errno
import gzip
import json
import os
import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import networkx as nx

from workbench import atomic
from workbench.graphs.convert import GraphLike, Weight, as_adjacency, to_networkx
from workbench.io.read import native
from workbench.io.read.build import composed, typed

NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_graph(
    graph: GraphLike,
    path: str | os.PathLike[str],
    *,
    weight: Weight = None,
    comments: Sequence[str] = (),
) -> None:
    """Write the vertices and edges, sorted by label, for `read_graph` and networkx to read.

    This adds no privacy: give it `release.sample()` or `release.to_networkx()`. The suffix is one
    of .txt, .edgelist, .edges, .csv, .tsv, .graphml, .gexf, .gml and .json, and then perhaps .gz or
    .bz2. Weights are written if the graph names its own or `weight` does, and no other attribute
    is. `comments` go into the file as text. The file is replaced whole or not at all.
    """
    file = check_destination(path)
    adjacency = as_adjacency(graph, weight=weight, signed=True)
    labels = typed([str(vertex) for vertex in adjacency.vertices])
    if len(set(map(composed, labels))) < adjacency.size or "" in labels:
        raise ValueError("as text, a vertex label is empty or the same as another: relabel them")
    marks = graph.graph if isinstance(graph, nx.Graph) else {}
    flags = ["weighted" if adjacency.weighted else "unweighted"]
    flags += [name for name in native.PROVENANCE if marks.get(name)]
    bare = to_networkx(list(labels.values()), adjacency.matrix, weighted=adjacency.weighted)
    lines = "\n".join([native.mark(flags), *comments]).splitlines()
    suffix, compression = _suffixes(file)
    content = FORMATS[suffix](bare, lines).encode()
    atomic.write(file, COMPRESSIONS[compression](content) if compression else content)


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


def _edge_list(delimiter: str, graph: nx.Graph, comments: list[str]) -> str:
    """The header and the isolated vertices are comments, which other readers skip."""
    cell = {vertex: native.escape(str(vertex), delimiter) for vertex in graph}
    weighted = "weight" in graph.graph
    rows = [[f"# {line}"] for line in comments]
    rows += [["# isolated", cell[vertex]] for vertex in nx.isolates(graph)]
    rows.append(["# source", "target", "weight"][: 2 + weighted])
    rows += (
        [cell[u], cell[v], repr(weight).removesuffix(".0")] if weighted else [cell[u], cell[v]]
        for u, v, weight in graph.edges(data="weight")
    )
    return "".join(delimiter.join(row) + "\n" for row in rows)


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


FORMATS: dict[str, Callable[[nx.Graph, list[str]], str]] = {
    **dict.fromkeys(("", ".txt", ".edgelist", ".edges"), partial(_edge_list, " ")),
    ".csv": partial(_edge_list, ","),
    ".tsv": partial(_edge_list, "\t"),
    ".graphml": _graphml,
    ".gexf": _gexf,
    ".gml": _gml,
    ".json": _json,
}
COMPRESSIONS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": partial(gzip.compress, mtime=0),
    ".bz2": bz2.compress,
}
