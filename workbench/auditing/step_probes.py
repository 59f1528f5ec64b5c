"""Probes of the parts that work on a histogram: the distinguishers, and the K-norm mechanism."""

from functools import partial

import numpy as np

from workbench.auditing.neighbours import one_apart
from workbench.auditing.probe import DELTA, EPSILON, Observation, Probe
from workbench.constructions import CONSTRUCTIONS, Problem
from workbench.graphs.adjacency import Adjacency
from workbench.mechanisms.k_norm import KNorm
from workbench.mechanisms.offline import QueryList
from workbench.mechanisms.offline.algorithm import Distinguisher
from workbench.mechanisms.offline.options import DISTINGUISHERS
from workbench.privacy.noise import noise_source
from workbench.queries import Histogram

_GRAPHS = {
    "empty": one_apart([0, 0, 0]),
    "complete": one_apart([0, 1, 1]),
    "weighted": one_apart([2, 0, 0], weighted=True),
}


def distinguishers() -> dict[str, Distinguisher]:
    """Those that have a name, and the exponential mechanism on a short list."""
    return DISTINGUISHERS | {"query_list": QueryList([[1, 0, 0], [1, 1, 0], [1, 0, 1]])}


def distinguisher_probes(name: str, epsilon: float) -> list[Probe]:
    """One call against its own epsilon, which the offline mechanism's many rounds would hide."""
    distinguish = distinguishers()[name]

    def observe(graph: Adjacency, seed: int | None) -> Observation:
        noise = noise_source(seed)
        # Against a weight of 2 on each pair, the extra edge raises some errors and lowers others.
        hypothesis = CONSTRUCTIONS["mw"](Problem(universe=3, size=6, queries=1), 1, noise.rng)
        query = distinguish(Histogram(graph.pairs()), hypothesis, epsilon, noise)
        return _vector("coefficient", query.coefficients, epsilon)

    return [Probe(pair, graphs, observe) for pair, graphs in _GRAPHS.items()]


def k_norm_probes(epsilon: float) -> list[Probe]:
    """Bodies K of three shapes, one of them flat."""

    def observe(mechanism: KNorm, graph: Adjacency, seed: int | None) -> Observation:
        result = mechanism(Histogram(graph.pairs()), epsilon, seed)
        return _vector("answer", result.answers, result.epsilon)

    queries: tuple[list, ...] = (
        [[1, 0, 1], [0, 1, 1]],
        [[1, 1, 0], [1, 0, 1], [0, 1, 1]],
        [[1, 0, 0.5]] * 2,
    )
    return [
        Probe(pair, graphs, partial(observe, KNorm(matrix)))
        for (pair, graphs), matrix in zip(_GRAPHS.items(), queries, strict=True)
    ]


def _vector(noun: str, values: np.ndarray, epsilon: float) -> Observation:
    entries = {f"{noun} {index}": value for index, value in enumerate(values.tolist())}
    return {EPSILON: epsilon, DELTA: 0.0, **entries}
