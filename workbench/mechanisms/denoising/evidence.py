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
    """Sums of edge weights, each plus Laplace(scale)."""

    values: Floats
    scale: float


@dataclass(frozen=True, eq=False)
class Scan:
    """`counts.values[i, g]` measures vertex i's edges to those in group g that precede it."""

    order: Integers
    groups: Integers
    counts: Counts


def flip_variance(epsilon: float) -> float:
    """The variance of one debiased bit, e^epsilon / (e^epsilon - 1)^2."""
    chance = flip_chance(epsilon)
    return chance * (1 - chance) / max(1 - 2 * chance, 1e-16) ** 2
