"""Every release on every real graph."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from workbench.batch.runner import Execution
from workbench.experiments.cases import Subject, grid, subjects
from workbench.experiments.sweep import run_cases
from workbench.io.datasets import DATASETS
from workbench.mechanisms.registry import MECHANISMS

# Up to a minute a trial at a thousand vertices.
SLOW = ("cut_lp", "spectral_lp", "offline_fk", "offline_mw", "offline_mm")


@dataclass(frozen=True)
class Settings:
    """One seed is run past `large` vertices, and for slow mechanisms past `large_for_slow`."""

    graphs: tuple[str, ...] = tuple(DATASETS)
    mechanisms: tuple[Any, ...] = tuple(MECHANISMS)
    epsilons: tuple[float, ...] = (0.25, 1.0, 4.0)
    seeds: int = 3
    large: int = 4500
    large_for_slow: int = 300


PROFILES = {
    "smoke": Settings(graphs=("florentine",), epsilons=(1.0, 4.0), seeds=1),
    "quick": Settings(
        graphs=("florentine", "davis", "karate", "dolphins", "les_miserables", "jazz"),
        large_for_slow=50,
    ),
    "paper": Settings(),
}


def measure(settings: Settings, execution: Execution) -> pd.DataFrame:
    """A row a trial, with delta = 0 so that all mechanisms make the same promise."""

    def seeds(subject: Subject, mechanism: Any) -> range:
        large = settings.large_for_slow if mechanism in SLOW else settings.large
        return range(settings.seeds if subject.vertices <= large else 1)

    cases = [
        case
        for subject in subjects(settings.graphs)
        for mechanism in settings.mechanisms
        for case in grid(
            *("stated", [subject], [mechanism]),
            epsilons=settings.epsilons,
            seeds=seeds(subject, mechanism),
            delta=0,
        )
    ]
    return run_cases(cases, execution)
