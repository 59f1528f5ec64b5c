import math

import numpy as np
import pytest
from dp_accounting.pld import privacy_loss_distribution
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from workbench.errors import Declined
from workbench.privacy.accounting import composed_delta, composed_step, online_step, touched_rounds


def reference_delta(step, rounds, epsilon):
    """By dp-accounting. Its grid must hold the step, or the rounding adds up over the rounds."""
    one = privacy_loss_distribution.PrivacyLossDistribution.create_from_rounded_probability(
        {1: 1 / (1 + math.exp(-step)), -1: 1 / (1 + math.exp(step))}, 0, step
    )
    return one.self_compose(rounds).get_delta_for_epsilon(epsilon)


@pytest.mark.parametrize(
    ("step", "rounds", "epsilon"),
    [(0.5, 1, 0.2), (0.1, 30, 1.0), (0.01, 500, 0.7), (0.002, 20_000, 1.0), (1.0, 12, 4.5)],
)
def test_composition_agrees_with_dp_accounting(step, rounds, epsilon):
    expected = reference_delta(step, rounds, epsilon)
    assert composed_delta(step, rounds, epsilon) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("cap", [1, 10, 1000])
def test_the_online_step_uses_up_delta_by_dp_accounting(cap):
    step = online_step(cap, 1.0, 1e-6)
    rounds = touched_rounds(step, cap, 5e-7)
    assert binom.cdf(cap - 1, rounds, 1 / (1 + math.exp(step))) <= 5e-7
    assert binom.cdf(cap - 1, rounds - 1, 1 / (1 + math.exp(step))) > 5e-7
    assert reference_delta(step, rounds, 1.0) <= 5e-7 * (1 + 1e-6)
    assert reference_delta(step * 1.03, rounds, 1.0) > 5e-7


@pytest.mark.parametrize(("cap", "scale"), [(10, 31.4), (100, 73.0), (1000, 206.3), (10**4, 628.3)])
def test_known_noise_scales(cap, scale):
    assert 1 / online_step(cap, 1.0, 1e-6) == pytest.approx(scale, abs=0.06)


@given(st.floats(0.01, 2), st.integers(1, 40), st.floats(0.01, 5))
def test_composition_is_the_hockey_stick_divergence_of_randomized_response(step, rounds, epsilon):
    truthful = binom.pmf(np.arange(rounds + 1), rounds, 1 / (1 + math.exp(-step)))
    expected = np.maximum(truthful - math.exp(epsilon) * truthful[::-1], 0).sum()
    assert composed_delta(step, rounds, epsilon) == pytest.approx(expected, abs=1e-12)


@given(st.integers(1, 10**6), st.floats(0.05, 1), st.floats(1e-9, 1e-3))
def test_the_step_is_at_least_that_of_basic_and_advanced_composition(rounds, epsilon, delta):
    advanced = epsilon / math.sqrt(8 * rounds * math.log(1 / delta))
    step = composed_step(rounds, epsilon, delta)
    assert step >= max(epsilon / rounds, advanced)
    assert composed_delta(step, rounds, epsilon) <= delta


def test_pure_privacy_composes_by_addition_and_has_no_online_mechanism():
    assert composed_step(8, 2.0, 0.0) == 0.25
    with pytest.raises(Declined, match="delta > 0"):
        online_step(10, 1.0, 0.0)
