"""A probe: two neighbouring inputs, and what an observer sees of one run on either."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from workbench.errors import Declined

Observation = dict[str, float | str]

# Every observation states the guarantee that its run claimed, or else what it raised.
EPSILON, DELTA = "the claimed epsilon", "the claimed delta"
RAISED, MESSAGE = "the exception", "the message"
DECLINED = Declined.__name__


@dataclass(frozen=True, eq=False)
class Probe:
    """`observe(input, seed)` runs the mechanism once. No seed means OpenDP's noise.

    A `costly` probe is slow and aims at gross leaks, so it gets only the runs that show those.
    """

    name: str
    inputs: tuple[Any, Any]
    observe: Callable[[Any, int | None], Observation]
    costly: bool = False

    def sample(self, runs: int, rng: np.random.Generator | None) -> list[pd.DataFrame]:
        """`runs` independent observations on each input, seeded from `rng` if there is one."""
        samples = []
        for data in self.inputs:
            seeds = [None] * runs if rng is None else rng.integers(2**63, size=runs).tolist()
            samples.append(pd.DataFrame([self._attempt(data, seed) for seed in seeds]))
        return samples

    def allowance(self, runs: int, enough: int, epsilon: float) -> int:
        """`runs`, or for a costly probe the fewer that are `enough` at epsilon 1, scaled up."""
        needed = math.ceil(enough * math.exp(min(max(epsilon - 1, 0), 30)))
        return min(runs, needed) if self.costly else runs

    def _attempt(self, data: Any, seed: int | None) -> Observation:
        try:
            return self.observe(data, seed)
        except Exception as error:
            kind = DECLINED if isinstance(error, Declined) else type(error).__name__
            return {RAISED: kind, MESSAGE: str(error)}
