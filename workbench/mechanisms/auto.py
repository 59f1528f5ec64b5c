"""The default release."""

from workbench.graphs.adjacency import Adjacency
from workbench.mechanisms.degrees import degrees
from workbench.mechanisms.interface import Estimate
from workbench.privacy.budget import Budget
from workbench.privacy.noise import Noise


def auto(graph: Adjacency, budget: Budget, noise: Noise) -> Estimate:
    """Release by `degrees`, which is valid for every graph."""
    return degrees(graph, budget, noise)
