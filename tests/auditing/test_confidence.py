"""The bound and its power, against SciPy, exact sums and simulation."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from workbench.auditing.confidence import (
    epsilon_bound,
    least_chance,
    least_visible_chance,
    smallest_visible,
)


@given(st.integers(1, 500), st.floats(0, 1), st.sampled_from([0.05, 1e-4]))
def test_lower_limit_is_scipys(runs, share, level):
    hits = round(share * runs)
    interval = stats.binomtest(hits, runs, alternative="greater").proportion_ci(1 - level)
    assert least_chance(hits, runs, level) == pytest.approx(interval.low, abs=1e-9)


@pytest.mark.parametrize(("rare", "delta"), [(0.02, 0), (0.25, 0), (0.1, 0.2)])
def test_a_tight_claim_is_rejected_at_most_level_of_the_time(rare, delta):
    runs, level, counts = 60, 0.2, np.arange(61)
    joint = np.outer(*(stats.binom.pmf(counts, runs, p) for p in (math.e * rare + delta, rare)))
    alarms = [[epsilon_bound(i, j, runs, delta, level) > 1 for j in counts] for i in counts]
    assert 0 < joint[np.array(alarms)].sum() <= level


def test_perfect_separation_has_a_closed_form():
    root = 0.005 ** (1 / 100)
    assert epsilon_bound(100, 0, 100, 0.1, 0.01) == pytest.approx(
        math.log((root - 0.1) / (1 - root))
    )
    assert epsilon_bound(0, 0, 100, 0, 0.01) == epsilon_bound(3, 90, 100, 0, 0.01) == 0


@pytest.mark.parametrize(
    ("chance", "runs", "delta"), [(0.5, 2000, 0), (1, 100, 0), (0.2, 900, 0.05)]
)
def test_the_smallest_visible_violation_is_seen_19_times_in_20(chance, runs, delta):
    visible = smallest_visible(chance, runs, 1, delta, 0.001)
    rng = np.random.default_rng(0)
    counts = rng.binomial(runs, [chance, (chance - delta) * math.exp(-visible)], (2000, 2))
    seen = np.mean([epsilon_bound(*pair, runs, delta, 0.001) > 1 for pair in counts])
    assert seen == pytest.approx(0.95, abs=0.015)


@pytest.mark.parametrize(("runs", "delta"), [(80, 0), (900, 0.01)])
def test_the_least_visible_chance_is_where_the_smallest_visible_turns_finite(runs, delta):
    floor = least_visible_chance(runs, 1, delta, 1e-4)
    below, above = (smallest_visible(floor * share, runs, 1, delta, 1e-4) for share in (0.99, 1.01))
    assert above < below == math.inf


def test_rare_events_and_few_runs_see_less():
    assert (
        1 < smallest_visible(0.5, 10_000, 1, 0, 0.01) < smallest_visible(0.05, 10_000, 1, 0, 0.01)
    )
    assert smallest_visible(0.5, 10_000, 1, 0, 0.01) < smallest_visible(0.5, 1000, 1, 0, 0.01)
    assert smallest_visible(1, 10, 1, 0, 0.01) == smallest_visible(0, 1000, 1, 0, 0.01) == math.inf
