"""What networkx, pandas, NumPy and igraph write by default is read rightly, or is not silent."""

import json
import random
import warnings

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from workbench.io.read import read

FIRST, LAST = ["Ann", "Bo", "Cy", "Di", "Ed", "Flo"], ["Lee", "Ray", "Fox"]
NAMES = [f"{first} {last}" for first in FIRST for last in LAST]
LABELS = {
    "from 0": lambda size, rng: range(size),
    "from 1": lambda size, rng: range(1, size + 1),
    "sparse": lambda size, rng: rng.sample(range(10, 999), size),
    "words": lambda size, rng: [name.replace(" ", "") for name in rng.sample(NAMES, size)],
    "spaced": lambda size, rng: rng.sample(NAMES, size),
    "partly spaced": lambda size, rng: rng.sample([*NAMES[:9], *(f"E{i}" for i in range(9))], size),
    "commas": lambda size, rng: [name.replace(" ", ", ") for name in rng.sample(NAMES, size)],
    "tuples": lambda size, rng: [str(divmod(number, 3)) for number in range(size)],
}


def from_igraph(method, *arguments):
    def write(graph, path):
        copy = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
        copy.vs["name"] = list(map(str, graph))
        getattr(copy, method)(str(path), *arguments)

    return write


def frame(graph):
    return pd.DataFrame(list(graph.edges))


def edge_array(graph):
    return np.array(nx.convert_node_labels_to_integers(graph).edges)


WRITERS = {
    "networkx.edgelist": nx.write_edgelist,
    "networkx weighted.edgelist": nx.write_weighted_edgelist,
    "networkx.adjlist": nx.write_adjlist,
    "networkx adjlist.txt": nx.write_adjlist,
    "networkx multiline.adjlist": nx.write_multiline_adjlist,
    "networkx.gml": nx.write_gml,
    "networkx.graphml": nx.write_graphml,
    "networkx.gexf": nx.write_gexf,
    "networkx.net": nx.write_pajek,
    "networkx.json": lambda g, path: path.write_text(
        json.dumps(nx.node_link_data(g, edges="edges"))
    ),
    "pandas.csv": lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path),
    "pandas.xlsx": lambda graph, path: nx.to_pandas_edgelist(graph).to_excel(path),
    "pandas.json": lambda graph, path: nx.to_pandas_edgelist(graph).to_json(path),
    "pandas unnamed.csv": lambda graph, path: frame(graph).to_csv(path),
    "pandas no index.csv": lambda graph, path: frame(graph).to_csv(path, index=False),
    "pandas transposed.csv": lambda graph, path: frame(graph).T.to_csv(path),
    "pandas matrix.csv": lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path),
    "pandas matrix.json": lambda graph, path: nx.to_pandas_adjacency(graph).to_json(path),
    "numpy edges.txt": lambda graph, path: np.savetxt(path, edge_array(graph)),
    "numpy transposed.txt": lambda graph, path: np.savetxt(path, edge_array(graph).T),
    "numpy matrix.txt": lambda graph, path: np.savetxt(path, nx.to_numpy_array(graph)),
    "igraph edges.txt": from_igraph("write_edgelist"),
    "igraph matrix.txt": from_igraph("write_adjacency"),
    "igraph.ncol": from_igraph("write_ncol"),
    "igraph.lgl": from_igraph("write_lgl"),
    "igraph lgl.txt": from_igraph("write_lgl"),
    "igraph.gml": from_igraph("write_gml"),
    "igraph.graphml": from_igraph("write_graphml"),
    "igraph.graphmlz": from_igraph("write_graphmlz"),
    "igraph.net": from_igraph("write_pajek"),
    "igraph.dimacs": from_igraph("write_dimacs", 0, 1),
    "igraph.dot": from_igraph("write_dot"),
}
# These always need an option, or are refused.
ALWAYS_ASKED = ("multiline", "transposed", "pandas.json", ".dot")


def random_graph(kind, rng):
    size = rng.randint(4, 14)
    graph = nx.gnm_random_graph(size, rng.randint(3, 2 * size), seed=rng)
    if rng.random() < 0.5:
        for _, _, data in graph.edges(data=True):
            data["weight"] = rng.randint(1, 4)
    return nx.relabel_nodes(graph, dict(enumerate(LABELS[kind](size, rng))))


def shape(graph):
    return nx.Graph(list(graph.edges))


@pytest.fixture(autouse=True)
def command_line(monkeypatch):
    """networkx writes it into a comment."""
    monkeypatch.setattr("sys.argv", ["make_graph.py", "--size", "large"])


@pytest.mark.parametrize("name", WRITERS)
def test_no_silent_misread(tmp_path, name, rounds=3):
    rng, path, right = random.Random(name), tmp_path / name, 0
    for kind in [*LABELS] * (1 if name.endswith("xlsx") else rounds):
        graph = random_graph(kind, rng)
        try:
            with warnings.catch_warnings(action="ignore"):
                WRITERS[name](graph, path)
        except igraph.InternalError:  # It refuses spaces in some formats.
            continue
        try:
            result = read(path)
        except ValueError:
            continue
        if nx.is_isomorphic(shape(result.graph), shape(graph)):
            right += 1
        else:  # A header 0,1 above the vertices 0, 1, 2... is also a valid edge.
            assert "no index" in name and "--header" in result.guesses[0], path.read_text()
    assert right or any(word in name for word in ALWAYS_ASKED)


@pytest.mark.parametrize("write", [nx.write_edgelist, nx.write_weighted_edgelist, nx.write_adjlist])
@pytest.mark.parametrize("kind", ["spaced", "partly spaced", "commas", "tuples"])
def test_a_vertex_list_reads_labels_that_hold_the_separator(tmp_path, write, kind):
    rng = random.Random(kind)
    for _ in range(5):
        write(graph := random_graph(kind, rng), path := tmp_path / "graph.txt")
        assert nx.utils.edges_equal(read(path, vertices=graph).graph.edges, graph.edges)
