"""The cut-norm relaxation with a log-determinant barrier, which `mirror_descent` solves.

For a symmetric M, minimise 2 sum(y) - ln det(diag y - M) - ln det(diag y + M) over y. At the
minimum the inverses U and V of those two matrices have U_ii + V_ii = 2.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from workbench.arrays import Floats
from workbench.errors import Declined

# Each stage of the path multiplies M by this, and is solved to this Newton decrement.
_GROWTH, _ROUGHLY = 2.0, 1.0
# Newton's full step is feasible, and converges quadratically, below this decrement.
_QUADRATIC = 0.25


class Point(NamedTuple):
    """A feasible y, the objective there, and the lower Cholesky factors of diag y -/+ M."""

    diagonal: Floats
    value: float
    factors: tuple[Floats, Floats]


def solve(matrix: Floats, tolerance: float) -> Point:
    """A point whose Newton decrement is at most `tolerance`.

    There is no cap on the steps, since giving up would depend on the data. Over the real numbers
    each step lowers the objective by a fixed amount, so they end. This raises `Declined` only when
    rounding has broken that.
    """
    # No eigenvalue of share * M is past 1, so y = 2 is feasible. Scaling y with M keeps it so.
    share = 1 / max(float(np.abs(matrix).sum(axis=1).max()), 1.0)
    diagonal = np.full(len(matrix), 2.0)
    while share < 1:
        point = _newton(share * matrix, _point(share * matrix, diagonal), _ROUGHLY)
        larger = min(share * _GROWTH, 1.0)
        share, diagonal = larger, point.diagonal * larger / share
    return _newton(matrix, _point(matrix, diagonal), tolerance)


def _newton(matrix: Floats, point: Point | None, tolerance: float) -> Point:
    previous = math.inf
    while point is not None:
        first, second = map(_inverse, point.factors)
        gradient = 2 - first.diagonal() - second.diagonal()
        _, step, failed = lapack.dposv(first**2 + second**2, -gradient, lower=True)
        decrement = math.sqrt(max(-gradient @ step, 0))
        if failed or (previous < _QUADRATIC and not decrement < previous):
            break
        if decrement <= tolerance:
            return point
        point, previous = _advance(matrix, point, step, decrement), decrement
    raise Declined(
        "these weights are too large for mirror_descent in double precision: use 'high_pass'"
    )


def _advance(matrix: Floats, point: Point, step: Floats, decrement: float) -> Point | None:
    """The longest of the step's halvings that lowers the objective enough."""
    if decrement < _QUADRATIC:
        return _point(matrix, point.diagonal + step)
    length = 1.0
    # Any length up to 1 / (1 + decrement) is enough, because the objective is self-concordant.
    while length > 0.25 / (1 + decrement):
        moved = _point(matrix, point.diagonal + length * step)
        if moved and moved.value < point.value - length * decrement**2 / 4:
            return moved
        length /= 2
    return None


def _point(matrix: Floats, diagonal: Floats) -> Point | None:
    """None where `diagonal` is not feasible."""
    factors = []
    for sign in (-1, 1):
        factor, failed = lapack.dpotrf((np.diag(diagonal) + sign * matrix).T, lower=True)
        if failed:
            return None
        factors.append(factor)
    value = 2 * (diagonal.sum() - sum(np.log(factor.diagonal()).sum() for factor in factors))
    return Point(diagonal, float(value), (factors[0], factors[1]))


def _inverse(factor: Floats) -> Floats:
    """The lower triangle of the inverse."""
    return lapack.dpotri(factor, lower=True)[0]
