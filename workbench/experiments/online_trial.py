"""One trial of a mechanism that answers queries one at a time, against the adversary."""

import math

import numpy as np

from workbench import bounds, seeds
from workbench.batch.store import Row
from workbench.constructions import CONSTRUCTIONS, Median
from workbench.errors import Declined
from workbench.experiments.adversary import attack, witness_error
from workbench.experiments.caps import smallest_cap
from workbench.experiments.cases import Case
from workbench.graphs.adjacency import Adjacency
from workbench.mechanisms.online import ComposedNoise, OnlineMechanism, online
from workbench.privacy.budget import Budget
from workbench.privacy.noise import noise_source
from workbench.queries import CUT_SENSITIVITY, Histogram, RankOneQuery
from workbench.scoring import matrix_error

# A cap found on another graph gets this much room: a factor, and then a few updates.
PILOT_FACTOR, PILOT_EXTRA = 1.25, 2
MOST_COMPOSED = 10**7


def online_trial(case: Case, graph: Adjacency, seed: int, pilot: Adjacency | None) -> Row:
    """Algorithm 1. A tuned cap is the smallest that completes on `pilot`, or else on `graph`."""
    truth = Histogram(graph.pairs("the online mechanism"))
    if case.calibration != "tuned":
        source, (mechanism, worst) = "B(alpha)", _run(case, truth, seed, None)
    elif pilot is None:
        source, (_, (mechanism, worst)) = "oracle-tuned", _tune(case, truth, seed)
    else:
        cap, _ = _tune(case, Histogram(pilot.pairs()), seed + 1)
        cap = math.ceil(cap * PILOT_FACTOR) + PILOT_EXTRA
        source, (mechanism, worst) = "independent draw", _run(case, truth, seed, cap)

    construction, calibration = mechanism.construction, mechanism.calibration
    if construction.linear:
        bracket = matrix_error(graph, construction.synthetic().matrix)
        errors = {
            "error": max(worst, bracket.lower),
            "error_upper": max(worst, bracket.upper),
            "upper_proved": bracket.certified,
        }
    else:
        errors = {"error": max(worst, witness_error(mechanism, truth, seeds.stream(seed, "last")))}
    return errors | {
        "bound": _printed_bound(case, truth, mechanism),
        "guarantee": CUT_SENSITIVITY * calibration.accuracy,
        "threshold": CUT_SENSITIVITY * calibration.threshold,
        "updates": mechanism.updates,
        "update_cap": calibration.update_cap,
        "update_bound": construction.update_bound(mechanism.problem, calibration.alpha),
        "halted": mechanism.updates >= calibration.update_cap,
        "cap_source": source,
        "size_source": "paid",
        "step": "line search" if _line_search(case) else "printed",
        "sampled": isinstance(construction, Median) and construction.sampled,
    }


def composed_trial(case: Case, graph: Adjacency, seed: int) -> Row:
    """Fresh noise on each of k answers. Its error does not depend on which cuts are asked."""
    if case.queries is None or case.queries > MOST_COMPOSED:
        raise Declined(f"composed noise is measured on streams of up to {MOST_COMPOSED:,} queries")
    truth = Histogram(graph.pairs("composed noise"))
    budget = Budget(case.epsilon, case.delta)
    mechanism = ComposedNoise(truth, case.queries, budget, noise_source(seed))
    query = RankOneQuery(*np.ones((2, graph.size)))
    answers = mechanism.ask_repeatedly(query, case.queries)
    error = np.abs(answers - query.scale * query(truth)).max()
    bound = query.scale * mechanism.noise_scale * math.log(case.queries / case.beta)
    return {"error": error, "error_upper": error, "upper_proved": True, "bound": bound}


def _line_search(case: Case) -> bool:
    return case.regime == "stream" and case.calibration == "tuned" and case.method != "mm"


def _run(case: Case, truth: Histogram, seed: int, cap: int | None) -> tuple[OnlineMechanism, float]:
    """The mechanism after the attack, and the error of its worst answer."""
    mechanism = online(
        truth,
        *(case.epsilon, case.delta, CONSTRUCTIONS[str(case.method)], case.calibration, seed),
        queries=case.queries or 4**case.subject.vertices,
        beta=case.beta,
        update_cap=cap,
        line_search=_line_search(case),
    )
    rounds = attack(mechanism, truth, seeds.stream(seed, "adversary"))
    return mechanism, max(asked.answer_error for asked in rounds)


def _tune(case: Case, truth: Histogram, seed: int) -> tuple[int, tuple[OnlineMechanism, float]]:
    def attempt(cap: int) -> tuple[int, tuple[OnlineMechanism, float]]:
        mechanism, worst = _run(case, truth, seed, cap)
        return mechanism.updates, (mechanism, worst)

    return smallest_cap(attempt)


def _printed_bound(case: Case, truth: Histogram, mechanism: OnlineMechanism) -> float:
    return CUT_SENSITIVITY * bounds.online_bound(
        str(case.method),
        size=np.linalg.norm(truth.counts, mechanism.construction.norm),
        universe=len(truth.counts),
        log_k=math.log(mechanism.problem.queries),
        epsilon=case.epsilon,
        delta=case.delta,
        beta=case.beta,
    )
