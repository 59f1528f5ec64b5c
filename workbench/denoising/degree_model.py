"""The graph of greatest entropy that has given expected degrees."""

import numpy as np
from scipy.special import expit

from workbench.arrays import Floats, Integers
from workbench.blocks import BlockMatrix

MOST_LEVELS = 400
TINY = 1e-9


def degree_model(degrees: Floats, *, weighted: bool = False) -> BlockMatrix:
    """Weights with these row sums: logistic(b_i + b_j), or exp(b_i + b_j) if `weighted`."""
    labels, sizes, means = degree_levels(degrees, MOST_LEVELS)
    link = np.exp if weighted else expit
    return BlockMatrix(
        labels, link(fit_degrees(independent_logits(means, sizes), sizes, means, weighted=weighted))
    )


def degree_levels(degrees: Floats, count: int) -> tuple[Integers, Integers, Floats]:
    """At most `count` levels, evenly spaced in the root of the degree: labels, sizes and means."""
    roots = np.sqrt(degrees)
    cells = ((roots - roots.min()) * (count / (np.ptp(roots) * (1 + TINY) + TINY))).astype(int)
    _, labels, sizes = np.unique(cells, return_inverse=True, return_counts=True)
    return labels, sizes, np.bincount(labels, degrees) / sizes


def independent_logits(degrees: Floats, sizes: Integers) -> Floats:
    """log(d_a d_b / sum of degrees), which is the fit when no chance is near 1."""
    logs = np.log(degrees + TINY)
    return logs[:, None] + logs - np.log(degrees @ sizes + TINY)


def fit_degrees(
    logits: Floats, sizes: Integers, degrees: Floats, *, weighted: bool = False, rounds: int = 30
) -> Floats:
    """Add b_a + b_b to the logits between classes, so that each class has its expected degree.

    `sizes` counts the vertices of each class. Noisy degrees may be those of no graph, so the
    Newton steps are bounded in length and number.
    """
    partners = np.maximum(sizes - np.eye(len(sizes)), 0).astype(logits.dtype)
    for _ in range(rounds):
        weights = np.exp(logits) if weighted else expit(logits)
        expected = weights * partners
        missing = degrees - expected.sum(axis=1)
        if np.abs(missing) @ sizes < 0.005 * sizes.sum():
            break
        slopes = (expected if weighted else expected * (1 - weights)).sum(axis=1) + TINY
        # Both ends of a pair move, so the part of the step that all share counts twice.
        step = np.clip(missing / slopes, -2, 2)
        step = 0.8 * (step - (step * slopes) @ sizes / (slopes @ sizes) / 2).astype(logits.dtype)
        logits = logits + (step[:, None] + step)
    return logits
