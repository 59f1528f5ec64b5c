"""Rounding the relaxation slowly, which ends at better cuts than rounding it at once.

Each start is a random projection of the relaxation's vectors: a number in [-1, 1] in place of each
sign. The numbers follow the gradient with momentum, against a pull toward zero. At a pull of 1 the
relaxation's solution is at rest, and as the pull fades the numbers settle at -1 and 1.
"""

import numpy as np

from workbench.arrays import Bits, Floats
from workbench.cutnorm.operands import Operand
from workbench.cutnorm.relaxation import Relaxation, bordered_product

FEWEST_STARTS, MOST_STARTS = 16, 64
FREE_ENTRIES = 8192  # Until the starts hold this many numbers, more of them cost next to nothing.
STEPS = 16
FIRST_PULL, LAST_PULL = 0.65, 0.15
STEP_LENGTH = 3.0
MOMENTUM = 0.8


def start_count(matrix: Operand) -> int:
    """How many starts to anneal."""
    return min(max(FREE_ENTRIES // max(matrix.shape), FEWEST_STARTS), MOST_STARTS)


def anneal(matrix: Operand, relaxation: Relaxation, directions: Floats) -> tuple[Bits, Floats]:
    """A set T from each column of `directions`, and the sign of the sum that it promises."""
    transposed = matrix.T
    row_rates = STEP_LENGTH / relaxation.row_weights[:, None]
    column_rates = STEP_LENGTH / relaxation.column_weights[:, None]
    left = last_left = (relaxation.row_vectors @ directions).clip(-1, 1)
    right = last_right = (relaxation.column_vectors @ directions).clip(-1, 1)
    for pull in np.linspace(FIRST_PULL, LAST_PULL, STEPS).tolist():
        push = row_rates * bordered_product(matrix, right)
        left, last_left = _move(left, last_left, push, pull), left
        push = column_rates * bordered_product(transposed, left)
        right, last_right = _move(right, last_right, push, pull), right
    sides = right > 0
    signs = np.where((left[-1] > 0) == sides[-1], 1, -1).astype(np.float32)
    return sides[:-1] != sides[-1], signs


def _move(now: Floats, before: Floats, push: Floats, pull: float) -> Floats:
    push += (1 + MOMENTUM - STEP_LENGTH * pull) * now
    push -= MOMENTUM * before
    return push.clip(-1, 1, out=push)
