"""The paid reads of the graph from which `bit_flip`, `degrees`, `posterior` and `auto` are built."""

import numpy as np

from workbench import limits
from workbench.arrays import to_matrix, to_pairs
from workbench.denoising.evidence import Counts, Flips
from workbench.errors import Declined
from workbench.graphs.adjacency import Adjacency
from workbench.privacy.budget import Budget
from workbench.privacy.noise import Noise


def require_flippable(graph: Adjacency, what: str) -> None:
    """Decline `what`, before anything is spent, unless every pair can be flipped."""
    if graph.weighted:
        raise Declined(
            f"{what} flips bits, so it takes unweighted graphs only: use the mechanism 'auto', "
            "'degrees' or 'randomized_response', or name no weight"
        )
    limits.require_dense(graph.size, what)


def measure_flips(
    graph: Adjacency, budget: Budget, noise: Noise, epsilon: float | None = None
) -> Flips:
    """Flip every pair. Neighbours differ in one bit."""
    epsilon = budget.spend("a flip of every pair", epsilon)
    bits = to_pairs(graph.matrix.astype(bool).toarray())
    return Flips(to_matrix(noise.flip(bits, epsilon)), epsilon)


def measure_degrees(
    graph: Adjacency, budget: Budget, noise: Noise, epsilon: float | None = None
) -> Counts:
    """Noisy degrees. A pair is in two of them."""
    scale = 2 / budget.spend("degrees", epsilon)
    return Counts(np.zeros(graph.size, int), noise.laplace(graph.degrees(), scale)[:, None], scale)
