"""Warner's randomized response on every pair."""

import numpy as np

from workbench.graphs.adjacency import Adjacency
from workbench.mechanisms.interface import Estimate
from workbench.mechanisms.measurements import measure_flips, require_flippable
from workbench.privacy.budget import Budget
from workbench.privacy.noise import Noise


def bit_flip(graph: Adjacency, budget: Budget, noise: Noise) -> Estimate:
    """Flip each pair with chance 1 / (1 + e^epsilon), and rescale so that it is unbiased."""
    require_flippable(graph, "bit_flip")
    flips = measure_flips(graph, budget, noise)
    matrix = flips.debias(flips.bits)
    np.fill_diagonal(matrix, 0)
    return Estimate(matrix)
