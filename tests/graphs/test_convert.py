"""Every kind of input gives the same adjacency."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from workbench.graphs.convert import as_adjacency

KARATE = nx.karate_club_graph()
FORMS = [nx.Graph, nx.to_pandas_edgelist, nx.to_pandas_adjacency, nx.to_scipy_sparse_array]


@pytest.mark.parametrize("form", [*FORMS, nx.to_numpy_array])
def test_forms_agree_with_networkx(form):
    assert np.array_equal(
        as_adjacency(form(KARATE), weight=True).dense(), nx.to_numpy_array(KARATE)
    )


def test_weights_directions_and_loops_count_only_when_named():
    graph = nx.MultiDiGraph([("b", "a", {"w": 2}), ("a", "b", {"w": 3}), ("a", "a", {"w": 9})])
    assert as_adjacency(graph).dense().tolist() == [[0, 1], [1, 0]]
    assert as_adjacency(graph, weight="w").dense().tolist() == [[0, 5], [5, 0]]


def test_a_public_list_sets_the_vertices():
    adjacency = as_adjacency(nx.path_graph([10, 2]), vertices=[10, 7, 2])
    assert adjacency.vertices == (2, 7, 10)
    assert adjacency.degrees().tolist() == [1, 0, 1]
    with pytest.raises(ValueError, match="unknown vertex 2"):
        as_adjacency(nx.path_graph([10, 2]), vertices=[10])


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (nx.Graph(), "no vertices"),
        (nx.Graph([(0, 1, {"weight": -1})]), "negative"),
        (np.array([[0, np.nan], [np.nan, 0]]), "NaN"),
        (np.array([[0, 1], [2, 0]]), "symmetric"),
        (np.ones((3, 2)), "square"),
        (pd.DataFrame({"source": [1], "target": [None], "weight": [1]}), "missing vertex"),
        ("graph.txt", "read_graph"),
    ],
)
def test_bad_graphs(graph, cause):
    with pytest.raises(ValueError, match=cause):
        as_adjacency(graph, weight=True)


@pytest.mark.parametrize("form", [nx.Graph, nx.to_pandas_edgelist])
def test_a_bad_weight_is_ignored_only_on_request(form):
    graph = form(nx.Graph([(0, 1, {"weight": -1.0})]))
    with pytest.raises(ValueError, match="weight=False"):
        as_adjacency(graph)
    assert as_adjacency(graph, weight=False).edge_count() == 1


def test_a_list_of_two_edges_is_not_taken_for_a_matrix():
    with pytest.raises(ValueError, match=r"networkx.Graph\(edges\)"):
        as_adjacency([(0, 1), (1, 2)])


@pytest.mark.parametrize("dtype", ["Int64", "Float64", "boolean", object])
def test_a_matrix_may_have_the_dtypes_of_pandas(dtype):
    frame = nx.to_pandas_adjacency(KARATE, weight=None)
    assert np.array_equal(as_adjacency(frame.astype(dtype)).dense(), frame.to_numpy())


def test_a_missing_entry_of_a_nullable_matrix_is_refused():
    with pytest.raises(ValueError, match="holds nan"):
        as_adjacency(pd.DataFrame([[0, None], [1, 0]], list("ab"), list("ab"), dtype="Int64"))


def test_vertices_are_neither_a_count_nor_a_file():
    with pytest.raises(ValueError, match="list of labels, not 40"):
        as_adjacency(KARATE, vertices=40)
    with pytest.raises(ValueError, match="not the file"):
        as_adjacency(KARATE, vertices=__file__)
