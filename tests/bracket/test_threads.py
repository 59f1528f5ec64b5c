import threading

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from workbench.cutnorm import cut_norm, norm, threads


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.mark.parametrize("symmetric", [False, True])
def test_the_number_of_threads_does_not_change_the_bracket(symmetric):
    matrix = np.random.default_rng(0).laplace(size=(threads.SECOND_THREAD_SIDE,) * 2)
    matrix = matrix + matrix.T if symmetric else matrix
    brackets = []
    for allowed in (1, 2):
        with threadpool_limits(allowed):
            brackets.append(cut_norm(matrix))
    one, two = brackets
    assert (one.signed, one.upper) == (two.signed, two.upper)
    assert np.array_equal(one.rows, two.rows)


@pytest.mark.parametrize("allowed", [1, 2])
def test_a_second_thread_runs_only_where_allowed_and_the_limit_is_restored(monkeypatch, allowed):
    seen = []

    def failing_search(*arguments):
        seen.append((threading.get_ident() != caller, blas_threads()))
        raise MemoryError

    caller = threading.get_ident()
    monkeypatch.setattr(norm, "_search", failing_search)
    with threadpool_limits(allowed):
        before = blas_threads()
        with pytest.raises(MemoryError):
            cut_norm(np.random.default_rng(0).normal(size=(threads.SECOND_THREAD_SIDE,) * 2))
        assert blas_threads() == before
    assert seen == [(before == {2}, {1} if before else set())]
