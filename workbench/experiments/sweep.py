"""Sweeps: many trials, as one tidy DataFrame."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from workbench import checks
from workbench.batch.runner import Execution, run_trials
from workbench.experiments.cases import Case, Method, grid, subjects
from workbench.experiments.trial import run_case
from workbench.graphs.convert import GraphLike
from workbench.scoring.metrics import Metrics, named_metrics

TABLE_MECHANISMS = ("mm", "mw", "fk", "randomized_response", "empty", "uniform")
LEARNING_WEIGHT = 300
STREAM_QUERIES = 10_000

# docs/method.md describes each column.
COLUMNS = {
    "regime": str,
    "graph": str,
    "real": bool,
    "vertices": int,
    "edges": float,
    "density": float,
    "weighted": bool,
    "weight": float,
    "total_weight": float,
    "queries": float,
    "epsilon": float,
    "delta": float,
    "beta": float,
    "mechanism": str,
    "calibration": str,
    "seed": int,
    "error": float,
    "error_upper": float,
    "upper_proved": "boolean",
    "bound": float,
    "guarantee": float,
    "threshold": float,
    "updates": float,
    "update_cap": float,
    "update_bound": float,
    "halted": "boolean",
    "cap_source": str,
    "size_source": str,
    "step": str,
    "sampled": "boolean",
    "epsilon_spent": float,
    "delta_spent": float,
    "privacy": str,
    "status": str,
    "reason": str,
    "seconds": float,
}


def sweep(
    mechanisms: Method | Iterable[Method] | Mapping[str, Method] = TABLE_MECHANISMS,
    graphs: str | Iterable[str] | Mapping[str, GraphLike] = "planted",
    *,
    sizes: int | Iterable[int] = (16, 32, 64),
    densities: float | Iterable[float] = 0.3,
    epsilons: float | Iterable[float] = 1.0,
    seeds: int | Iterable[int] = 3,
    regime: str = "stated",
    calibrations: str | Iterable[str] = "tuned",
    weights: float | Iterable[float] | None = None,
    queries: int | Iterable[int] | None = None,
    delta: float = 1e-6,
    beta: float = 0.05,
    metrics: Metrics = (),
    jobs: int | None = None,
    store: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """The worst-cut error at every combination of the arguments, a row a trial. Not private.

    `mechanisms` are registered names, the online "mm", "mw" and "fk", "composed", or your own
    `function(adjacency, epsilon, rng)`. `graphs` are random families, drawn at each size and
    density, and named real graphs. A dict gives names to your own mechanisms or graphs. `seeds` is
    a count or a list. The "learning" regime takes `weights` and "stream" takes `queries`. `store`
    is a folder in which finished trials are kept, and `scheduler` is a Dask address.
    `metrics` adds a column for each further measure of a release: names from docs/measures.md, or
    your own `function(graph, release)`. Online mechanisms make no release, so theirs are NaN.
    """
    if weights is not None and regime != "learning":
        raise ValueError("weights belong to regime='learning'")
    if queries is not None and regime != "stream":
        raise ValueError("queries belong to regime='stream'")
    if weights is None:
        weights = LEARNING_WEIGHT if regime == "learning" else 1
    if queries is None and regime == "stream":
        queries = STREAM_QUERIES
    cases = grid(
        regime,
        subjects(_many(graphs), _many(sizes), _many(densities)),
        _many(mechanisms),
        epsilons=_many(epsilons),
        seeds=seeds if isinstance(seeds, Iterable) else range(checks.integer("seeds", seeds)),
        delta=delta,
        beta=beta,
        calibrations=_many(calibrations),
        weights=_many(weights),
        queries=_many(queries),
    )
    frame = run_cases(cases, Execution(jobs, store, scheduler, progress), metrics)
    for status in ("skipped", "failed"):
        if len(reasons := frame["reason"][frame["status"] == status]):
            warnings.warn(f"{len(reasons)} trials {status}: {reasons.iloc[0]}", stacklevel=2)
    return frame


def run_cases(cases: Iterable[Case], execution: Execution, metrics: Metrics = ()) -> pd.DataFrame:
    """The rows of the cases, in their order and each once, with a column for each metric."""
    named = named_metrics(metrics, taken=COLUMNS)
    distinct = [replace(case, metrics=named) for case in dict.fromkeys(cases)]
    if not distinct:
        raise ValueError("there is nothing to run: a list of the sweep is empty")
    measured = run_trials(run_case, [{"case": case} for case in distinct], execution)
    frame = pd.concat([pd.DataFrame(map(_describe, distinct)), measured], axis=1)
    frame = frame.reindex(columns=[*COLUMNS, *named])
    text = {name: "" for name, kind in COLUMNS.items() if kind is str}
    return frame.astype(dict.fromkeys(text, object)).fillna(text).astype(COLUMNS)


def _describe(case: Case) -> dict[str, Any]:
    subject = case.subject
    given = {name: value for name, value in vars(case).items() if name in COLUMNS}
    shape = {"vertices": subject.vertices, "density": subject.density}
    shape["weighted"] = subject.weighted or case.weight != 1
    return given | shape | {"graph": subject.name, "real": subject.real}


def _many(value: Any) -> Any:
    """A lone name, number or function as a list of one. A lone graph stays whole, to be refused."""
    is_graph = hasattr(value, "edges") or getattr(value, "ndim", 0) == 2
    single = isinstance(value, str) or is_graph or not isinstance(value, Iterable)
    return [value] if single else value
