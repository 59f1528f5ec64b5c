"""The three later mechanisms with Gaussian noise, against integrals and other libraries."""

import math

import cvxpy as cp
import networkx as nx
import numpy as np
import pytest
from dp_accounting import get_sigma_gaussian
from dp_accounting.rdp import compute_epsilon
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, linalg, stats

import workbench as wb
from workbench.arrays import to_matrix, to_pairs
from workbench.mechanisms.successors import barrier
from workbench.mechanisms.successors.mirror_descent import calibrate
from workbench.mechanisms.successors.random_projection import wishart_factor
from workbench.privacy import gaussians


@pytest.mark.parametrize(("epsilon", "delta"), [(1, 1e-6), (4, 1e-6), (0.01, 1e-12), (30, 0.1)])
def test_sigma_is_that_of_dp_accounting(epsilon, delta):
    sigma = wb.release(nx.path_graph(2), epsilon, delta, "gaussian").details["sigma"]
    assert 1 <= sigma / get_sigma_gaussian(epsilon, delta) < 1.0001


@pytest.mark.parametrize("seed", [0, None])
def test_gaussian_adds_that_noise(seed):
    released = wb.release(nx.complete_graph(80), 1, 1e-6, "gaussian", seed)
    assert stats.kstest(to_pairs(released.to_numpy()), "norm", (1, 4.2247)).pvalue > 1e-9


@pytest.mark.parametrize(("draws", "ridge"), [(3, None), (96, 69.9), (10**6, 5986)])
def test_the_ridge_spends_delta_exactly_by_integration(draws, ridge):
    released = wb.release(nx.path_graph(2), 1, 1e-6, "random_projection", dimension=draws)
    found = released.details["ridge"]
    narrow, wide = stats.chi2(draws), stats.chi2(draws, scale=1 + 2 / found)
    grid = np.linspace(narrow.ppf(1e-15), wide.isf(1e-15), 200_001)
    p, q = narrow.pdf(grid), wide.pdf(grid)
    deltas = [np.trapezoid(np.maximum(a - math.e * b, 0), grid) for a, b in ((p, q), (q, p))]
    assert 0.999e-6 < max(deltas) <= 1e-6
    assert ridge is None or found == pytest.approx(ridge, rel=1e-3)


@pytest.mark.parametrize("draws", [2, 9])
def test_the_wishart_factor_is_a_sum_over_vectors(draws):
    rng = np.random.default_rng(0)
    direct = rng.standard_normal((3000, 4, draws))
    factors = np.array([wishart_factor(4, draws, rng) for _ in direct])
    first, second = (part @ part.mT for part in (direct, factors))
    for i, j in [(0, 0), (3, 3), (0, 3), (2, 3)]:
        assert stats.ks_2samp(first[:, i, j], second[:, i, j]).pvalue > 1e-3


def test_random_projection_has_the_mean_and_variance_of_a_sample_covariance():
    graph = nx.path_graph(3)
    runs = [wb.release(graph, 50, 0.1, "random_projection", s, dimension=20) for s in range(1000)]
    weights = np.array([to_pairs(run.to_numpy()) for run in runs])
    sigma = nx.laplacian_matrix(graph) + runs[0].details["ridge"] * (np.eye(3) - 1 / 3)
    variance = to_pairs(sigma**2 + np.outer(sigma.diagonal(), sigma.diagonal())) / 20
    assert weights.mean(axis=0) == pytest.approx([1, 0, 1], abs=0.05)
    assert weights.var(axis=0) == pytest.approx(variance, rel=0.2)


def covariance(matrix, tolerance):
    diagonal = np.diag(barrier.solve(matrix, tolerance).diagonal)
    return np.linalg.inv(linalg.block_diag(diagonal - matrix, diagonal + matrix))


def distance(first, second):
    return np.linalg.norm(np.log(linalg.eigvalsh(first, second)))


def test_the_barrier_is_solved_as_cvxpy_solves_it():
    matrix, y = to_matrix(np.random.default_rng(0).normal(size=10) * 3), cp.Variable(5)
    barriers = cp.log_det(cp.diag(y) - matrix) + cp.log_det(cp.diag(y) + matrix)
    cp.Problem(cp.Minimize(2 * cp.sum(y) - barriers)).solve(cp.CLARABEL)
    assert barrier.solve(matrix, 1e-9).diagonal == pytest.approx(y.value, rel=1e-3)


@given(st.integers(0, 999), st.integers(2, 7), st.floats(-2, 5), st.floats(1, 100))
def test_neighbours_have_close_covariances_and_so_has_a_rough_solve(seed, size, power, weight):
    rng = np.random.default_rng(seed)
    pairs = rng.normal(size=size * (size - 1) // 2) * 10**power
    moved = pairs + (np.arange(len(pairs)) == 0) / weight
    exact, other = (covariance(to_matrix(part), 1e-6) for part in (pairs, moved))
    assert distance(exact, other) <= 4 / weight
    assert distance(exact, covariance(to_matrix(pairs), 0.2)) <= 0.2 / (1 - 0.4)


def renyi(logs, order):
    """Of N(0, diag(exp(logs))) from N(0, I), by integration."""

    def integrand(z, log):
        return math.exp(-order * (log + z * z / math.exp(log)) / 2 + (order - 1) * z * z / 2)

    moments = [integrate.quad(integrand, -np.inf, np.inf, (log,))[0] for log in logs]
    return np.log(np.array(moments) / math.sqrt(2 * math.pi)).sum() / (order - 1)


@given(st.integers(0, 999), st.integers(1, 4), st.floats(1.5, 9))
def test_one_eigenvalue_is_the_worst_case(seed, count, order):
    logs = np.random.default_rng(seed).normal(size=count)
    assert renyi(0.1 * logs / np.linalg.norm(logs), order) <= renyi([0.1], order) + 1e-8


@pytest.mark.parametrize(("rounds", "expected"), [(10, 73.4), (100, 158.5), (10_000, 1312)])
def test_mirror_descent_is_calibrated_as_dp_accounting_converts(rounds, expected):
    weight, tolerance = calibrate(rounds, 1.0, 1e-6)
    apart = 4 / weight + 2 * tolerance / (1 - 2 * tolerance)
    orders = np.arange(5, min(40, 1 / math.expm1(apart)), 0.1)
    epsilon, _ = compute_epsilon(orders, [rounds * renyi([apart], a) for a in orders], 1e-6)
    assert epsilon == pytest.approx(1, abs=1e-3)
    assert weight == pytest.approx(expected, rel=1e-3)
    assert gaussians.stretch_delta(math.expm1(apart), rounds, 1.0) <= 1e-6


def test_mirror_descent_draws_from_the_solved_covariances():
    # One round moves a pair's log-weight by (a_u a_v - b_u b_v) / 4, whose mean is (U - V) / 4.
    truth = to_matrix(np.array([300.0, 0, 0]))
    weight = calibrate(1, 0.95 * 9, 0.01)[0]
    solved = covariance((truth - to_matrix(np.full(3, 100.0))) / weight, 1e-6)
    expected = to_pairs(solved[:3, :3] - solved[3:, 3:]) / 4
    runs = [
        wb.release(truth, 9, 0.01, "mirror_descent", s, weight=True, rounds=1) for s in range(500)
    ]
    moves = np.log([to_pairs(run.to_numpy()) for run in runs]).mean(axis=0)
    assert moves - moves.mean() == pytest.approx(expected - expected.mean(), abs=0.05)


def test_mirror_descent_learns_heavy_weights():
    truth = 100 * nx.to_numpy_array(wb.random_graph("planted", 24, 0.2, seed=0))
    learned, start = (
        wb.cut_error(truth, wb.release(truth, 1, 1e-6, name, 0, weight=True)).lower
        for name in ("mirror_descent", "uniform")
    )
    assert learned < 0.7 * start


@pytest.mark.parametrize("power", [9, 13, 18, 100])
def test_weights_past_double_precision_end_in_a_release_or_a_refusal(power):
    truth = 10.0**power * nx.to_numpy_array(nx.path_graph(5))
    for name in ("mirror_descent", "random_projection"):
        options = {"rounds": 2} if name == "mirror_descent" else {}
        try:
            released = wb.release(truth, 1, 1e-6, name, 0, weight=True, **options)
        except wb.Declined as error:
            assert "double precision" in str(error) and power > 9
        else:
            assert np.isfinite(released.to_numpy()).all()
