"""A large cut by alternating maximisation: the best T given S, then the best S given T."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Bits, Floats
from workbench.cutnorm.operands import Operand

MOST_ROUNDS = 100


@dataclass(frozen=True, eq=False)
class Witness:
    """A cut as two masks, and the signed sum of the matrix over it."""

    value: float
    rows: Bits
    columns: Bits


def evaluate(matrix: Operand, rows: Bits, columns: Bits) -> Witness:
    """The cut with its value in float64."""
    return Witness(float((matrix @ columns.astype(np.float64)) @ rows), rows, columns)


def find_witness(
    matrix: Operand,
    rng: np.random.Generator,
    *,
    starts: int = 16,
    warm: Sequence[Witness] | None = None,
) -> Witness:
    """The cut of largest absolute value that a local search finds. It may not be the worst.

    The search climbs for both signs from all vertices, from `starts` random sets with alternating
    signs, and from each cut in `warm` with its own sign. This is the inner loop of the adversary
    and the solvers, so `matrix` must already be a finite float array, sparse array or operator.
    """
    warm = warm or ()
    fresh = 2 + starts
    columns = rng.random((matrix.shape[1], fresh + len(warm))) < 0.5
    columns[:, :2] = True
    signs = np.ones(fresh + len(warm), dtype=matrix.dtype)
    signs[1::2] = -1
    for index, cut in enumerate(warm, fresh):
        columns[:, index] = cut.columns
        signs[index] = math.copysign(1, cut.value)
    rows, columns = climb(matrix, columns, signs)
    return evaluate(matrix, rows, columns)


def climb(
    matrix: Operand, columns: Bits, signs: Floats, rounds: int = MOST_ROUNDS
) -> tuple[Bits, Bits]:
    """The best local optimum of sign x sum, from each column of `columns` as T, all at once."""
    transposed = matrix.T
    chosen = columns * signs
    reached = -math.inf
    for _ in range(rounds):
        rows = matrix @ chosen > 0
        gains = transposed @ (rows * signs)
        columns = gains > 0
        chosen = columns * signs
        total = np.maximum(gains, 0, out=gains).sum()
        if not total > reached:
            break
        reached = total
    best = gains.sum(axis=0).argmax()
    return rows[:, best].copy(), columns[:, best].copy()
