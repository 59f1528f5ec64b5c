"""Choosing a solver for one of the two programs, and running it on randomized response."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from workbench import checks
from workbench.arrays import Floats
from workbench.errors import Declined
from workbench.graphs.adjacency import Adjacency
from workbench.mechanisms.interface import Estimate
from workbench.mechanisms.randomized_response import randomized_response
from workbench.mechanisms.synthetic.first_order import first_order
from workbench.mechanisms.synthetic.oracles import LARGEST_ENUMERATED, Norm
from workbench.mechanisms.synthetic.reference import reference
from workbench.mechanisms.synthetic.solution import Solution
from workbench.privacy.budget import Budget
from workbench.privacy.noise import Noise

LARGEST_REFERENCE_BY_DEFAULT = 12


class Solver(NamedTuple):
    """A method with its default settings, its limit on vertices and what to use past that."""

    method: Callable[[Floats, Norm, np.random.Generator, int, float], Solution]
    iterations: int
    tolerance: float
    limit: int
    instead: str


SOLVERS = {
    "reference": Solver(reference, 300, 1e-6, LARGEST_ENUMERATED, "solver='first_order'"),
    "first_order": Solver(first_order, 400, 0.01, 2_500, "the mechanism 'auto' or 'degrees'"),
}


def synthesize(
    graph: Adjacency,
    budget: Budget,
    noise: Noise,
    norm: Norm,
    solver: str,
    iterations: int | None,
    tolerance: float | None,
) -> Estimate:
    """Release the graph with weights in [0, 1] that is nearest in `norm` to the noisy one."""
    if checks.choice("solver", solver, ("auto", *SOLVERS)) == "auto":
        solver = "reference" if graph.size <= LARGEST_REFERENCE_BY_DEFAULT else "first_order"
    chosen = SOLVERS[solver]
    steps = checks.integer("iterations", chosen.iterations if iterations is None else iterations)
    gap = checks.probability("tolerance", chosen.tolerance if tolerance is None else tolerance)
    if graph.weighted:
        raise Declined(
            "the linear programs keep weights in [0, 1], so they cannot fit a weighted graph: "
            "use the mechanism 'auto' or 'randomized_response', or leave the weights out"
        )
    if graph.size > chosen.limit:
        raise Declined(
            f"the {solver} solver handles at most {chosen.limit:,} vertices, "
            f"not {graph.size:,}: use {chosen.instead}"
        )
    noisy = np.asarray(randomized_response(graph, budget, noise).matrix)
    solution = chosen.method(noisy, norm, noise.rng, steps, gap)
    return Estimate(solution.matrix, {"solver": solver, **solution.details(gap)})
