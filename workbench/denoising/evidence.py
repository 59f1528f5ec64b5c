"""Measurements that have been paid for, each with the law of its noise."""

from dataclasses import dataclass

from workbench.arrays import Bits, Floats, Integers
from workbench.privacy.noise import flip_chance


@dataclass(frozen=True, eq=False)
class Flips:
    """The adjacency matrix with each pair flipped at `epsilon`."""

    bits: Bits
    epsilon: float

    @property
    def chance(self) -> float:
        """The chance that a pair was flipped."""
        return flip_chance(self.epsilon)

    def debias(self, ones: Floats | Bits, pairs: float = 1) -> Floats:
        """An unbiased count of the edges among `pairs` pairs of which `ones` read 1."""
        return (ones - self.chance * pairs) / (1 - 2 * self.chance)


@dataclass(frozen=True, eq=False)
class Counts:
    """`values[i, g]` is vertex i's degree into the vertices of group g, plus Laplace(scale)."""

    groups: Integers
    values: Floats
    scale: float


def flip_variance(epsilon: float) -> float:
    """The variance of one debiased bit, e^epsilon / (e^epsilon - 1)^2."""
    chance = flip_chance(epsilon)
    return chance * (1 - chance) / (1 - 2 * chance) ** 2
