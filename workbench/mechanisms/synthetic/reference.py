"""The linear programs as the paper solves them: by constraint generation with an oracle."""

import math
import warnings

import numpy as np

from workbench.arrays import Floats, to_matrix, to_pairs
from workbench.mechanisms.synthetic.oracles import Cuts, Norm
from workbench.mechanisms.synthetic.solution import Solution, dual_bound, relative_gap

ADDED_A_ROUND = 64
SMALLEST_WITH_ORACLE = 6  # Below this, one round can add the worst constraint of every T.


def reference(
    noisy: Floats, norm: Norm, rng: np.random.Generator, iterations: int, tolerance: float
) -> Solution:
    """Add the constraints that the graph violates and solve again, until none is found."""
    graph = best = np.clip(noisy, 0, 1)
    lower, least = 0.0, math.inf
    constraints = np.zeros((0, len(to_pairs(noisy))))
    stopped = "at the limit on iterations"
    for solved in range(iterations + 1):
        cuts, lower = _separate(graph, noisy, norm, rng, lower, tolerance)
        worst = float(cuts.values[0])
        if relative_gap(lower, worst) <= tolerance:
            return Solution(graph, lower, worst, worst, solved, "at the optimum")
        if worst < least:
            best, least = graph, worst
        if solved == iterations:
            break
        known = len(constraints)
        constraints = np.unique(np.vstack([constraints, _coefficients(cuts)]), axis=0)
        if len(constraints) == known:
            stopped = "at the limit of floating-point precision"
            break
        try:
            graph, multipliers = _solve_with(constraints, noisy, least)
        except ArithmeticError as error:
            stopped = f"when the LP solver failed ({error})"
            break
        bound = dual_bound(noisy, to_matrix(multipliers @ constraints), multipliers.sum())
        lower = max(lower, bound)
    warnings.warn(f"the reference solver stopped early, {stopped}", RuntimeWarning, stacklevel=2)
    witness, upper = norm.bracket(best - noisy, rng)
    return Solution(best, lower, witness, upper, iterations=solved, stopped=stopped)


def _separate(
    graph: Floats,
    noisy: Floats,
    norm: Norm,
    rng: np.random.Generator,
    lower: float,
    tolerance: float,
) -> tuple[Cuts, float]:
    """Cuts with the worst first, and `lower` raised by what that one proves on its own.

    The oracle alone would stop within its approximation factor of the optimum. So when it finds no
    violated constraint, all cuts are tried.
    """
    if len(noisy) >= SMALLEST_WITH_ORACLE:
        cuts = norm.search(graph - noisy, rng).best(ADDED_A_ROUND)
        if relative_gap(lower, cuts.values[0]) > tolerance:
            return cuts, lower
    cuts = norm.enumerate(graph - noisy).best(ADDED_A_ROUND)
    return cuts, max(lower, dual_bound(noisy, to_matrix(_coefficients(cuts)[0]), 1))


def _coefficients(cuts: Cuts) -> Floats:
    """A row for each cut and a column for each pair."""
    first, second = np.triu_indices(len(cuts.rows), 1)
    return (cuts.rows[first] * cuts.columns[second] + cuts.rows[second] * cuts.columns[first]).T


def _solve_with(constraints: Floats, noisy: Floats, unit: float) -> tuple[Floats, Floats]:
    """The optimal graph under these constraints alone, and their multipliers.

    The variable is x - z in multiples of `unit`, so that HiGHS's tolerances suit any epsilon.
    """
    import cvxpy as cp

    pairs = to_pairs(noisy)
    residual = cp.Variable(len(pairs), bounds=[-pairs / unit, (1 - pairs) / unit])
    distance = cp.Variable(bounds=[0, None])
    cuts = constraints @ residual <= distance
    problem = cp.Problem(cp.Minimize(distance), [cuts])
    try:
        problem.solve(cp.HIGHS)
    except cp.SolverError as error:
        raise ArithmeticError(error) from None
    if problem.status != cp.OPTIMAL:
        raise ArithmeticError(f"status {problem.status}")
    graph = to_matrix(np.clip(pairs + unit * np.asarray(residual.value), 0, 1))
    return graph, np.maximum(np.asarray(cuts.dual_value), 0)
