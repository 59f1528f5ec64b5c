"""Checking a registered mechanism's bookkeeping without statistics, by replaying its noise.

Run it on one graph and record what each noisy read returned. Run it on the neighbour and hand back
the same values. A mechanism that sees the graph only through those reads must now do exactly the
same, and what the two sets of inputs cost must add up to no more than the epsilon it charged.
"""

import contextlib
import inspect
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from types import CodeType
from typing import Any

import numpy as np
from scipy.special import log_softmax

from workbench import seeds
from workbench.auditing.neighbours import Neighbours
from workbench.errors import Declined
from workbench.graphs.adjacency import Adjacency
from workbench.graphs.convert import as_adjacency
from workbench.mechanisms.interface import Estimate, Mechanism
from workbench.privacy.budget import Budget, Charge
from workbench.privacy.noise import NumPyNoise

ROUNDING = 1 + 1e-6
# The parameters through which the primitives of `Noise` get private data. The others are public.
_PRIVATE = ("values", "bits", "scores", "ones", "indices")


@dataclass(frozen=True, eq=False)
class Read:
    """One call of a primitive of `Noise`, made at `line` of `code` after `charged` charges.

    `cost` is the privacy loss between its input and the neighbour's, if that has been replayed.
    For Gaussian noise it is their distance in standard deviations.
    """

    primitive: str
    private: Mapping[str, np.ndarray]
    public: Mapping[str, Any]
    output: Any
    charged: int
    code: CodeType
    line: int
    cost: float = 0.0

    @property
    def scale(self) -> float:
        """The noise scale, which for a flip is 1 / epsilon."""
        return self.public.get("scale") or 1 / self.public.get("epsilon", math.nan)


def _moved(first: Read, second: Read) -> np.ndarray:
    """The change in each entry of a read's input, which is a vector or a sparse one."""
    if not {"ones", "indices"} & first.private.keys():
        before, after = (next(iter(read.private.values())) for read in (first, second))
        return np.ravel(after.astype(float) - before)
    places, values = [], []
    for sign, read in ((-1, first), (1, second)):
        places.append(read.private["ones" if "ones" in read.private else "indices"])
        values.append(sign * read.private.get("values", np.ones_like(places[-1])))
    slots = np.unique(np.concatenate(places), return_inverse=True)[1]
    return np.bincount(slots, np.concatenate(values))


def _distance(order: int, first: Read, second: Read) -> float:
    return float(np.linalg.norm(_moved(first, second), order)) / first.scale


def _loss_of_choice(first: Read, second: Read) -> float:
    """A choice may be made in stages, whose worst losses exclude one another. So take the loss of
    the index that was drawn."""
    before, after = (log_softmax(read.private["scores"] / read.scale) for read in (first, second))
    return float((before - after)[first.output])


COSTS: dict[str, Callable[[Read, Read], float]] = {
    **dict.fromkeys(
        ("laplace", "laplace_above", "flip", "flip_sparse", "choose_set"), partial(_distance, 1)
    ),
    "gaussian": partial(_distance, 2),
    "choose": _loss_of_choice,
    "successes": lambda first, second: 0.0,  # All of its input is public.
}


class _Diverged(Exception):
    """The second run asked for other noise than the first."""


class _Tape:
    """A noise source that records its reads, or plays `reads` back and notes their costs."""

    def __init__(self, seed: int, budget: Budget, reads: Iterable[Read] | None = None) -> None:
        self.rng = seeds.stream(seed, "public")
        self.reads: list[Read] = []
        self._budget = budget
        self._source = NumPyNoise(seeds.stream(seed, "noise"))
        self._playing = None if reads is None else iter(reads)

    def __getattr__(self, primitive: str) -> Callable[..., Any]:
        if primitive not in COSTS:
            raise AttributeError(f"the replay does not know what noise.{primitive} costs")
        return partial(self._read, primitive)

    def _read(self, primitive: str, *arguments: Any, **keywords: Any) -> Any:
        draw, caller = getattr(self._source, primitive), sys._getframe(1)
        public = dict(inspect.signature(draw).bind(*arguments, **keywords).arguments)
        private = {name: np.array(public.pop(name)) for name in _PRIVATE if name in public}
        if not {"ones", "indices"} & private.keys():
            public["shape"] = [values.shape for values in private.values()]
        charged = len(self._budget.charges)
        read = Read(primitive, private, public, None, charged, caller.f_code, caller.f_lineno)
        if self._playing is None:
            read = replace(read, output=draw(*arguments, **keywords))
        else:
            first = next(self._playing, None)
            if first is None or (first.primitive, first.public) != (primitive, public):
                raise _Diverged
            read = replace(read, output=first.output, cost=COSTS[primitive](first, read))
        self.reads.append(read)
        return deepcopy(read.output)


@dataclass(frozen=True, eq=False)
class Replay:
    """A run's charges and estimate, and the reads that the neighbour repeated, with their costs.

    `repeated` says that the neighbour also made the same charges and the same estimate.
    """

    charges: list[Charge]
    estimate: Estimate
    reads: list[Read]
    repeated: bool


def replays(
    mechanism: Mechanism,
    pairs: Iterable[Neighbours],
    epsilon: float,
    delta: float,
    rng: np.random.Generator,
    options: Mapping[str, Any],
) -> Iterator[Replay]:
    """One replay, in a random direction, on each pair that the mechanism does not decline."""
    run = partial(mechanism, **options)
    for pair in pairs:
        first, second = (as_adjacency(pair.graphs[side]) for side in rng.permutation(2))
        with contextlib.suppress(Declined):
            yield _replay(run, first, second, Budget(epsilon, delta), int(rng.integers(2**63)))


def _replay(run: Any, first: Adjacency, second: Adjacency, budget: Budget, seed: int) -> Replay:
    other_budget, record = Budget(budget.epsilon, budget.delta), _Tape(seed, budget)
    estimate = run(first, budget, record)
    tape = _Tape(seed, other_budget, record.reads)
    try:
        repeated = _same(estimate, run(second, other_budget, tape))
    except (_Diverged, Declined):
        repeated = False
    repeated &= budget.charges == other_budget.charges
    return Replay(budget.charges, estimate, tape.reads, repeated)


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
    return max(map(_share, replays(mechanism, pairs, epsilon, 0.0, rng, options)), default=math.nan)


def _share(replay: Replay) -> float:
    # No epsilon pays for Gaussian noise without a delta.
    if not replay.repeated or any(r.cost and r.primitive == "gaussian" for r in replay.reads):
        return math.inf
    cost, spent = sum(r.cost for r in replay.reads), sum(c.epsilon for c in replay.charges)
    return cost / spent if spent else math.inf if cost else 0.0


def _same(first: Estimate, second: Estimate) -> bool:
    identity = np.eye(first.matrix.shape[0])
    close = np.allclose(first.matrix @ identity, second.matrix @ identity, rtol=1e-9, atol=1e-9)
    return close and first.details == second.details
