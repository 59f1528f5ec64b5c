"""A privacy budget and the record of what was paid from it."""

import math
from typing import NamedTuple

from workbench import checks

_ROUNDING = 1 + 1e-12


class Charge(NamedTuple):
    """One use of the private data."""

    purpose: str
    epsilon: float
    delta: float


class Budget:
    """An (epsilon, delta) allowance. Charges add up by basic composition and cannot exceed it."""

    def __init__(self, epsilon: float, delta: float = 0.0) -> None:
        self.epsilon = checks.epsilon(epsilon)
        self.delta = checks.probability("delta", delta, zero=True)
        self.charges: list[Charge] = []

    @property
    def spent(self) -> tuple[float, float]:
        """The (epsilon, delta) charged so far."""
        epsilon = math.fsum(charge.epsilon for charge in self.charges)
        delta = math.fsum(charge.delta for charge in self.charges)
        # Shares that add up to the allowance report it exactly, whatever their rounding.
        return (self.epsilon if epsilon * _ROUNDING >= self.epsilon else epsilon), delta

    @property
    def remaining(self) -> float:
        """The epsilon not yet charged."""
        return self.epsilon - self.spent[0]

    def spend(self, purpose: str, epsilon: float | None = None, delta: float = 0.0) -> float:
        """Charge `epsilon` (by default all that remains) and `delta`, and return that epsilon."""
        epsilon = self.remaining if epsilon is None else epsilon
        spent_epsilon, spent_delta = self.spent
        if not (
            epsilon > 0
            and delta >= 0
            and spent_epsilon + epsilon <= self.epsilon * _ROUNDING
            and spent_delta + delta <= self.delta * _ROUNDING
        ):
            raise ValueError(
                f"cannot spend ({epsilon:g}, {delta:g}) on {purpose}: the budget has "
                f"({self.remaining:g}, {self.delta - spent_delta:g}) left"
            )
        self.charges.append(Charge(purpose, epsilon, delta))
        return epsilon
