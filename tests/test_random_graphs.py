import networkx as nx
import numpy as np
import pytest

import workbench as wb

FAMILIES = ["gnp", "planted", "heavy_tailed", "geometric", "bipartite", "clustered"]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("density", [0.05, 0.4, 1.0])
def test_the_requested_size_and_density(family, density):
    graph = wb.random_graph(family, 200, density, seed=0)
    assert (len(graph), nx.number_of_selfloops(graph)) == (200, 0)
    assert nx.density(graph) == pytest.approx(density, abs=0.012)
    assert graph.edges == wb.random_graph(family, 200, density, seed=0).edges


def test_each_family_has_its_structure():
    graphs = {family: wb.random_graph(family, 200, 0.1, seed=0) for family in FAMILIES}
    blocks = np.arange(200).reshape(4, 50).tolist()
    hub = {family: max(dict(graph.degree).values()) for family, graph in graphs.items()}
    assert nx.community.modularity(graphs["planted"], blocks) > 0.4
    assert nx.is_bipartite(graphs["bipartite"])
    assert hub["clustered"] > 3 * hub["gnp"]
    assert nx.average_clustering(graphs["clustered"]) > 0.5
    assert hub["heavy_tailed"] > 3 * hub["gnp"]
    assert nx.transitivity(graphs["geometric"]) > 4 * nx.transitivity(graphs["gnp"])
