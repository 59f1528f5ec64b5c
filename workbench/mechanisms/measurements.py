"""The paid reads of the graph from which our own releases are built."""

import numpy as np
from scipy import sparse

from workbench import limits
from workbench.arrays import Floats, to_matrix, to_pairs
from workbench.errors import Declined
from workbench.graphs.adjacency import Adjacency
from workbench.mechanisms.denoising.evidence import Counts, Flips, Scan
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
    return Counts(noise.laplace(graph.degrees(), scale), scale)


def measure_edges(graph: Adjacency, budget: Budget, noise: Noise, epsilon: float) -> Counts:
    """The noisy total weight, which is |E| on an unweighted graph."""
    scale = 1 / budget.spend("edge count", epsilon)
    return Counts(noise.laplace(graph.total_weight(), scale), scale)


def measure_scan(
    graph: Adjacency, budget: Budget, noise: Noise, degrees: Floats, group_count: int
) -> Scan:
    """Visit the vertices by falling `degrees`, which must be public or paid for. Each counts its
    edges to every group's earlier members, with noise, and joins the one furthest above chance.

    A pair is in one count only, that of its later end, and the groups depend on the graph only
    through earlier noisy counts. So the whole scan costs what one count costs.
    """
    scale = 1 / budget.spend("each vertex's edges to the groups of earlier vertices")
    order = np.argsort(-degrees, kind="stable")
    earlier = sparse.tril(graph.matrix[order][:, order], -1, format="csr")
    ties = noise.rng.random((graph.size, group_count)) * (scale / 1000)
    groups, counts = np.zeros(graph.size, int), np.zeros((graph.size, group_count))
    room, shares = np.zeros((2, group_count))
    total = max(degrees.sum(), 1)
    for place, vertex in enumerate(order):
        row = slice(*earlier.indptr[place : place + 2])
        exact = np.bincount(groups[order[earlier.indices[row]]], earlier.data[row], group_count)
        counts[vertex] = noise.laplace(exact, scale)
        excess = np.minimum(np.maximum(counts[vertex], 0), room) - degrees[vertex] * shares
        groups[vertex] = group = np.argmax(excess + ties[place])
        room[group] += np.inf if graph.weighted else 1
        shares[group] += degrees[vertex] / total
    return Scan(order, groups, Counts(counts, scale))
