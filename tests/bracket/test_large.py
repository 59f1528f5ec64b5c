import io

import numpy as np
import pytest
from scipy import sparse

from workbench import cut_error, cut_norm, release
from workbench.cutnorm import large
from workbench.graphs.generate import random_adjacency


class Terminal(io.StringIO):
    def isatty(self):
        return True


def count_as_large(monkeypatch):
    monkeypatch.setenv("WORKBENCH_MAX_DENSE_VERTICES", "100")
    monkeypatch.setattr(large, "LARGE_SIDE", 100)


@pytest.mark.parametrize("sampled", [False, True])
def test_the_shorter_search_stays_near_the_proved_bracket(monkeypatch, sampled):
    graph = random_adjacency("planted", 600, 0.02, 0)
    released = release(graph, mechanism="degrees", seed=0)
    matrix = released.sample_sparse(0).toarray() if sampled else released.to_numpy()
    difference = graph.dense() - matrix
    proved = cut_norm(difference)
    count_as_large(monkeypatch)
    bracket = cut_error(graph, sparse.csr_array(matrix) if sampled else released)
    assert not bracket.certified
    assert bracket.signed == pytest.approx(difference[np.ix_(bracket.rows, bracket.columns)].sum())
    assert 0.95 * proved.lower <= bracket.lower <= proved.upper
    assert 0.99 * proved.upper <= bracket.upper <= 1.1 * proved.upper


@pytest.mark.parametrize("stream", [Terminal, io.StringIO])
def test_a_large_rectangle_shows_its_progress_on_a_terminal_only(monkeypatch, capsys, stream):
    rng = np.random.default_rng(0)
    matrix = rng.normal(size=(150, 200)) * (rng.random((150, 200)) < 0.1)
    count_as_large(monkeypatch)
    monkeypatch.setattr("sys.stderr", shown := stream())
    bracket = cut_norm(sparse.csr_array(matrix))
    assert bracket.signed == pytest.approx(matrix[np.ix_(bracket.rows, bracket.columns)].sum())
    assert ("cut norm" in shown.getvalue()) == (stream is Terminal)
    assert not capsys.readouterr().out
