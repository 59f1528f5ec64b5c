"""The two releases that a mechanism has to beat."""

import numpy as np

from workbench.arrays import pair_count
from workbench.blocks import BlockMatrix
from workbench.graphs.adjacency import Adjacency
from workbench.mechanisms.interface import Estimate
from workbench.mechanisms.measurements import measure_edges
from workbench.privacy.budget import Budget
from workbench.privacy.noise import Noise


def empty(graph: Adjacency, budget: Budget, noise: Noise) -> Estimate:
    """The graph with no edges. It spends nothing, and its cut error is 2|E|."""
    return Estimate(BlockMatrix.constant(graph.size, 0))


def uniform(graph: Adjacency, budget: Budget, noise: Noise) -> Estimate:
    """A noisy |E| spread evenly over all pairs."""
    return Estimate(BlockMatrix.constant(graph.size, uniform_weight(graph, budget, noise)))


def uniform_weight(graph: Adjacency, budget: Budget, noise: Noise) -> float:
    """The weight that `uniform` gives each pair. It reads only the graph's size and total."""
    total = measure_edges(graph, budget, noise, budget.remaining).values
    pairs = float(max(pair_count(graph.size), 1))
    return float(np.clip(total / pairs, 0, None if graph.weighted else 1))
