"""Trials of the offline mechanism and of its distinguishers. None of it is private."""

from dataclasses import replace
from typing import Any

from workbench import bounds, checks, seeds
from workbench.batch.store import Row
from workbench.experiments.distinguishing import measure_distinguisher
from workbench.graphs.adjacency import Adjacency
from workbench.graphs.generate import random_adjacency
from workbench.mechanisms.offline.exponential import exponential_shortfall
from workbench.queries import CUT_SENSITIVITY
from workbench.releases import release
from workbench.scoring import matrix_error


def release_trial(
    mechanism: str,
    graph: str,
    vertices: int,
    density: float,
    weight: float,
    epsilon: float,
    delta: float,
    seed: int,
    **options: Any,
) -> Row:
    """One release's worst-cut error, also as a share of the empty graph's, with its details."""
    truth = _graph(graph, vertices, density, weight, seed)
    point = (mechanism, graph, vertices, density, weight, epsilon, sorted(options.items()))
    noise_seed = int(seeds.stream(seed, *point).integers(2**62))
    released = release(truth, epsilon, delta, mechanism, noise_seed, **options)
    bracket = matrix_error(truth, released.matrix)
    return {
        **released.details,
        "default_rounds": "rounds" not in options,
        "empty_error": 2 * truth.total_weight(),
        "error": bracket.lower,
        "error_upper": bracket.upper,
    }


def shortfall_trial(
    distinguisher: str,
    graph: str,
    vertices: int,
    density: float,
    weight: float,
    epsilon: float,
    delta: float,
    beta: float,
    gamma: float,
    repeats: int,
    seed: int,
) -> list[Row]:
    """`measure_distinguisher` on a random graph, beside the exponential mechanism's proved F."""
    truth = _graph(graph, vertices, density, weight, seed)
    frame = measure_distinguisher(
        *(distinguisher, truth),
        gamma=gamma,
        repeats=repeats,
        epsilon=epsilon,
        delta=delta,
        beta=beta,
        seed=seed,
    )
    return frame.assign(
        proved_constant=CUT_SENSITIVITY * exponential_shortfall(2 * 4**vertices, 1, gamma),
        empty_error=2 * truth.total_weight(),
        randomized_response_bound=bounds.cut_bound(
            "randomized_response", vertices, truth.edge_count(), epsilon, delta, beta
        ),
    ).to_dict("records")


def _graph(family: str, vertices: int, density: float, weight: float, seed: int) -> Adjacency:
    graph = random_adjacency(family, vertices, density, seed)
    if checks.positive("a weight", weight) == 1:
        return graph
    return replace(graph, matrix=graph.matrix * weight, weighted=True)
