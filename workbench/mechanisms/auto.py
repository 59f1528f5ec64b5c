"""The default release."""

from workbench import limits
from workbench.graphs.adjacency import Adjacency
from workbench.mechanisms.degrees import degrees
from workbench.mechanisms.interface import Estimate
from workbench.mechanisms.posterior import posterior
from workbench.privacy.budget import Budget
from workbench.privacy.noise import Noise


def auto(graph: Adjacency, budget: Budget, noise: Noise) -> Estimate:
    """Release by `posterior` where flips are valid and informative, else by `degrees`."""
    flip = not graph.weighted and limits.fits_dense(graph.size) and budget.remaining > 1.5
    chosen = posterior if flip else degrees
    return Estimate(chosen(graph, budget, noise).matrix, {"choice": chosen.__name__})
