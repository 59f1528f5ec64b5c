"""The linear programs by a level method, which needs only products with the residual.

A population of cuts climbs on the residual. Each step is the shortest move that brings them all
down to a level a little below the worst, followed by clipping to [0, 1]. The steps are sums of
constraints with multipliers >= 0, so their total is a dual solution.
"""

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

from workbench.arrays import Floats
from workbench.mechanisms.synthetic.oracles import LARGEST_ENUMERATED, Cuts, Norm
from workbench.mechanisms.synthetic.solution import Solution, dual_bound, relative_gap
from workbench.rounding import into_box

KEPT, FRESH, CLIMBS = 32, 32, 4
FIRST_CUTBACK, LAST_CUTBACK = 0.4, 0.02
STAGES = 5
LARGEST_WITH_EVERY_CUT = 10
RIDGE = 1e-3  # Cuts may repeat, which makes their Gram matrix singular.
SINGLE_ROUNDING = 1e-6  # Covers the normalized norm's factors, which are held in float32.


def first_order(
    noisy: Floats, norm: Norm, rng: np.random.Generator, iterations: int, tolerance: float
) -> Solution:
    """Take `iterations` steps in stages, each of which gives a dual bound."""
    size = len(noisy)
    graph = into_box(noisy).copy()
    kept = np.zeros((size, 0), dtype=np.float32)
    cutbacks = np.geomspace(FIRST_CUTBACK, LAST_CUTBACK, iterations)
    lower, steps = 0.0, 0
    for stage in np.array_split(cutbacks, min(STAGES, iterations)):
        moved, total = np.zeros_like(noisy), 0.0
        for cutback in stage:
            residual = graph - noisy
            unit = np.abs(residual).max() or 1.0  # Keeps any scale of noise within float32.
            residual = (residual / unit).astype(np.float32)
            cuts = _population(residual, kept, norm, rng)
            kept = cuts.best(KEPT).columns
            step, multiplier = _step_to_level(cuts, (1 - cutback) * cuts.values.max())
            step *= unit
            np.clip(graph - step, 0, 1, out=graph)
            moved += step
            total += multiplier * float(unit)
        steps += len(stage)
        lower = max(lower, dual_bound(noisy, moved, total) * (1 - SINGLE_ROUNDING))
        if (
            size <= LARGEST_ENUMERATED
            and relative_gap(lower, norm.bracket(graph - noisy, rng)[1]) <= tolerance
        ):
            break
    witness, upper = norm.bracket(graph - noisy, rng)
    return Solution(graph, lower, witness, upper, steps, stopped="at the limit on iterations")


def _population(residual: Floats, kept: Floats, norm: Norm, rng: np.random.Generator) -> Cuts:
    """Climb from `kept` and from random sets on all scales. On a tiny graph, try every cut."""
    size = len(residual)
    if size <= LARGEST_WITH_EVERY_CUT:
        return norm.enumerate(residual).best(KEPT + FRESH)
    sets = rng.random((size, FRESH)) < size ** -rng.random(FRESH)
    fresh = norm.scaled(sets, residual.dtype)
    fresh[:, ::2] *= -1
    return norm.climb(residual, np.hstack([kept, fresh]), CLIMBS)


def _step_to_level(cuts: Cuts, level: float) -> tuple[Floats, float]:
    """The shortest step that lowers all cuts to `level`, and the sum of its multipliers."""
    rows, columns, values = cuts.best(int((cuts.values > level).sum()))
    if not len(values):
        return np.zeros((len(rows), len(rows))), 0.0
    # The dual bound is made of these steps, so from here on the precision is double.
    rows, columns = rows.astype(np.float64), columns.astype(np.float64)
    crossed, loops = rows.T @ columns, rows * columns
    gram = (rows.T @ rows) * (columns.T @ columns) + crossed * crossed.T - 2 * loops.T @ loops
    gram += np.diag(RIDGE * (gram.diagonal() + 1e-3))
    factor = cholesky(gram, check_finite=False)
    target = solve_triangular(factor, values - level, trans="T", check_finite=False)
    multipliers = nnls(factor, target, maxiter=50 * len(values))[0]
    half = (rows * multipliers) @ columns.T
    np.fill_diagonal(half, 0)
    return half + half.T, float(multipliers.sum())
