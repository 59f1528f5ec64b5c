"""How much of a release's worst-cut error is seen by asking random cuts."""

import numpy as np

from workbench import seeds
from workbench.batch.store import Row
from workbench.graphs.generate import random_adjacency
from workbench.releases import release
from workbench.scoring import matrix_error

_BATCHES, _BATCH = 10, 1000


def random_cuts_trial(
    graph: str, vertices: int, density: float, epsilon: float, mechanism: str, seed: int
) -> list[Row]:
    """The largest error among the first 1, 10, 100, ... uniformly random cuts, and the worst."""
    truth = random_adjacency(graph, vertices, density, seed)
    released = release(truth, epsilon, mechanism=mechanism, seed=seed)
    gap = truth.dense() - released.to_numpy()
    rng = seeds.stream(seed, "random cuts")
    batches = (rng.random((2, _BATCH, vertices)) < 0.5 for _ in range(_BATCHES))
    errors = np.concatenate([((rows @ gap) * columns).sum(axis=1) for rows, columns in batches])
    worst = matrix_error(truth, released.matrix).lower
    return [
        {"queries": count, "error": np.abs(errors[:count]).max(), "worst_cut": worst}
        for count in (1, 10, 100, 1000, 10_000)
    ]
