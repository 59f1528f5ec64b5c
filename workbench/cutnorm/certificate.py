"""An upper bound on the cut norm from the relaxation's weights.

With B the bordered matrix and any positive weights u and v, the cut norm is at most
sqrt(sum(u) sum(v)) / 4 times the spectral norm of diag(u)^-1/2 B diag(v)^-1/2. Lanczos iteration
estimates that norm from below, and a Cholesky factorisation proves a slightly larger value.
"""

import math

import numpy as np
from scipy.linalg import lapack
from scipy.sparse.linalg import LinearOperator, eigsh

from workbench.arrays import Floats
from workbench.cutnorm.operands import Operand, to_dense
from workbench.cutnorm.relaxation import Relaxation, bordered_product

MARGIN = 0.004


def spectral_bound(
    matrix: Operand, fast: Operand, relaxation: Relaxation, rng: np.random.Generator, *, prove: bool
) -> float:
    """The bound for a nonzero matrix, of which `fast` is a copy that may be in low precision."""
    left, right = _scales(relaxation.row_weights), _scales(relaxation.column_weights)
    squared_norm = _estimate(fast, left, right, rng) * (1 + MARGIN)
    if prove:
        squared_norm = _prove(matrix, left, right, squared_norm)
    return math.sqrt(squared_norm * (left**-2).sum() * (right**-2).sum()) / 4


def _scales(weights: Floats) -> Floats:
    weights = weights.astype(np.float64)
    return (weights + 1e-4 * weights.mean() + 1e-30) ** -0.5


def _estimate(matrix: Operand, left: Floats, right: Floats, rng: np.random.Generator) -> float:
    transposed = matrix.T

    def gram(vector: Floats) -> Floats:
        inner = left**2 * bordered_product(matrix, (right * vector).astype(np.float32))
        return right * bordered_product(transposed, inner.astype(np.float32))

    operator = LinearOperator((len(right), len(right)), gram, dtype=np.float64)
    return float(eigsh(operator, 1, v0=rng.standard_normal(len(right)), tol=1e-2)[0][0])


def _prove(matrix: Operand, left: Floats, right: Floats, guess: float) -> float:
    scaled = np.zeros((len(left), len(right)))
    scaled[:-1, :-1] = to_dense(matrix)
    scaled[:, -1] = -scaled.sum(axis=1)
    scaled[-1] = -scaled.sum(axis=0)
    scaled *= left[:, None]
    scaled *= right
    gram = scaled.T @ scaled if len(right) <= len(left) else scaled @ scaled.T
    margin = MARGIN
    while True:
        shifted = -gram
        shifted[np.diag_indices_from(shifted)] += guess
        if lapack.dpotrf(shifted.T, lower=True, overwrite_a=True, clean=False)[1] == 0:
            return guess * (1 + 64 * (len(left) + len(right)) ** 2 * math.ulp(1.0))
        margin *= 3
        guess *= 1 + margin
