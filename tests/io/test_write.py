"""What `write_graph` writes, `read_graph` and networkx read."""

import csv
import json
import re
from functools import partial
from unicodedata import normalize

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench import read_graph
from workbench.io.write import write_graph

EDGE_LIST = partial(nx.read_edgelist, data=[("weight", float)])
STOCK = {
    ".txt": EDGE_LIST,
    ".edgelist.gz": EDGE_LIST,
    ".csv": partial(EDGE_LIST, delimiter=","),
    ".tsv.bz2": partial(EDGE_LIST, delimiter="\t"),
    ".graphml": nx.read_graphml,
    ".gexf": nx.read_gexf,
    ".gml": nx.read_gml,
    ".json": lambda path: nx.node_link_graph(json.loads(path.read_text()), edges="edges"),
}
AWKWARD = [
    "=1+1",
    "@x",
    "-a",
    "+1",
    "a,=b",
    "a b",
    " a",
    "#",
    "%20",
    'a"b',
    "a\\",
    "a\nb",
    "é&amp;",
]


def weights(graph):
    return {frozenset(map(str, edge[:2])): edge[2] for edge in graph.edges(data="weight")}


@pytest.mark.parametrize("weight", [None, "weight"])
@pytest.mark.parametrize("suffix", STOCK)
def test_both_readers_get_the_graph_and_no_other_attribute(tmp_path, suffix, weight):
    graph = nx.karate_club_graph()
    graph.add_node(99)
    graph.add_edge(0, 33, weight=-1 / 3)
    write_graph(graph, path := tmp_path / f"graph{suffix}", weight=weight)
    expected = weights(graph if weight else nx.Graph(list(graph.edges)))
    ours, stock = read_graph(path), STOCK[suffix](path)
    assert weights(ours) == weights(stock) == expected
    assert list(ours) == sorted(graph)
    assert len(stock) == (35 if suffix in (".graphml", ".gexf", ".gml", ".json") else 34)
    assert b"club" not in path.read_bytes().lower()


@pytest.mark.parametrize("suffix", STOCK)
def test_awkward_labels_and_graphs_without_edges(tmp_path, suffix):
    for graph in (nx.path_graph(AWKWARD), nx.empty_graph(AWKWARD), nx.path_graph([-2, 0, 10])):
        write_graph(graph, path := tmp_path / f"graph{suffix}")
        assert nx.utils.nodes_equal(read_graph(path), graph)
        assert weights(read_graph(path)) == weights(graph)
        assert STOCK[suffix](path).number_of_edges() == graph.number_of_edges()


@given(
    st.lists(
        st.text(st.characters(codec="utf-8"), min_size=1).map(partial(normalize, "NFC")),
        max_size=6,
        unique=True,
    ),
    st.sampled_from([".txt", ".csv", ".tsv", ".gml", ".json"]),
)
def test_any_label_comes_back(tmp_path_factory, labels, suffix):
    graph = nx.path_graph([*labels, "last"])
    write_graph(graph, path := tmp_path_factory.mktemp("labels") / f"graph{suffix}")
    assert weights(read_graph(path)) == weights(graph)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".txt"])
def test_no_cell_is_a_formula(tmp_path, suffix):
    graph = nx.path_graph(AWKWARD)
    graph.add_node("=alone()")
    write_graph(graph, path := tmp_path / f"graph{suffix}")
    for delimiter in ",;\t":
        rows = csv.reader(path.read_text("utf-8").splitlines(), delimiter=delimiter)
        assert not [cell for row in rows for cell in row if re.match(r"\s*[-=+@]", cell)]


def test_refusals_leave_the_old_file(tmp_path):
    path = tmp_path / "graph.graphml"
    path.write_text("old")
    for labels, cause in [([1, "1"], "same as another"), (["a", "\x01"], "XML cannot")]:
        with pytest.raises(ValueError, match=cause):
            write_graph(nx.path_graph(labels), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_an_edited_or_newer_file_is_refused(tmp_path):
    write_graph(nx.path_graph(3), path := tmp_path / "graph.txt")
    text = path.read_text()
    for changed, cause in [(text[:-3], "cut short"), (text.replace("t 1", "t 2"), "upgrade")]:
        path.write_text(changed)
        with pytest.raises(ValueError, match=cause):
            read_graph(path)
