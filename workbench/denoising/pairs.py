"""The posterior mean of every pair, from noisy degrees and flipped bits."""

import numpy as np
from scipy.special import expit, logit

from workbench.arrays import Floats
from workbench.denoising.degree_model import degree_model, fit_degrees
from workbench.denoising.evidence import Flips


def posterior_mean(degrees: Floats, flips: Flips) -> Floats:
    """Bayes' rule on each pair with the degree model as prior, refitted to the degrees."""
    prior = np.clip(degree_model(degrees).toarray(), 1e-6, 1 - 1e-6)
    logits = logit(prior) - logit(flips.chance) * (2.0 * flips.bits - 1)
    matrix = expit(fit_degrees(logits, np.ones(len(degrees), int), degrees, rounds=5))
    np.fill_diagonal(matrix, 0)
    return matrix
