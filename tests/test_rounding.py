"""Randomized rounding, and the block matrices that it rounds without a dense array."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb
from workbench.arrays import to_matrix, to_pairs
from workbench.blocks import BlockMatrix
from workbench.graphs.generate import random_adjacency
from workbench.rounding import into_box, round_balanced, round_matrix

VALUES = np.array([[0.3, 0.02, 1], [0.02, 0.8, 0], [1, 0, 0.45]])
BLOCKS = BlockMatrix(np.array([2, 0, 1, 0, 2, 1, 0]), VALUES)
ROUNDINGS = [round_matrix, round_balanced]


def draws(rounding, matrix, count, **options):
    rng = np.random.default_rng(0)
    return np.array([to_pairs(rounding(matrix, rng, **options).toarray()) for _ in range(count)])


def test_a_block_matrix_multiplies_like_its_array():
    labels = BLOCKS.labels
    dense = np.array([[VALUES[a, b] for b in labels] for a in labels]) * (1 - np.eye(7))
    assert np.array_equal(BLOCKS.toarray(), dense)
    assert BLOCKS.T @ np.arange(7.0) == pytest.approx(dense @ np.arange(7.0))


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize(("factor", "ceiling"), [(1, 1), (3.5, np.inf)])
def test_each_pair_goes_up_or_down_without_bias(rounding, dense, factor, ceiling):
    matrix = BlockMatrix(BLOCKS.labels, VALUES * factor)
    pairs = to_pairs(matrix.toarray())
    rounded = draws(rounding, matrix.toarray() if dense else matrix, 300, ceiling=ceiling)
    assert ((rounded == np.floor(pairs)) | (rounded == np.ceil(pairs))).all()
    spread = np.sqrt(pairs % 1 * (1 - pairs % 1) / 300)
    assert (np.abs(rounded.mean(axis=0) - pairs) <= 4 * spread).all()


@pytest.mark.parametrize("weight", [0.01, 0.4, 0.9])
@pytest.mark.parametrize("dense", [False, True])
def test_degrees_are_binomial_unless_balanced(weight, dense):
    matrix = BlockMatrix(np.arange(400) % 2, np.full((2, 2), weight))
    rng, variance = np.random.default_rng(0), 399 * weight * (1 - weight)
    plain, balanced = (
        rounding(matrix.toarray() if dense else matrix, rng).sum(axis=1) for rounding in ROUNDINGS
    )
    assert plain.var() == pytest.approx(variance, rel=0.25)
    assert balanced.var() < variance / 4
    for degrees in (plain, balanced):
        assert degrees.mean() == pytest.approx(399 * weight, abs=4 * np.sqrt(variance / 200))


@given(st.sampled_from(ROUNDINGS), st.integers(1, 12), st.floats(0, 5), st.integers(0, 99))
def test_any_matrix_rounds_to_a_simple_graph(rounding, size, spread, seed):
    rng = np.random.default_rng(seed)
    matrix = to_matrix(rng.normal(0.3, spread, size * (size - 1) // 2))
    rounded = rounding(matrix, rng)
    assert rounded.shape == (size, size)
    assert set(rounded.data) <= {1}
    assert not (rounded != rounded.T).nnz
    assert not rounded.diagonal().any()


def test_an_unbiased_release_is_boxed_without_the_bias_of_clipping():
    graph = random_adjacency("planted", 200, 0.15, 0)
    released = wb.release(graph, 1, mechanism="randomized_response", seed=0)
    noisy = released.to_numpy()
    assert into_box(noisy).sum() == pytest.approx(noisy.sum(), rel=0.01)
    error = wb.cut_error(graph, released.sample(0)).lower
    assert error < wb.cut_error(graph, released).lower
    assert error < wb.cut_error(graph, np.clip(noisy, 0, 1)).lower / 3


@pytest.mark.parametrize("epsilon", [1, 4])
def test_sampling_adds_little_cut_error(epsilon):
    graph = random_adjacency("geometric", 200, 0.15, 0)
    released = wb.release(graph, epsilon, seed=0)
    sampled = np.mean([wb.cut_error(graph, released.sample(seed)).lower for seed in range(5)])
    assert sampled < 1.3 * wb.cut_error(graph, released).lower


@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_a_sample_past_the_edge_limit_is_declined(rounding):
    with pytest.raises(wb.Declined, match="WORKBENCH_MAX_EDGES"):
        rounding(BlockMatrix.constant(100_000, 0.5), np.random.default_rng(0))
