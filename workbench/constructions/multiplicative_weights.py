"""The multiplicative weights construction (Algorithm 5)."""

import math
from typing import ClassVar

import numpy as np
from scipy.optimize import brentq

from workbench.arrays import Floats
from workbench.constructions.interface import Problem
from workbench.queries import Histogram, Query

# A noisy estimate can lie outside what any database answers, so a line search needs an end.
_LONGEST_STEP = 4.0


class MultiplicativeWeights:
    """Start from n spread evenly and reweight by exp(±eta * query), with eta = alpha / 2n."""

    norm: ClassVar[int] = 1
    linear: ClassVar[bool] = True

    def __init__(
        self, problem: Problem, alpha: float, rng: np.random.Generator, *, line_search: bool = False
    ) -> None:
        self._problem = problem
        self._log_weights = np.zeros(problem.cells)
        self._hypothesis = self._normalised(self._log_weights)
        self._eta = alpha / (2 * problem.size)
        self._line_search = line_search

    @staticmethod
    def update_bound(problem: Problem, alpha: float) -> float:
        """4 n^2 ln|X| / alpha^2: each update takes (alpha / 2n)^2 off the relative entropy."""
        return 4 * (problem.size / alpha) ** 2 * math.log(problem.universe)

    def answer(self, query: Query) -> float:
        return query(self._hypothesis)

    def update(self, query: Query, estimate: float) -> None:
        # The paper's penalty 1 - query equals a reward of query once the weights are normalised.
        direction = query.coefficients * (-1 if estimate < self.answer(query) else 1)
        eta = self._search(query, direction, estimate) if self._line_search else self._eta
        self._log_weights += eta * direction
        self._hypothesis = self._normalised(self._log_weights)

    def synthetic(self) -> Histogram:
        return self._hypothesis

    def _search(self, query: Query, direction: Floats, estimate: float) -> float:
        def gap(eta: float) -> float:
            moved = self._normalised(self._log_weights + eta * direction)
            return float(query.coefficients @ moved.counts) - estimate

        if gap(0) * gap(_LONGEST_STEP) > 0:
            return _LONGEST_STEP
        return brentq(gap, 0, _LONGEST_STEP, xtol=1e-6)

    def _normalised(self, log_weights: Floats) -> Histogram:
        weights = self._problem.totals(np.exp(log_weights - log_weights.max()))
        weights *= self._problem.size / weights.sum()
        return Histogram(weights, self._problem.multiplicities)
