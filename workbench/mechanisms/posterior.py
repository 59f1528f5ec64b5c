"""Noisy degrees and flipped bits, combined by Bayes' rule."""

from workbench.denoising.evidence import flip_variance
from workbench.denoising.pairs import posterior_mean
from workbench.denoising.shrinkage import pool, shrink
from workbench.graphs.adjacency import Adjacency
from workbench.mechanisms.interface import Estimate
from workbench.mechanisms.measurements import measure_degrees, measure_flips, require_flippable
from workbench.privacy.budget import Budget
from workbench.privacy.noise import Noise


def posterior(graph: Adjacency, budget: Budget, noise: Noise) -> Estimate:
    """Spend a quarter on degrees and the rest on flips, and take each pair's posterior mean."""
    require_flippable(graph, "posterior")
    noisy = measure_degrees(graph, budget, noise, budget.remaining / 4)
    flips = measure_flips(graph, budget, noise)
    others = graph.size - 1
    pooled, variance = pool(
        noisy.values[:, 0],
        2 * noisy.scale**2,
        flips.debias(flips.bits.sum(axis=1), others),
        max(others, 1) * flip_variance(flips.epsilon),
    )
    return Estimate(posterior_mean(shrink(pooled, (variance / 2) ** 0.5, others), flips))
