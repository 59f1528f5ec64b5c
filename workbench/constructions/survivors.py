"""The databases that the median construction has not ruled out: listed, or sampled.

Both classes hold one histogram a row in `counts`, with its share of the survivors in `weights`, and
`halvings`, the base-2 logarithm of how many times smaller the set has become. Where
an entry stands for a cell of many elements, `shares` is each cell's part of the universe.
"""

import itertools
import math

import numpy as np
from scipy.sparse import csr_array
from scipy.special import gammaln, xlogy

from workbench.arrays import Floats, Integers

_TIE = 1e-9
_LARGEST_BLOCK = 32


class Enumerated:
    """Every histogram, weighted by the number of record sequences that have it."""

    def __init__(self, universe: int, records: int, shares: Floats | None = None) -> None:
        slots = records + universe - 1
        dividers = np.array(list(itertools.combinations(range(slots), universe - 1)), dtype=float)
        self.counts = np.diff(dividers, prepend=-1, append=slots, axis=1) - 1
        self._log_weights = -gammaln(self.counts + 1).sum(axis=1)
        if shares is None:
            self._log_weights += gammaln(records + 1) - records * math.log(universe)
        else:
            self._log_weights += gammaln(records + 1) + xlogy(self.counts, shares).sum(axis=1)
            possible = np.isfinite(self._log_weights)
            self.counts, self._log_weights = self.counts[possible], self._log_weights[possible]
        self._reweigh()

    def keep_above(self, coefficients: Floats, level: float) -> None:
        """Keep the databases whose answer is above `level`, unless that leaves none."""
        keep = self.counts @ coefficients > level + _TIE
        if keep.any():
            self.counts, self._log_weights = self.counts[keep], self._log_weights[keep]
            self._reweigh()

    def _reweigh(self) -> None:
        largest = self._log_weights.max()
        self.weights = np.exp(self._log_weights - largest)
        self.halvings = -(largest + math.log(self.weights.sum())) / math.log(2)


class Sampled:
    """Markov chains that are uniform on the record sequences meeting every constraint so far.

    A new constraint replaces the chains that break it by copies of the others. Then each chain
    tries `moves` times to redraw a block of its records, and keeps the draws that break nothing.
    """

    def __init__(
        self,
        universe: int,
        records: int,
        rng: np.random.Generator,
        *,
        chains: int,
        moves: int,
        shares: Floats | None = None,
    ) -> None:
        self._rng = rng
        self._moves = moves
        self._universe, self._shares = universe, shares
        self._records = self._draw((chains, records))
        self.counts = np.array([np.bincount(r, minlength=universe) for r in self._records], float)
        self.weights = np.ones(chains)
        self.halvings = 0.0
        self._constraints = np.zeros((universe, 0))
        self._slack = np.zeros((chains, 0))
        self._block = 1

    def keep_above(self, coefficients: Floats, level: float) -> None:
        """Keep the databases whose answer is above `level`, unless no chain is among them."""
        slack = self.counts @ coefficients - level
        keep = slack > _TIE
        if keep.any():
            self.halvings -= math.log2(keep.mean())
            self._constraints = np.column_stack([self._constraints, coefficients])
            self._slack = np.column_stack([self._slack, slack])
            parents = np.resize(self._rng.permutation(np.flatnonzero(keep)), (~keep).sum())
            for state in (self._records, self.counts, self._slack):
                state[~keep] = state[parents]
        self._mix()

    def _draw(self, shape: tuple[int, ...]) -> Integers:
        if self._shares is None:
            return self._rng.integers(self._universe, size=shape, dtype=np.int16)
        return self._rng.choice(self._universe, shape, p=self._shares).astype(np.int16)

    def _mix(self) -> None:
        records = self._records.shape[1]
        at_once = min(self._moves, records // self._block)
        rate = np.mean([self._advance(at_once) for _ in range(self._moves // at_once)])
        if rate > 0.6:
            self._block = min(2 * self._block, _LARGEST_BLOCK, (records + 1) // 2)
        elif rate < 0.4:
            self._block = max(self._block // 2, 1)

    def _advance(self, moves: int) -> float:
        """Try moves on disjoint blocks, and return the share that was kept.

        Each move is checked against the constraints within reach. The others are checked once at
        the end, and a chain that breaks one of them goes back to where it was.
        """
        (chains, records), universe = self._records.shape, len(self._constraints)
        places = self._rng.choice(records, (moves, self._block), replace=False)
        old = self._records[:, places]
        new = self._draw(old.shape)
        elements = np.concatenate([new, old], axis=2)
        signs = np.broadcast_to(np.repeat([1.0, -1.0], self._block), elements.shape)
        starts = np.arange(0, elements.size + 1, 2 * self._block)
        swaps = csr_array((signs.ravel(), elements.ravel(), starts), (chains * moves, universe))

        near = self._slack.min(axis=0) < 1 + math.sqrt(moves * self._block)
        changes = (swaps @ self._constraints[:, near]).reshape(chains, moves, near.sum())
        slack, kept = self._slack[:, near], np.zeros((chains, moves, 1), bool)
        for move in range(moves):
            moved = slack + changes[:, move]
            kept[:, move, 0] = moved.min(axis=1, initial=np.inf) > _TIE
            np.copyto(slack, moved, where=kept[:, move])

        cells = elements + universe * np.arange(chains)[:, None, None]
        shift = np.bincount(cells.ravel(), (signs * kept).ravel(), chains * universe)
        shift = shift.reshape(chains, universe)
        slack = self._slack + shift @ self._constraints
        valid = slack.min(axis=1, initial=np.inf) > _TIE
        kept[~valid] = False
        self._records[:, places] = np.where(kept, new, old)
        self.counts[valid] += shift[valid]
        self._slack[valid] = slack[valid]
        return float(kept.mean())
