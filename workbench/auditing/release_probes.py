"""Probes of a mechanism that releases a graph: everything that its `Release` shows."""

import numbers
from collections.abc import Callable, Iterable
from functools import partial

from workbench.arrays import to_pairs
from workbench.auditing.neighbours import Neighbours
from workbench.auditing.probe import DELTA, EPSILON, Observation, Probe
from workbench.graphs.convert import GraphLike, as_adjacency
from workbench.releases import Release

_MOST_WEIGHTS = 28


def release_probes(run: Callable[..., Release], pairs: Iterable[Neighbours]) -> list[Probe]:
    """One probe a pair, of `run(graph, seed=seed)`."""
    probes = []
    for name, graphs, costly in pairs:
        first, second = map(as_adjacency, graphs)
        ends = tuple(sorted((first.matrix != second.matrix).nonzero()[0].tolist()))
        probes.append(Probe(name, graphs, partial(_observe, run, ends), costly))
    return probes


def _observe(
    run: Callable[..., Release], ends: tuple[int, ...], graph: GraphLike, seed: int | None
) -> Observation:
    result = run(graph, seed=seed)
    matrix = result.to_numpy()
    weights = to_pairs(matrix).tolist()
    left, right = (sum(matrix[end].tolist()) for end in ends[:2])
    seen: Observation = {
        EPSILON: result.epsilon,
        DELTA: result.delta,
        "the vertex order": ", ".join(map(str, result.vertices)),
        "the pair's weight": float(matrix[ends[:2]]),
        "the total weight": sum(weights),
        "the sum of squares": sum(weight * weight for weight in weights),
        "the number of zeros": weights.count(0),
        "the number of distinct weights": len(set(weights)),
        "the least weight": min(weights),
        "the greatest weight": max(weights),
        "the lesser degree of the ends": min(left, right),
        "the greater degree of the ends": max(left, right),
    }
    for index, weight in enumerate(weights[:_MOST_WEIGHTS]):
        seen[f"weight {index}"] = weight
    for index, charge in enumerate(result.charges[:_MOST_WEIGHTS]):
        seen[f"the purpose of charge {index}"] = charge.purpose
        seen[f"charge {index}"] = charge.epsilon
    for name, detail in result.details.items():
        seen[f"detail {name}"] = float(detail) if isinstance(detail, numbers.Real) else str(detail)
    return seen
