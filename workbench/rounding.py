"""Randomized rounding of a release to whole weights. All of it is post-processing."""

import numpy as np
from scipy import sparse

from workbench.arrays import Floats, to_matrix, to_pairs
from workbench.blocks import BlockMatrix


def round_matrix(
    matrix: Floats | BlockMatrix, rng: np.random.Generator, *, ceiling: float = 1.0
) -> sparse.csr_array:
    """Round each pair up or down, independently and without bias, within [0, ceiling]."""
    if isinstance(matrix, BlockMatrix):
        return _round_blocks(matrix, rng, ceiling)
    pairs = to_pairs(into_box(matrix, ceiling))
    return sparse.csr_array(to_matrix(np.floor(pairs + rng.random(len(pairs)))))


def into_box(matrix: Floats, ceiling: float = 1.0, *, rounds: int = 40) -> Floats:
    """Move weights into [0, ceiling], keeping the degrees as far as possible.

    Clipping alone would add a bias to every pair of a noisy sparse graph, and cuts sum that bias
    over |V|^2 pairs. So subtract shift[i] + shift[j] first, with the shifts found by damped
    Newton steps on the degrees.
    """
    if matrix.min() >= 0 and matrix.max() <= ceiling:
        return matrix
    size = len(matrix)
    degrees = np.clip(matrix.sum(axis=1), 0, ceiling * (size - 1))
    if degrees.any():  # Raising negative degrees to zero must not add edges in total.
        degrees *= np.clip(matrix.sum() / degrees.sum(), 0, 1)
    shift = np.zeros(size)
    largest_step = matrix.std() / 2
    for _ in range(rounds):
        boxed = matrix - shift
        boxed -= shift[:, None]
        np.clip(boxed, 0, ceiling, out=boxed)
        np.fill_diagonal(boxed, 0)
        excess = boxed.sum(axis=1) - degrees
        if np.abs(excess).mean() < 0.02:
            break
        free = ((boxed > 0) & (boxed < ceiling)).sum(axis=1)
        shift += np.clip(excess / (2 * free + 2), -largest_step, largest_step)
    return np.triu(boxed) + np.triu(boxed).T


def _round_blocks(
    matrix: BlockMatrix, rng: np.random.Generator, ceiling: float
) -> sparse.csr_array:
    """Round in time proportional to the edges drawn and the pairs of blocks."""
    values = np.clip(matrix.values, 0, ceiling)
    size = len(matrix.labels)
    members = np.argsort(matrix.labels, kind="stable")
    sizes = np.bincount(matrix.labels, minlength=len(values))
    starts = np.cumsum(sizes) - sizes
    whole, fraction = np.divmod(values, 1)
    rows, columns, weights = [np.zeros(0, int)], [np.zeros(0, int)], [np.zeros(0)]
    cells = np.triu(np.outer(sizes, sizes))
    counts = rng.binomial(cells, fraction)
    for a, b in zip(*np.nonzero((counts > 0) | (cells * whole > 0)), strict=True):
        drawn = rng.choice(cells[a, b], counts[a, b], replace=False)
        weight = np.ones(len(drawn))
        if whole[a, b]:
            weight = whole[a, b] + np.bincount(drawn, minlength=cells[a, b])
            drawn = np.arange(cells[a, b])
        i, j = np.divmod(drawn, sizes[b])
        keep = (a != b) | (i < j)  # Within a block, each pair stands in two cells.
        rows.append(members[starts[a] + i[keep]])
        columns.append(members[starts[b] + j[keep]])
        weights.append(weight[keep])
    half = sparse.csr_array(
        (np.concatenate(weights), (np.concatenate(rows), np.concatenate(columns))),
        shape=(size, size),
    )
    return half + half.T
