"""The explorers answer their controls, and say why when they cannot."""

import math
import warnings

import networkx as nx
import numpy as np
import pytest

import workbench as wb
from workbench.explorer import OnlineExplorer, ReleaseExplorer, screen
from workbench.mechanisms.registry import MECHANISMS


@pytest.fixture(autouse=True)
def small_and_without_data(tmp_path, monkeypatch):
    monkeypatch.delenv("WORKBENCH_DATA", raising=False)
    monkeypatch.setenv("WORKBENCH_CACHE", str(tmp_path))
    monkeypatch.setattr(screen, "DOTS_PER_INCH", 50)


def picture(explorer):
    return bytes(explorer.screen.maps.value)


def test_epsilon_changes_the_figure_and_the_error_is_the_apis():
    explorer = ReleaseExplorer()
    assert explorer.mechanism.value == "auto"
    assert list(explorer.mechanism.options) == [(name, name) for name in MECHANISMS]
    offered = [name for _, name in explorer.choice.graph.options]
    assert "karate" in offered and "jazz" not in offered
    before = picture(explorer)
    explorer.epsilon.value = 8.0
    assert picture(explorer).startswith(b"\x89PNG") and picture(explorer) != before
    assert "Not private" in explorer.screen.status.value
    assert "No proved bound" in explorer.screen.notes.value

    graph = wb.random_graph("planted", 128, 0.2, seed=0)
    rows = explorer.comparison.frame.set_index("mechanism")
    assert rows.error["auto"] == wb.cut_error(graph, wb.release(graph, 8.0, 1e-6, seed=0)).lower
    assert rows.error["empty"] == 2 * graph.number_of_edges()
    assert rows.reference["auto"] == pytest.approx(math.sqrt(graph.number_of_edges() * 128 / 8))


def test_randomized_response_shows_its_bound_and_a_declined_case_clears_the_figure():
    explorer = ReleaseExplorer(nx.path_graph(50))
    assert explorer.choice.size.disabled
    explorer.mechanism.value = "offline_mm"
    assert "Declined" in explorer.screen.status.value
    assert "45 vertices" in explorer.screen.status.value
    assert not picture(explorer) and not explorer.screen.notes.value

    explorer.mechanism.value = "randomized_response"
    bound = 2 * math.sqrt(1225 * 6 * (50 * math.log(4) + math.log(40))) / 2
    assert explorer.comparison.frame.bound[0] == pytest.approx(bound)
    assert f"is {bound:,.0f}." in explorer.screen.notes.value
    assert picture(explorer) and explorer.screen.results.layout.display is None


def test_a_users_mechanism_may_warn_or_raise():
    def fussy(adjacency, epsilon, rng):
        if epsilon < 1:
            raise KeyError("<b>too small")
        warnings.warn("no noise", RuntimeWarning, stacklevel=1)
        return adjacency

    explorer = ReleaseExplorer({"ring": nx.cycle_graph(6)}, {"$empty_$": fussy})
    notes = explorer.screen.notes.value
    assert "as its author claims" in notes and "exactly 0" in notes and "no noise" in notes
    explorer.epsilon.value = 0.5
    assert "KeyError" in explorer.screen.status.value
    assert "&lt;b&gt;too small" in explorer.screen.status.value
    assert not picture(explorer) and explorer.comparison is None


def test_a_graph_without_edges_is_drawn_and_one_past_the_limit_is_declined(monkeypatch):
    monkeypatch.setenv("WORKBENCH_MAX_DENSE_VERTICES", "10")
    explorer = ReleaseExplorer({"none": np.zeros((4, 4)), "large": nx.path_graph(11)})
    assert picture(explorer)
    explorer.choice.graph.label = "large"
    assert "limit is 10 vertices" in explorer.screen.status.value


@pytest.mark.parametrize(
    "arguments", [{"mechanisms": "auto"}, {"mechanisms": [len]}, {"graphs": nx.empty_graph(1)}]
)
def test_bad_arguments_raise_at_once(arguments):
    with pytest.raises(ValueError, match="must be"):
        ReleaseExplorer(**arguments)


def test_stepping_through_an_online_run():
    explorer = OnlineExplorer()
    updates, first = explorer.step.max, picture(explorer)
    assert updates > 10 and "not a release" in explorer.screen.status.value
    explorer.back.click()
    explorer.forward.click()
    assert f"After 1 of {updates:,} updates" in explorer.screen.notes.value
    assert picture(explorer) != first

    explorer.weight.value = 1
    assert explorer.step.value == explorer.step.max == 0
    assert "forced no update" in explorer.screen.notes.value


def test_a_declined_online_run_leaves_nothing_to_step_through():
    explorer = OnlineExplorer(nx.path_graph(50))
    explorer.construction.value = "mm"
    explorer.forward.click()
    explorer.gather.value = True
    assert "45 vertices" in explorer.screen.status.value
    assert explorer.step.max == 0 and not picture(explorer)
