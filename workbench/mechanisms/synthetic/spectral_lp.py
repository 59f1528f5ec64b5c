"""The spectral solution (the paper's Section 6.2)."""

from workbench.graphs.adjacency import Adjacency
from workbench.mechanisms.interface import Estimate
from workbench.mechanisms.synthetic.oracles import NORMALIZED_CUT_NORM
from workbench.mechanisms.synthetic.solve import synthesize
from workbench.privacy.budget import Budget
from workbench.privacy.noise import Noise


def spectral_lp(
    graph: Adjacency,
    budget: Budget,
    noise: Noise,
    *,
    solver: str = "auto",
    iterations: int | None = None,
    tolerance: float | None = None,
) -> Estimate:
    """As `cut_lp`, with the same options, limits and details, for the normalized cut norm:

        minimise lambda  subject to  |x(S, T) - z(S, T)| <= lambda sqrt(|S| |T|)  for all S and T.

    This holds small cuts to a small error. The oracle rounds the top singular vector of x - z, and
    above 16 vertices `upper` is the top singular value, which can be O(log |V|) times lambda.
    """
    return synthesize(graph, budget, noise, NORMALIZED_CUT_NORM, solver, iterations, tolerance)
