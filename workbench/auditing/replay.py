"""Checking a registered mechanism's bookkeeping without statistics, by replaying its noise.

Run it on one graph and record what each noisy read returned. Run it on the neighbour and hand back
the same values. A mechanism that sees the graph only through those reads must now do exactly the
same, and what the two sets of inputs cost must add up to no more than the epsilon it charged.
"""

import contextlib
import copy
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_softmax

from workbench import seeds
from workbench.arrays import Bits, Floats, Integers
from workbench.auditing.neighbours import Neighbours
from workbench.errors import Declined
from workbench.graphs.adjacency import Adjacency
from workbench.graphs.convert import as_adjacency
from workbench.mechanisms.interface import Estimate, Mechanism
from workbench.privacy.budget import Budget
from workbench.privacy.noise import NumPyNoise

_Read = tuple[str, float, np.ndarray, Any]


class _Diverged(Exception):
    """The second run asked for other noise than the first."""


class _Tape:
    """A noise source that records its reads, or plays `reads` back and adds up their `cost`."""

    def __init__(self, seed: int, reads: Iterable[_Read] | None = None) -> None:
        self.rng = seeds.stream(seed, "public")
        self.reads: list[_Read] = []
        self.cost = 0.0
        self._source = NumPyNoise(seeds.stream(seed, "noise"))
        self._playing = None if reads is None else iter(reads)

    def laplace(self, values: ArrayLike, scale: float) -> Floats:
        before, noisy = self._read("laplace", values, scale)
        self.cost += float(np.abs(before - values).sum()) / scale
        return noisy.copy()

    def flip(self, bits: Bits, epsilon: float) -> Bits:
        before, flipped = self._read("flip", bits, epsilon)
        self.cost += epsilon * np.count_nonzero(before != bits)
        return flipped.copy()

    def choose(self, scores: ArrayLike, scale: float) -> int:
        # A choice may be made in stages, whose worst cases exclude one another. So take the loss
        # of the index that was drawn.
        before, index = self._read("choose", scores, scale)
        self.cost += (log_softmax(before / scale) - log_softmax(np.divide(scores, scale)))[index]
        return index

    def laplace_above(
        self, indices: Integers, values: Floats, count: int, scale: float, threshold: float
    ) -> tuple[Integers, Floats]:
        return self._read_sparse("laplace_above", indices, values, count, scale, threshold)

    def choose_set(
        self, indices: Integers, values: Floats, count: int, scale: float, size: int
    ) -> Integers:
        return self._read_sparse("choose_set", indices, values, count, scale, size)

    def _read_sparse(
        self, kind: str, indices: Integers, values: Floats, count: int, scale: float, option: float
    ) -> Any:
        """A read of a sparse vector that costs at most its L1 change over `scale`."""
        vector = np.bincount(indices, values, count)
        label = f"{kind} {option!r}"
        if self._playing is None:
            drawn = getattr(self._source, kind)(indices, values, count, scale, option)
            self.reads.append((label, scale, vector, drawn))
        else:
            before, drawn = self._read(label, vector, scale)
            self.cost += float(np.abs(before - vector).sum()) / scale
        return copy.deepcopy(drawn)

    def _read(self, kind: str, values: Any, strength: float) -> tuple[np.ndarray, Any]:
        values = np.array(values)
        if self._playing is None:
            read = (kind, strength, values, getattr(self._source, kind)(values, strength))
        else:
            read = next(self._playing, ("", 0, values, None))
            if read[:2] != (kind, strength) or read[2].shape != values.shape:
                raise _Diverged
        self.reads.append(read)
        return read[2:]


def replayed_share(
    mechanism: Mechanism,
    pairs: Iterable[Neighbours],
    epsilon: float,
    rng: np.random.Generator,
    options: Mapping[str, Any],
) -> float:
    """The most that a run's reads cost, over what it charged, at delta = 0.

    Above 1 it underpaid. Infinity means that the graph reached the output without noise, and NaN
    that the mechanism declined every pair.
    """
    shares = []
    for pair in pairs:
        first, second = (as_adjacency(pair.graphs[side]) for side in rng.permutation(2))
        with contextlib.suppress(Declined):
            seed = int(rng.integers(2**63))
            shares.append(_share(mechanism, (first, second), epsilon, seed, options))
    return max(shares, default=math.nan)


def _share(
    mechanism: Mechanism,
    graphs: tuple[Adjacency, Adjacency],
    epsilon: float,
    seed: int,
    options: Mapping[str, Any],
) -> float:
    budgets, record = (Budget(epsilon), Budget(epsilon)), _Tape(seed)
    original = mechanism(graphs[0], budgets[0], record, **options)
    replay = _Tape(seed, record.reads)
    try:
        repeated = mechanism(graphs[1], budgets[1], replay, **options)
    except (_Diverged, Declined):
        return math.inf
    if budgets[0].charges != budgets[1].charges or not _same(original, repeated):
        return math.inf
    spent = budgets[0].spent[0]
    return replay.cost / spent if spent else math.inf if replay.cost else 0.0


def _same(first: Estimate, second: Estimate) -> bool:
    identity = np.eye(first.matrix.shape[0])
    matrices = first.matrix @ identity, second.matrix @ identity
    return np.allclose(*matrices, rtol=1e-9, atol=1e-9) and first.details == second.details
