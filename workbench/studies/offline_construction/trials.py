"""Trials of the offline mechanism and of its distinguishers. None of it is private."""

from typing import Any

from workbench import bounds, seeds
from workbench.batch.store import Row
from workbench.experiments.distinguishing import measure_distinguisher
from workbench.experiments.trial import error_columns
from workbench.graphs.generate import random_adjacency
from workbench.mechanisms.offline.exponential import exponential_shortfall
from workbench.queries import CUT_SENSITIVITY
from workbench.releases import release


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
    """One release's worst-cut error beside the empty graph's, with its details."""
    truth = random_adjacency(graph, vertices, density, seed).times(weight)
    point = (mechanism, graph, vertices, density, weight, epsilon, sorted(options.items()))
    released = release(truth, epsilon, delta, mechanism, seeds.derived(seed, *point), **options)
    return {
        **released.details,
        "default_rounds": "rounds" not in options,
        "empty_error": 2 * truth.total_weight(),
        **error_columns(truth, released.matrix),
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
    truth = random_adjacency(graph, vertices, density, seed).times(weight)
    frame = measure_distinguisher(
        distinguisher,
        truth,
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
