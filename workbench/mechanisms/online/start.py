"""Checking the arguments of the online mechanism, paying for it and calibrating it."""

from collections.abc import Hashable, Iterable
from dataclasses import replace

from workbench import checks
from workbench.constructions import Construction, Problem, construction_for
from workbench.graphs.convert import GraphLike, Weight, as_adjacency
from workbench.mechanisms.online import calibration as calibrations
from workbench.mechanisms.online.algorithm import OnlineMechanism
from workbench.mechanisms.size import obtain_size
from workbench.privacy.budget import Budget
from workbench.privacy.noise import noise_source
from workbench.queries import AllCuts, Count, Histogram


def online(
    data: GraphLike | Histogram,
    epsilon: float = 1.0,
    delta: float = 1e-6,
    construction: str | type[Construction] = "mw",
    calibration: str = "tight",
    seed: int | None = None,
    *,
    queries: Count | None = None,
    beta: float = 0.05,
    update_cap: int | None = None,
    line_search: bool = False,
    public_size: float | None = None,
    weight: Weight = None,
    vertices: Iterable[Hashable] | None = None,
) -> OnlineMechanism:
    """Start Algorithm 1 on a graph or a `Histogram`.

    `construction` is "mm", "mw", "fk" or your own class. `queries` is k, by default all 4^|V| cuts.
    `update_cap` and `line_search` belong to the "tuned" calibration, and the cap must be chosen
    without looking at the data. `public_size` declares the norm that the construction needs (L1,
    or L2 for "fk"); without it a twentieth of epsilon buys a noisy one. A wrong declaration costs
    accuracy, never privacy. Without a seed the noise is OpenDP's.
    """
    budget, noise = Budget(epsilon, delta), noise_source(checks.seed(seed))
    beta = checks.probability("beta", beta)
    checks.choice("calibration", calibration, calibrations.CALIBRATIONS)
    if (calibration == "tuned") != (update_cap is not None):
        raise ValueError("the tuned calibration needs an update_cap, and the others take none")
    if line_search and calibration != "tuned":
        raise ValueError("line_search voids B(alpha), so it needs calibration='tuned'")
    construction = construction_for(construction)

    labels: tuple[Hashable, ...] = ()
    if isinstance(data, Histogram):
        database = Histogram.checked(data.counts, data.multiplicities)
    else:
        graph = as_adjacency(data, weight=weight, vertices=vertices)
        checks.integer("the number of vertices", graph.size, minimum=2)
        database, labels = Histogram(graph.pairs("the online mechanism")), graph.vertices
        queries = 4**graph.size if queries is None else queries
    if not isinstance(queries, AllCuts):
        queries = checks.integer("queries", queries)

    size, margin = obtain_size(database, construction.norm, public_size, budget, noise, beta)
    problem = Problem(database.universe, size, queries, database.multiplicities)
    rest = budget.spend("the answers", delta=budget.delta)
    if update_cap is not None:
        cap = checks.integer("update_cap", update_cap)
        settings = calibrations.tuned(cap, rest, budget.delta, queries, beta)
    else:
        largest = replace(problem, size=size + margin)
        settings = (calibrations.paper if calibration == "paper" else calibrations.tight)(
            lambda alpha: construction.update_bound(largest, alpha),
            epsilon=rest,
            delta=budget.delta,
            queries=queries,
            beta=beta,
            margin=margin,
        )
    hypothesis = construction(problem, settings.alpha, noise.rng, line_search=line_search)
    return OnlineMechanism(database, hypothesis, settings, problem, budget, noise, labels)
