"""How good a distinguisher is, and what Corollary 7.4 makes of that. None of it is private."""

import math
from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd

from workbench import checks, seeds
from workbench.arrays import pair_count
from workbench.constructions import CONSTRUCTIONS, Problem
from workbench.cutnorm import cut_norm
from workbench.graphs.convert import GraphLike, Weight, as_adjacency
from workbench.mechanisms.offline.algorithm import Distinguisher
from workbench.mechanisms.offline.calibration import printed_step, proved
from workbench.mechanisms.offline.options import search_for
from workbench.privacy.noise import NumPyNoise
from workbench.queries import CUT_SENSITIVITY, Histogram, RankOneQuery, check_query

# The default steps, in units of |V| over the worst error: from seeing nothing to seeing it all.
_STEPS = 2.0 ** np.arange(8)


def measure_distinguisher(
    distinguisher: str | Distinguisher,
    graph: GraphLike,
    steps: Iterable[float] | None = None,
    *,
    gamma: float = 0.1,
    repeats: int = 50,
    epsilon: float = 1.0,
    delta: float = 1e-6,
    beta: float = 0.05,
    seed: int = 0,
    weight: Weight = None,
) -> pd.DataFrame:
    """Measure how far a distinguisher's query falls short of the worst cut. Not private.

    The paper calls that shortfall F. Here the hypothesis is the uniform graph. The definition asks
    for every pair of databases, so one graph can refute a claimed F and cannot prove one.

    Parameters
    ----------
    distinguisher
        "all_cuts", "alternating", "rank_one", or your own
        `function(database, hypothesis, epsilon, noise)` that returns a `RankOneQuery`.
    graph
        The true graph.
    steps
        The budgets for one call of the distinguisher. By default eight, from one with which it sees
        nothing to one with which it should see everything.
    gamma
        The share of the runs that may fall short by more than F.
    repeats
        The number of runs at each budget.
    epsilon, delta, beta
        The budget and the chance of failure of the release whose error is predicted.
    seed
        The seed of the noise.
    weight
        The edge attribute that holds the weights, or True for the entries of a matrix. By default
        the graph is unweighted, unless it names its own in `graph.graph["weight"]`.

    Returns
    -------
    A row for each `step`, in the units of the cut norm. `worst` is the worst cut's error, and F
    lies between `shortfall` and `shortfall_upper`. `constant` is the least T with F <= T / step on
    these rows. `settled` is false if F times the step still grows at the largest step, so that no T
    may exist. Otherwise the `corollary_` and `theorem_` columns predict a release's error with MW
    and FK.

    Examples
    --------
    >>> import workbench as wb
    >>> graph = wb.random_graph("planted", 8, 0.4, seed=0)
    >>> wb.measure_distinguisher("all_cuts", graph, steps=[1000], repeats=10)["shortfall"].tolist()
    [0.0]
    """
    gamma = checks.probability("gamma", gamma)
    repeats = checks.integer("repeats", repeats, minimum=math.ceil(1 / gamma))
    adjacency = as_adjacency(graph, weight=weight)
    size = checks.integer("the number of vertices", adjacency.size, minimum=2)
    truth = Histogram(adjacency.pairs("measuring a distinguisher"))
    search = search_for(distinguisher, len(truth.counts))
    noise = NumPyNoise(seeds.stream(seed, "distinguisher"))
    problem = Problem(len(truth.counts), max(truth.counts.sum(), 1), search.queries)
    uniform = CONSTRUCTIONS["mw"](problem, problem.size, noise.rng)
    worst = cut_norm(truth.matrix - uniform.synthetic().matrix)

    def found(step: float) -> float:
        query = search.distinguish(truth, uniform, step, noise)
        if not isinstance(query, RankOneQuery):
            raise ValueError(f"the distinguisher must return a RankOneQuery, not {query!r}")
        check_query(query, problem.universe)
        return query.scale * abs(query(truth) - uniform.answer(query))

    steps = _STEPS * size / max(worst.lower, 1) if steps is None else steps
    budgets = np.unique([checks.positive("a step", step) for step in steps])
    if not len(budgets):
        raise ValueError("steps must not be empty")
    errors = [[found(step) for _ in range(repeats)] for step in budgets]
    reached = np.quantile(errors, gamma, axis=1, method="lower")
    frame = pd.DataFrame({"step": budgets, "gamma": gamma, "worst": worst.lower})
    for column, best in (("shortfall", worst.lower), ("shortfall_upper", worst.upper)):
        frame[column] = np.where(np.isclose(best, reached), 0, np.maximum(best - reached, 0))
    products = frame["shortfall"].to_numpy() * budgets
    # An F that has stopped falling makes the product grow like the step. Allow its square root.
    settled = len(budgets) == 1 or bool(
        products[-1] <= products[:-1].max() * math.sqrt(budgets[-1] / budgets[-2])
    )
    predicted = predictions(products.max(), truth, epsilon, delta, beta)
    return frame.assign(
        constant=products.max(),
        settled=settled,
        **(predicted if settled else dict.fromkeys(predicted, math.nan)),
    )


def predictions(
    constant: float, graph: Histogram, epsilon: float, delta: float, beta: float
) -> dict[str, float]:
    """The cut error that follows from a distinguisher with F(epsilon) = `constant` / epsilon.

    `corollary_mw` and `corollary_fk` are Corollary 7.4 as printed, on halved cuts. `theorem_mw` and
    `theorem_fk` are what Theorem 7.3 proves with the printed step, if F holds at its tiny gamma.
    They are larger: they keep its factor 2 on F, its condition on the Laplace noise, B(alpha / 2)
    rounds with the appendix's B, and the error 3 alpha / 2.
    """
    epsilon, delta = checks.epsilon(epsilon), checks.probability("delta", delta)
    vertices, halved = len(graph.matrix), constant / CUT_SENSITIVITY
    sizes = {"mw": graph.counts.sum(), "fk": np.linalg.norm(graph.counts)}
    shared = 2 * math.sqrt(halved / epsilon) * math.log(1 / delta) ** 0.25
    errors = {
        "corollary_mw": shared * math.sqrt(sizes["mw"]) * (2 * math.log(vertices)) ** 0.25,
        "corollary_fk": shared * math.sqrt(sizes["fk"] * vertices),
    }
    for name, size in sizes.items():
        problem = Problem(pair_count(vertices), float(size), 4**vertices)
        errors[f"theorem_{name}"] = proved(
            partial(printed_step, epsilon=epsilon, delta=delta),
            partial(CONSTRUCTIONS[name].update_bound, problem),
            lambda step, gamma: halved / step,
            checks.probability("beta", beta),
        ).accuracy
    return {name: CUT_SENSITIVITY * error for name, error in errors.items()}
