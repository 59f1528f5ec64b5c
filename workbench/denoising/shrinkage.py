"""Empirical Bayes for counts that carry Laplace noise."""

import math

import numpy as np

from workbench.arrays import Floats

STEPS_PER_SCALE = 4
KERNEL_SCALES = 12
LARGEST_GRID = 2_000


def shrink(noisy: Floats, scale: float, ceiling: float, *, whole: bool = False) -> Floats:
    """Posterior means of values in [0, ceiling], under a prior fitted to all of them.

    The prior is the nonparametric maximum-likelihood one on a grid, smoothed by stopping EM early.
    Values too far above the noise for the grid are kept. `whole` says that the truth is integer.
    """
    # Beyond the support, Laplace likelihood ratios are constant: clipping loses nothing.
    clipped = np.clip(noisy, 0, ceiling)
    if whole and scale < 1 / 16:
        return np.round(clipped)
    if not clipped.any():
        return clipped
    step = min(scale / STEPS_PER_SCALE, max(clipped.max() / 64, scale / 64))
    stride = math.ceil(1 / step) if whole and step < 1 else 1
    step = 1 / stride if whole and step < 1 else min(step, ceiling)
    near = clipped <= LARGEST_GRID * step
    cells = np.round(clipped[near] / step).astype(int)
    if len(cells):
        start = np.zeros(cells.max() + 1)
        start[::stride] = 1
        grid = np.minimum(np.arange(len(start)) * step, ceiling)
        clipped[near] = _posterior_means(cells, grid, start, step / scale)
    return clipped


def _posterior_means(cells: np.ndarray, grid: Floats, prior: Floats, decay: float) -> Floats:
    """Fit `prior` by EM to observations at `cells`, whose likelihood falls by `decay` a cell."""
    reach = min(math.ceil(KERNEL_SCALES / decay), len(grid) - 1)
    kernel = np.exp(-decay * np.abs(np.arange(-reach, reach + 1)))

    def blur(values: Floats) -> Floats:
        return np.convolve(values, kernel)[reach : reach + len(grid)]

    seen = np.bincount(cells, minlength=len(grid))
    for _ in range(min(math.isqrt(len(cells)), 200)):
        prior = prior * blur(seen / (blur(prior) + 1e-300))
    return blur(prior * grid)[cells] / blur(prior)[cells]


def pool(
    first: Floats, first_variance: float, second: Floats, second_variance: float
) -> tuple[Floats, float]:
    """The inverse-variance mean of two unbiased measurements, and its variance."""
    share = first_variance / (first_variance + second_variance)
    return first + share * (second - first), share * second_variance
