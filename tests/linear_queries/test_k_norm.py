"""The K-norm mechanism against closed forms and a linear program."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

from workbench.errors import Declined
from workbench.mechanisms.k_norm import KNorm
from workbench.queries import Histogram


def noise(queries, epsilon=1.0, draws=20_000):
    return KNorm(queries).noise(epsilon, draws, np.random.default_rng(0))


@pytest.mark.parametrize("k", [1, 2, 6])
def test_on_disjoint_counts_it_is_the_laplace_mechanism(k):
    draws = noise(np.eye(k), epsilon=0.5)
    assert stats.kstest(draws.ravel(), stats.laplace(scale=2).cdf).pvalue > 1e-3
    assert stats.kstest(np.abs(draws).sum(axis=1), stats.gamma(k, scale=2).cdf).pvalue > 1e-3


@pytest.mark.parametrize("k", [2, 3, 5])
def test_on_all_patterns_it_agrees_with_rejection_sampling(k):
    draws = noise(np.array(list(itertools.product((0, 1), repeat=k))).T)
    rng = np.random.default_rng(1)
    # The hull of the two cubes has the norm max(z+) + max(z-), and lies in the cube [-1, 1]^k.
    cube = rng.uniform(-1, 1, (200_000, k))
    inside = cube[cube.clip(0).max(axis=1) - cube.clip(None, 0).min(axis=1) <= 1]
    expected = inside * rng.gamma(k + 1, size=(len(inside), 1))
    norms = draws.clip(0).max(axis=1) - draws.clip(None, 0).min(axis=1)
    assert stats.kstest(norms, stats.gamma(k).cdf).pvalue > 1e-3
    for direction in (np.eye(k)[0], np.ones(k), rng.normal(size=k)):
        assert stats.ks_2samp(draws @ direction, expected @ direction).pvalue > 1e-3


@given(st.integers(0, 99), st.integers(2, 5), st.booleans())
def test_the_cones_tile_the_hull(seed, k, binary):
    queries = np.random.default_rng(seed).random((k, 12))
    mechanism = KNorm(np.hstack([np.eye(k), queries < 0.5 if binary else queries]))
    corners = np.hstack([mechanism._coordinates, -mechanism._coordinates]).T
    volume = np.abs(np.linalg.det(mechanism._cones)).sum() / np.prod(np.arange(1, k + 1))
    assert volume == pytest.approx(ConvexHull(corners).volume, rel=1e-6)


def test_the_norm_of_the_noise_is_gamma_by_a_linear_program():
    queries = np.random.default_rng(0).random((3, 9))
    signed = np.hstack([queries, -queries])
    norms = [linprog(np.ones(18), A_eq=signed, b_eq=z).fun for z in noise(queries, 2.0, 300)]
    assert stats.kstest(norms, stats.gamma(3, scale=0.5).cdf).pvalue > 1e-3


def test_dependent_queries_get_noise_in_their_span():
    queries = np.array([[1, 0], [0, 1], [1, 1], [0, 0]] * 3)
    draws = noise(queries)
    np.testing.assert_allclose(draws, draws[:, :2] @ queries.T, atol=1e-9)
    assert stats.kstest(draws[:, :2].ravel(), stats.laplace.cdf).pvalue > 1e-3
    assert not noise(np.zeros((2, 3))).any()


def test_answers_are_centred_repeatable_and_labelled():
    mechanism, database = KNorm([[1, 1, 0, 1], [0, 0, 1, 0.5]]), Histogram(np.array([5, 2, 7, 4]))
    assert mechanism(database, 1e6).answers == pytest.approx([11, 9], abs=1e-3)
    first, again, other = (mechanism(database, 1, seed).answers for seed in (0, 0, 1))
    assert first.tolist() == again.tolist() != other.tolist()
    assert "unfit to publish" in repr(mechanism(database))


def test_limits_and_bad_input():
    for queries in (np.eye(7), np.random.default_rng(0).random((2, 2049))):
        with pytest.raises(Declined, match="online"):
            KNorm(queries)
    for queries in ([1, 0], [[2, 0]], [[np.nan]], [[]]):
        with pytest.raises(ValueError, match="quer"):
            KNorm(queries)
    with pytest.raises(ValueError, match="2 elements"):
        KNorm(np.eye(2))(Histogram(np.ones(3)))
    with pytest.raises(ValueError, match="epsilon"):
        KNorm(np.eye(2))(Histogram(np.ones(2)), 0)
