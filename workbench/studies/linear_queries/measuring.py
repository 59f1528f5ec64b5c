"""The study of general linear queries: Table 1's general column, and the K-norm mechanism."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from workbench import checks
from workbench.aliases import accepts_settings
from workbench.batch.runner import Execution, run_trials
from workbench.studies.grid import combinations
from workbench.studies.linear_queries.trials import DATABASES, MECHANISMS, k_norm_trial, query_trial


@dataclass(frozen=True)
class Settings:
    """The notebook's parameters cell describes each field."""

    records: tuple[int, ...] = (40_000, 10_000, 20_000, 80_000, 160_000)
    queries: tuple[int, ...] = (4000, 2000, 8000, 16_000, 32_000)
    universes: tuple[int, ...] = (32, 8, 16, 64, 128, 256)
    median_records: tuple[int, ...] = (16_000, 12_000, 24_000)  # Below these MM hardly learns.
    median_queries: tuple[int, ...] = (2000, 4000, 16_000)
    median_universes: tuple[int, ...] = (16, 8, 32)
    epsilon: float = 1.0
    delta: float = 1e-6
    beta: float = 0.05
    seeds: int = 5
    k_norm_queries: tuple[int, ...] = (1, 2, 3, 4, 5, 6)
    k_norm_universes: tuple[int, ...] = (16, 256)
    draws: int = 20_000


PROFILES = {
    "smoke": Settings(
        records=(5000, 10_000),
        queries=(500, 1000),
        universes=(8, 16),
        median_records=(400, 600),
        median_queries=(100,),
        median_universes=(8,),
        seeds=1,
        k_norm_queries=(2, 3),
        k_norm_universes=(16,),
        draws=1000,
    ),
    "quick": Settings(
        records=(20_000, 10_000, 80_000),
        queries=(2000, 1000, 16_000),
        universes=(32, 8, 128),
        median_records=(2500, 1250, 4000),
        median_queries=(1000, 250, 4000),
        median_universes=(16, 8, 32),
        seeds=3,
    ),
    "paper": Settings(),
}


@accepts_settings()
def general_column(
    *,
    records: Sequence[int],
    queries: Sequence[int],
    universes: Sequence[int],
    mechanisms: Sequence[str] = MECHANISMS[1:],
    epsilon: float = 1.0,
    delta: float = 1e-6,
    beta: float = 0.05,
    seeds: int = 3,
    **options: Any,
) -> pd.DataFrame:
    """The worst error as n, k and |X| each vary, with the other two at their first values."""
    checks.integer("queries", min(queries, default=2), minimum=2)
    axes = {"records": records, "queries": queries, "universe": universes}
    centre = {factor: values[:1] for factor, values in axes.items()}
    names = [checks.choice("mechanism", name, MECHANISMS) for name in mechanisms]
    rest = {"database": DATABASES, "mechanism": names, "epsilon": epsilon, "delta": delta}
    lines = [combinations(seeds, **centre | {x: axes[x]}, **rest, beta=beta) for x in axes]
    calls = list({tuple(call.values()): call for line in lines for call in line}.values())
    return run_trials(query_trial, calls, Execution(**options), label="linear queries")


def median_column(settings: Settings, execution: Execution) -> pd.DataFrame:
    """`general_column` with the median too, at the smaller sizes in `settings`."""
    small = replace(
        settings,
        records=settings.median_records,
        queries=settings.median_queries,
        universes=settings.median_universes,
    )
    return general_column(small, execution, mechanisms=MECHANISMS)


@accepts_settings(queries="k_norm_queries", universes="k_norm_universes")
def k_norm(
    *,
    queries: Sequence[int],
    universes: Sequence[int],
    epsilon: float = 1.0,
    draws: int = 20_000,
    seeds: int = 3,
    **options: Any,
) -> pd.DataFrame:
    """The average error of the K-norm mechanism and of two rivals, for a few queries."""
    calls = combinations(seeds, universe=universes, queries=queries, epsilon=epsilon, draws=draws)
    return run_trials(k_norm_trial, calls, Execution(**options), label="K-norm")
