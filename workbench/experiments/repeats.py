"""Asking one query over and over, without drawing the noise of every answer."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.mechanisms.online import OnlineMechanism
from workbench.privacy.noise import NumPyNoise
from workbench.queries import Query


class _Drawn(NumPyNoise):
    """Adds noise that is already drawn."""

    noise = 0.0

    def laplace(self, values: ArrayLike, scale: float) -> Any:
        return np.add(values, self.noise)


def repeat(
    mechanism: OnlineMechanism, query: Query, exact: float, rng: np.random.Generator
) -> float:
    """Repeat `query` until it forces an update or the queries end, and return the last answer.

    `exact` is `query(truth)`. Until an update the hypothesis stands still, so each repeat forces
    one with the same chance, and the wait is geometric. The mechanism is then asked once, with
    noise drawn on the condition that it passes the threshold. This simulates an analyst, and is no
    way to answer one.
    """
    scale, threshold = mechanism.calibration.noise_scale, mechanism.calibration.threshold
    guess = mechanism.construction.answer(query)
    # An update needs noise above the first of these, or its negative above the second.
    above, below = threshold - (exact - guess), threshold + (exact - guess)
    up, down = _tail(above / scale), _tail(below / scale)
    total = mechanism.problem.queries
    assert isinstance(total, int)
    rate = -math.log1p(-(up + down)) if up + down < 1 else math.inf
    quiet = rng.exponential() / rate if rate else math.inf
    if quiet >= total - mechanism.asked:
        mechanism.asked = total
        return query.scale * guess
    mechanism.asked += math.floor(quiet)
    sign, chance = (1, up) if rng.random() * (up + down) < up else (-1, down)
    drawn, own = _Drawn(rng), mechanism._noise
    drawn.noise = sign * scale * _quantile(chance * (1 - rng.random()))
    mechanism._noise = drawn
    try:
        return mechanism.ask(query)
    finally:
        mechanism._noise = own


def _tail(level: float) -> float:
    """P[Laplace(1) > level]."""
    return math.exp(-level) / 2 if level >= 0 else 1 - math.exp(level) / 2


def _quantile(chance: float) -> float:
    """The level whose `_tail` is `chance`."""
    return -math.log(2 * chance) if chance <= 0.5 else math.log(2 * (1 - chance))
