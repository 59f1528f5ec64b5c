"""Learning from the flipped bits how much each piece of evidence about a pair is worth."""

import numpy as np

from workbench.arrays import Bits, Floats, Integers
from workbench.mechanisms.denoising.degree_model import logistic

SAMPLE = 40_000
PENALTY = 4.0


def sample_pairs(
    importance: Floats, rng: np.random.Generator
) -> tuple[tuple[Integers, Integers], Floats]:
    """About `SAMPLE` pairs at most, drawn by `importance`, and how many each stands for."""
    chances = importance + importance.mean() / 4
    chances *= 2 * SAMPLE / chances.sum()
    rows, columns = np.nonzero(rng.random(chances.shape, np.float32) < chances)
    where = rows[rows < columns], columns[rows < columns]
    return where, 1 / np.minimum(chances[where], 1).astype(float)


def regress(features: Floats, offset: Floats, bits: Bits, counts: Floats, flip: float) -> Floats:
    """The w for which edges of chance logistic(offset + w @ features) best explain `bits`.

    Each bit was flipped with chance `flip`, and stands for `counts` pairs. This is Fisher scoring
    with a ridge penalty, whose steps are halved until the likelihood rises.
    """

    def fit(weights: Floats) -> tuple[float, Floats, Floats]:
        edge = logistic(offset + weights @ features)
        one = np.clip(flip + (1 - 2 * flip) * edge, 1e-9, 1 - 1e-9)
        value = counts @ np.log(np.where(bits, one, 1 - one)) - PENALTY * weights @ weights / 2
        return float(value), one, (1 - 2 * flip) * edge * (1 - edge)

    weights = np.zeros(len(features))
    value, one, slope = fit(weights)
    for _ in range(12):
        gain = counts * slope / (one * (1 - one))
        curvature = (features * (gain * slope)) @ features.T + PENALTY * np.eye(len(weights))
        gradient = features @ (gain * (bits - one)) - PENALTY * weights
        step = np.linalg.solve(curvature, gradient)
        if step @ gradient < 0.5:
            break
        for _ in range(6):
            trial = fit(weights + step)
            if trial[0] > value:
                weights = weights + step
                value, one, slope = trial
                break
            step /= 2
    return weights
