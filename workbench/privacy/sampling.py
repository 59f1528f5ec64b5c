"""Exact samplers for draws that OpenDP lacks, or makes too slowly for a large graph.

Each turns random bytes into whole numbers. Floating point only narrows down an answer, and a draw
that it leaves in doubt is settled with more bytes and more digits.
"""

import decimal
import math
from collections.abc import Callable

import numpy as np

from workbench.arrays import Floats, Integers

Entropy = Callable[[int], bytes]

# The relative error allowed to a quotient of two logarithms: hundreds of units in the last place.
LOG_ERROR = 2.0**-44
# Laplace noise lies on a grid of about 2^-GRID_BITS times its scale.
GRID_BITS = 20
DRAWS_AT_ONCE = 2**20
MOST_TRIALS = 2**42  # So that `DRAWS_AT_ONCE` gaps add up within 64 bits.
# A smaller chance than exp(-LONGEST_ODDS) is drawn in stages, since it might underflow.
LONGEST_ODDS = 500.0


def geometric(entropy: Entropy, count: int, chance: float, most: int = 2**52) -> Integers:
    """`count` draws of the failures before a success of `chance` in (0, 1), capped at `most`.

    A draw is floor(ln U / ln(1 - chance)) for a uniform real U, of which 53 bits usually suffice.
    """
    heads = _words(entropy, count)
    rate = math.log1p(-chance)
    with np.errstate(divide="ignore", over="ignore"):
        low = np.floor(np.log((heads + 1) * 2.0**-53) / rate * (1 - LOG_ERROR))
        high = np.floor(np.log(heads * 2.0**-53) / rate * (1 + LOG_ERROR))
    draws = np.minimum(low, most).astype(np.int64)
    for index in np.flatnonzero(draws != np.minimum(high, most)):
        draws[index] = _settle(entropy, int(heads[index]), chance, most)
    return draws


def _settle(entropy: Entropy, head: int, chance: float, most: int) -> int:
    """The draw whose U begins with the 53 bits of `head`. Decimal's ln is correctly rounded."""
    failure = decimal.Context(prec=1100).subtract(1, decimal.Decimal(chance))  # Exact.
    bits = 53
    while True:
        head, bits = head << 64 | int.from_bytes(entropy(8)), bits + 64
        with decimal.localcontext(decimal.Context(prec=bits)):
            rate, error = failure.ln(), decimal.Decimal(10) ** (3 - bits)
            # 2^-bits has `bits` decimal places, so these quotients are exact.
            top, bottom = (decimal.Decimal(end) / 2**bits for end in (head + 1, head))
            low = int(min(top.ln() / rate * (1 - error), most))
            if low == int(min(bottom.ln() / rate * (1 + error), most)):
                return low


def successes(entropy: Entropy, trials: int, chance: float) -> Integers:
    """The sorted indices of the successes among independent trials, found by their gaps."""
    if not (0 <= chance <= 1 and 0 <= trials <= MOST_TRIALS):
        raise ValueError(f"cannot draw {trials:,} trials of chance {chance:g}")
    if chance in (0, 1):
        return np.arange(trials if chance else 0)
    found: list[Integers] = [np.zeros(0, np.int64)]
    last = -1
    while last < trials - 1:
        count = min(math.ceil((trials - last) * chance * 1.01) + 8, DRAWS_AT_ONCE)
        places = last + np.cumsum(geometric(entropy, count, chance, trials) + 1)
        found.append(places[places < trials])
        last = int(places[-1])
    return np.concatenate(found)


def grid_laplace(entropy: Entropy, values: Floats, scale: float) -> Floats:
    """A vector plus Laplace(scale) noise, on a grid that depends on `scale` alone.

    Each value is rounded to the grid at random and without bias, and then moves by the difference
    of two geometric draws. An output's chance is therefore piecewise linear in the value, and
    changes by a factor of at most 1 + step / scale a step. So its logarithm has slope at most
    1 / scale, as with continuous noise.
    """
    step, chance = _grid(scale)
    noisy = np.empty(len(values))
    for start in range(0, len(values), DRAWS_AT_ONCE):
        part = values[start : start + DRAWS_AT_ONCE]
        rest = np.fmod(part, step)
        moves = geometric(entropy, len(part), chance) - geometric(entropy, len(part), chance)
        away = _words(entropy, len(part)) * 2.0**-53 < np.abs(rest) / step
        moves += np.sign(rest).astype(np.int64) * away
        # Both terms are exact, so the rounding of their sum depends on that sum alone.
        noisy[start : start + len(part)] = (part - rest) + moves * step
    return noisy


def zeros_above(
    entropy: Entropy, count: int, scale: float, threshold: float
) -> tuple[Integers, Floats]:
    """Which of `count` zeros `grid_laplace` lifts above `threshold` >= 0, and to what values."""
    step, chance = _grid(scale)
    floor = threshold - math.fmod(threshold, step)
    # The noise reaches k steps with chance q^k / (1 + q), where q = 1 - chance.
    odds = math.log(2 - chance) - (floor / step + 1) * math.log1p(-chance)
    passed = successes(entropy, count, math.exp(-min(odds, LONGEST_ODDS)))
    while len(passed) and (odds := odds - LONGEST_ODDS) > 0:
        passed = passed[successes(entropy, len(passed), math.exp(-min(odds, LONGEST_ODDS)))]
    return passed, floor + (geometric(entropy, len(passed), chance) + 1) * step


def _grid(scale: float) -> tuple[float, float]:
    """A power of 2, and a chance with 1 / (1 - chance) safely below 1 + step / scale."""
    step = math.ldexp(1.0, math.frexp(scale)[1] - GRID_BITS)
    return step, step / scale / (1 + step / scale) * (1 - 2.0**-30)


def _words(entropy: Entropy, count: int) -> Floats:
    """Uniform whole numbers below 2^53."""
    return (np.frombuffer(entropy(8 * count), "<u8") >> 11).astype(np.float64)
