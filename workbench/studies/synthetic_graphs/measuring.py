"""The measurements of the `synthetic_graphs` notebook."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from workbench.aliases import accepts_settings
from workbench.batch.runner import Execution, run_trials
from workbench.reports.names import BASELINES
from workbench.studies.grid import combinations
from workbench.studies.synthetic_graphs import trials

NOISY = ("randomized_response", *trials.PROGRAMS)


@dataclass(frozen=True)
class Settings:
    """The notebook's parameters cell describes each field."""

    sizes: tuple[int, ...]
    large_sizes: tuple[int, ...]
    vertices: int
    densities: tuple[float, ...]
    small_sizes: tuple[int, ...]
    terms: tuple[int, ...]
    draws: int
    seeds: int
    epsilon: float = 1.0
    beta: float = 0.05


PROFILES = {
    "smoke": Settings(
        sizes=(6, 10),
        large_sizes=(),
        vertices=8,
        densities=(0.1, 0.4),
        small_sizes=(5,),
        terms=(1, 10),
        draws=10_000,
        seeds=1,
    ),
    "quick": Settings(
        sizes=(32, 64, 128),
        large_sizes=(),
        vertices=64,
        densities=(0.02, 0.1, 0.5),
        small_sizes=(7, 12),
        terms=(1, 10, 100),
        draws=100_000,
        seeds=2,
    ),
    "paper": Settings(
        sizes=(16, 32, 64, 128, 256, 512),
        large_sizes=(1_000,),
        vertices=256,
        densities=(0.01, 0.03, 0.1, 0.25, 0.5),
        small_sizes=(5, 7, 12, 16),
        terms=(1, 10, 100),
        draws=1_000_000,
        seeds=5,
    ),
}


@accepts_settings()
def by_size(
    *,
    sizes: Sequence[int],
    large_sizes: Sequence[int] = (),
    epsilon: float = 1.0,
    seeds: int = 2,
    **options: Any,
) -> pd.DataFrame:
    """Cut errors on the two four-block graphs. The large sizes get one seed."""
    shared = {"graph": trials.BLOCKS, "mechanism": (*BASELINES, *NOISY), "epsilon": epsilon}
    calls = combinations(seeds, vertices=sizes, **shared)
    if large := [size for size in large_sizes if size not in sizes]:
        calls += combinations(1, vertices=large, **shared)
    return run_trials(trials.block_trial, calls, Execution(**options), label="sizes")


@accepts_settings()
def by_density(
    *,
    vertices: int,
    densities: Sequence[float],
    epsilon: float = 1.0,
    seeds: int = 2,
    **options: Any,
) -> pd.DataFrame:
    """Cut errors on planted partitions of one size."""
    factors = {"density": densities, "mechanism": (*BASELINES, *NOISY)}
    calls = combinations(seeds, vertices=vertices, epsilon=epsilon, **factors)
    return run_trials(trials.density_trial, calls, Execution(**options), label="densities")


@accepts_settings(sizes="small_sizes")
def solvers(
    *, sizes: Sequence[int], epsilon: float = 1.0, seeds: int = 2, **options: Any
) -> pd.DataFrame:
    """Both solvers on the same small programs."""
    factors = {"mechanism": trials.PROGRAMS, "solver": ("reference", "first_order")}
    calls = combinations(seeds, graph="dense", vertices=sizes, epsilon=epsilon, **factors)
    return run_trials(trials.solver_trial, calls, Execution(**options), label="solvers")


@accepts_settings()
def per_cut(
    *, vertices: int, epsilon: float = 1.0, beta: float = 0.05, seeds: int = 2, **options: Any
) -> pd.DataFrame:
    """The error by the size of the cut."""
    held = {"graph": "dense", "vertices": vertices, "epsilon": epsilon, "beta": beta}
    calls = combinations(seeds, mechanism=NOISY, **held)
    return run_trials(trials.per_cut_trial, calls, Execution(**options), label="cut sizes")


@accepts_settings(sizes="small_sizes")
def rank_one(
    *, sizes: Sequence[int], epsilon: float = 1.0, seeds: int = 2, **options: Any
) -> pd.DataFrame:
    """Rank-1 queries at the largest of the `sizes`. Up to 20 the worst cut is known exactly."""
    held = {"graph": "dense", "vertices": sorted(sizes)[-1:], "epsilon": epsilon}
    calls = combinations(seeds, mechanism=("uniform", *NOISY), **held)
    return run_trials(trials.rank_one_trial, calls, Execution(**options), label="rank-1 queries")


@accepts_settings()
def tails(*, terms: Sequence[int], draws: int = 100_000, **options: Any) -> pd.DataFrame:
    """The tails of sums of Laplace noise."""
    calls = combinations(1, terms=terms, draws=draws)
    return run_trials(trials.tail_trial, calls, Execution(**options), label="tails")
