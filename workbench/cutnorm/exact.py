"""The worst cut, by trying every subset of the smaller side."""

import numpy as np

from workbench.arrays import Bits, Floats
from workbench.cutnorm.witness import Witness, evaluate

ALWAYS_EXACT_SIDE = 8
LARGEST_EXACT_SIDE = 20
MOST_ADDITIONS = 2**26
TABLE_ENTRIES = 2**16  # Fits in a core's cache.


def is_enumerable(shape: tuple[int, ...]) -> bool:
    """Whether enumeration takes a fraction of a second, or no longer than the search would."""
    small, large = sorted(shape)
    return small <= ALWAYS_EXACT_SIDE or (
        small <= LARGEST_EXACT_SIDE and 2**small * large <= MOST_ADDITIONS
    )


def exact_witness(matrix: Floats) -> Witness:
    """Given S, the best T is the columns whose sums over S are positive, or else negative."""
    if matrix.shape[0] > matrix.shape[1]:
        flipped = exact_witness(matrix.T)
        return Witness(flipped.value, flipped.columns, flipped.rows)
    rows = _best_rows(matrix)
    sums = rows @ matrix
    return evaluate(matrix, rows, sums > 0 if sums.sum() >= 0 else sums < 0)


def _best_rows(matrix: Floats) -> Bits:
    # With the row sums as one more column, twice the value of S is the L1 norm of its sums.
    extended = np.column_stack([matrix, matrix.sum(axis=1)])
    tabled = min(len(matrix), max(TABLE_ENTRIES // extended.shape[1], 1).bit_length() - 1)
    heads, tails = subsets(tabled), subsets(len(matrix) - tabled)
    table = extended[:tabled].T @ heads.T
    sums = np.empty_like(table)
    best, best_rows = -1.0, np.zeros(len(matrix), dtype=bool)
    for tail in tails:
        np.add(table, (tail @ extended[tabled:])[:, None], out=sums)
        values = np.abs(sums, out=sums).sum(axis=0)
        head = values.argmax()
        if values[head] > best:
            best, best_rows = values[head], np.concatenate([heads[head], tail])
    return best_rows


def subsets(size: int) -> Bits:
    """Every subset of `size` items, a row each."""
    return (np.arange(2**size)[:, None] >> np.arange(size)) & 1 == 1
