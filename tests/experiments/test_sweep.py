from functools import partial

import networkx as nx
import numpy as np
import pytest

import workbench as wb

sweep = partial(wb.sweep, jobs=1, progress=False)


def test_a_sweep_has_a_row_for_each_combination_within_its_bounds():
    frame = sweep(sizes=[8, 12], epsilons=[0.5, 1], seeds=2)
    assert len(frame) == 6 * 2 * 2 * 2
    assert (frame["status"] == "ok").all()
    assert not (frame["error"] > frame["error_upper"]).any()
    assert not (frame["error"] > frame["bound"]).any()
    assert frame["error_upper"].isna().equals(frame["mechanism"] == "mm")
    empty = frame[frame["mechanism"] == "empty"]
    assert list(empty["error"]) == list(2 * empty["edges"])


def test_a_row_does_not_depend_on_what_else_is_swept():
    narrow = sweep("mw", sizes=12, seeds=[1], regime="learning")
    wide = sweep(["fk", "mw"], sizes=[8, 12], seeds=2, regime="learning")
    assert narrow.iloc[0].drop("seconds").equals(wide.iloc[-1].drop("seconds"))


def test_learning_runs_update_at_a_cap_that_is_labelled_and_nearly_used():
    frame = sweep(["mm", "mw", "fk"], sizes=12, seeds=1, regime="learning", weights=600)
    assert (frame["updates"] > 5).all() and not frame["halted"].any()
    assert (frame["updates"] > 0.6 * frame["update_cap"]).all()
    assert (frame["update_cap"] < frame["update_bound"] / 4).all()
    assert set(frame["cap_source"]) == {"oracle-tuned"}
    assert list(frame["total_weight"]) == list(600 * frame["edges"])


def test_a_stream_takes_its_cap_from_another_draw_where_there_is_one():
    frame = sweep(["fk", "composed"], ["gnp", "karate"], sizes=16, seeds=1, regime="stream")
    assert list(frame["cap_source"]) == ["independent draw", "", "oracle-tuned", ""]
    composed = frame[frame["mechanism"] == "composed"]
    assert (composed["error"] / composed["bound"]).between(0.5, 1.2).all()


def test_your_own_mechanism_and_graph():
    def half(adjacency, epsilon, rng):
        return adjacency / 2

    frame = sweep([half, "empty"], {"ring": nx.cycle_graph(9)}, seeds=1)
    assert frame[["graph", "mechanism", "error", "privacy"]].to_numpy().tolist() == [
        ["ring", "half", 9, "claimed by its author"],
        ["ring", "empty", 18, ""],
    ]
    assert "| half |" in wb.table1(frame).markdown()


def test_declined_skipped_and_failed_cases_are_rows_with_reasons(monkeypatch, tmp_path):
    def broken(adjacency, epsilon, rng):
        raise KeyError("oops")

    monkeypatch.delenv("WORKBENCH_DATA", raising=False)
    monkeypatch.setenv("WORKBENCH_CACHE", str(tmp_path))
    with pytest.warns(UserWarning, match="trials (skipped|failed)"):
        frame = sweep(["mm", broken], ["gnp", "jazz"], sizes=64, seeds=1)
    assert list(frame["status"]) == ["declined", "failed", "skipped", "skipped"]
    for reason, word in zip(frame["reason"], ["45 vertices", "oops", "jazz", "jazz"], strict=True):
        assert word in reason
    assert frame["error"].isna().all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"epsilons": [1, 0]}, "epsilon must be positive"),
        ({"densities": 1.5}, "density must be"),
        ({"graphs": "plantd"}, "Did you mean 'planted'"),
        ({"graphs": nx.path_graph(3)}, "needs a name"),
        ({"graphs": np.eye(3)}, "needs a name"),
        ({"mechanisms": {"auto": lambda a, e, r: a}}, "built-in"),
        ({"mechanisms": [lambda a, e, r: a, lambda a, e, r: -a]}, "two are called"),
        ({"weights": 10}, "regime='learning'"),
        ({"sizes": []}, "nothing to run"),
    ],
)
def test_bad_arguments_fail_before_any_trial(arguments, message):
    with pytest.raises(ValueError, match=message):
        sweep(**arguments)


def test_your_own_family_is_drawn_at_each_size_and_density():
    def ring(vertices, density, rng):
        return nx.watts_strogatz_graph(vertices, round(density * vertices), 0.2, seed=rng)

    frame = sweep("empty", {"mine": ring}, sizes=[20, 40], densities=[0.1, 0.2], seeds=1)
    assert list(frame["error"]) == [40, 80, 160, 320] and not frame["real"].any()
    blown = sweep("fk", ring, regime="blow_up", sizes=2000, densities=0.5, seeds=1).iloc[0]
    assert (blown["graph"], blown["cap_source"]) == ("ring", "independent draw")
    with pytest.warns(UserWarning, match="asked for 20 vertices"):
        sweep("empty", {"short": lambda *_: nx.path_graph(3)}, sizes=20, seeds=1)


def test_a_family_that_cannot_draw_a_small_base_is_told_so():
    large = {"regime": "blow_up", "sizes": 10_000, "densities": 0.1, "seeds": 1}
    (row,) = sweep("uniform", {"bare": lambda size, *_: nx.empty_graph(size)}, **large).itertuples()
    assert row.status == "declined" and "base of 9 vertices" in row.reason
    with pytest.warns(UserWarning, match="asked for 9 vertices at density 0.1, and failed"):
        sweep("uniform", {"tens": lambda size, *_: nx.caveman_graph(size // 10, 10)}, **large)


def test_a_family_may_decline_a_size():
    def planted(vertices, density, rng):
        return wb.random_graph("planted", vertices, density, seed=0)

    assert list(sweep("empty", planted, sizes=[8, 10**6], seeds=1)["status"]) == ["ok", "declined"]


def test_the_start_error_is_that_of_the_empty_or_the_uniform_graph():
    frame = sweep(["fk", "mw", "empty", "uniform"], "karate", regime="learning", seeds=1)
    assert (frame["updates"][:2] > 0).all()
    assert list(frame["start_error"][:2]) == pytest.approx(list(frame["error"][2:]), rel=0.02)


def test_a_run_that_cannot_update_is_not_made_and_has_the_same_row(monkeypatch):
    made = sweep(["fk", "mw"], "karate", seeds=1)
    monkeypatch.setattr("workbench.experiments.online_trial.ALWAYS_RUN", 10)
    spared = sweep(["fk", "mw"], "karate", seeds=1)
    assert set(spared["cap_source"]) == {"not run"}
    for column in ("error", "start_error", "threshold", "updates", "update_cap", "bound"):
        assert list(spared[column]) == pytest.approx(list(made[column]), rel=0.01)
    assert sweep("fk", "karate", seeds=1, epsilons=100)["cap_source"][0] == "oracle-tuned"


def test_a_graph_past_the_dense_limit_gets_its_starting_point():
    row = sweep("fk", {"ring": nx.cycle_graph(9000)}, seeds=1).iloc[0]
    assert row["error"] == row["error_upper"] == 18_000 < row["threshold"]
