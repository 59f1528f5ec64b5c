import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse, stats

from workbench.arrays import pair_ends, pair_index, to_pairs, to_sparse_matrix, to_sparse_pairs
from workbench.privacy import sampling
from workbench.privacy.noise import MOST_FOR_OPENDP, noise_source

LEVEL = 1e-9
both_sources = pytest.mark.parametrize("seed", [0, None], ids=["numpy", "system"])


@both_sources
@pytest.mark.parametrize(("trials", "chance"), [(50_000, 0.3), (2 * 10**12, 1e-8), (9_000, 0.99)])
def test_successes_are_binomial_and_evenly_spread(seed, trials, chance):
    found = noise_source(seed).successes(trials, chance)
    assert (np.diff(found) > 0).all()
    assert abs(len(found) - trials * chance) < 6.5 * math.sqrt(trials * chance * (1 - chance))
    assert stats.kstest(found / trials, "uniform").pvalue > LEVEL


def test_every_subset_of_three_trials_has_its_chance():
    noise = noise_source(0)
    seen = np.bincount([(2 ** noise.successes(3, 0.3)).sum() for _ in range(4000)])
    chances = [0.3 ** k.bit_count() * 0.7 ** (3 - k.bit_count()) for k in range(8)]
    assert stats.chisquare(seen, 4000 * np.array(chances)).pvalue > 1e-3


def test_sure_and_impossible_trials():
    noise = noise_source(0)
    assert noise.successes(4, 1.0).tolist() == [0, 1, 2, 3]
    assert not any(len(noise.successes(*case)) for case in [(4, 0.0), (0, 0.5), (10**12, 1e-300)])
    with pytest.raises(ValueError, match="cannot draw"):
        noise.successes(4, math.nan)


@pytest.mark.parametrize("failures", [1, 7, 150])
@pytest.mark.parametrize("side", [-2, 2])
def test_a_draw_beside_a_boundary_is_settled_exactly(failures, side):
    # U is within 2^-179 of (1 - chance)^failures, where the draw changes.
    digits = int((1 - Fraction(0.3)) ** failures * 2**181) + side
    words = [(digits >> 128 << 11).to_bytes(8, "little")]
    words += [(digits >> shift & 2**64 - 1).to_bytes(8) for shift in (64, 0)]
    draw = sampling.geometric(lambda _: words.pop(0), 1, 0.3)
    assert draw.tolist() == [failures - (side > 0)]


@both_sources
def test_sparse_flips_have_the_rate_of_dense_ones(seed):
    ones = np.arange(0, 60_000, 3)
    read = noise_source(seed).flip_sparse(ones, 60_000, 1.0)
    kept = np.isin(read, ones).sum()
    for flipped, count in [(20_000 - kept, 20_000), (len(read) - kept, 40_000)]:
        assert stats.binomtest(int(flipped), count, 1 / (1 + math.e)).pvalue > LEVEL


def test_a_long_unseeded_vector_gets_laplace_noise_on_one_grid():
    values = np.resize([0.1, -7.3, 5.0], 20 * MOST_FOR_OPENDP)
    noisy = noise_source(None).laplace(values, 3.0)
    assert stats.kstest(noisy - values, stats.laplace(scale=3).cdf).pvalue > LEVEL
    assert not np.fmod(noisy, 2.0**-18).any()


def test_a_coarse_grid_shows_the_privacy_of_fractional_values(monkeypatch):
    monkeypatch.setattr(sampling, "GRID_BITS", 1)  # A step of 1 at scale 1.
    entropy = np.random.default_rng(0).bytes
    chances = []
    for value in (0.0, 0.25):
        noisy = sampling.grid_laplace(entropy, np.full(400_000, value), 1.0)
        assert noisy.mean() == pytest.approx(value, abs=0.015)
        chances.append([(noisy == cell).mean() for cell in range(-2, 4)])
    # The closed form is 1 + 0.25, just within exp(0.25).
    assert np.max(np.divide(*chances[::-1])) == pytest.approx(1.25, abs=0.03)


@both_sources
def test_noise_above_a_threshold_is_the_same_for_listed_and_unlisted_zeros(seed):
    listed = np.arange(0, 80_000, 2)
    where, noisy = noise_source(seed).laplace_above(listed, np.zeros(40_000), 80_000, 2.0, 3.1)
    assert (np.diff(where) > 0).all()
    assert not np.fmod(noisy, 2.0**-18).any()
    for part in (noisy[where % 2 == 0], noisy[where % 2 == 1]):
        assert stats.binomtest(len(part), 40_000, math.exp(-3.1 / 2) / 2).pvalue > LEVEL
        assert stats.kstest(part, stats.expon(3.1, 2).cdf).pvalue > LEVEL


def test_a_chance_that_is_drawn_in_stages_is_the_same(monkeypatch):
    monkeypatch.setattr(sampling, "LONGEST_ODDS", 1.0)
    passed, _ = sampling.zeros_above(np.random.default_rng(0).bytes, 200_000, 1.0, 2.5)
    assert stats.binomtest(len(passed), 200_000, math.exp(-2.5) / 2).pvalue > 1e-3


def test_pair_indices_follow_the_dense_layout():
    upper = sparse.triu(sparse.random_array((9, 9), density=0.5, rng=0), 1)
    matrix = sparse.csr_array(upper + upper.T)
    indices, values = to_sparse_pairs(matrix)
    assert np.array_equal(indices, np.flatnonzero(to_pairs(matrix.toarray())))
    assert not (to_sparse_matrix(indices, values, 9) != matrix).nnz
    ends = np.array([[0, 0, 1_999_998], [1, 1_999_999, 1_999_999]], np.int32)
    assert np.array_equal(pair_ends(pair_index(*ends, 2_000_000), 2_000_000), ends)
