import networkx as nx
import numpy as np
import pandas as pd
import pytest

import workbench as wb
from workbench.mechanisms.registry import MECHANISMS

GRAPH = nx.relabel_nodes(nx.cycle_graph(6), dict(enumerate("fbdace")))
NEED_DELTA = ("gaussian", "random_projection", "mirror_descent")
FLOATING_POINT = ("topology_sampler", "random_projection", "mirror_descent")


@pytest.mark.parametrize("mechanism", MECHANISMS)
@pytest.mark.parametrize("seed", [0, None])
def test_every_release_keeps_the_same_contract(mechanism, seed):
    delta = 1e-6 if mechanism in NEED_DELTA else 0
    released = wb.release(GRAPH, 2.0, delta, mechanism, seed)
    matrix = released.to_numpy()
    assert list(released.vertices) == list("abcdef")
    assert (released.epsilon, released.delta) == (0 if mechanism == "empty" else 2, delta)
    assert np.array_equal(matrix, matrix.T) and not matrix.diagonal().any()
    assert released.cut("ab", "bcf") == pytest.approx(matrix[np.ix_([0, 1], [1, 2, 5])].sum())
    assert np.allclose(nx.to_numpy_array(released.to_networkx()), matrix)
    assert set(released.sample(0)) == set(GRAPH)
    unfit = seed is not None or mechanism in FLOATING_POINT
    assert ("unfit to publish" in " ".join(released.statement())) == unfit
    assert ("unfit to publish" in repr(released)) == unfit


def test_the_baselines_and_randomized_response_have_their_closed_forms():
    graph = wb.random_graph("gnp", 150, 0.2, seed=0)
    truth, edges = nx.to_numpy_array(graph), graph.number_of_edges()
    assert wb.cut_error(graph, wb.release(graph, mechanism="empty")).lower == 2 * edges
    uniform = wb.release(graph, mechanism="uniform", seed=0).to_numpy()
    assert uniform.sum() / 2 == pytest.approx(edges, abs=10)
    noise = wb.release(graph, 0.5, mechanism="randomized_response", seed=0).to_numpy() - truth
    assert noise[np.triu_indices(150, 1)].var() == pytest.approx(2 / 0.5**2, rel=0.06)


def test_a_users_function_is_marked_as_a_claim():
    released = wb.release(GRAPH, mechanism=lambda adjacency, epsilon, rng: adjacency)
    assert wb.cut_error(GRAPH, released).upper == 0
    assert "claimed, not checked" in " ".join(released.statement())


@pytest.mark.parametrize(
    ("mechanism", "message"),
    [
        ("degres", "Did you mean 'degrees'"),
        (lambda adjacency: adjacency, r"takes \(adjacency, epsilon, rng\)"),
        (lambda adjacency, epsilon, rng: None, "must return a real matrix"),
        (lambda adjacency, epsilon, rng: adjacency * np.nan, "NaN"),
    ],
)
def test_bad_mechanisms(mechanism, message):
    with pytest.raises(ValueError, match=message):
        wb.release(GRAPH, mechanism=mechanism)


def test_a_dense_mechanism_refuses_past_the_limit(monkeypatch):
    monkeypatch.setenv("WORKBENCH_MAX_DENSE_VERTICES", "5")
    with pytest.raises(wb.Declined, match="'auto' or 'degrees'"):
        wb.release(GRAPH, mechanism="randomized_response")
    assert len(wb.release(GRAPH, mechanism="auto").sample()) == 6


def test_a_seeded_release_is_marked_in_the_file_that_is_written(tmp_path):
    for seed in (0, None):
        wb.write_graph(wb.release(GRAPH, seed=seed).sample(), tmp_path / "out.csv")
        assert ("seeded_not_private" in (tmp_path / "out.csv").read_text()) == (seed is not None)


def test_two_unlabelled_rows_are_not_taken_for_a_matrix():
    with pytest.raises(ValueError, match="a matrix or two edges"):
        wb.release(pd.DataFrame([[0, 1], [1, 2]]))


@pytest.mark.parametrize("start", [wb.release, wb.online])
@pytest.mark.parametrize(
    ("side", "cause"),
    [
        (np.arange(4) < 2, "not a mask"),
        ([True, False, True, True], "not a mask"),
        (0, "list of labels, not 0"),
        ([[0, 1]], "list of labels"),
        ("01", r"write \['01'\]"),
    ],
)
def test_a_side_that_is_no_list_of_labels_is_not_answered_as_another_cut(start, side, cause):
    answers = start(nx.path_graph([0, 1, 2, "01"]), epsilon=1.0, delta=1e-6, seed=0)
    with pytest.raises(ValueError, match=cause):
        answers.cut(side, [2])
