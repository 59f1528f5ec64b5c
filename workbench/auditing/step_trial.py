"""The audit of one release's noise steps: is each one's noise as large as it has to be?"""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy import stats

from workbench import limits, seeds
from workbench.auditing.confidence import POWER, epsilon_bound
from workbench.auditing.examine import INCONCLUSIVE, PASSED, VIOLATION
from workbench.auditing.neighbours import Neighbours, larger_neighbours, standard_neighbours
from workbench.auditing.plan import BUDGETS, DENSE_LIMITS, replay_sizes, variants_of
from workbench.auditing.replay import ROUNDING, Replay, replays
from workbench.auditing.samplers import SAMPLERS, Sampler, Setting
from workbench.auditing.steps import Step, noise_steps
from workbench.mechanisms.registry import lookup
from workbench.privacy.accounting import largest
from workbench.privacy.noise import noise_source

# Each step gets the draws that show this fault, or the smaller one where draws are cheap.
SLOW_FAULT, FAST_FAULT = 1.09, 1.02
# Exact samplers work on a grid, which may add this share of a scale to the loss.
_GRID = 1 + 1e-4
_GROSS = 100.0
# What a replay costs can depend on its noise, so the smallest graphs are tried again.
_REPEATS = 2


def steps_trial(
    mechanism: str,
    options: Mapping[str, Any],
    noises: tuple[str, ...],
    epsilon: float,
    delta: float,
    effort: float,
    level: float,
    seed: int | None,
    pair: Neighbours | None = None,
    planted: float = 1.0,
) -> list[dict[str, Any]]:
    """A row for each step and source. They share `level`, the chance of a false alarm.

    Every step draws with a scale `planted` times smaller than it asks for.
    """
    rng = seeds.stream(seed, "steps", mechanism)
    steps = find_steps(mechanism, options, epsilon, delta, rng, pair)
    tests = [
        (step, source)
        for step in steps
        for source in noises
        if not step.sampler or source in SAMPLERS[step.sampler].sources
    ]
    return [
        _describe(step, steps)
        | {"noise": source}
        | examine_step(step, source, effort, level / len(tests), rng, planted)
        for step, source in tests
    ]


def find_steps(
    mechanism: str,
    options: Mapping[str, Any],
    epsilon: float,
    delta: float,
    rng: np.random.Generator,
    pair: Neighbours | None = None,
) -> list[Step]:
    """The steps of every variant, with and without delta and a dense array, at several budgets."""
    pairs = [pair] if pair else standard_neighbours(weighted=True)
    pairs += [cheap for cheap in pairs if not cheap.costly] * _REPEATS
    for size in () if pair else replay_sizes(mechanism):
        pairs += larger_neighbours(size, weighted=True)

    def runs(settings: Mapping[str, Any], budget: float) -> Iterator[Replay]:
        found = list(replays(lookup(mechanism), pairs, budget, delta, rng, settings))
        if any(charge.delta for replay in found for charge in replay.charges):
            yield from replays(lookup(mechanism), pairs, budget, 0.0, rng, settings)
        yield from found

    seen: list[Replay] = []
    variants = list(variants_of(mechanism, None, options).values())
    for index, settings in enumerate(variants):
        for factor in BUDGETS if settings not in variants[:index] else ():
            for most in DENSE_LIMITS:
                with limits.dense_limit(most):
                    seen += runs(settings, factor * epsilon)
    return noise_steps(seen)


def examine_step(
    step: Step, source: str, effort: float, level: float, rng: np.random.Generator, planted: float
) -> dict[str, Any]:
    """Count one fixed event on two inputs. A right scale is flagged with chance at most `level`."""
    if not step.sampler:
        return {"verdict": INCONCLUSIVE, "note": "the audit has no probe for this charge"}
    if step.used == math.inf:
        return {"verdict": VIOLATION, "note": "no charge covers this read"}
    sampler = SAMPLERS[step.sampler]
    target = SLOW_FAULT if source in sampler.slow else FAST_FAULT
    draws = math.ceil(draws_to_show(sampler, target, level) * max(effort, 1))
    noise = noise_source(int(rng.integers(2**63)) if source == "numpy" else None)
    setting = Setting(noise, step.scale, step.scale * max(step.used, 1), step.charge, planted)
    hits, other_hits = (sampler.hits(setting, likelier, draws) for likelier in (True, False))
    shown = fault_shown(sampler, hits, other_hits, draws, level)
    note = f"its reads cost {step.used:.4g} times what it paid" if step.used > ROUNDING else ""
    if shown > _GRID:
        note = f"its noise is at least {shown:.3f} times too small"
    return {
        "fault_shown": shown,
        "smallest_fault": smallest_fault(sampler, draws, level),
        "verdict": VIOLATION if note else PASSED,
        "draws": draws,
        "hits": hits,
        "other_hits": other_hits,
        "note": note,
    }


def fault_shown(sampler: Sampler, hits: int, other_hits: int, draws: int, level: float) -> float:
    """A lower confidence limit on how many times too small the noise is."""
    bound = epsilon_bound(hits, other_hits, draws, 0.0, level)

    def is_ruled_out(fault: float) -> bool:
        likelier, rarer = sampler.chances(fault)
        return fault < _GROSS and likelier < math.exp(bound) * rarer

    return largest(is_ruled_out, 1.0) if bound else 0.0


def smallest_fault(sampler: Sampler, draws: int, level: float) -> float:
    """A fault that `draws` on each input show at least 19 times in 20, as they do a larger one."""
    return largest(lambda fault: not _shows(sampler, fault, draws, level), 1.0) * (1 + 1e-6)


def draws_to_show(sampler: Sampler, fault: float, level: float) -> int:
    """Enough draws on each input, in thousands, for `fault` to be shown."""
    thousands = 1
    while not _shows(sampler, fault, 1000 * thousands, level):
        thousands = math.ceil(1.1 * thousands)
    return 1000 * thousands


def _shows(sampler: Sampler, fault: float, draws: int, level: float) -> bool:
    """Whether it is shown even if both counts are as unlucky as they are once in 40 times."""
    (likelier, rarer), unlucky = sampler.chances(fault), (1 - POWER) / 2
    hits, other_hits = stats.binom.ppf([unlucky, 1 - unlucky], draws, [likelier, rarer])
    right, other = sampler.chances(_GRID)
    allowed = math.log(right / other)
    return epsilon_bound(int(hits), int(other_hits), draws, 0.0, level) > allowed


def _describe(step: Step, steps: list[Step]) -> dict[str, Any]:
    """The draws that one function makes with one sampler are numbered, from the top."""
    lines = {s.line for s in steps if (s.function, s.sampler) == (step.function, step.sampler)}
    number = f" ({sorted(lines).index(step.line) + 1})" if len(lines) > 1 else ""
    return {
        "step": step.charge.purpose,
        "function": step.function + number,
        "sampler": step.sampler,
        "used": step.used,
    }
