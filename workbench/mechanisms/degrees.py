"""A release that knows only noisy degrees."""

import numpy as np

from workbench.denoising.degree_model import degree_model
from workbench.denoising.shrinkage import shrink
from workbench.graphs.adjacency import Adjacency
from workbench.mechanisms.interface import Estimate
from workbench.mechanisms.measurements import measure_degrees
from workbench.privacy.budget import Budget
from workbench.privacy.noise import Noise


def degrees(graph: Adjacency, budget: Budget, noise: Noise) -> Estimate:
    """Add Laplace(2 / epsilon) to the degrees, shrink them, and fit pair weights to them."""
    noisy = measure_degrees(graph, budget, noise)
    ceiling = np.inf if graph.weighted else graph.size - 1
    shrunk = shrink(noisy.values[:, 0], noisy.scale, ceiling, whole=not graph.weighted)
    return Estimate(degree_model(shrunk, weighted=graph.weighted))
