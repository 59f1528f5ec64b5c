"""Randomized rounding of a release to whole weights. All of it is post-processing."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from workbench import limits
from workbench.arrays import Floats, Integers, pair_count, to_matrix, to_pairs
from workbench.blocks import BlockMatrix

HALVINGS = 3
SCALING_ROUNDS = 10
MOST_FRACTIONS = 2_000_000


def round_matrix(
    matrix: Floats | BlockMatrix, rng: np.random.Generator, *, ceiling: float = 1.0
) -> sparse.csr_array:
    """Round each pair up or down, independently and without bias, within [0, ceiling]."""
    if isinstance(matrix, BlockMatrix):
        return _round_extra(matrix, _round_blocks(matrix, rng, ceiling), rng, ceiling)
    pairs = to_pairs(into_box(matrix, ceiling))
    _require_edges(np.minimum(pairs, 1).sum())
    return sparse.csr_array(to_matrix(np.floor(pairs + rng.random(len(pairs)))))


def round_balanced(
    matrix: Floats | BlockMatrix, rng: np.random.Generator, *, ceiling: float = 1.0
) -> sparse.csr_array:
    """As `round_matrix`, but a vertex's roundings offset each other, which keeps its degree.

    Each pair is still unbiased. Independent rounding would add about sqrt(degree) to every degree,
    often more than the release's own error. So round to eighths, and then halve three times.
    """
    if isinstance(matrix, BlockMatrix):
        matrix = _blocks_into_box(matrix, ceiling)
    else:
        matrix = into_box(matrix, ceiling)
    size = matrix.shape[0]
    edges = min((matrix @ np.ones(size)).sum() / 2, pair_count(size))
    room = min(MOST_FRACTIONS, limits.limit("WORKBENCH_MAX_EDGES"))
    halvings = sum(edges * 2**count <= room for count in range(1, HALVINGS + 1))
    parts = 2**halvings
    matrix = matrix.scaled(parts) if isinstance(matrix, BlockMatrix) else np.multiply(matrix, parts)
    half = sparse.triu(round_matrix(matrix, rng, ceiling=ceiling * parts), format="coo")
    for _ in range(halvings):
        odd = np.flatnonzero(half.data % 2)
        half.data[odd] += _alternating_signs(half.row[odd], half.col[odd], rng)
        half.data /= 2
    half.eliminate_zeros()
    return sparse.csr_array(half + half.T)


def _alternating_signs(rows: Integers, columns: Integers, rng: np.random.Generator) -> Integers:
    """A fair sign for each edge, such that those at a vertex nearly cancel.

    Pairing the edges at each vertex chains them into trails, along which the sign alternates. A few
    links are dropped, so that closed trails of odd length, which cannot alternate, are rare.
    """
    count = len(rows)
    ends = np.concatenate([rows, columns])
    order = np.argsort(ends + rng.random(2 * count) / 2)
    left, right = order[::2], order[1::2]
    linked = (ends[left] == ends[right]) & (rng.random(count) > 1 / 64)
    left, right = left[linked] % count, right[linked] % count
    # Node e says "edge e goes up", and node e + count says that it goes down.
    links = np.concatenate([left, left + count]), np.concatenate([right + count, right])
    implications = sparse.csr_array((np.ones(2 * len(left)), links), shape=(2 * count, 2 * count))
    components, labels = connected_components(implications, directed=False)
    up, down = rng.random(components)[labels].reshape(2, count)
    return np.where(np.where(up == down, rng.random(count) < 0.5, up > down), 1, -1)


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


def _blocks_into_box(matrix: BlockMatrix, ceiling: float) -> BlockMatrix:
    """As `into_box`, where negative blocks offset a sparse part, as they do in sparse flips.

    The negative blocks are dropped, and the sparse part is scaled to the degrees in their place.
    """
    if matrix.values.min() >= 0 or not matrix.extra.nnz:
        return matrix
    ones = np.ones(matrix.shape[0])
    blocks = BlockMatrix(matrix.labels, np.clip(matrix.values, 0, ceiling))
    signed = matrix @ ones - blocks @ ones
    degrees = np.maximum(signed, 0)
    if degrees.any():
        degrees *= max(signed.sum(), 0) / degrees.sum()
    extra = matrix.extra.tocoo(copy=True)
    room = ceiling - blocks.block_weights(extra.row, extra.col)
    extra.data = np.clip(extra.data, 0, room)
    for _ in range(SCALING_ROUNDS):
        factors = np.sqrt(degrees / np.maximum(extra @ ones, 1e-12))
        extra.data = np.minimum(extra.data * (factors[extra.row] * factors[extra.col]), room)
    return BlockMatrix(blocks.labels, blocks.values, extra)


def _round_extra(
    matrix: BlockMatrix, rounded: sparse.csr_array, rng: np.random.Generator, ceiling: float
) -> sparse.csr_array:
    """`rounded`, with the pairs that have a sparse part drawn again from their whole weights."""
    if not matrix.extra.nnz:
        return rounded
    half = sparse.triu(matrix.extra, format="coo")
    weights = np.clip(half.data + matrix.block_weights(half.row, half.col), 0, ceiling)
    _require_edges(rounded.nnz / 2 + np.minimum(weights, 1).sum())
    half.data = np.floor(weights + rng.random(len(weights))) - rounded[half.row, half.col]
    return rounded + sparse.csr_array(half + half.T)


def _round_blocks(
    matrix: BlockMatrix, rng: np.random.Generator, ceiling: float
) -> sparse.csr_array:
    """Round in time proportional to the edges drawn and the pairs of blocks."""
    size = len(matrix.labels)
    sizes = np.bincount(matrix.labels, minlength=len(matrix.values))
    first, second = np.triu_indices(len(sizes))
    values = np.clip(matrix.values[first, second], 0, ceiling)
    cells = sizes[first] * sizes[second]
    pairs = np.where(first == second, (cells - sizes[first]) / 2, cells)
    _require_edges(float(pairs @ np.minimum(values, 1)))

    # Heavy pairs of blocks are rounded cell by cell. In the others, Poisson(-log(1 - p)) darts
    # land on each cell, so it is hit with chance p, independently of the rest.
    heavy = values > 0.5
    draws = np.where(heavy, cells, rng.poisson(-np.log1p(-np.where(heavy, 0, values)) * cells))
    pair = np.repeat(np.arange(len(cells)), draws)
    in_turn = np.arange(len(pair)) - (np.cumsum(draws) - draws)[pair]
    cell = np.where(heavy[pair], in_turn, rng.integers(cells[pair]))
    weights = np.where(heavy[pair], np.floor(values[pair] + rng.random(len(pair))), 1)

    members, starts = np.argsort(matrix.labels, kind="stable"), np.cumsum(sizes) - sizes
    rows, columns = np.divmod(cell, sizes[second[pair]])
    rows, columns = rows + starts[first[pair]], columns + starts[second[pair]]
    kept = np.flatnonzero((rows < columns) & (weights > 0))  # A block has each pair in two cells.
    kept = kept[np.unique(rows[kept] * size + columns[kept], return_index=True)[1]]
    ends = members[rows[kept]], members[columns[kept]]
    half = sparse.csr_array((weights[kept], ends), shape=(size, size))
    return half + half.T


def _require_edges(expected: float) -> None:
    what = f"a sample of this release would have about {expected:,.0f} edges"
    limits.require("EDGES", expected, what, "use cut()")
