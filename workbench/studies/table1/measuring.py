"""The sweeps behind Table 1. docs/method.md gives the reasons for their shape."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import pandas as pd

from workbench.arrays import pair_count
from workbench.batch.runner import Execution, run_trials
from workbench.constructions.median import MAX_UNIVERSE
from workbench.experiments.cases import COMPOSED, Case, Subject, grid, subjects
from workbench.experiments.sweep import LEARNING_WEIGHT, TABLE_MECHANISMS, run_cases
from workbench.studies.table1.random_cuts import random_cuts_trial

Value = TypeVar("Value", int, float)


@dataclass(frozen=True)
class Settings:
    """The lines of a sweep cross at the middle size, density, epsilon and stream length."""

    families: tuple[str, ...] = ("planted", "gnp", "heavy_tailed", "geometric")
    sizes: tuple[int, ...] = (12, 16, 24, 32, 64, 128, 256)
    large_sizes: tuple[int, ...] = (512, 1024, 2000)
    densities: tuple[float, ...] = (0.075, 0.15, 0.3, 0.5)
    epsilons: tuple[float, ...] = (0.25, 0.5, 1.0, 2.0, 4.0)
    queries: tuple[int, ...] = (10**3, 3 * 10**3, 10**4, 10**5, 10**6)
    real_graphs: tuple[str, ...] = (
        *("florentine", "davis", "karate", "dolphins", "les_miserables", "football"),
        *("radoslaw_email", "jazz", "workplace", "primary_school", "sfhh"),
    )
    mechanisms: tuple[Any, ...] = TABLE_MECHANISMS
    seeds: int = 5
    weight: int = LEARNING_WEIGHT
    tight_weight: int = 10**4
    paper_weight: int = 3 * 10**7
    delta: float = 1e-6
    beta: float = 0.05

    def __post_init__(self) -> None:
        for name in ("families", "sizes", "densities", "epsilons", "queries", "mechanisms"):
            if not getattr(self, name):
                raise ValueError(f"{name} must not be empty")

    @property
    def weights(self) -> dict[str, int]:
        """The edge weight at which each calibration is measured."""
        return {"tuned": self.weight, "tight": self.tight_weight, "paper": self.paper_weight}


PROFILES = {
    "smoke": Settings(
        families=("planted",),
        sizes=(8, 10),
        large_sizes=(),
        densities=(0.25, 0.5),
        epsilons=(0.5, 1.0),
        queries=(1000,),
        real_graphs=("florentine",),
        seeds=1,
        tight_weight=5000,
    ),
    "quick": Settings(
        families=("planted", "heavy_tailed"),
        sizes=(8, 12, 16, 64, 192),
        large_sizes=(400,),
        densities=(0.15, 0.3, 0.5),
        epsilons=(0.5, 1.0, 2.0),
        queries=(10**3, 10**4, 10**5),
        real_graphs=("florentine", "davis", "karate", "dolphins", "les_miserables", "jazz"),
        seeds=3,
    ),
    "paper": Settings(),
}


def measure(settings: Settings, execution: Execution) -> pd.DataFrame:
    """All three regimes, a row a trial."""
    cases = [*_learning(settings), *_stated(settings), *_stream(settings)]
    return run_cases(cases, execution)


def measure_calibrations(settings: Settings, execution: Execution) -> pd.DataFrame:
    """MW and FK under each calibration, over three decades of edge weight around its own."""
    graphs = _random(settings, sizes=[_middle(settings.sizes)], first=True)
    cases = [
        case
        for calibration, weight in settings.weights.items()
        for case in _grid(
            *(settings, "learning", graphs, ["mw", "fk", "uniform", "empty"]),
            calibrations=[calibration],
            weights=[max(round(weight * 10.0**power), 1) for power in (-2, -1, 0, 1)],
        )
    ]
    return run_cases(cases, execution)


def measure_random_cuts(settings: Settings, execution: Execution) -> pd.DataFrame:
    """The error that random cuts find, beside the worst cut's."""
    shared = {
        "graph": settings.families[0],
        "vertices": max(settings.sizes),
        "density": _middle(settings.densities),
        "epsilon": _middle(settings.epsilons),
    }
    cases = [
        shared | {"mechanism": mechanism, "seed": seed}
        for mechanism in ("randomized_response", "uniform")
        for seed in range(settings.seeds)
    ]
    return run_trials(random_cuts_trial, cases, execution, label="random cuts")


def _learning(settings: Settings) -> Iterator[Case]:
    centre = [_middle(settings.sizes)]
    weights = [settings.weight]
    line = _random(settings) + subjects(settings.real_graphs)
    for case in _grid(settings, "learning", line, weights=weights):
        if case.method != "mm" or pair_count(case.subject.vertices) <= MAX_UNIVERSE:
            yield case
    # A trial of MM costs a hundred of the others, so its other lines stay on the first family.
    others = [mechanism for mechanism in settings.mechanisms if mechanism != "mm"]
    for first, chosen in ((True, settings.mechanisms), (False, others)):
        point = _random(settings, centre, first=first)
        dense = _random(settings, centre, settings.densities, first=first)
        yield from _grid(settings, "learning", dense, chosen, weights=weights)
        yield from _grid(
            settings, "learning", point, chosen, weights=weights, epsilons=settings.epsilons
        )
        for calibration, weight in settings.weights.items():
            yield from _grid(
                settings, "learning", point, chosen, weights=[weight], calibrations=[calibration]
            )


def _stated(settings: Settings) -> Iterator[Case]:
    yield from _unweighted(settings, "stated")
    line = _random(settings, first=True) + subjects(settings.real_graphs)
    yield from _grid(settings, "stated", line, calibrations=["paper", "tight"])
    large = _random(settings, settings.large_sizes, settings.densities, first=True)
    releases = [name for name in settings.mechanisms if name not in ("mm", "mw", "fk")]
    yield from _grid(settings, "stated", large, releases)


def _stream(settings: Settings) -> Iterator[Case]:
    settings = replace(settings, mechanisms=(*settings.mechanisms, COMPOSED))
    yield from _unweighted(settings, "stream", queries=[_middle(settings.queries)])
    largest = _random(settings, [max(settings.sizes)], first=True)
    yield from _grid(settings, "stream", largest, queries=settings.queries)


def _unweighted(settings: Settings, regime: str, **axes: Any) -> Iterator[Case]:
    """Size on every family; size by density, and size by epsilon, on the first; the real graphs."""
    plane = _random(settings, densities=settings.densities, first=True)
    graphs = _random(settings) + plane + subjects(settings.real_graphs)
    yield from _grid(settings, regime, graphs, **axes)
    line = _random(settings, first=True)
    yield from _grid(settings, regime, line, epsilons=settings.epsilons, **axes)


def _random(
    settings: Settings,
    sizes: Sequence[int] | None = None,
    densities: Sequence[float] | None = None,
    *,
    first: bool = False,
) -> list[Subject]:
    return subjects(
        settings.families[:1] if first else settings.families,
        settings.sizes if sizes is None else sizes,
        densities or [_middle(settings.densities)],
    )


def _grid(
    settings: Settings,
    regime: str,
    graphs: list[Subject],
    mechanisms: Sequence[Any] | None = None,
    **axes: Any,
) -> list[Case]:
    return grid(
        regime,
        graphs,
        settings.mechanisms if mechanisms is None else mechanisms,
        **{"epsilons": [_middle(settings.epsilons)], **axes},
        seeds=range(settings.seeds),
        delta=settings.delta,
        beta=settings.beta,
    )


def _middle(values: Sequence[Value]) -> Value:
    return sorted(values)[len(values) // 2]
