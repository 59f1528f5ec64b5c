"""Alon and Naor's semidefinite relaxation, solved in low rank.

Border M with one row and one column so that every row and column sums to zero. The cut norm of M is
a quarter of the largest x' B y over signs x and y, where B is the bordered matrix. The relaxation
puts a unit vector in place of each sign. Its solution rounds to good cuts, and its multipliers are
the weights of the certificate.
"""

from dataclasses import dataclass

import numpy as np

from workbench.arrays import Bits, Floats
from workbench.cutnorm.operands import Operand

RANK = 24
MOST_STEPS = 80
MOMENTUM = 0.75
TOLERANCE = 1.5e-3
LIGHTEST_SHARE = 1e-4  # Of the mean weight. The certificate divides by the weights.


@dataclass(frozen=True, eq=False)
class Relaxation:
    """A unit vector and a positive weight for each row and column of the bordered matrix."""

    row_vectors: Floats
    column_vectors: Floats
    row_weights: Floats
    column_weights: Floats


def bordered_product(matrix: Operand, vectors: Floats) -> Floats:
    """The bordered matrix times `vectors`, without forming it."""
    inner = matrix @ (vectors[:-1] - vectors[-1])
    product = np.empty_like(inner, vectors.dtype, shape=(len(inner) + 1, *vectors.shape[1:]))
    product[:-1] = inner
    product[-1] = np.full(matrix.shape[0], -1, vectors.dtype) @ product[:-1]
    return product


def relax(
    matrix: Operand, rng: np.random.Generator, rank: int = RANK, steps: int = MOST_STEPS
) -> Relaxation:
    """Alternate the best row vectors and the best column vectors, each stepping past the best."""
    transposed = matrix.T
    left = np.zeros((matrix.shape[0] + 1, rank), dtype=np.float32)
    right, _ = _unit_rows(rng.standard_normal((matrix.shape[1] + 1, rank), dtype=np.float32))
    before = np.zeros(len(right), dtype=np.float32)
    for _ in range(steps):
        left, row_weights = _step(left, bordered_product(matrix, right))
        right, column_weights = _step(right, bordered_product(transposed, left))
        # The certificate's slack follows the weights, which settle long after their sum does.
        if np.abs(column_weights - before).sum() <= TOLERANCE * before.sum():
            break
        before = column_weights
    return Relaxation(left, right, _positive(row_weights), _positive(column_weights))


def _step(vectors: Floats, field: Floats) -> tuple[Floats, Floats]:
    best, lengths = _unit_rows(field)
    best -= MOMENTUM / (1 + MOMENTUM) * vectors
    return _unit_rows(best)[0], lengths


def _unit_rows(vectors: Floats) -> tuple[Floats, Floats]:
    lengths = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
    vectors /= np.maximum(lengths, 1e-18)[:, None]
    return vectors, lengths


def _positive(weights: Floats) -> Floats:
    return weights + (LIGHTEST_SHARE * float(weights.mean()) or 1.0)


def round_columns(relaxation: Relaxation, rng: np.random.Generator, count: int) -> Bits:
    """`count` sets T: the columns that a random hyperplane parts from the border."""
    sides = relaxation.column_vectors @ rng.standard_normal((RANK, count), dtype=np.float32) > 0
    return sides[:-1] != sides[-1]
