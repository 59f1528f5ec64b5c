"""The paper's randomized response: Laplace noise on every pair (Section 6)."""

from workbench.arrays import to_matrix
from workbench.graphs.adjacency import Adjacency
from workbench.mechanisms.interface import Estimate
from workbench.privacy.budget import Budget
from workbench.privacy.noise import Noise


def randomized_response(graph: Adjacency, budget: Budget, noise: Noise) -> Estimate:
    """Add Laplace(1 / epsilon) to each pair. The result is unbiased and has negative weights."""
    pairs = graph.pairs("randomized response")
    return Estimate(to_matrix(noise.laplace(pairs, 1 / budget.spend("noise on every pair"))))
