"""Noisy degrees and a noisy reading of every pair, combined by Bayes' rule."""

import numpy as np

from workbench import checks
from workbench.arrays import to_matrix
from workbench.graphs.adjacency import Adjacency
from workbench.mechanisms.denoising.degree_model import fit_degrees
from workbench.mechanisms.denoising.evidence import Counts, flip_variance
from workbench.mechanisms.denoising.pairs import posterior_mean
from workbench.mechanisms.denoising.shrinkage import shrink, shrink_degrees
from workbench.mechanisms.interface import Estimate
from workbench.mechanisms.measurements import measure_degrees, measure_flips, require_flippable
from workbench.privacy.budget import Budget
from workbench.privacy.noise import Noise

DEGREE_SHARE = 0.25
SHARP_ROW_VARIANCE = 12


def posterior(
    graph: Adjacency, budget: Budget, noise: Noise, *, degree_share: float | None = None
) -> Estimate:
    """Buy noisy degrees, flip every pair with the rest, and take each pair's posterior mean.

    By default the degrees get a quarter, or nothing where the flips alone measure them well.
    """
    require_flippable(graph, "posterior")
    if degree_share is None:
        sharp = graph.size * flip_variance(budget.remaining) < SHARP_ROW_VARIANCE
        degree_share = 0 if sharp else DEGREE_SHARE
    if share := checks.probability("degree_share", degree_share, zero=True):
        noisy = measure_degrees(graph, budget, noise, share * budget.remaining)
    else:
        noisy = Counts(np.zeros(graph.size), np.inf)
    flips = measure_flips(graph, budget, noise)
    return Estimate(posterior_mean(noisy, flips, noise.rng))


def weighted_posterior(graph: Adjacency, budget: Budget, noise: Noise) -> Estimate:
    """Buy noisy degrees, add Laplace noise to every pair, shrink, and rescale to the degrees."""
    pairs = graph.pairs("noise on every pair")
    noisy = measure_degrees(graph, budget, noise, DEGREE_SHARE * budget.remaining)
    scale = 1 / budget.spend("noise on every pair")
    logs = to_matrix(np.log(shrink(noise.laplace(pairs, scale), scale, np.inf) + 1e-9))
    degrees = shrink_degrees(noisy, weighted=True)
    matrix = np.exp(fit_degrees(logs, np.ones(graph.size, int), degrees, weighted=True))
    np.fill_diagonal(matrix, 0)
    return Estimate(matrix)
