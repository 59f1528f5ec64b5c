"""The paid reads: their laws, their sensitivities, and that nothing else touches the graph."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench.arrays import to_matrix, to_pairs
from workbench.graphs.adjacency import Adjacency
from workbench.graphs.generate import four_blocks, random_adjacency
from workbench.mechanisms import measurements
from workbench.mechanisms.measurements import (
    measure_degree_layers,
    measure_degrees,
    measure_flips,
    measure_scan,
    measure_weight_layers,
)
from workbench.mechanisms.registry import lookup
from workbench.privacy.budget import Budget
from workbench.privacy.noise import NumPyNoise


def seeded(seed=0):
    return NumPyNoise(np.random.default_rng(seed))


class Tape:
    """Records every noisy read. Given an earlier tape, it returns that tape's answers instead."""

    def __init__(self, earlier=None):
        self.rng = np.random.default_rng(1)
        self.source, self.earlier = seeded(2), earlier
        self.reads, self.answers = [], []

    def _read(self, draw, values, parameter, epsilon_per_unit):
        self.reads.append((np.array(values, float), epsilon_per_unit))
        if self.earlier is None:
            self.answers.append(draw(values, parameter))
            return self.answers[-1].copy()
        return self.earlier.answers[len(self.reads) - 1].copy()

    def laplace(self, values, scale):
        return self._read(self.source.laplace, values, scale, 1 / scale)

    def flip(self, bits, epsilon):
        return self._read(self.source.flip, bits, epsilon, epsilon)

    def flip_sparse(self, ones, count, epsilon):
        return np.flatnonzero(self.flip(np.isin(np.arange(count), ones), epsilon))

    def laplace_above(self, indices, values, count, scale, threshold):
        noisy = self.laplace(np.bincount(indices, values, count), scale)
        return np.flatnonzero(noisy > threshold), noisy[noisy > threshold]

    def loss(self):
        """The most that the log density of the earlier tape's answers can differ on this graph."""
        total = 0.0
        for (mine, rate), (theirs, same) in zip(self.reads, self.earlier.reads, strict=True):
            assert rate == same
            total += rate * np.abs(mine - theirs).sum()
        return total


def run(name, pairs, epsilon, noise, weighted):
    graph = Adjacency.from_matrix(to_matrix(pairs), weighted=weighted)
    estimate = lookup(name)(graph, Budget(epsilon), noise)
    return estimate.matrix @ np.eye(graph.size), dict(estimate.details)


def check_neighbours(name, pairs, epsilon, changed, weighted=False):
    """The same answers give the same release, and they cost exactly epsilon on each neighbour."""
    tape = Tape()
    matrix, details = run(name, pairs, epsilon, tape, weighted)
    for pair in changed:
        other = pairs.copy()
        other[pair] = other[pair] + 1 if weighted else 1 - other[pair]
        replay = Tape(tape)
        again, same = run(name, other, epsilon, replay, weighted)
        assert np.array_equal(matrix, again)
        assert same == details
        assert replay.loss() == pytest.approx(epsilon)
    return details


@pytest.mark.parametrize(
    "name", ["bit_flip", "degrees", "communities", "posterior", "dense_core", "auto"]
)
def test_every_graph_on_four_vertices_and_its_neighbours(name):
    for index, pairs in enumerate(itertools.product([0.0, 1.0], repeat=6)):
        absent = [pair for pair in range(6) if not pairs[pair]]  # Each neighbouring pair, once.
        check_neighbours(name, np.array(pairs), (0.5, 3.0)[index % 2], absent)


@pytest.mark.parametrize(
    ("choice", "density", "weight", "epsilon"),
    [
        ("uniform", 0.02, None, 0.01),
        ("degrees", 0.05, None, 1),
        ("posterior", 0.4, None, 2),
        ("posterior", 0.1, None, 8),
        ("degrees", 0.02, 2, 1),
        ("communities", 0.3, 1, 1.5),
        ("weighted_posterior", 0.1, 50, 1),
    ],
)
def test_each_branch_of_auto_reads_the_graph_only_through_noise(choice, density, weight, epsilon):
    pairs = random_adjacency("planted", 160, density, 0).pairs() * (weight or 1)
    changed = [0, pairs.argmax(), len(pairs) - 1]
    details = check_neighbours("auto", pairs, epsilon, changed, weighted=bool(weight))
    assert details["choice"] == choice


@pytest.mark.parametrize(
    ("name", "epsilon", "choice"),
    [
        ("bit_flip", 3, None),
        ("posterior", 2, None),
        ("auto", 8, "posterior"),
        ("dense_core", 3, None),
    ],
)
def test_past_the_dense_limit_a_pair_still_costs_epsilon(name, epsilon, choice, monkeypatch):
    pairs = random_adjacency("heavy_tailed", 80, 0.15, 0).pairs()
    monkeypatch.setenv("WORKBENCH_MAX_DENSE_VERTICES", "20")
    # Inside the core, between the core and the rest, and outside it.
    details = check_neighbours(name, pairs, epsilon, [0, 78, len(pairs) - 1])
    assert details.get("choice") == choice
    assert details.get("core", 20) == 20


@given(st.lists(st.floats(0, 1e6), min_size=6, max_size=6), st.floats(0, 1))
def test_layers_sum_to_the_total_and_move_by_what_a_weight_does(weights, change):
    graphs = [to_matrix(np.add(weights, [step, 0, 0, 0, 0, 0])) for step in (0, change)]
    for measure, ends in [(measure_weight_layers, 1), (measure_degree_layers, 2)]:
        before, after = (
            measure(Adjacency.from_matrix(graph, weighted=True), Budget(1e12), seeded(), 1e12)
            for graph in graphs
        )
        assert before.scale == ends / 1e12
        assert before.values.sum() == pytest.approx(ends * sum(weights), abs=1e-6)
        assert np.abs(after.values - before.values).sum() == pytest.approx(ends * change, abs=1e-6)


def test_a_batch_counts_the_edges_to_earlier_batches_only(monkeypatch):
    monkeypatch.setattr(measurements, "SINGLE_VISITS", 0)
    monkeypatch.setattr(measurements, "BATCH_SHARE", 1)  # Batches of 1, 2, 4 and 8 vertices.
    scan = measure_scan(four_blocks(15, 1, 1, 0), Budget(1e9), seeded(), np.ones(15), 2)
    assert scan.counts.values.sum(axis=1).round().tolist() == [0] + [1] * 2 + [3] * 4 + [7] * 8


def test_edges_and_non_edges_are_flipped_with_the_stated_chance():
    graph = random_adjacency("gnp", 300, 0.5, 0)
    flips = measure_flips(graph, Budget(1), seeded())
    truth, read = graph.pairs().astype(bool), to_pairs(flips.bits)
    for value in (False, True):
        assert (read[truth == value] != value).mean() == pytest.approx(1 / (1 + math.e), abs=0.01)


def test_degree_noise_has_scale_two_over_epsilon():
    graph = random_adjacency("gnp", 1500, 0.01, 0)
    noisy = measure_degrees(graph, Budget(2), seeded(), 0.5)
    assert np.abs(noisy.values - graph.degrees()).mean() == pytest.approx(4, rel=0.08)


def test_a_scan_counts_each_vertex_s_earlier_neighbours_by_group():
    graph = four_blocks(40, 0.8, 0.1, 0)
    matrix, degrees = graph.dense(), np.random.default_rng(0).random(40)
    scan = measure_scan(graph, Budget(1e9), seeded(), degrees, 3)
    for vertex, group in itertools.product(range(40), range(3)):
        partners = (degrees > degrees[vertex]) & (scan.groups == group)
        expected = matrix[vertex, partners].sum()
        assert scan.counts.values[vertex, group] == pytest.approx(expected, abs=1e-6)


def test_a_scan_separates_cliques():
    graph = four_blocks(120, 1, 0, 0)
    degrees = 29 + np.random.default_rng(0).random(120)
    groups = measure_scan(graph, Budget(50), seeded(), degrees, 8).groups
    assert np.array_equal(to_pairs(groups[:, None] == groups), graph.pairs())
