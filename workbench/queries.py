"""Linear queries on a histogram, with cuts and rank-1 queries as the fast special case.

Inside the package every query has coefficients in [0, 1], and so sensitivity 1. The pair {i, j}
enters the cut (S, T) up to twice, so a cut is halved on the way in, and `Query.scale` turns its
answers back into the units of the cut norm.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from workbench.arrays import Floats, pair_count, to_matrix, to_pairs

CUT_SENSITIVITY = 2.0


class Histogram:
    """A weight for each element of the universe. For a graph the elements are the pairs."""

    def __init__(self, counts: Floats) -> None:
        self.counts = counts

    @classmethod
    def checked(cls, counts: ArrayLike) -> "Histogram":
        """A copy of a user's database."""
        vector = np.array(counts, dtype=np.float64)
        if vector.ndim != 1 or not vector.size:
            raise ValueError(f"a histogram must be a non-empty vector, not of shape {vector.shape}")
        if not (np.isfinite(vector) & (vector >= 0)).all():
            raise ValueError("a histogram's counts must be finite, not negative or NaN")
        return cls(vector)

    @cached_property
    def matrix(self) -> Floats:
        """The adjacency matrix, when the elements are pairs."""
        return to_matrix(self.counts)


class Query(Protocol):
    """A linear query. Its value in the caller's units is `scale * query(histogram)`."""

    scale: float
    universe: int

    @property
    def coefficients(self) -> Floats:
        """One number in [0, 1] for each element of the universe."""

    def __call__(self, histogram: Histogram) -> float:
        """The dot product of `coefficients` with the histogram."""


class LinearQuery:
    """Any vector of coefficients in [0, 1]."""

    scale = 1.0

    def __init__(self, coefficients: ArrayLike) -> None:
        self.coefficients = unit_vector(coefficients)
        self.universe = len(self.coefficients)

    def __call__(self, histogram: Histogram) -> float:
        return float(self.coefficients @ histogram.counts)


class RankOneQuery:
    """u'Av on a graph, for vectors in [0, 1]. Indicator vectors give the cut (S, T)."""

    scale = CUT_SENSITIVITY

    def __init__(self, left: ArrayLike, right: ArrayLike) -> None:
        self.left = unit_vector(left)
        self.right = unit_vector(right, len(self.left))
        self.universe = pair_count(len(self.left))

    @classmethod
    def cut(cls, size: int, rows: Iterable[int], columns: Iterable[int]) -> "RankOneQuery":
        """The cut between two sets of vertex indices."""
        sides = np.zeros((2, size))
        sides[0, list(rows)] = sides[1, list(columns)] = 1
        return cls(*sides)

    @cached_property
    def coefficients(self) -> Floats:
        sides = np.stack([self.left, self.right])
        return to_pairs(sides.T @ (sides[::-1] / self.scale))

    def __call__(self, histogram: Histogram) -> float:
        return float(self.left @ histogram.matrix @ self.right) / self.scale


def unit_vector(values: ArrayLike, length: int | None = None) -> Floats:
    """A read-only copy of a query's vector. Entries outside [0, 1] would break its sensitivity."""
    vector = np.array(values, dtype=np.float64)
    if vector.ndim != 1 or not vector.size or length not in (None, vector.size):
        expected = "a vector" if length is None else f"a vector of length {length}"
        raise ValueError(f"a query needs {expected}, not shape {vector.shape}")
    if not 0 <= vector.min() <= vector.max() <= 1:
        raise ValueError(
            f"a query's entries must be in [0, 1], not from {vector.min()} to {vector.max()}"
        )
    vector.flags.writeable = False
    return vector


def check_query(query: object, universe: int) -> None:
    """Admit only the query types whose sensitivity is known, on the right universe."""
    if not isinstance(query, LinearQuery | RankOneQuery):
        raise ValueError(f"a query must be a LinearQuery or a RankOneQuery, not {query!r}")
    if query.universe != universe:
        raise ValueError(f"the query is over {query.universe} elements, the data over {universe}")
