"""Matrices so large that a product takes a good part of a second, and each one counts.

They get a relaxation of lower rank, fewer steps and fewer starts. That costs little: at this size
the sums average over so many vertices that one start ends much like another.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import LinearOperator

from workbench.arrays import Floats
from workbench.cutnorm.operands import Operand, fits_dense

LARGE_SIDE = 50_000
RANK, MOST_STEPS, STARTS = 8, 12, 2
USUAL_PRODUCTS = 400  # With one vector each, in a whole bracket. It sizes the progress bar.


def is_large(matrix: Operand) -> bool:
    """Whether both sides are past `LARGE_SIDE`, and the matrix past the dense limit."""
    return min(matrix.shape) > LARGE_SIDE and not fits_dense(matrix)


class ByColumn(LinearOperator):
    """Multiplies one vector at a time, which stays in the cache, and calls `tick` after each."""

    def __init__(self, matrix: Operand, tick: Callable[[], object]) -> None:
        super().__init__(matrix.dtype, matrix.shape)
        self.matrix, self.tick = matrix, tick

    def _matmat(self, vectors: Floats) -> Floats:
        product = np.empty((self.shape[0], vectors.shape[1]), vectors.dtype, order="F")
        for index, vector in enumerate(vectors.T):
            product[:, index] = self.matrix @ np.ascontiguousarray(vector)
            self.tick()
        return product

    def _adjoint(self) -> "ByColumn":
        return ByColumn(self.matrix.T, self.tick)

    _transpose = _adjoint
