"""What an iterative database construction is (Definitions 3.1 and 3.2)."""

from dataclasses import dataclass, field
from typing import ClassVar, Protocol

import numpy as np

from workbench.arrays import Floats
from workbench.queries import Count, Histogram, Query


@dataclass(frozen=True)
class Problem:
    """What a construction may know. All of it is public or paid for.

    `universe` is |X| and `queries` is k. `size` is the database's norm of order
    `Construction.norm`: the paper's n for order 1, and the square root of its n_2 for order 2.
    With `multiplicities` the universe is grouped into cells, as in `Histogram`, and queries and
    hypotheses have one entry for each cell.
    """

    universe: int
    size: float
    queries: Count
    multiplicities: Floats | None = field(default=None, compare=False)

    @property
    def cells(self) -> int:
        """The number of entries of a query or a hypothesis."""
        return self.universe if self.multiplicities is None else len(self.multiplicities)

    def totals(self, each: Floats) -> Floats:
        """The weight of each cell, given the weight of `each` of its elements."""
        return each if self.multiplicities is None else each * self.multiplicities


class Construction(Protocol):
    """A hypothesis that improves when shown a query on which it is wrong by at least `alpha`.

    With `line_search` an update moves the answer all the way to the estimate, and `update_bound`
    is no longer proved. `linear` says whether `answer` agrees with `synthetic` on every query.
    """

    norm: ClassVar[int]
    linear: ClassVar[bool]

    def __init__(
        self, problem: Problem, alpha: float, rng: np.random.Generator, *, line_search: bool = False
    ) -> None: ...

    @staticmethod
    def update_bound(problem: Problem, alpha: float) -> float:
        """B(alpha): no sequence of valid updates is longer."""

    def answer(self, query: Query) -> float:
        """The hypothesis's answer."""

    def update(self, query: Query, estimate: float) -> None:
        """Move the answer to `query` toward `estimate`."""

    def synthetic(self) -> Histogram:
        """The hypothesis as a database."""
