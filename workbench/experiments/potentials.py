"""The potentials behind B(alpha). They need the true database, so they are not private."""

import math

from scipy.special import rel_entr

from workbench.constructions import (
    Construction,
    FriezeKannan,
    Median,
    MultiplicativeWeights,
)
from workbench.queries import Histogram


def updates_left(construction: Construction, truth: Histogram, alpha: float) -> float:
    """The potential, divided by the drop that its lemma promises for a valid update.

    So it starts at B(alpha) or below, falls by at least 1 with each valid update, and is never
    negative. The potential is the squared distance for FK, the relative entropy for MW, and the
    base-2 logarithm of the number of survivors for MM, which is an estimate when they are sampled.
    """
    true, guess = truth.counts, construction.synthetic().counts
    if isinstance(construction, FriezeKannan):
        return float((true - guess) @ (true - guess)) * len(true) / alpha**2
    if isinstance(construction, MultiplicativeWeights):
        entropy = rel_entr(true / (true.sum() or 1), guess / guess.sum()).sum()
        return float(entropy * (2 * guess.sum() / alpha) ** 2)
    if isinstance(construction, Median):
        return construction.records * math.log2(len(true)) - construction.survivors.halvings
    raise ValueError(f"no potential is known for {type(construction).__name__}")
