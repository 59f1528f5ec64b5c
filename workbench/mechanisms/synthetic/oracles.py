"""The two norms that the linear programs minimise, each with the paper's separation oracle."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workbench.arrays import Bits, Floats
from workbench.cutnorm import cut_norm
from workbench.cutnorm.relaxation import relax, round_columns

LARGEST_ENUMERATED = 16
HYPERPLANES = 64
CLIMBERS, CLIMBS = 32, 20


class Cuts(NamedTuple):
    """Constraints of a program, one a column: `rows[:, k] @ residual @ columns[:, k] <= lambda`.

    They are the indicators of S and T, times the constraint's sign and the norm's factor.
    `values` holds the left-hand sides at the residual for which the cuts were found.
    """

    rows: Floats
    columns: Floats
    values: Floats

    def best(self, count: int) -> "Cuts":
        """The `count` most violated."""
        order = np.argsort(-self.values, kind="stable")[:count]
        return Cuts(self.rows[:, order], self.columns[:, order], self.values[order])


@dataclass(frozen=True)
class Norm:
    """The largest |residual(S, T)| / (|S| |T|)^`power`.

    `oracle` proposes sets T as columns, and `bound` is a proved upper bound at any size.
    """

    power: float
    oracle: Callable[[Floats, np.random.Generator], Bits]
    bound: Callable[[Floats], float]

    def best_side(self, sums: Floats) -> Floats:
        """For each column of `sums`, the scaled indicator that has the largest product with it."""
        if not self.power:
            return (sums > 0).astype(sums.dtype)
        ranked = -np.sort(np.ascontiguousarray(-sums.T))
        factors = np.arange(1, len(sums) + 1, dtype=sums.dtype) ** -self.power
        last = (ranked.cumsum(axis=1) * factors).argmax(axis=1)
        return self.scaled(sums >= ranked[np.arange(len(last)), last], sums.dtype)

    def scaled(self, sets: Bits, dtype: np.dtype) -> Floats:
        """Each column's indicator over its size to the `power`."""
        return sets * np.maximum(sets.sum(axis=0), 1).astype(dtype) ** -self.power

    def complete(self, residual: Floats, sets: Bits) -> Cuts:
        """Each of `sets` as T, with either sign and the best S for it."""
        columns = self.scaled(sets, residual.dtype)
        return self.climb(residual, np.hstack([columns, -columns]), 0)

    def climb(self, residual: Floats, columns: Floats, rounds: int) -> Cuts:
        """Choose the best S for each signed T, then swap their roles and repeat `rounds` times."""
        signs = np.sign(columns.sum(axis=0))
        sums = residual @ columns
        rows = self.best_side(sums)
        for _ in range(rounds):
            columns = rows * signs
            sums = residual @ columns
            rows = self.best_side(sums)
        return Cuts(rows, columns, np.einsum("ij,ij->j", rows, sums))

    def search(self, residual: Floats, rng: np.random.Generator) -> Cuts:
        """The oracle's best cuts, as they are and after climbing."""
        proposed = self.complete(residual, self.oracle(residual, rng)).best(CLIMBERS)
        climbed = self.climb(residual, proposed.columns, CLIMBS)
        return Cuts(*map(np.hstack, zip(proposed, climbed, strict=True)))

    def enumerate(self, residual: Floats) -> Cuts:
        """The worst constraint of every T and sign."""
        sets = np.indices((2,) * len(residual), dtype=np.int8).reshape(len(residual), -1)
        return self.complete(residual, sets == 1)

    def bracket(self, residual: Floats, rng: np.random.Generator) -> tuple[float, float]:
        """A value that one cut attains, and a proved upper bound. They meet on a small matrix."""
        if len(residual) <= LARGEST_ENUMERATED:
            exact = float(self.enumerate(residual).values.max())
            return exact, exact
        stars = self.complete(residual, np.eye(len(residual), dtype=bool)).best(CLIMBERS)
        found = self.search(residual, rng), self.climb(residual, stars.columns, CLIMBS)
        return max(float(cuts.values.max()) for cuts in found), self.bound(residual)


def alon_naor(residual: Floats, rng: np.random.Generator) -> Bits:
    """Solve the semidefinite relaxation of the cut norm, and round it by random hyperplanes.

    At the optimum and with the best S, a rounding expects at least 4 / pi - 1 of the cut norm.
    """
    scaled = residual / (np.abs(residual).max() or 1)
    return round_columns(relax(scaled.astype(np.float32), rng), rng, HYPERPLANES)


def singular_vector(residual: Floats, rng: np.random.Generator) -> Bits:
    """The level sets, from above and from below, of the top singular vector.

    With the best S, one of them has a normalized value of at least sigma_1 / (2 + ln(|V|) / 2).
    """
    values, vectors = np.linalg.eigh(residual)
    top = vectors[:, np.abs(values).argmax()]
    return np.hstack([top[:, None] >= top, top[:, None] <= top])


def spectral_norm(residual: Floats) -> float:
    """The top singular value of a symmetric matrix, raised to cover rounding."""
    largest = float(np.abs(np.linalg.eigvalsh(residual)).max())
    return largest * (1 + len(residual) ** 2 * math.ulp(1.0))


CUT_NORM = Norm(0.0, alon_naor, lambda residual: cut_norm(residual).upper)
NORMALIZED_CUT_NORM = Norm(0.5, singular_vector, spectral_norm)
