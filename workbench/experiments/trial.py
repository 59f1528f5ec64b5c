"""One trial of a sweep: a graph, a mechanism, its worst-cut error, and one flat row."""

from functools import lru_cache
from typing import Any

from workbench import bounds, seeds
from workbench.batch.store import Row
from workbench.errors import Declined
from workbench.experiments.cases import COMPOSED, Case, Subject
from workbench.experiments.online_trial import composed_trial, online_trial
from workbench.graphs.adjacency import Adjacency
from workbench.graphs.generate import random_adjacency
from workbench.releases import release
from workbench.scoring import matrix_error
from workbench.scoring.metrics import measure as measure_metrics

_PILOT_SEEDS = 2**32


def run_case(case: Case) -> Row:
    """The measured columns of a case's row."""
    subject = case.subject
    if subject.missing:
        return {"status": "skipped", "reason": subject.missing}
    graph = _graph(subject, case.weight, case.seed)
    facts = {"edges": graph.edge_count(), "total_weight": graph.total_weight()}
    # No two points of a sweep share their noise, so a fit sees independent trials.
    point = (subject.name, subject.vertices, subject.density, case.weight, case.epsilon)
    seed = seeds.derived(case.seed, *point, case.queries, case.mechanism)
    try:
        if case.calibration:
            piloted = case.regime == "stream" and not subject.real
            pilot = _graph(subject, case.weight, case.seed + _PILOT_SEEDS) if piloted else None
            return facts | online_trial(case, graph, seed, pilot)
        measure = composed_trial if case.method == COMPOSED else _release_trial
        return facts | measure(case, graph, seed)
    except Declined as error:
        return facts | {"status": "declined", "reason": str(error)}


def error_columns(graph: Adjacency, matrix: Any) -> Row:
    """The bracket on the worst-cut error of `matrix`, as columns of a row."""
    bracket = matrix_error(graph, matrix)
    return {"error": bracket.lower, "error_upper": bracket.upper, "upper_proved": bracket.certified}


def _release_trial(case: Case, graph: Adjacency, seed: int) -> Row:
    released = release(graph, case.epsilon, case.delta, case.method, seed)
    row = error_columns(graph, released.matrix) | {
        "epsilon_spent": released.epsilon,
        "delta_spent": released.delta,
        "privacy": "claimed by its author" if released.custom else "",
    }
    if case.method == "randomized_response":
        shape = (graph.size, graph.edge_count())
        row["bound"] = bounds.cut_bound(case.method, *shape, case.epsilon, case.delta, case.beta)
    return row | measure_metrics(graph, released, case.metrics, seed)


def _graph(subject: Subject, weight: float, seed: int) -> Adjacency:
    graph = subject.graph or _drawn(subject.name, subject.vertices, subject.density, seed)
    return graph.times(weight)


_drawn = lru_cache(maxsize=8)(random_adjacency)
