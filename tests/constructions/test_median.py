import itertools

import numpy as np
import pytest

from workbench import Declined, LinearQuery
from workbench.constructions import Median, Problem
from workbench.constructions.survivors import Enumerated, Sampled


def test_the_enumerated_median_is_that_of_all_record_sequences():
    rng = np.random.default_rng(1)
    median = Median(Problem(3, 60, 5), 32, rng)
    assert (median.records, median.sampled) == (6, False)
    databases = np.array(list(itertools.product(range(3), repeat=6)))
    for coefficients, estimate in zip(rng.random((4, 3)), [60, 0, 60, 0], strict=True):
        answers = 10 * coefficients[databases].sum(axis=1)
        middle = np.median(answers)
        assert median.answer(LinearQuery(coefficients)) == pytest.approx(middle)
        median.update(LinearQuery(coefficients), estimate)
        databases = databases[(answers - middle) * np.sign(estimate - middle) > 1e-7]


@pytest.mark.parametrize("seed", range(3))
def test_sampled_survivors_match_the_exact_ones_under_the_same_constraints(seed):
    rng = np.random.default_rng(seed)
    exact, sampled = Enumerated(5, 24), Sampled(5, 24, rng, chains=1500, moves=32)
    for coefficients in rng.random((8, 5)):
        level = exact.weights @ exact.counts @ coefficients / exact.weights.sum()
        exact.keep_above(coefficients, level)
        sampled.keep_above(coefficients, level)
    mean = np.average(exact.counts, axis=0, weights=exact.weights)
    spread = np.average((exact.counts - mean) ** 2, axis=0, weights=exact.weights) ** 0.5
    assert np.abs(mean - 24 / 5).max() > 1.5
    assert sampled.counts.mean(axis=0) == pytest.approx(mean, abs=0.25)
    assert sampled.counts.std(axis=0) == pytest.approx(spread, rel=0.15)
    assert sampled.halvings == pytest.approx(exact.halvings, abs=0.6)
    assert {*map(tuple, sampled.counts)} <= {*map(tuple, exact.counts)}


def test_sampled_median_agrees_with_exact_median():
    """With the default sampler, each following its own medians toward one database."""
    problem, rng = Problem(4, 100, 20), np.random.default_rng(0)
    queries = [LinearQuery(row) for row in rng.random((10, 4))]
    truth = np.array([70.0, 20, 10, 0])

    def answers(sampled):
        median = Median(problem, 25, rng, sampled=sampled)
        first = [median.answer(query) for query in queries]
        for query in queries[:5] * 2:
            median.update(query, query.coefficients @ truth)
        return np.array([first, [median.answer(query) for query in queries]])

    exact, typical = answers(False), np.median([answers(True) for _ in range(7)], axis=0)
    assert np.abs(exact[1] - exact[0]).max() > 6
    assert typical == pytest.approx(exact, abs=1.5)


def test_the_median_declines_large_universes():
    with pytest.raises(Declined, match="multiplicative weights"):
        Median(Problem(5000, 100, 10), 50, np.random.default_rng(0))
