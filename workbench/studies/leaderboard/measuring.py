"""Every release on every real graph."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from workbench.aliases import accepts_settings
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


@accepts_settings()
def measure(
    *,
    graphs: Sequence[str],
    mechanisms: Sequence[Any],
    epsilons: Sequence[float],
    seeds: int = 3,
    large: int = 4500,
    large_for_slow: int = 300,
    **options: Any,
) -> pd.DataFrame:
    """A sweep at delta = 0, so that all make the same promise, with one seed on large graphs."""

    def seeds_of(subject: Subject, mechanism: Any) -> range:
        most = large_for_slow if mechanism in SLOW else large
        return range(seeds if subject.vertices <= most else 1)

    cases = [
        case
        for subject in subjects(graphs)
        for name in mechanisms
        for case in grid(
            "stated", [subject], [name], epsilons=epsilons, seeds=seeds_of(subject, name), delta=0
        )
    ]
    return run_cases(cases, Execution(**options))
