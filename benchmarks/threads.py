"""`cut_norm` and `cutnorm` by the clock, with one BLAS thread and with the default number."""

import itertools
import statistics

import joblib
import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.bracket import matrices, their_cut_norm
from benchmarks.meters import clocked
from workbench import cut_norm
from workbench.batch.store import Row

REPEATS = 7  # Of the short call, whose time a single hiccup would double.


def measure(size: int = 1_000, draws: int = 9) -> list[Row]:
    """One row for each noise matrix and number of threads. The default is one for each core."""
    compute_cutnorm = their_cut_norm()
    rows: list[Row] = []
    for seed, threads in itertools.product(range(draws), sorted({1, joblib.cpu_count()})):
        for name, matrix in matrices(size, seed):
            if "Laplace" not in name:
                continue
            with threadpool_limits(limits=threads):
                ours = statistics.median(clocked(cut_norm, matrix)[1] for _ in range(REPEATS))
                np.random.seed(seed)  # noqa: NPY002 (cutnorm draws from the global generator)
                _, theirs = clocked(compute_cutnorm, matrix, np.zeros_like(matrix))
            case = {"matrix": name, "vertices": size, "seed": seed, "threads": threads}
            rows.append(case | {"seconds": ours, "cutnorm_seconds": theirs})
    return rows


def table(frame: pd.DataFrame) -> pd.DataFrame:
    """Medians over the draws."""
    headings = {
        "seconds": "cut_norm (s)",
        "cutnorm_seconds": "cutnorm (s)",
        "speedup": "times faster",
    }
    frame = frame.assign(speedup=frame["cutnorm_seconds"] / frame["seconds"])
    medians = frame.groupby(["matrix", "threads"], as_index=False)[list(headings)].median()
    return medians.rename(columns=headings)
