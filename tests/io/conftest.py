import networkx as nx
import pytest

from workbench.io.read import read


@pytest.fixture
def load(tmp_path, request):
    """Write content to a file, by default under the test module's FILE_NAME, and read it.

    The options that the reading prints must give the same graph, and so must its vertex list.
    """

    def load(content, name=request.module.FILE_NAME, **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        first = read(path, **options)
        for vertices in (None, first.adjacency.vertices):
            if vertices is None and "vertices" in options:
                continue
            again = read(path, vertices=vertices, **first.options)
            assert again.pinned == (vertices is not None)
            assert again.options == first.options
            assert nx.to_dict_of_dicts(again.graph) == nx.to_dict_of_dicts(first.graph)
        listed = read(path, **{"vertices": first.adjacency.vertices} | options)
        assert nx.to_dict_of_dicts(listed.graph) == nx.to_dict_of_dicts(first.graph)
        return first.graph

    return load
