"""The measurements of the `synthetic_graphs` notebook."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from workbench import checks
from workbench.batch.runner import Execution, run_trials
from workbench.reports.names import BASELINES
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

    def __post_init__(self) -> None:
        for name in ("sizes", "densities", "small_sizes", "terms"):
            if not getattr(self, name):
                raise ValueError(f"{name} needs at least one value")
        for size in (*self.sizes, *self.large_sizes, *self.small_sizes, self.vertices):
            checks.integer("a number of vertices", size, minimum=2)
        for density in self.densities:
            checks.probability("density", density, one=True)
        checks.integer("terms", min(self.terms))
        checks.integer("draws", self.draws)
        checks.integer("seeds", self.seeds)
        checks.positive("epsilon", self.epsilon)
        checks.probability("beta", self.beta)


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
        large_sizes=(256,),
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


def by_size(settings: Settings, execution: Execution) -> pd.DataFrame:
    """Cut errors on the two four-block graphs. The large sizes get one seed."""
    shared = {"graph": trials.BLOCKS, "mechanism": (*BASELINES, *NOISY)}
    calls = _calls(settings, vertices=settings.sizes, **shared)
    large = [size for size in settings.large_sizes if size not in settings.sizes]
    calls += _calls(settings, vertices=large, seed=[0], **shared)
    return run_trials(trials.block_trial, calls, execution, label="sizes")


def by_density(settings: Settings, execution: Execution) -> pd.DataFrame:
    """Cut errors on planted partitions of one size."""
    factors = {"density": settings.densities, "mechanism": (*BASELINES, *NOISY)}
    calls = _calls(settings, vertices=[settings.vertices], **factors)
    return run_trials(trials.density_trial, calls, execution, label="densities")


def solvers(settings: Settings, execution: Execution) -> pd.DataFrame:
    """Both solvers on the same small programs."""
    factors = {"mechanism": trials.PROGRAMS, "solver": ("reference", "first_order")}
    calls = _calls(settings, graph=["dense"], vertices=settings.small_sizes, **factors)
    return run_trials(trials.solver_trial, calls, execution, label="solvers")


def per_cut(settings: Settings, execution: Execution) -> pd.DataFrame:
    """The error by the size of the cut."""
    factors = {"mechanism": NOISY, "beta": [settings.beta]}
    calls = _calls(settings, graph=["dense"], vertices=[settings.vertices], **factors)
    return run_trials(trials.per_cut_trial, calls, execution, label="cut sizes")


def rank_one(settings: Settings, execution: Execution) -> pd.DataFrame:
    """Rank-1 queries at the largest of the small sizes, where the worst cut is known exactly."""
    factors = {"vertices": [max(settings.small_sizes)], "mechanism": ("uniform", *NOISY)}
    calls = _calls(settings, graph=["dense"], **factors)
    return run_trials(trials.rank_one_trial, calls, execution, label="rank-1 queries")


def tails(settings: Settings, execution: Execution) -> pd.DataFrame:
    """The tails of sums of Laplace noise."""
    calls = [{"terms": terms, "draws": settings.draws, "seed": 0} for terms in settings.terms]
    return run_trials(trials.tail_trial, calls, execution, label="tails")


def _calls(settings: Settings, **factors: Iterable[Any]) -> list[dict[str, Any]]:
    factors = {"epsilon": [settings.epsilon], "seed": range(settings.seeds)} | factors
    combinations = itertools.product(*map(dict.fromkeys, factors.values()))
    return [dict(zip(factors, values, strict=True)) for values in combinations]
