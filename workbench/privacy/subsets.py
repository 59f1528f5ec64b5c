"""The exponential mechanism over all sets of one size, for a long vector that is mostly zeros."""

import math

import numpy as np
from scipy.optimize import brentq
from scipy.special import betaln, expit

from workbench.arrays import Floats, Integers


def weighted_subset(
    rng: np.random.Generator, indices: Integers, scores: Floats, count: int, size: int
) -> Integers:
    """`size` sorted indices below `count`, with chance proportional to exp(their total score).

    The scores are 0 except for the positive `scores` at the sorted `indices`. Keeping each index
    with odds exp(score + theta) gives that distribution whenever exactly `size` are kept, whatever
    theta is. So keep the listed ones that way, accept in proportion to the chance that the zeros
    supply the rest, and take those uniformly.
    """
    if size in (0, count):
        return np.arange(size)
    zeros = count - len(indices)
    # Measured from the score in place `size`, theta stays moderate however large the scores are.
    pivot = np.sort(scores)[-size] if size <= len(scores) else 0.0
    odds, reach = scores - pivot, math.log(8 * count)

    def surplus(theta: float) -> float:
        return expit(odds + theta).sum() + zeros * expit(theta - pivot) - (size - 0.25)

    def log_chance(supplied: int) -> float:
        """Of the zeros supplying that many, up to a constant."""
        return supplied * (theta - pivot) - betaln(zeros - supplied + 1, supplied + 1)

    theta = brentq(surplus, -reach, reach)
    chances = expit(odds + theta)
    likeliest = log_chance(min(int((zeros + 1) * expit(theta - pivot)), zeros))
    while True:
        kept = indices[rng.random(len(indices)) < chances]
        rest = size - len(kept)
        if 0 <= rest <= zeros and rng.random() < math.exp(log_chance(rest) - likeliest):
            break
    ranks = rng.choice(zeros, rest, replace=False)
    others = ranks + np.searchsorted(indices - np.arange(len(indices)), ranks, side="right")
    return np.sort(np.append(kept, others))
