"""The Frieze–Kannan construction (Algorithm 2)."""

from typing import ClassVar

import numpy as np

from workbench.constructions.interface import Problem
from workbench.queries import Histogram, Query


class FriezeKannan:
    """Start from the empty database and add or subtract alpha / |X| times the query."""

    norm: ClassVar[int] = 2
    linear: ClassVar[bool] = True

    def __init__(
        self, problem: Problem, alpha: float, rng: np.random.Generator, *, line_search: bool = False
    ) -> None:
        self._problem = problem
        self._hypothesis = Histogram(np.zeros(problem.cells), problem.multiplicities)
        self._step = alpha / problem.universe
        self._line_search = line_search

    @staticmethod
    def update_bound(problem: Problem, alpha: float) -> float:
        """n_2 |X| / alpha^2: each update takes alpha^2 / |X| off the squared distance."""
        return (problem.size / alpha) ** 2 * problem.universe

    def answer(self, query: Query) -> float:
        return query(self._hypothesis)

    def update(self, query: Query, estimate: float) -> None:
        direction = self._problem.totals(query.coefficients)
        gap = estimate - self.answer(query)
        step = np.sign(gap) * self._step
        if self._line_search and (length := direction @ query.coefficients) > 0:
            step = gap / length
        counts = self._hypothesis.counts + step * direction
        self._hypothesis = Histogram(counts, self._problem.multiplicities)

    def synthetic(self) -> Histogram:
        return self._hypothesis
