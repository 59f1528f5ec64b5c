"""One run of the online mechanism against the adversary, on a listed graph or on a blow-up."""

from dataclasses import replace
from itertools import islice

import numpy as np

from workbench import seeds
from workbench.arrays import to_class_matrix
from workbench.batch.store import Row
from workbench.constructions import CONSTRUCTIONS, Construction
from workbench.cutnorm import cut_norm
from workbench.errors import Declined
from workbench.experiments.adversary import attack
from workbench.experiments.cases import Case
from workbench.experiments.median_limit import MedianStart, limit_halvings
from workbench.graphs.adjacency import Adjacency
from workbench.graphs.blow_up import BlowUp
from workbench.mechanisms.online import OnlineMechanism, online
from workbench.queries import AllCuts, Histogram

# An update costs as much as reading the matrix of classes, plus this many entries in overhead.
UPDATE_OVERHEAD = 10_000
# A run on a blow-up is declined past this many entries read, which take a few minutes.
MOST_WORK = 10**10


def database(graph: Adjacency | BlowUp) -> Histogram:
    """A graph's pairs or a blow-up's cells."""
    if isinstance(graph, Adjacency):
        return Histogram(graph.pairs("the online mechanism"))
    pairs = graph.multiplicities()
    return Histogram(graph.weight * pairs * graph.joined, pairs)


def by_limit(case: Case, truth: Histogram) -> bool:
    """Whether this is the median on all cuts of a blow-up, which has too many records to run."""
    return case.method == "mm" and truth.multiplicities is not None and case.queries is None


def line_search(case: Case) -> bool:
    """Whether updates go all the way to the noisy answer, and not by the printed step."""
    return case.regime == "stream" and case.calibration == "tuned" and case.method != "mm"


def start(case: Case, truth: Histogram, seed: int, cap: int | None) -> OnlineMechanism:
    """The case's mechanism before its first query."""
    kind: type[Construction] = CONSTRUCTIONS[str(case.method)]
    if by_limit(case, truth):
        kind = MedianStart
    return online(
        truth,
        epsilon=case.epsilon,
        delta=case.delta,
        construction=kind,
        calibration=case.calibration,
        seed=seed,
        queries=case.queries or AllCuts(case.subject.vertices),
        beta=case.beta,
        update_cap=cap,
        line_search=line_search(case),
    )


def finish(case: Case, mechanism: OnlineMechanism, truth: Histogram, seed: int) -> float:
    """Let the adversary loose, and return the error of the worst answer."""
    if by_limit(case, truth):
        mechanism.updates = min(
            int(limit_halvings(mechanism, truth)), mechanism.calibration.update_cap
        )
        return 0.0
    rng = seeds.stream(seed, "adversary")
    rounds = attack(mechanism, truth, rng, exhaust=case.queries is not None)
    if truth.multiplicities is None:
        return max(asked.answer_error for asked in rounds)
    classes = len(truth.matrix)
    worst = max(asked.answer_error for asked in islice(rounds, most_updates(classes)))
    if next(rounds, None) is not None:
        raise too_long(classes)
    return worst


def needed_updates(case: Case, truth: Histogram, seed: int, cap: int) -> int:
    """The updates of a run that has the threshold of `cap` and is never halted. Not private."""
    mechanism = start(case, truth, seed, cap)
    mechanism.calibration = replace(mechanism.calibration, update_cap=np.iinfo(np.int64).max)
    finish(case, mechanism, truth, seed)
    return mechanism.updates


def most_updates(classes: int) -> int:
    """The longest run that is made on a base of this size."""
    return MOST_WORK // (classes**2 + UPDATE_OVERHEAD)


def too_long(classes: int) -> Declined:
    """The refusal of a longer one."""
    return Declined(
        f"this run needs more than {most_updates(classes):,} updates on {classes:,} classes, "
        "which is the limit on work: take fewer vertices or a smaller epsilon"
    )


def class_error(graph: BlowUp, truth: Histogram, guess: Histogram) -> Row:
    """The bracket on the worst of all cuts of a blow-up, for a guess that is constant on each cell.

    The worst cut between whole classes is the lower end. A cut that takes shares u and v of a class
    of t vertices is an average of such cuts, except that no vertex is paired with itself. That adds
    at most t / 4 times the error of one pair inside the class.
    """
    bracket = cut_norm(truth.matrix - guess.matrix)
    inside = np.abs(to_class_matrix(truth.counts - guess.counts).diagonal())
    split = (inside / (2 * np.maximum(graph.sizes - 1, 1))).sum()
    return {
        "error": bracket.lower,
        "error_upper": bracket.upper + split,
        "upper_proved": bracket.certified,
    }
