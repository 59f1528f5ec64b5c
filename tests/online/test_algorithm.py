import math

import networkx as nx
import numpy as np
import pytest
from cuts import worst_cut
from scipy import stats

import workbench as wb
from workbench.graphs.generate import random_adjacency
from workbench.mechanisms.online import ComposedNoise
from workbench.privacy.accounting import composed_delta, touched_rounds
from workbench.privacy.budget import Budget
from workbench.privacy.noise import noise_source


def worst_answers(mechanism, truth):
    """The errors of the answers to the exactly worst cuts, until ten in a row bring no update."""
    errors, quiet = [], 0
    while quiet < 10:
        _, rows, columns = worst_cut(truth.matrix - mechanism.construction.synthetic().matrix)
        before = mechanism.updates
        answer = mechanism.ask(wb.RankOneQuery(rows, columns))
        errors.append(abs(answer - rows @ truth.matrix @ columns))
        quiet = quiet + 1 if mechanism.updates == before else 0
    return errors


@pytest.mark.parametrize("construction", ["fk", "mw", "mm"])
@pytest.mark.parametrize(("calibration", "weight"), [("paper", 1e8), ("tight", 3e4)])
def test_the_guarantee_holds_on_a_heavy_graph(construction, calibration, weight):
    truth = wb.Histogram(weight * random_adjacency("planted", 6, 0.3, seed=1).pairs())
    mechanism = wb.online(truth, 1, 1e-6, construction, calibration, seed=0, queries=4**6)
    guarantee = 2 * mechanism.calibration.accuracy
    start, _, _ = worst_cut(truth.matrix - mechanism.construction.synthetic().matrix)
    assert guarantee < 0.8 * start
    assert max(worst_answers(mechanism, truth)) <= guarantee
    assert 0 < mechanism.updates < mechanism.calibration.update_cap


def test_the_printed_constants():
    truth = wb.Histogram(np.full(10, 1e8))
    mechanism = wb.online(truth, 0.5, 1e-6, "mw", "paper", 0, queries=1000, public_size=1e9)
    sigma, threshold, alpha, cap, accuracy = vars(mechanism.calibration).values()
    assert sigma == pytest.approx(1000 * math.sqrt(cap) * math.log(4e6) / 0.5)
    assert threshold == pytest.approx(4 * sigma * math.log(2000 / 0.05))
    assert (alpha, accuracy) == pytest.approx((3 * threshold / 4, 5 * threshold / 4))
    assert cap == pytest.approx(4e18 * math.log(10) / alpha**2, abs=2)
    assert composed_delta(1 / sigma, touched_rounds(1 / sigma, cap, 5e-7), 0.5) < 1e-30


def test_an_update_releases_the_true_answer_with_noise_for_sensitivity_two():
    graph = nx.Graph([(0, 1, {"w": 10**6})])
    options = {"update_cap": 1, "weight": "w", "public_size": 10**6}
    runs = [wb.online(graph, 1, 1e-6, "fk", "tuned", seed, **options) for seed in range(400)]
    noise = [mechanism.cut([0, 1], [0, 1]) - 2e6 for mechanism in runs]
    scale = 2 * runs[0].calibration.noise_scale
    assert stats.kstest(noise, stats.laplace(scale=scale).cdf).pvalue > 0.01


def test_it_halts_at_the_cap_and_after_k_queries():
    truth, query = wb.Histogram(np.array([1e6, 0])), wb.LinearQuery([1, 0])
    capped = wb.online(truth, 1, 1e-6, "fk", "tuned", 0, queries=100, update_cap=2)
    counted = wb.online(truth, 1, 1e-6, "fk", "tuned", 0, queries=2, update_cap=100)
    for mechanism in (capped, counted):
        mechanism.ask(query), mechanism.ask(query)
        with pytest.raises(wb.Halted, match="after 2 queries"):
            mechanism.ask(query)


def test_the_size_is_paid_for_unless_declared():
    graph = nx.karate_club_graph()
    paid, declared = wb.online(graph, seed=0), wb.online(graph, seed=0, public_size=80)
    assert [charge.epsilon for charge in paid.budget.charges] == pytest.approx([0.05, 0.95])
    assert paid.problem.size != 78
    assert (declared.problem.size, len(declared.budget.charges)) == (80, 1)
    assert paid.budget.spent == declared.budget.spent == (1, 1e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"calibration": "tuned"}, "needs an update_cap"),
        ({"calibration": "paper", "epsilon": 2}, "epsilon <= 1"),
        ({"delta": 0}, "delta > 0"),
        ({"line_search": True}, "needs calibration='tuned'"),
        ({"construction": "MW"}, "Did you mean 'mw'"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        wb.online(nx.path_graph(4), **arguments)


def test_bad_queries_cost_nothing():
    mechanism = wb.online(nx.path_graph(4))
    with pytest.raises(ValueError, match="unknown vertex 9"):
        mechanism.cut([0], [9])
    with pytest.raises(ValueError, match="over 2 elements"):
        mechanism.ask(wb.LinearQuery([0, 1]))
    assert mechanism.asked == 0


def test_composed_noise_divides_the_budget_and_stops():
    mechanism = ComposedNoise(wb.Histogram(np.array([5.0])), 2000, Budget(4.0), noise_source(0))
    answers = mechanism.ask_repeatedly(wb.LinearQuery([1]), 2000)
    assert stats.kstest(answers, stats.laplace(5, 2000 / 4).cdf).pvalue > 0.01
    with pytest.raises(wb.Halted):
        mechanism.ask(wb.LinearQuery([1]))
