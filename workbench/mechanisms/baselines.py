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
    total = measure_edges(graph, budget, noise, budget.remaining).values
    weight = np.clip(total / max(pair_count(graph.size), 1), 0, None if graph.weighted else 1)
    return Estimate(BlockMatrix.constant(graph.size, float(weight)))
