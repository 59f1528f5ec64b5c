import math

import numpy as np
import pytest
from scipy import stats
from scipy.special import softmax

from workbench.privacy.budget import Budget
from workbench.privacy.noise import NumPyNoise, OpenDPNoise, noise_source

# OpenDP cannot be seeded, so these tests fail by chance once in a billion runs.
LEVEL = 1e-9
both_sources = pytest.mark.parametrize("seed", [0, None], ids=["numpy", "opendp"])


def test_a_budget_adds_up_and_cannot_be_overdrawn():
    budget = Budget(1.0, 1e-6)
    budget.spend("first", 0.3)
    with pytest.raises(ValueError, match="cannot spend"):
        budget.spend("too much", 0.71)
    with pytest.raises(ValueError, match="cannot spend"):
        budget.spend("too much delta", 0.1, 2e-6)
    assert budget.spend("the rest", delta=1e-6) == pytest.approx(0.7)
    assert budget.spent == (1.0, 1e-6)
    with pytest.raises(ValueError, match="cannot spend"):
        budget.spend("more")


@pytest.mark.parametrize("epsilon", [0, -1, math.inf, math.nan, "1", True, None])
def test_bad_epsilon(epsilon):
    with pytest.raises(ValueError, match="epsilon must be"):
        Budget(epsilon)


@pytest.mark.parametrize("delta", [-1e-9, 1, math.nan])
def test_bad_delta(delta):
    with pytest.raises(ValueError, match=r"delta must be in \[0, 1\)"):
        Budget(1, delta)


def test_no_seed_means_opendp_and_seed_zero_is_a_seed():
    assert isinstance(noise_source(None), OpenDPNoise)
    assert isinstance(noise_source(0), NumPyNoise)


@both_sources
def test_laplace_noise_has_its_scale(seed):
    noise = noise_source(seed).laplace(np.full(8000, 5.0), 3.0) - 5
    assert stats.kstest(noise, stats.laplace(scale=3).cdf).pvalue > LEVEL
    assert stats.kstest(noise, stats.laplace(scale=1.5).cdf).pvalue < LEVEL


@both_sources
def test_bits_flip_at_their_rate(seed):
    bits = np.arange(40_003) % 3 == 0
    flipped = noise_source(seed).flip(bits, 1.0) != bits
    for part in (flipped[bits], flipped[~bits]):
        assert stats.binomtest(int(part.sum()), len(part), 1 / (1 + math.e)).pvalue > LEVEL


@both_sources
def test_choices_follow_the_softmax(seed):
    noise, scores = noise_source(seed), np.array([0.0, 2.0, 3.0])
    counts = np.bincount([noise.choose(scores, 2.0) for _ in range(1500)])
    assert stats.chisquare(counts, 1500 * softmax(scores / 2)).pvalue > LEVEL


@both_sources
def test_noise_refuses_what_would_protect_nothing(seed):
    with pytest.raises(ValueError, match="noise scale"):
        noise_source(seed).laplace([1.0], 0.0)
    with pytest.raises(ValueError, match="NaN"):
        noise_source(seed).laplace([math.nan], 1.0)
