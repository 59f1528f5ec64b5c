"""An upper bound on the cut norm from the relaxation's weights.

With B the bordered matrix and any positive weights u and v, the cut norm is at most
sqrt(sum(u) sum(v)) / 4 times the spectral norm of A = diag(u)^-1/2 B diag(v)^-1/2. Iteration only
estimates that norm from below. A slightly larger value c is proved by a Cholesky factorisation of
c^2 I - A'A, or for a symmetric A by the cheaper two of c I - A and c I + A.
"""

import math

import numpy as np
from scipy.linalg import blas, lapack
from scipy.sparse.linalg import LinearOperator, eigsh

from workbench.arrays import Floats
from workbench.cutnorm.operands import Operand, is_symmetric, to_dense
from workbench.cutnorm.relaxation import Relaxation, bordered_product

LANCZOS_VECTORS = 40  # With fewer it can stop short of the top, and a failed proof costs more.
LANCZOS_TOLERANCE = 4e-3
LANCZOS_MARGIN = 1.5e-3
DIRECT_SIDE = 150  # Up to here LAPACK finds the norm sooner than Lanczos iteration does.


def spectral_bound(
    matrix: Operand, fast: Operand, relaxation: Relaxation, rng: np.random.Generator, *, prove: bool
) -> float:
    """The bound for a matrix, of which `fast` is a copy that may be in low precision."""
    weights = relaxation.row_weights, relaxation.column_weights
    symmetric = is_symmetric(matrix)
    if symmetric:  # The bound is convex in the weights, so their mean is at least as good.
        weights = ((weights[0] + weights[1]) / 2,) * 2
    left, right = (side.astype(np.float64) ** -0.5 for side in weights)
    if prove and min(matrix.shape) <= DIRECT_SIDE:
        scaled = _scaled(matrix, left, right)
        norm = math.sqrt(-np.linalg.eigvalsh(_negated_gram(scaled))[0]) * (1 + 1e-9)
        norm = _above_norm(scaled, norm, symmetric)
    else:
        norm = _estimate(fast, left, right, rng) * (1 + LANCZOS_MARGIN)
        if prove:
            norm = _above_norm(_scaled(matrix, left, right), norm, symmetric)
    rounding = _rounding_factor(len(left), len(right)) if prove else 1
    return rounding * norm * math.sqrt((left**-2).sum() * (right**-2).sum()) / 4


def _rounding_factor(height: int, width: int) -> float:
    """Covers float64 rounding, with sides s <= l and unit roundoff e.

    Each of these is relatively below a small multiple of s l e: the error of A'A (l e |A|_F^2, and
    |A|_F^2 <= s |A|^2), the backward error of a factorisation that completes (s e times the trace),
    and the errors in A's entries (l e sum|M|, and sum|M| <= 4 sqrt(2 s) times the cut norm).
    """
    return 1 + 64 * height * width * math.ulp(1.0)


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
    scaled = np.zeros((len(left), len(right)))
    scaled[:-1, :-1] = to_dense(matrix)
    scaled[:, -1] = -scaled.sum(axis=1)
    scaled[-1] = -scaled.sum(axis=0)
    scaled *= left[:, None]
    scaled *= right
    return scaled


def _negated_gram(matrix: Floats) -> Floats:
    """The lower triangle of the smaller of -A'A and -AA'."""
    return blas.dsyrk(-1.0, matrix.T, trans=matrix.shape[0] < matrix.shape[1], lower=True)


def _above_norm(matrix: Floats, guess: float, symmetric: bool) -> float:
    """`guess`, raised until factorisation shows that the spectral norm is no larger."""
    guess = max(guess, 1e-30)
    increase = LANCZOS_MARGIN
    while math.isfinite(guess):
        if symmetric:
            if all(_factorises(sign * matrix.T, guess) for sign in (1, -1)):
                return guess
        elif _factorises(_negated_gram(matrix), guess**2):
            return guess
        increase *= 3
        guess *= 1 + increase
    return math.inf


def _factorises(lower_triangle: Floats, shift: float) -> bool:
    """Whether the matrix plus `shift` times I has a Cholesky factor. Overwrites the matrix."""
    lower_triangle[np.diag_indices(len(lower_triangle))] += shift
    return lapack.dpotrf(lower_triangle, lower=True, overwrite_a=True, clean=False)[1] == 0
