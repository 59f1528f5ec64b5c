"""The adversary: it sees the true graph, and asks the worst cut that it can find.

A hypothesis steered this way depends on the true graph through the queries. It is a measurement
and never a private release, so only numbers leave this module.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.cutnorm import Witness, find_witness
from workbench.experiments.repeats import repeat
from workbench.mechanisms.online import OnlineMechanism
from workbench.queries import Histogram

# After this many answers in a row without an update, the adversary has no better cut to find.
PATIENCE = 3
_QUICK_STARTS = 2
_THOROUGH_STARTS = 32
_REMEMBERED_CUTS = 2
_MULTIPLES = (1, 0, 0.5, 0.75, 1.25, 1.5, 2)


class Round(NamedTuple):
    """One query. The errors are in the units of the cut norm, and are not private."""

    answer_error: float
    hypothesis_error: float
    updated: bool


def attack(
    mechanism: OnlineMechanism, truth: Histogram, rng: np.random.Generator, *, exhaust: bool = False
) -> Iterator[Round]:
    """Ask bad cuts until the mechanism stops updating or halts.

    The search is quick while it keeps forcing updates, and thorough after an answer without one.
    With `exhaust` the adversary does not give up. It spends all the remaining queries on the worst
    cut, in the hope that noise forces an update, and such a run of repeats counts as one round.
    """
    recent: list[Witness] = []
    quiet = 0
    while (exhaust or quiet < PATIENCE) and not mechanism.halted:
        if recent and not quiet:
            cut = _search(mechanism, truth, rng, _QUICK_STARTS, recent)
        else:
            cut = _thorough_search(mechanism, truth, rng, recent)
        recent = [cut, *recent][:_REMEMBERED_CUTS]
        query = truth.cut(cut.rows, cut.columns)
        exact = query.scale * query(truth)
        guess = query.scale * mechanism.construction.answer(query)
        before = mechanism.updates
        if quiet < PATIENCE:
            answer = mechanism.ask(query)
        else:
            answer = repeat(mechanism, query, query(truth), rng)
        quiet = 0 if mechanism.updates > before else quiet + 1
        yield Round(abs(answer - exact), abs(guess - exact), not quiet)


def witness_error(mechanism: OnlineMechanism, truth: Histogram, rng: np.random.Generator) -> float:
    """The hypothesis's error on the worst cut that a thorough search finds. Nothing is asked."""
    return _error(mechanism, truth, _thorough_search(mechanism, truth, rng, []))


def _thorough_search(
    mechanism: OnlineMechanism, truth: Histogram, rng: np.random.Generator, warm: list[Witness]
) -> Witness:
    """The median's answers are not linear, so for it several multiples of the mean are tried."""
    multiples = (1,) if mechanism.construction.linear else _MULTIPLES
    cuts = (_search(mechanism, truth, rng, _THOROUGH_STARTS, warm, factor) for factor in multiples)
    return max(cuts, key=lambda cut: _error(mechanism, truth, cut))


def _search(
    mechanism: OnlineMechanism,
    truth: Histogram,
    rng: np.random.Generator,
    starts: int,
    warm: list[Witness],
    multiple: float = 1,
) -> Witness:
    guess = mechanism.construction.synthetic().matrix
    gap = np.subtract(truth.matrix, guess if multiple == 1 else multiple * guess, dtype=np.float32)
    return find_witness(gap, rng, starts=starts, warm=warm)


def _error(mechanism: OnlineMechanism, truth: Histogram, cut: Witness) -> float:
    query = truth.cut(cut.rows, cut.columns)
    return query.scale * abs(query(truth) - mechanism.construction.answer(query))
