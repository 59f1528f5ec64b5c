"""Synthetic data for cuts (the paper's Lemma 6.2)."""

from workbench.graphs.adjacency import Adjacency
from workbench.mechanisms.interface import Estimate
from workbench.mechanisms.synthetic.oracles import CUT_NORM
from workbench.mechanisms.synthetic.solve import synthesize
from workbench.privacy.budget import Budget
from workbench.privacy.noise import Noise


def cut_lp(
    graph: Adjacency,
    budget: Budget,
    noise: Noise,
    *,
    solver: str = "auto",
    iterations: int | None = None,
    tolerance: float | None = None,
) -> Estimate:
    """Add Laplace(1 / epsilon) to each pair to get z, and release the x in [0, 1] that solves

        minimise lambda  subject to  |x(S, T) - z(S, T)| <= lambda  for all S and T.

    The true graph is feasible, so an optimal x errs by at most twice as much as z. The solver sees
    only z, so the release is epsilon-DP however it ends. Weighted graphs are declined.

    `solver` is "reference" (constraint generation in cvxpy, exact, to 16 vertices),
    "first_order" (to 2,500 vertices) or "auto", which takes the reference up to 12 vertices. It
    stops after `iterations`, or once the gap is proved to be within `tolerance`.

    In `details`, `lower` is a dual bound on the optimal lambda. The lambda of the release is
    between `witness` and `upper`, and `gap` is 1 - lower / upper. `converged` says whether that is
    within the tolerance, and `stopped` says why the solver ended. On a large graph the gap includes
    the slack of the proof of `upper`, so it does not close even at the optimum.
    """
    return synthesize(graph, budget, noise, CUT_NORM, solver, iterations, tolerance)
