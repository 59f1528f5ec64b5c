"""The baseline for streams: fresh Laplace noise on every answer."""

import numpy as np

from workbench import checks
from workbench.arrays import Floats
from workbench.mechanisms.online.algorithm import Halted
from workbench.privacy.accounting import composed_step
from workbench.privacy.budget import Budget
from workbench.privacy.noise import Noise
from workbench.queries import Histogram, Query, check_query


class ComposedNoise:
    """Answers up to `queries` adaptive queries, with the least noise that composition allows."""

    def __init__(self, database: Histogram, queries: int, budget: Budget, noise: Noise) -> None:
        self._database = database
        self._noise = noise
        self.remaining = checks.integer("queries", queries)
        epsilon = budget.spend("the answers", delta=budget.delta)
        self.noise_scale = 1 / composed_step(self.remaining, epsilon, budget.delta)

    def ask(self, query: Query) -> float:
        """One noisy answer."""
        return float(self.ask_repeatedly(query, 1)[0])

    def ask_repeatedly(self, query: Query, times: int) -> Floats:
        """`times` independent answers to one query, each of which counts as a query."""
        check_query(query, len(self._database.counts))
        if checks.integer("times", times) > self.remaining:
            raise Halted(f"only {self.remaining:,} queries remain")
        self.remaining -= times
        exact = np.full(times, query(self._database))
        return query.scale * self._noise.laplace(exact, self.noise_scale)
