"""Array types, and the two layouts of a graph: a symmetric matrix, or one entry for each pair."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import squareform

Floats = NDArray[np.floating]
Integers = NDArray[np.integer]
Bits = NDArray[np.bool_]


def pair_count(vertices: int) -> int:
    """The size of the universe, |V| choose 2."""
    return vertices * (vertices - 1) // 2


def to_pairs(matrix: NDArray) -> NDArray:
    """The entries above the diagonal, row by row."""
    return squareform(matrix, force="tovector", checks=False)


def to_matrix(pairs: NDArray) -> NDArray:
    """The symmetric matrix with a zero diagonal that has `pairs` above it."""
    return squareform(pairs, force="tomatrix", checks=False)
