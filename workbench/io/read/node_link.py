"""JSON: node-link (networkx, d3, Cytoscape, JSON Graph), adjacency, and plain lists of edges."""

import json
from typing import Any

from workbench.io.read.listing import Attributes, Listing, from_nodes
from workbench.io.read.options import Options

ENDS = (("source", "target"), ("from", "to"), ("src", "dst"), ("Source", "Target"), ("u", "v"))
Edges = list[tuple[Any, Any, Attributes]]


def parse(text: str, options: Options) -> Listing:
    """List a JSON document, or one edge a line."""
    nodes, edges, by_vertex = _parts(_load(text))
    declared = [_node(node, index) for index, node in enumerate(nodes)]
    ids = [key for key, _ in declared]
    ends = [end for edge in edges for end in edge[:2]]
    by_position = bool(nodes) and all(type(end) is int and 0 <= end < len(ids) for end in ends)
    has_ids = any(not isinstance(node, dict) or {"id", "key"} & node.keys() for node in nodes)
    if by_position and not set(map(_label, ends)) <= set(ids):
        edges = [(ids[source], ids[target], data) for source, target, data in edges]
    elif not (by_position or has_ids):  # The edges can only refer to names.
        declared = [(name or key, None) for key, name in declared]
    listed = [(_label(source), _label(target), data) for source, target, data in edges]
    listing = from_nodes("json", declared, listed, options, prefer_names=not has_ids)
    listing.by_vertex = by_vertex
    return listing


def _load(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data":
            try:
                return [json.loads(line) for line in text.split("\n") if line.strip()]
            except json.JSONDecodeError:
                pass
        raise ValueError(f"the JSON is cut short or not valid ({error})") from None


def _parts(document: Any) -> tuple[list[Any], Edges, bool]:
    """The vertices and edges, wherever the dialect keeps them, and whether that is by vertex."""
    if isinstance(document, list):
        if len(document) == 3 and all(
            isinstance(row, list) and len(row) == 3 and row[i] == 0
            for i, row in enumerate(document)
        ):
            raise ValueError("the JSON looks like a matrix, not a list of edges: save it as CSV")
        items = [_unwrapped(item) for item in document]
        if any(isinstance(item, dict) and "data" in item for item in document):
            return [item for item in items if not _keys(item)], _edges(filter(_keys, items)), False
        return [], _edges(items), False
    if not isinstance(document, dict):
        raise ValueError("the JSON holds no graph")
    lists = [key for key in ("edges", "links") if isinstance(document.get(key), list)]
    if len(lists) == 2 and document["edges"] and document["links"]:
        raise ValueError("the JSON has both 'edges' and 'links': keep one")
    nodes = document.get("nodes", document.get("vertices", []))
    if isinstance(nodes, dict):
        nodes = [{"id": key} for key in nodes]
    if lists and isinstance(nodes, list):
        edges = (_unwrapped(edge) for key in lists for edge in document[key])
        return list(map(_unwrapped, nodes)), _edges(edges), False
    if isinstance(document.get("adjacency"), list) and nodes:
        return nodes, _adjacency(nodes, document["adjacency"]), True
    for key in ("elements", "graph"):
        if document.get(key):
            return _parts(document[key])
    return *_neighbours(document), True


def _unwrapped(item: Any) -> Any:
    """Cytoscape keeps an element's fields under "data", and others their attributes."""
    if not isinstance(item, dict):
        return item
    inner = [item.get(key) for key in ("data", "attributes", "metadata")]
    return next((fields | item for fields in inner if isinstance(fields, dict)), item)


def _keys(edge: Any) -> tuple[str, str] | None:
    return next((keys for keys in ENDS if isinstance(edge, dict) and set(keys) <= set(edge)), None)


def _edges(items: Any) -> Edges:
    edges: Edges = []
    for item in items:
        if keys := _keys(item):
            edges.append((item[keys[0]], item[keys[1]], item))
        elif isinstance(item, list) and len(item) in (2, 3):
            data = {} if len(item) == 2 else item[2]
            edges.append((item[0], item[1], data if isinstance(data, dict) else {"weight": data}))
        else:
            raise ValueError(f"the JSON item {json.dumps(item)[:60]} is not an edge with two ends")
    return edges


def _adjacency(nodes: list[Any], rows: list[Any]) -> Edges:
    """networkx's adjacency_data."""
    try:
        pairs = zip(nodes, rows, strict=True)
        return [(node["id"], other["id"], other) for node, row in pairs for other in row]
    except (KeyError, TypeError, ValueError):
        raise ValueError("the JSON's 'adjacency' does not match its 'nodes'") from None


def _neighbours(document: dict[str, Any]) -> tuple[list[Any], Edges]:
    """A map from each vertex to its neighbours, all of which must be keys too."""
    if all(isinstance(row, list | dict) for row in document.values()):
        edges: Edges = []
        for key, row in document.items():
            for other in row:
                data = row[other] if isinstance(row, dict) else {}
                edges.append(
                    (key, str(other), data if isinstance(data, dict) else {"weight": data})
                )
        if edges and all(edge[1] in document for edge in edges):
            return list(document), edges
    raise ValueError("the JSON holds no graph: it needs 'nodes' and 'edges' or 'links'")


def _node(node: Any, index: int) -> tuple[str, str | None]:
    if not isinstance(node, dict):
        return _label(node), None
    name = node.get("name", node.get("label"))
    return _label(node.get("id", node.get("key", index))), None if name is None else str(name)


def _label(value: Any) -> str:
    """d3 replaces an end by its node, and networkx writes a tuple as a list."""
    if isinstance(value, dict):
        value = value.get("id", value.get("name"))
    if value is None:
        raise ValueError("a vertex in the JSON is null")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return str(tuple(value) if isinstance(value, list) else value)
