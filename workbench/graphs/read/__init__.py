"""Reading a graph from a file."""

import os
from pathlib import Path
from typing import Any

import networkx as nx

from workbench.graphs.read import gml, matrix_market
from workbench.graphs.read.build import Reading, build
from workbench.graphs.read.decode import decode
from workbench.graphs.read.listing import Listing
from workbench.graphs.read.options import Options
from workbench.graphs.read.unpack import unpack


def read_graph(path: str | os.PathLike[str], **options: Any) -> nx.Graph:
    """The undirected simple graph in a file."""
    return read(path, **options).graph


def read(path: str | os.PathLike[str], **given: Any) -> Reading:
    """The graph and how it was read."""
    options = Options(**given)
    name, content = unpack(Path(path), options.member)
    text = decode(content, options.encoding, [])
    if name.endswith(".gml"):
        return build(gml.parse(text, options), options)
    if name.endswith(".mtx"):
        return build(matrix_market.parse(text, options), options)
    rows = [line.replace(",", " ").split() for line in text.split("\n") if line[:1].isdigit()]
    first = 1 if options.columns else 0
    return build(Listing("edgelist", [(row[first], row[first + 1]) for row in rows]), options)
