"""Three faults that were found in public code, rebuilt from descriptions. NONE IS PRIVATE."""

import numpy as np

from workbench.arrays import Floats, to_matrix, to_pairs
from workbench.mechanisms.successors.top_m_filter import passing_threshold

_COUNT_SHARE = 0.1


def degrees_of_sensitivity_one(
    adjacency: Floats, epsilon: float, rng: np.random.Generator
) -> Floats:
    """Laplace(1 / epsilon) on each degree, though an edge moves two. Weights fit those degrees."""
    size = len(adjacency)
    degrees = adjacency.sum(axis=1) + rng.laplace(scale=1 / epsilon, size=size)
    return (degrees[:, None] + degrees - degrees.sum() / (size - 1)) / (size - 2)


def top_m_filled_from_non_edges(
    adjacency: Floats, epsilon: float, rng: np.random.Generator
) -> Floats:
    """Edges pass a noisy threshold, and non-edges alone fill the release up to a noisy count."""
    edges = to_pairs(adjacency) > 0
    count_epsilon, edge_epsilon = _COUNT_SHARE * epsilon, (1 - _COUNT_SHARE) * epsilon
    count = np.clip(edges.sum() + rng.laplace(scale=1 / count_epsilon), 0.5, len(edges) - 0.5)
    threshold = passing_threshold(count, len(edges), edge_epsilon)
    kept = edges & (1 + rng.laplace(scale=1 / edge_epsilon, size=len(edges)) > threshold)
    missing = max(round(count) - kept.sum(), 0)
    kept[rng.permutation(np.flatnonzero(~edges))[:missing]] = True
    return to_matrix(kept)


def histogram_to_the_largest_degree(
    adjacency: Floats, epsilon: float, rng: np.random.Generator
) -> Floats:
    """Enough noise on each bin of the degree histogram, but it ends at the true largest degree."""
    counts = np.bincount(adjacency.sum(axis=1).astype(int))
    noisy = np.maximum(counts + rng.laplace(scale=4 / epsilon, size=len(counts)), 1e-9)
    degrees = rng.choice(len(counts), len(adjacency), p=noisy / noisy.sum())
    return np.outer(degrees, degrees) / max(degrees.sum(), 1)
