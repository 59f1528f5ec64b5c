"""Choosing the event that best tells two samples of a mechanism's output apart.

A sample has one row a run and one column for each thing observed. An event is up to three
conditions that all hold. A poor choice costs power and never validity, because the event is counted
on other runs.
"""

import math
import operator
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from workbench.arrays import Bits, Floats

Claim = tuple[float, float]  # epsilon and delta

_RELATIONS = {">": operator.gt, "<": operator.lt, "is": operator.eq, "is not": operator.ne}
_QUANTILES = np.concatenate([np.linspace(0, 1, 49), [0.002, 0.005, 0.01, 0.99, 0.995, 0.998]])
# Standard errors of pessimism for one, two and three conditions: a wider search overfits more.
_CAUTION = (3.0, 3.6, 4.2)
_CAUTION_IF_FITTED = 0.3
_ABSENT = "absent"
_MOST_TEXTS = 16
_RUNS_PER_WEIGHT = 20


class Feature(NamedTuple):
    """A number read from a run: a column, whether a column shows `text`, or a weighted sum."""

    name: str
    text: str | None = None
    weights: Mapping[str, float] | None = None

    def of(self, sample: pd.DataFrame) -> Floats:
        if self.weights is not None:
            terms = (w * _finite(Feature(name).of(sample)) for name, w in self.weights.items())
            return sum(terms, np.zeros(len(sample)))
        column = sample[self.name] if self.name in sample else pd.Series(np.nan, sample.index)
        if self.text is not None:
            return (column.isna() if self.text == _ABSENT else column == self.text).to_numpy(float)
        numeric = column if column.dtype == float else pd.to_numeric(column, errors="coerce")
        return numeric.to_numpy(float)


class Condition(NamedTuple):
    """A feature compared with a value."""

    feature: Feature
    relation: str
    value: float

    def __str__(self) -> str:
        if self.feature.text is None:
            digits = 4 if abs(self.value) < 10 else len(f"{self.value:.2f}") - 1
            return f"{self.feature.name} {self.relation} {self.value:.{min(digits, 17)}g}"
        shown = _RELATIONS[self.relation](1, self.value)
        return f"{self.feature.name} {'is' if shown else 'is not'} {self.feature.text}"


@dataclass(frozen=True)
class Event:
    """Conditions that held more often on graph `likelier` (0 or 1). `score` ranks events."""

    conditions: tuple[Condition, ...]
    likelier: int
    score: float

    def count(self, sample: pd.DataFrame) -> int:
        """The number of runs in which every condition holds."""
        held = np.ones(len(sample), bool)
        for feature, relation, value in self.conditions:
            held &= _RELATIONS[relation](feature.of(sample), value)
        return int(held.sum())

    def is_above(self, floor: float, sample: pd.DataFrame) -> bool:
        """Whether its chance is clearly above `floor`, to judge by the runs that chose it."""
        return bool(_wilson_limit(self.count(sample), len(sample), -_CAUTION[-1]) >= floor)

    def __str__(self) -> str:
        return " and ".join(map(str, self.conditions)) or "any output"


def choose_event(
    first: pd.DataFrame, second: pd.DataFrame, claim: Claim, floor: float = 0.0
) -> Event:
    """The event likeliest to refute `claim` or come near it, from two samples of one length.

    Only events whose chance is clearly above `floor` on the likelier graph are considered.
    """
    pooled = pd.concat([first, second], ignore_index=True)
    columns = [(feature, feature.of(pooled)) for feature in _features(pooled)]
    sides = np.arange(len(pooled)) >= len(first)
    events = (_grow(columns, sides == likelier, likelier, claim, floor) for likelier in (0, 1))
    return max(events, key=lambda event: event.score)


def _grow(
    columns: list[tuple[Feature, Floats]], mine: Bits, likelier: int, claim: Claim, floor: float
) -> Event:
    """Add the best condition, greedily, for as long as that raises the score."""
    runs, held = int(mine.sum()), np.ones(len(mine), bool)
    event = Event((), likelier, float(_score(runs, runs, runs, claim, _CAUTION[0])))
    for caution in _CAUTION:
        before = event
        for feature, values in columns:
            relations, cuts, more, fewer = _splits(values[held], mine[held])
            fitted = _CAUTION_IF_FITTED * (feature.weights is not None)
            scores = _score(more, fewer, runs, claim, caution + fitted)
            if floor:
                scores[_wilson_limit(more, runs, -caution) < floor] = -np.inf
            if len(scores) and scores[best := scores.argmax()] > event.score + 1e-9:
                condition = Condition(feature, str(relations[best]), float(cuts[best]))
                event = Event((*before.conditions, condition), likelier, float(scores[best]))
                narrowed = held & _RELATIONS[condition.relation](values, condition.value)
        if event is before:
            break
        held = narrowed
    return event


def _splits(values: Floats, mine: Bits) -> tuple[np.ndarray, ...]:
    """Candidate conditions: their relations, their values, and their counts on the two graphs."""
    known = ~np.isnan(values)
    ordered = np.sort(values[known])
    if not len(ordered):
        return (ordered,) * 4
    points = np.unique(ordered[np.round(_QUANTILES * (len(ordered) - 1)).astype(int)])
    bounded = np.clip(points, -1e300, 1e300)
    between = bounded[:-1] / 2 + bounded[1:] / 2
    counts = []
    for side in (mine, ~mine):
        own = np.sort(values[side & known])
        equal = own.searchsorted(points, "right") - own.searchsorted(points)
        above = len(own) - own.searchsorted(between, "right")
        counts.append(np.concatenate([above, own.searchsorted(between), equal, side.sum() - equal]))
    cuts = between, between, points, points
    return np.repeat(list(_RELATIONS), list(map(len, cuts))), np.concatenate(cuts), *counts


def _score(more: Any, fewer: Any, runs: int, claim: Claim, caution: float) -> Floats:
    """An event that looks like a violation comes first, however rare it is.

    Among the rest, a rare event's lucky ratio would only blunt the bound, so the more runs there
    are, the more it takes to prefer one. Last, with scores below 0, come the events that bound
    nothing yet, by how much their counts differ.
    """
    epsilon, delta = claim
    hopeful = _wilson_bound(more, fewer, runs, delta, caution)
    wary = _wilson_bound(more, fewer, runs, delta, caution * max(math.log10(runs) / 2, 1))
    faint = np.minimum((more - fewer) / math.sqrt(runs / 2) - 3 * caution, 0)
    return np.where(hopeful > epsilon, hopeful, np.where(wary > 0, wary, faint))


def _wilson_bound(more: Any, fewer: Any, runs: int, delta: float, caution: float) -> Floats:
    """The bound on epsilon with Wilson's limits, which are cheap enough for a search."""
    least, most = _wilson_limit(more, runs, -caution), _wilson_limit(fewer, runs, caution)
    return np.log(np.maximum(least - delta, 1e-300) / most)


def _wilson_limit(hits: Any, runs: int, errors: float) -> Floats:
    """The chance that lies this many standard errors above the frequency."""
    spread = errors * np.sqrt(hits * (runs - hits) / runs + errors**2 / 4)
    return (hits + errors**2 / 2 + spread) / (runs + errors**2)


def _features(pooled: pd.DataFrame) -> Iterator[Feature]:
    """Whatever varies, and Fisher's discriminant if there are enough runs to fit it."""
    numbers = {}
    for name, column in pooled.loc[:, pooled.nunique(dropna=False) > 1].items():
        if column.isna().any():
            yield Feature(name, _ABSENT)
        if not pd.api.types.is_numeric_dtype(column):
            texts = column.value_counts().index[:_MOST_TEXTS]
            yield from (Feature(name, text) for text in texts if isinstance(text, str))
        values = Feature(name).of(pooled)
        if not np.isnan(values).all():
            yield Feature(name)
            numbers[name] = _finite(values)
    if 2 <= len(numbers) <= len(pooled) / 2 / _RUNS_PER_WEIGHT:
        table = np.column_stack(list(numbers.values()))
        spread = table.std(axis=0) + 1e-12 * np.abs(table).max(axis=0) + 1e-300
        target = np.repeat([-1.0, 1.0], len(pooled) // 2)
        weights = np.linalg.lstsq((table - table.mean(axis=0)) / spread, target, rcond=1e-6)[0]
        weighted = dict(zip(numbers, weights / spread, strict=True))
        yield Feature("a fitted sum of the outputs", weights=weighted)


def _finite(values: Floats) -> Floats:
    return np.clip(np.nan_to_num(values), -1e100, 1e100)
