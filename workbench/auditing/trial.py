"""The audit of one subject, as a trial for the runner."""

import itertools
import math
from functools import partial
from typing import Any

from workbench import limits, seeds
from workbench.auditing import step_probes, stream_probes
from workbench.auditing.examine import PASSED, VIOLATION, examine
from workbench.auditing.neighbours import Neighbours, larger_neighbours, standard_neighbours
from workbench.auditing.plan import (
    BUDGETS,
    COMPOSED,
    DENSE_LIMITS,
    DISTINGUISHER,
    K_NORM,
    SINGLE_ROUND,
    Subject,
    replay_sizes,
)
from workbench.auditing.probe import Probe
from workbench.auditing.release_probes import release_probes
from workbench.auditing.replay import ROUNDING, replayed_share
from workbench.constructions import CONSTRUCTIONS
from workbench.mechanisms.online import online
from workbench.mechanisms.registry import MECHANISMS, lookup
from workbench.releases import release


def audit_trial(
    subject: Subject,
    epsilon: float,
    delta: float,
    runs: int,
    level: float,
    seed: int | None,
    weighted: bool,
    pair: Neighbours | None,
) -> dict[str, Any]:
    """One row of an audit. `level` is this row's share of the false-alarm level."""
    pairs = [pair] if pair else standard_neighbours(weighted=weighted)
    rng = seeds.stream(seed, "audit", subject.name, subject.variant)
    probes = _probes(subject, epsilon, delta, pairs)
    row = examine(probes, epsilon, runs, level, rng if subject.noise == "numpy" else None)
    registered = isinstance(subject.mechanism, str) and subject.mechanism in MECHANISMS
    if registered and subject.noise == "numpy" and row["verdict"] == PASSED:
        for size in () if pair else replay_sizes(subject.name):
            pairs += larger_neighbours(size, weighted=weighted)
        shares = []
        for factor, most in itertools.product(BUDGETS, DENSE_LIMITS):
            with limits.dense_limit(most):
                run, budget = lookup(subject.name), factor * epsilon
                shares.append(replayed_share(run, pairs, budget, rng, subject.options))
        row["replayed"] = share = max((s for s in shares if not math.isnan(s)), default=math.nan)
        if share > ROUNDING:
            cause = "without noise" if share == math.inf else f"at {share:.3g} times what it paid"
            row |= {"verdict": VIOLATION, "note": f"replayed noise shows that it reads {cause}"}
    return row


def _probes(subject: Subject, epsilon: float, delta: float, pairs: list[Neighbours]) -> list[Probe]:
    mechanism = subject.mechanism
    if mechanism == COMPOSED:
        return stream_probes.composed_probes(epsilon, delta)
    if mechanism == K_NORM:
        return step_probes.k_norm_probes(epsilon)
    if mechanism == DISTINGUISHER:
        return step_probes.distinguisher_probes(subject.variant, epsilon)
    if isinstance(mechanism, str) and mechanism in CONSTRUCTIONS:
        start = partial(online, construction=mechanism, **subject.options)
        single = subject.variant == SINGLE_ROUND
        build = stream_probes.round_probes if single else stream_probes.transcript_probes
        return build(start, epsilon, delta)
    run = partial(release, epsilon=epsilon, delta=delta, mechanism=mechanism, **subject.options)
    return release_probes(limits.dense_limit(subject.dense_limit)(run), pairs)
