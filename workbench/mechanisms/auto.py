"""The default release: the one that suits |V|, epsilon and a noisy edge count."""

import math
from collections.abc import Callable

from workbench import limits
from workbench.graphs.adjacency import Adjacency
from workbench.mechanisms.baselines import uniform
from workbench.mechanisms.communities import MOST_COUNTS, communities
from workbench.mechanisms.degrees import degrees
from workbench.mechanisms.denoising.evidence import flip_variance
from workbench.mechanisms.interface import Detail, Estimate
from workbench.mechanisms.measurements import measure_edges
from workbench.mechanisms.posterior import posterior, weighted_posterior
from workbench.privacy.budget import Budget
from workbench.privacy.noise import Noise

COUNT_SHARE = 0.04
# docs/mechanisms.md gives the reasons for these thresholds.
DEGREE_SIGNAL = 20
COMMUNITY_SIGNAL = 20
SURE_ROW_VARIANCE = 2
FEWEST_FOR_DEGREES = 8  # At epsilon = 1.
FEWEST_FOR_COMMUNITIES = 150
MOST_FOR_WEIGHTED_PAIRS = 1_500

Choice = Callable[[Adjacency, Budget, Noise], Estimate]


def auto(graph: Adjacency, budget: Budget, noise: Noise) -> Estimate:
    """Choose a mechanism from public or paid-for information, and give it the rest of epsilon."""
    size, epsilon = graph.size, budget.remaining
    details: dict[str, Detail] = {}
    chosen = None if graph.weighted else choose_unseen(size, epsilon)
    if chosen is None:
        # 8 / |V| is enough to learn the mean degree to within about a quarter.
        count = measure_edges(graph, budget, noise, min(COUNT_SHARE * epsilon, 8 / size))
        details["noisy_edges"] = float(count.values)
        degree, error = 2 * float(count.values) / size, 2 * count.scale / size
        chosen = choose(size, epsilon, degree, error, weighted=graph.weighted)
    estimate = chosen(graph, budget, noise)
    return Estimate(estimate.matrix, {"choice": chosen.__name__, **details, **estimate.details})


def choose_unseen(size: int, epsilon: float) -> Choice | None:
    """The choice for an unweighted graph, if it is the same at any plausible density."""
    if limits.fits_dense(size) and size * flip_variance(epsilon) < min(SURE_ROW_VARIANCE, size / 4):
        return posterior
    return uniform if size * epsilon < FEWEST_FOR_DEGREES else None


def choose(size: int, epsilon: float, degree: float, error: float, *, weighted: bool) -> Choice:
    """The finest measurement whose noise is below a mean `degree` that is known to +- `error`."""
    # A community shows as an eigenvalue near the degree, against noise of the root of this.
    row_variance = size * (2 / epsilon / epsilon if weighted else flip_variance(epsilon))
    affordable = limits.fits_dense(size) and not (weighted and size > MOST_FOR_WEIGHTED_PAIRS)
    # At small epsilon, flips also take budget that the degrees need.
    pair_signal = 3 if weighted else 2 + 2 / epsilon
    if affordable and degree - error > pair_signal * math.sqrt(row_variance):
        return weighted_posterior if weighted else posterior
    if degree * epsilon > COMMUNITY_SIGNAL and FEWEST_FOR_COMMUNITIES <= size <= MOST_COUNTS / 2:
        return communities
    return degrees if (degree + 2 * error) * epsilon * math.sqrt(size) > DEGREE_SIGNAL else uniform
