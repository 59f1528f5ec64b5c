"""Algorithm 3 as three releases, one for each construction. Each takes the options of `offline`."""

import math
from dataclasses import fields
from typing import Any

import numpy as np

from workbench import checks
from workbench.constructions import CONSTRUCTIONS, Median
from workbench.graphs.adjacency import Adjacency
from workbench.mechanisms.interface import Detail, Estimate
from workbench.mechanisms.offline.options import Options
from workbench.mechanisms.offline.start import construct_graph
from workbench.privacy.budget import Budget
from workbench.privacy.noise import Noise


def offline_fk(graph: Adjacency, budget: Budget, noise: Noise, **options: Any) -> Estimate:
    """A sum of privately chosen cuts, added to the empty graph. Weights may be negative."""
    return _release("fk", graph, budget, noise, options)


def offline_mw(graph: Adjacency, budget: Budget, noise: Noise, **options: Any) -> Estimate:
    """The uniform graph, reweighted on privately chosen cuts."""
    return _release("mw", graph, budget, noise, options)


def offline_mm(graph: Adjacency, budget: Budget, noise: Noise, **options: Any) -> Estimate:
    """The mean of the small graphs that privately chosen cuts do not rule out, to 45 vertices."""
    return _release("mm", graph, budget, noise, options)


def _release(
    construction: str, graph: Adjacency, budget: Budget, noise: Noise, given: dict[str, Any]
) -> Estimate:
    for name in given:
        checks.choice("option of the offline mechanism", name, (f.name for f in fields(Options)))
    options = Options(**given)
    if graph.size < 2:
        return Estimate(np.zeros((graph.size, graph.size)))
    result = construct_graph(graph, CONSTRUCTIONS[construction], options, budget, noise)
    details: dict[str, Detail] = {
        "calibration": options.calibration,
        "distinguisher": result.distinguisher,
        "size": "paid for" if options.public_size is None else "declared public",
        "rounds": result.schedule.rounds,
        "updates": result.updates,
    }
    if isinstance(result.hypothesis, Median):
        details["sampled"] = result.hypothesis.sampled
    elif not math.isnan(result.accuracy):
        details |= {"alpha": result.alpha, "accuracy": result.accuracy, "beta": options.beta}
    return Estimate(result.synthetic.matrix, details)
