"""The study of the offline mechanism: its distinguishers, its theorem, its rounds, its releases."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from workbench import checks
from workbench.batch.runner import Execution, run_trials
from workbench.mechanisms.offline.options import DISTINGUISHERS
from workbench.studies.offline_construction.trials import release_trial, shortfall_trial

LINEAR = ("offline_mw", "offline_fk")
RIVALS = ("randomized_response", "degrees", "uniform", "empty")


@dataclass(frozen=True)
class Settings:
    """The notebook's parameters cell describes each field."""

    families: tuple[str, ...] = ("planted", "heavy_tailed")
    density: float = 0.3
    epsilon: float = 1.0
    delta: float = 1e-6
    beta: float = 0.05
    seeds: int = 5
    search_sizes: tuple[int, ...] = (8, 14, 64, 256)
    gamma: float = 0.1
    repeats: int = 100
    small_size: int = 12
    weights: tuple[float, ...] = (1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6)
    rounds_weight: float = 1000
    rounds: tuple[int, ...] = (1, 4, 16, 64, 256, 1024)
    sizes: tuple[int, ...] = (16, 32, 64, 128, 256, 512, 1000)


PROFILES = {
    "smoke": Settings(
        families=("planted",),
        seeds=1,
        search_sizes=(8,),
        repeats=10,
        small_size=6,
        weights=(1, 1e4),
        rounds=(1, 8),
        sizes=(8, 24),
    ),
    "quick": Settings(
        seeds=3,
        search_sizes=(10, 64),
        repeats=50,
        small_size=10,
        weights=(1, 1e2, 1e4, 1e5),
        rounds=(1, 4, 16, 64, 256),
        sizes=(12, 32, 64, 128, 256),
    ),
    "paper": Settings(),
}


def shortfalls(settings: Settings, execution: Execution) -> pd.DataFrame:
    """F of each distinguisher at each size, with the predictions that follow."""
    measuring = {"beta": settings.beta, "gamma": settings.gamma, "repeats": settings.repeats}
    calls = [
        call | measuring
        for size in settings.search_sizes
        for name in DISTINGUISHERS
        for call in _calls(settings, vertices=size, distinguisher=name)
    ]
    return run_trials(shortfall_trial, calls, execution, label="distinguishers")


def utility(settings: Settings, execution: Execution) -> pd.DataFrame:
    """The two proved calibrations with the exact distinguisher, as the edges get heavier."""
    runs: list[dict[str, Any]] = [
        {"mechanism": name, "calibration": calibration, "beta": settings.beta}
        for name in LINEAR
        for calibration in ("paper", "tight")
    ]
    calls = [
        call
        for weight in settings.weights
        for run in (*runs, {"mechanism": "uniform"}, {"mechanism": "empty"})
        for call in _calls(settings, weight=weight, **run)
    ]
    return run_trials(release_trial, calls, execution, label="utility")


def rounds(settings: Settings, execution: Execution) -> pd.DataFrame:
    """The tuned calibration at each number of rounds, and at its default."""
    runs: list[dict[str, Any]] = [
        {"mechanism": name, "distinguisher": distinguisher, **count}
        for name in LINEAR
        for distinguisher in DISTINGUISHERS
        for count in (*({"rounds": count} for count in settings.rounds), {})
    ]
    calls = [
        call
        for run in (*runs, {"mechanism": "uniform"}, {"mechanism": "empty"})
        for call in _calls(settings, weight=settings.rounds_weight, **run)
    ]
    return run_trials(release_trial, calls, execution, label="rounds")


def releases(settings: Settings, execution: Execution) -> pd.DataFrame:
    """The three registered mechanisms with their defaults on unweighted graphs, and rivals."""
    calls = [
        call
        for family in settings.families
        for size in settings.sizes
        for name in ("offline_mm", *LINEAR, *RIVALS)
        for call in _calls(settings, graph=family, vertices=size, mechanism=name)
    ]
    return run_trials(release_trial, calls, execution, label="releases")


def _calls(settings: Settings, **changes: Any) -> list[dict[str, Any]]:
    """One call a seed, by default on a small unweighted graph of the first family."""
    for name, value in vars(settings).items():
        if value == ():
            raise ValueError(f"{name} must not be empty")
    shared = {
        "graph": settings.families[0],
        "vertices": settings.small_size,
        "density": settings.density,
        "weight": 1,
        "epsilon": settings.epsilon,
        "delta": settings.delta,
    }
    count = checks.integer("seeds", settings.seeds)
    return [shared | changes | {"seed": seed} for seed in range(count)]
