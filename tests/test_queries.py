import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench import Histogram, LinearQuery, RankOneQuery


@given(st.integers(2, 9), st.integers(0, 1000))
def test_a_rank_one_query_is_a_linear_query_of_sensitivity_one(size, seed):
    rng = np.random.default_rng(seed)
    left, right = np.minimum(2 * rng.random((2, size)), 1)
    data = Histogram(rng.integers(5, size=size * (size - 1) // 2).astype(float))
    query = RankOneQuery(left, right)
    by_pairs = sum(left[i] * right[j] * data.matrix[i, j] for i in range(size) for j in range(size))
    assert query.scale * query(data) == pytest.approx(by_pairs)
    assert LinearQuery(query.coefficients)(data) == pytest.approx(query(data))


def test_an_edge_inside_both_sides_counts_twice():
    query = RankOneQuery.cut(3, [0, 1], [0, 1, 2])
    assert list(query.scale * query.coefficients) == [2, 1, 1]


@pytest.mark.parametrize("entries", [[0, 1.5], [-0.1, 1], [np.nan, 0], [], [[0, 1]]])
def test_a_query_that_would_break_the_sensitivity_is_refused(entries):
    with pytest.raises(ValueError, match="a query"):
        LinearQuery(entries)
