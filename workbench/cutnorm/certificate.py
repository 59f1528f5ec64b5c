"""An upper bound on the cut norm from the relaxation's weights.

With B the bordered matrix and any positive weights u and v, the cut norm is at most
sqrt(sum(u) sum(v)) / 4 times the spectral norm of A = diag(u)^-1/2 B diag(v)^-1/2. Iteration only
estimates that norm from below. A slightly larger value c is proved by a Cholesky factorisation of
c^2 I - A'A, or for a symmetric A by the cheaper two of c I - A and c I + A.
"""

import math
from collections.abc import Callable
from concurrent.futures import Executor, Future

import numpy as np
from scipy.linalg import lapack
from scipy.sparse.linalg import LinearOperator, eigsh

from workbench.arrays import Floats
from workbench.cutnorm.operands import Operand, is_symmetric, to_dense
from workbench.cutnorm.relaxation import Relaxation, bordered_product

LANCZOS_VECTORS = 40  # With fewer it can stop short of the top, and a failed proof costs more.
LANCZOS_TOLERANCE = 4e-3
LANCZOS_MARGIN = 1.5e-3
DIRECT_SIDE = 150  # Up to here LAPACK finds the norm sooner than Lanczos iteration does.


def start_bound(
    matrix: Operand,
    fast: Operand,
    relaxation: Relaxation,
    rng: np.random.Generator,
    executor: Executor,
    *,
    prove: bool,
) -> Callable[[], float]:
    """Give `executor` the estimate to make, and return the call that finishes the bound.

    `fast` is a copy of the matrix that may be in low precision.
    """
    weights = relaxation.row_weights, relaxation.column_weights
    symmetric = is_symmetric(matrix)
    if symmetric:  # The bound is convex in the weights, so their mean is at least as good.
        weights = ((weights[0] + weights[1]) / 2,) * 2
    left, right = (side.astype(np.float64) ** -0.5 for side in weights)
    if prove and min(matrix.shape) <= DIRECT_SIDE:
        guess = executor.submit(_direct_norm, matrix, left, right)
    else:
        guess = executor.submit(lambda: _estimate(fast, left, right, rng) * (1 + LANCZOS_MARGIN))

    def finish() -> float:
        scale = math.sqrt((left**-2).sum() * (right**-2).sum()) / 4
        if not prove:
            return guess.result() * scale
        norm = _above_norm(lambda: _scaled(matrix, left, right), guess, symmetric)
        return _rounding_factor(len(left), len(right)) * norm * scale

    return finish


def _rounding_factor(height: int, width: int) -> float:
    """Covers float64 rounding, with sides s <= l and unit roundoff e.

    Each of these is relatively below a small multiple of s l e: the error of A'A (l e |A|_F^2, and
    |A|_F^2 <= s |A|^2), the backward error of a factorisation that completes (s e times the trace),
    and the errors in A's entries (l e sum|M|, and sum|M| <= 4 sqrt(2 s) times the cut norm).
    """
    return 1 + 64 * height * width * math.ulp(1.0)


def _direct_norm(matrix: Operand, left: Floats, right: Floats) -> float:
    return math.sqrt(np.linalg.eigvalsh(_gram(_scaled(matrix, left, right)))[-1]) * (1 + 1e-9)


def _estimate(matrix: Operand, left: Floats, right: Floats, rng: np.random.Generator) -> float:
    transposed = matrix.T

    def gram(vector: Floats) -> Floats:
        inner = left**2 * bordered_product(matrix, (right * vector).astype(np.float32))
        return right * bordered_product(transposed, inner.astype(np.float32))

    start = rng.standard_normal(len(right))
    if not gram(start).any():
        return 0.0
    operator = LinearOperator((len(right), len(right)), gram, dtype=np.float64)
    vectors = min(LANCZOS_VECTORS, len(right))
    values, _ = eigsh(operator, 1, v0=start, ncv=vectors, tol=LANCZOS_TOLERANCE)
    return math.sqrt(abs(values[0]))


def _scaled(matrix: Operand, left: Floats, right: Floats) -> Floats:
    dense = to_dense(matrix)
    scaled = np.empty((len(left), len(right)))
    row_sums = dense.sum(axis=1)
    np.multiply(dense, left[:-1, None], out=scaled[:-1, :-1])
    scaled[:-1, -1] = -row_sums * left[:-1]
    scaled[-1] = np.append(-dense.sum(axis=0), row_sums.sum()) * left[-1]
    scaled *= right
    return scaled


def _gram(matrix: Floats) -> Floats:
    """The smaller of A'A and AA'."""
    return matrix @ matrix.T if matrix.shape[0] < matrix.shape[1] else matrix.T @ matrix


def _above_norm(build: Callable[[], Floats], guess: Future[float], symmetric: bool) -> float:
    """`guess`, raised until factorisation shows that the built matrix's norm is no larger."""
    norm, increase = 1e-30, LANCZOS_MARGIN
    while math.isfinite(norm):
        square = build() if symmetric else _gram(build())
        norm = max(norm, guess.result())
        if _eigenvalues_within(square, norm if symmetric else norm**2, both_signs=symmetric):
            return norm
        increase *= 3
        norm *= 1 + increase
    return math.inf


def _eigenvalues_within(square: Floats, limit: float, *, both_signs: bool) -> bool:
    """Whether limit I - square has a Cholesky factor, and limit I + square too if `both_signs`.

    Each factorisation overwrites one triangle of `square`, so no copy is needed.
    """
    diagonal = square.diagonal().copy()
    if both_signs and not _factorises(square, limit + diagonal, lower=True):
        return False
    return _factorises(np.negative(square, out=square), limit - diagonal, lower=False)


def _factorises(square: Floats, diagonal: Floats, *, lower: bool) -> bool:
    np.fill_diagonal(square, diagonal)
    return lapack.dpotrf(square.T, lower=lower, overwrite_a=True, clean=False)[1] == 0
