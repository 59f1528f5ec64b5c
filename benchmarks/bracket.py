"""The bracket beside PyPI's `cutnorm`, on the same matrices."""

from collections.abc import Callable, Iterator
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.meters import timed
from workbench import cut_norm, release, seeds
from workbench.arrays import Floats, pair_count, to_matrix
from workbench.batch.store import Row
from workbench.errors import Declined
from workbench.graphs.generate import random_adjacency


def their_cut_norm() -> Callable[..., Any]:
    """The function of `cutnorm`, after both programs have run once untimed."""
    try:
        from cutnorm import compute_cutnorm
    except ImportError:
        raise Declined("cutnorm is not installed: install the extra with '.[bench]'") from None
    warm_up = np.random.default_rng(0).normal(size=(200, 200))
    cut_norm(warm_up)
    compute_cutnorm(warm_up, np.zeros_like(warm_up))
    return compute_cutnorm


def measure(size: int = 1_000, draws: int = 3) -> list[Row]:
    """One row for each matrix."""
    compute_cutnorm = their_cut_norm()
    rows: list[Row] = []
    for seed in range(draws):
        for name, matrix in matrices(size, seed):
            bracket, seconds = timed(cut_norm, matrix)
            np.random.seed(seed)  # noqa: NPY002 (cutnorm draws from the global generator)
            (lower, upper, _), their_seconds = timed(compute_cutnorm, matrix, np.zeros_like(matrix))
            rows.append(
                {
                    "matrix": name,
                    "vertices": size,
                    "seed": seed,
                    "seconds": seconds,
                    "lower": bracket.lower,
                    "upper": bracket.upper,
                    "upper_proved": bracket.certified,
                    "cutnorm_seconds": their_seconds,
                    "cutnorm_lower": lower * size**2,  # It divides by the number of entries.
                    "cutnorm_upper": upper * size**2,
                    "cutnorm_version": version("cutnorm"),
                }
            )
    return rows


def matrices(size: int, seed: int) -> Iterator[tuple[str, Floats]]:
    """The matrices of one draw, each with its name."""
    rng = seeds.stream(seed, "benchmark")
    yield "Laplace noise", rng.laplace(size=(size, size))
    yield "Gaussian noise", rng.normal(size=(size, size))
    yield "symmetric Laplace noise", to_matrix(rng.laplace(size=pair_count(size)))
    graph = random_adjacency("geometric", size, 0.05, seed)
    released = release(graph, mechanism="degrees", seed=seed)
    yield "geometric graph minus its release", graph.dense() - released.to_numpy()


def table(frame: pd.DataFrame) -> pd.DataFrame:
    """Medians of the times, and the worst draw for the ratios of quality."""
    frame = frame.assign(
        speedup=frame["cutnorm_seconds"] / frame["seconds"],
        witness=frame["lower"] / frame["cutnorm_lower"],
        width=frame["upper"] / frame["lower"],
    )
    groups = frame.groupby("matrix", sort=False)
    columns = {
        "|V|": groups["vertices"].first(),
        "draws": groups.size(),
        "cut_norm (s)": groups["seconds"].median(),
        "cutnorm (s)": groups["cutnorm_seconds"].median(),
        "times faster": groups["speedup"].median(),
        "witness / cutnorm's, least": groups["witness"].min().map("{:.3f}".format),
        "upper / lower, most": groups["width"].max().map("{:.3f}".format),
        "upper proved": groups["upper_proved"].all(),
    }
    return pd.DataFrame(columns).reset_index()
