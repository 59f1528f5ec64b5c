"""A recorded online run agrees with brute force and with the lemmas on the potentials."""

import itertools
import math

import numpy as np
import pytest

from workbench import Declined
from workbench.arrays import to_matrix
from workbench.experiments import trace as traces
from workbench.experiments.trace import trace_online
from workbench.graphs.adjacency import Adjacency
from workbench.graphs.generate import random_adjacency
from workbench.plots.trace import plot_trace

WEIGHT = 20_000
GRAPH = Adjacency.from_matrix(WEIGHT * random_adjacency("planted", 8, 0.3, 1).matrix, weighted=True)
SETS = np.array(list(itertools.product((0, 1), repeat=8)))


@pytest.mark.parametrize("construction", ["fk", "mw"])
def test_errors_and_potentials(construction):
    trace = trace_online(GRAPH, construction, 1.0, 1e-6, 0)
    frame = trace.frame
    assert len(frame) == len(trace.hypotheses) > 10
    assert frame.potential[0] <= frame.update_bound[0] * (1 + 1e-12)
    assert (np.diff(frame.potential) <= -1).all() and frame.potential.min() >= 0
    gaps = [GRAPH.dense() - to_matrix(pairs) for pairs in trace.hypotheses]
    worst = np.array([np.abs(SETS @ gap @ SETS.T).max() for gap in gaps])
    assert (frame.error <= worst * (1 + 1e-5)).all()
    assert frame.error[0] == pytest.approx(worst[0], rel=1e-5)
    assert frame.error.iloc[-1] <= 1.5 * frame.threshold[0] < frame.error[0]
    assert "no further update" in trace.ending


def test_the_bound_is_the_papers():
    first = trace_online(GRAPH, "mw", 1.0, 1e-6, 0).frame.iloc[0]
    alpha = first.threshold / 4  # T = 2 alpha, and a cut is halved.
    assert first.update_bound == pytest.approx(
        4 * (GRAPH.total_weight() / alpha) ** 2 * math.log(28)
    )


def test_a_run_that_ends_early_says_why_and_measures_its_last_state(monkeypatch):
    halted = trace_online(GRAPH, "fk", 1.0, 1e-6, 0, calibration="tuned", update_cap=5)
    monkeypatch.setattr(traces, "MOST_UPDATES", 5)
    stopped = trace_online(GRAPH, "fk", 1.0, 1e-6, 0)
    assert "halted" in halted.ending and "recording stopped" in stopped.ending
    for trace in (halted, stopped):
        assert len(trace.frame) == 6 and trace.frame.error[5] > trace.frame.threshold[5]


@pytest.mark.parametrize(("size", "message"), [(5, "no edges"), (257, "at most 256")])
def test_declined(size, message):
    with pytest.raises(Declined, match=message):
        trace_online(Adjacency.from_matrix(np.zeros((size, size))), "mw", 1.0, 1e-6, 0)


def test_the_plot_marks_the_chosen_update():
    frame = trace_online(GRAPH, "fk", 1.0, 1e-6, 0).frame
    for ax, name in zip(plot_trace(frame, at=3).axes, ("error", "potential"), strict=True):
        curve, mark = ax.lines[:2]
        assert list(curve.get_ydata()) == list(frame[name])
        assert mark.get_xydata().tolist() == [[3, frame[name][3]]]
